"""Minimises geodesic costs, by solving on the chart around the current site until the site stops moving.

A chart never shortens a distance and is exact at its centre, so each planar solution lowers the true cost.

The planar bound carries over. Let F be the true cost and G the planar one, with the centre at 0, let θ be the
largest angle from the centre to a demand point, and κ = ½ θ cot θ. Along any geodesic from the centre, spherical
trigonometry shows that the distance to a point has, at length τ, at least the slope that its planar distance has at
κτ, while it stays below a quarter circle. Hence F(s) − F(0) ≥ (G(κs) − G(0)) / κ ≥ −(G(0) − min G) / κ.
docs/mathematics.md has the steps.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from robustloc.errors import SolverError
from robustloc.model import geodesy, hulls, regions
from robustloc.model.arrays import Array
from robustloc.model.feasible import Feasible
from robustloc.model.geodesy import Chart
from robustloc.model.instance import Instance
from robustloc.model.norms import L2
from robustloc.model.regions import Ball
from robustloc.model.spaces import Globe
from robustloc.solvers.convex import backends, certificate
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.convex.trust_region import Start
from robustloc.solvers.outcome import Clock, Outcome

CONVEX_METRES = 9.9e6
"""Just under a quarter circle on the sphere of radius b, which is 9,985 km."""
_MOST_CHARTS = 200
_STARTS = 8
_UNPROVEN_TOL = 1e-6
_CENTRE = np.zeros(2)


class GlobeMinimiser:
    """Minimises mixes on the globe. `convex` turns False once an answer could not be proven global."""

    def __init__(self, globe: Globe, solver: str, clock: Clock, *, finish: bool = False) -> None:
        backends.require_fit(solver, polyhedral=False)
        self._globe, self._solver, self._clock, self._finish = globe, solver, clock, finish
        self._metre = 1 / geodesy.METRES[globe.unit]
        self._places = globe.points[globe.high > 0]
        self.convex = True
        self.compile_seconds = 0.0

    def minimise(self, mix: Array, tol: float, start: Start | None = None, *, polish: bool = False) -> Outcome:
        if start and not self.convex:  # nothing will be proven, so a long series need not be precise
            tol, polish = max(tol, _UNPROVEN_TOL), False
        best, proven = self._descend(mix, tol, start.x if start else self._globe.anchor, polish, cold=not start)
        if proven:
            return best
        self.convex = False
        for x in [] if start else self._starts(mix):
            if not self._clock.expired:
                rival = self._descend(mix, tol, x, polish, cold=False)[0]
                best = rival if rival.value < best.value - best.noise else best
        bound = float(mix[1] * self._globe.high @ self._globe.radius)
        if not self._clock.expired:
            bound = PlaneMinimiser(self._chords, backends.AUTO, self._clock, passing=True).minimise(mix, 1e-4).bound
        return replace(best, bound=min(bound, best.value))

    def _descend(self, mix: Array, tol: float, x: Array, polish: bool, cold: bool) -> tuple[Outcome, bool]:
        """A local minimum, and whether its bound holds for the whole globe."""
        best: Outcome | None = None
        start, name = None, ""
        blur = geodesy.RESOLUTION * self._metre
        idle = 0
        for count in range(_MOST_CHARTS):
            plane = self._globe.flat(x)
            instance = plane.instance
            farthest = float(L2.value(instance.coords)[instance.high > 0].max())
            angle = min(Chart(x, self._globe.unit).angle(farthest), 1.55)
            kappa = np.cos(angle) / np.sinc(angle / np.pi) / 2
            minimiser = PlaneMinimiser(
                instance, self._solver, self._clock, finish=self._finish, passing=count > 0 or not cold
            )
            planar = minimiser.minimise(mix, tol * kappa / 4, start, polish=polish)
            self.compile_seconds += minimiser.compile_seconds
            name = name or planar.solver
            step = float(np.hypot(*planar.x))
            target = plane.outward(planar.x)
            if instance.feasible.violation(_CENTRE) <= 10 * blur:
                here = certificate.evaluated(instance, mix, _CENTRE, name)
                here = here.raised(here.value - max(here.value - planar.bound, 0.0) / kappa)
                here = replace(here, x=x, noise=(planar.noise + blur * float(mix @ instance.weights) / 8) / kappa)
                idle = 0 if not best or here.value - here.bound < 0.9 * (best.value - best.bound) else idle + 1
                idle *= not best or here.value > best.value - best.noise
                best = best.merged(here) if best else here
                reach = instance.reach(mix, best.value)
                settled = not polish or step <= max(1e-8 * reach, blur)
                onto_point = step > 0 and (planar.x == instance.coords.T).all(axis=1).any()
                if (best.meets(tol) and settled and not onto_point) or idle >= 4 or self._clock.expired:
                    break
            x, start = target, Start(_CENTRE, max(step / 4, blur))
        if best is None:
            raise SolverError("no site was found inside the region; it may be too thin for the globe's curvature")
        return best, farthest + reach <= CONVEX_METRES * self._metre or self._compact

    @cached_property
    def _compact(self) -> bool:
        """Whether some optimum surely lies within a quarter circle of every demand point.

        Without a region, an optimum lies in the demand's convex hull. Otherwise it lies in each part of the region.
        """
        limit = CONVEX_METRES * self._metre
        rim = _rim(self._places)
        if rim is None:
            return False

        def farthest(places: Array) -> float:
            return max(float(Chart(place, self._globe.unit).distances(rim).max()) for place in places)

        if not self._globe.region:
            return farthest(rim) <= limit
        return any(
            farthest(regions.landmarks(part)) + (part.radius if isinstance(part, Ball) else 0) <= limit
            for part in self._globe.region
        )

    @cached_property
    def _chords(self) -> Instance:
        """The problem with tunnels through the Earth and no region. It is convex, and never costs more."""
        globe = self._globe
        coords = np.ascontiguousarray(geodesy.cartesian(globe.points, globe.unit).T)
        return Instance(coords, globe.low, globe.high, globe.radius, L2, Feasible.intersection([], 3))

    def _starts(self, mix: Array) -> list[Array]:
        """Far-apart demand points, each the one that the earlier ones serve worst; or the region's own places."""
        globe = self._globe
        if globe.region:
            places = np.vstack([regions.landmarks(part) for part in globe.region])
            return list(places[:: max(1, len(places) // _STARTS)])
        weight = mix[0] * globe.low + mix[1] * globe.high
        nearest, starts = np.full(len(weight), np.inf), [globe.points[weight.argmax()]]
        while len(starts) < min(_STARTS, len(weight)):
            nearest = np.minimum(nearest, globe.distances(starts[-1]))
            starts.append(globe.points[(weight * nearest).argmax()])
        return [geodesy.wrapped(x) for x in starts]


def _rim(places: Array) -> Array | None:
    """The corners of the places' convex hull on the sphere, or None if they do not fit in a hemisphere."""
    up = geodesy.verticals(places)
    height = up @ up.mean(axis=0)
    if height.min() <= 0:
        return None
    gnomonic = up / height[:, None]
    corners = hulls.extreme_points(gnomonic, 1e-9 * float(np.abs(gnomonic).max()))
    return places[[np.abs(gnomonic - corner).sum(axis=1).argmin() for corner in corners]]
