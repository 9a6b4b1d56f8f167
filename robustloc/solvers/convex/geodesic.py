"""Descends on geodesic costs, by solving on the chart around the current site until the site stops moving.

A chart never shortens a distance and is exact at its centre, so each planar solution lowers the true cost. The first
charts come from quick geodesics. Values and bounds come only from the last ones, which pyproj draws.

The planar bound carries over. Let F be the true cost and G the planar one, with the centre at 0. Let θ be the largest
angle from the centre to a demand point or to a place that defines the region, and κ = ½ θ cot θ. Along any geodesic
from the centre, the distance to such a place has, at length τ, at least the slope that its planar distance has at κτ,
while it stays below a quarter circle. So if s is allowed, κs is allowed on the chart, and

    F(s) − F(0)  ≥  (G(κs) − G(0)) / κ  ≥  −(G(0) − min G) / κ.

docs/mathematics.md has the steps.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.geometry import geodesy, hulls
from robustloc.geometry.norms import L2
from robustloc.model.spaces import Globe, Plane
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends, certificate
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.convex.task import Start
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome

WORTH_ROUGH = 150
"""From this many pairs on, quick geodesics take less time than pyproj's."""
_WIDEST = 1.55
"""An angle just short of a quarter circle, where κ would be 0."""
_CENTRE = np.zeros(2)


@dataclass(eq=False)
class _State:
    x: Array
    """The centre of the next chart."""
    exact: bool
    """Whether that chart is pyproj's."""
    start: Start | None = None
    incumbent: Outcome | None = None
    convex: bool = False
    """Whether a chart has proven a bound for the whole globe."""
    solver: str = ""
    idle_charts: int = 0


def compute_contraction(angle: float) -> float:
    """Returns κ = ½ θ cot θ, the factor by which a bound on the chart carries over to the globe."""
    return float(angle / np.tan(angle) / 2) if angle else 0.5


class GlobeDescent:
    """Finds local minima within a convex region, and proves them global where the cost is convex."""

    def __init__(self, globe: Globe, solver: str, context: Context, *, finish: bool = False) -> None:
        backends.require_fit(solver, L2.cone)
        self._globe, self._solver, self._context, self._finish = globe, solver, context, finish
        self._metre = 1 / geodesy.METRES[globe.unit]
        self.compile_seconds = 0.0

    def minimise(self, mix: Array, tol: float, x: Array | None = None, *, polish: bool = False) -> tuple[Outcome, bool]:
        """Returns a local minimum near x, and whether the cost is convex as far as any better site could be."""
        globe = self._globe
        state = _State(globe.anchor if x is None else x, exact=len(globe.points) < WORTH_ROUGH)
        for count in range(1, TUNING.max_charts + 1):
            state.exact = state.exact or count == TUNING.max_charts or self._context.expired
            stop = self._step(state, mix, tol, polish)
            if state.incumbent:
                log_step("chart", count, state.incumbent.value, state.incumbent.bound)
            if stop:
                break
        log_stop("chart", stop or Stop.STEP_LIMIT)
        return state.incumbent or self._evaluate_anchor(mix, state.solver), state.convex

    def _step(self, state: _State, mix: Array, tol: float, polish: bool) -> Stop | None:
        """Solves on the chart around the current site, proves a bound if the chart is exact, and moves the site."""
        plane = self._globe.flat(state.x, rough=not state.exact)
        instance, blur = plane.instance, geodesy.RESOLUTION * self._metre
        farthest = self._measure_farthest(plane)
        angle = farthest / self._metre / geodesy.POLAR_RADIUS
        kappa = compute_contraction(min(angle, _WIDEST))
        minimiser = PlaneMinimiser(instance, self._solver, self._context, finish=self._finish)
        planar = minimiser.minimise(mix, TUNING.planar_share * tol * kappa, state.start, polish=polish)
        self.compile_seconds += minimiser.compile_seconds
        step, reach = float(np.hypot(*planar.x)), instance.reach(mix, planar.value)
        centre, state.solver = state.x, state.solver or planar.solver
        state.x, state.start = plane.outward(planar.x), Start(_CENTRE, max(step / 4, TUNING.site_tol * reach, blur))
        if not state.exact:
            # Each step is at most about θ²/2 of the last. A smooth cost is within the square of that of its least.
            accuracy = TUNING.site_tol if polish else max(np.sqrt(tol) * kappa / 4, TUNING.site_tol)
            state.exact = step * min(angle**2 / 2, 1.0) <= accuracy * reach
            return None
        if instance.feasible.violation(_CENTRE) > 10 * blur:
            return None

        here = certificate.evaluate_site(instance, mix, _CENTRE, state.solver, planar.costs if not step else None)
        here = replace(here, x=centre, noise=(planar.noise + blur * instance.demand.measure_steepness(mix) / 8) / kappa)
        if convex := self._is_convex(farthest, instance.reach(mix, here.value)):
            here = here.with_bound(here.value - max(here.value - planar.bound, 0.0) / kappa)
        self._record_site(state, here)
        state.convex |= convex
        assert state.incumbent
        settled = step <= max(TUNING.site_tol * reach, blur)
        onto_point = step > 0 and bool((instance.coords[0] == planar.x[0]).any())
        if state.incumbent.meets(tol) and (settled or not polish) and not onto_point:
            state.convex = True  # The gap is closed, if only by the trivial bound, which holds everywhere.
            return Stop.PROVEN
        if (
            not convex
            and not onto_point
            and (settled or (not polish and here.value - planar.value <= here.allowance(tol)))
        ):
            return Stop.NOT_CONVEX
        if self._context.expired:
            return Stop.TIME_LIMIT
        return Stop.STALLED if state.idle_charts >= TUNING.idle_charts else None

    @staticmethod
    def _record_site(state: _State, here: Outcome) -> None:
        before = state.incumbent
        gained = not before or here.value < before.value - before.noise
        narrowed = before and here.value - here.bound < TUNING.chart_narrowing * (before.value - before.bound)
        state.idle_charts = 0 if gained or narrowed else state.idle_charts + 1
        state.incumbent = before.merge_with(here) if before else here

    def _measure_farthest(self, plane: Plane) -> float:
        """Returns the longest way from the chart's centre to a demand point or a place that defines the region."""
        east, north = plane.embedded
        squares = (east * east + north * north).max(where=self._counted, initial=0.0)
        marks = (L2.value(plane.inward(part.landmarks).T).max() for part in plane.region.parts)
        return float(max([np.sqrt(squares), *marks]))

    @cached_property
    def _counted(self) -> Mask | bool:
        counted = self._globe.demand.high > 0
        return bool(counted.all()) or counted

    def _is_convex(self, farthest: float, reach: float) -> bool:
        """Tells whether every distance stays below a quarter circle between the chart's centre and some optimum."""
        quarter = self._globe.surface.quarter
        return farthest + reach <= quarter or (farthest <= quarter and self._demand_is_compact)

    @cached_property
    def _demand_is_compact(self) -> bool:
        """Whether there is no region and the demand spans at most a quarter circle. Its hull then holds an optimum."""
        globe = self._globe
        rim = None if globe.region else _find_hull(globe.points[globe.demand.high > 0])
        return rim is not None and geodesy.inverse(rim[:, None], rim, globe.unit)[1].max() <= globe.surface.quarter

    def _evaluate_anchor(self, mix: Array, solver: str) -> Outcome:
        """Returns an allowed site, for when no chart was centred on one."""
        x = self._globe.anchor
        return replace(certificate.evaluate_site(self._globe.flat(x).instance, mix, _CENTRE, solver), x=x)


def _find_hull(places: Array) -> Array | None:
    """Returns the corners of the places' convex hull on the sphere, or None if they do not fit in a hemisphere."""
    up = geodesy.compute_verticals(places)
    height = up @ up.mean(axis=0)
    if height.min() <= 0:
        return None
    gnomonic = up / height[:, None]
    corners = hulls.extreme_points(gnomonic, 1e-9 * float(np.abs(gnomonic).max()))
    return places[[np.abs(gnomonic - corner).sum(axis=1).argmin() for corner in corners]]
