"""The sets in two and three dimensions, swept out by the weighted sums.

Both costs are convex, so E is the union of the minimiser sets of the mixes with 0 < t < 1, and WE = E ∪ S^L ∪ S^R.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from robustloc.analyses.efficient_sets import geodesic_hulls
from robustloc.analyses.efficient_sets.faces import Faces
from robustloc.analyses.efficient_sets.outlines import box_around, outline
from robustloc.analyses.efficient_sets.result import Pieces
from robustloc.analyses.frontier.chords import COARSE, FINE, normal
from robustloc.analyses.frontier.restricted import restricted
from robustloc.analyses.frontier.trace import Progress, Trace
from robustloc.arrays import Array, Mask
from robustloc.geometry import hulls
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.regions import Allowed
from robustloc.model.criteria import mix_of
from robustloc.model.instance import Instance
from robustloc.model.spaces import Plane, Space
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome

_PAIRS_AT_ONCE, _FEW_BALLS = 500_000, 20
_FIRST_TOL = 1e-3
"""The frontier's error before its sites' path is measured. The path's own error then decides on further splits."""


@dataclass(eq=False)
class Sweep:
    """`error` is the largest shortfall so far, as a share of the extent, and `plane` is where it is measured.

    `_loose` traces the problem without the region's balls, if that makes it polyhedral. Where a ball does not bind,
    the minimisers are those without it, cut to the ball. Where it binds, the minimiser is one site.
    """

    trace: Trace
    plane: Plane
    _loose: Trace
    _space: Space
    _solver: str
    _tol: float
    _context: Context
    error: float = 0.0

    @classmethod
    def begun(cls, space: Space, solver: str, tol: float, context: Context, progress: Progress | None) -> Sweep:
        trace = loose = Trace.begun(Minimiser(space, solver, context, finish=True), FINE, progress)
        plane, surface = space.flat(trace.cautious.x), space.surface
        if surface.norm.polyhedral and not space.polyhedral:
            flat_sided = tuple(part for part in space.region.parts if not len(part.constraints(surface).radii))
            unrounded = replace(space, region=Allowed(flat_sided, surface))
            loose = Trace.begun(Minimiser(unrounded, solver, context, finish=True), FINE, progress)
        return cls(trace, plane, loose, space, solver, tol, context)

    @property
    def _instance(self) -> Instance:
        return self.plane.instance

    def sets(self) -> list[Pieces | None]:
        """E, WE, S^L and S^R."""
        trace, loose = self.trace, self._loose
        efficient = worst = self._ties(loose.cautious.mix, loose.cautious) or [trace.cautious.x[None]]
        best = None
        if self._instance.weights[0]:
            best = self._ties(loose.optimistic.mix, loose.optimistic) or [trace.optimistic.x[None]]
            efficient = self._efficient()
        solved = all(found.meets(COARSE) for found in (*trace.solved, *loose.solved))
        if self._context.expired or not solved or not trace.minimiser.convex:
            self._give_up()
        weak = best and efficient + [piece for piece in best + worst if not self._covered(piece, efficient)]
        return [efficient, weak, best, worst]

    def _give_up(self) -> None:
        """All that an unfinished search knows: no weakly efficient site is beyond the reach of both costs."""
        instance = self._instance
        reach = max(map(instance.reach, np.eye(2), self.trace.cautious.costs))
        self.error = max(self.error, reach * instance.norm.circumradius(instance.n) / instance.extent)

    def _efficient(self) -> Pieces:
        trace, loose, pieces = self.trace, self._loose, []
        if self._instance.norm.polyhedral:
            loose.refine(0.0)
            for p, q in pairwise(loose.points):
                pieces += self._ties(normal(p.costs, q.costs), p, q)
        if len(loose.points) == 1:  # S^L and S^R meet, and every mix in between is least just there
            pieces += self._ties(mix_of(0.5), loose.points[0])
        if not self._instance.polyhedral and len(trace.points) > 1:
            pieces += [segment for segment in self._curve() if not self._covered(segment, pieces)]
        return pieces or [trace.points[0].x[None]]

    def _ties(self, mix: Array, *known: Outcome) -> Pieces:
        """The minimiser set of a mix, from members of it. It is one piece, or none if the region's balls miss it."""
        plane = self._space.flat(known[0].x)
        instance, sites = plane.instance, plane.inward(np.array([found.x for found in known]))
        costless = not mix[1] and known[0].costs[0] <= self.trace.zero
        if self._space.surface.curved:
            return [self._geodesic_ties(instance, mix, known[0].x, costless)]
        faces = Faces(instance, self.trace.zero / 4, self._context)
        centres, radii = instance.feasible.centres, instance.feasible.radii
        if instance.norm.polyhedral:
            polytope = faces.polytope(mix, sites)
        elif not costless:
            polytope = faces.segment(mix, sites[0])
        else:  # f^L is 0 just where the site is in the ball of every point that counts
            used = instance.low > 0
            centres, radii = np.vstack([instance.coords.T[used], centres]), np.append(instance.radius[used], radii)
            polytope = box_around(centres, radii, instance.feasible, hulls.thinness(centres) / 16)
        if not faces.complete:
            self._give_up()
        vertices, distance = outline(polytope, centres, radii, self._tol * self._instance.extent, self._context)
        self.error = max(self.error, distance / self._instance.extent)
        if len(vertices) == 1:
            return [plane.outward(vertices[0])[None]]
        return [plane.outward(vertices)] if len(vertices) else []

    def _geodesic_ties(self, chart: Instance, mix: Array, x: Array, costless: bool) -> Array:
        """The same on the globe, from the `chart` around the minimiser x. Only lines through x are true on it."""
        surface, region, extent = self._space.surface, self._space.region, self._instance.extent
        if not costless:
            # Without the region, this is all of the line that is no dearer than x. Within it, nothing is cheaper.
            free = replace(chart, feasible=Feasible.intersection([], 2))
            ends = Faces(free, self.trace.zero / 4, self._context).segment(mix, np.zeros(2))
            ends = geodesic_hulls.exits(surface, region.holds, x, ends) if region else ends
            return x[None] if np.ptp(ends, axis=0).max() <= self._tol * extent / 10 else surface.moved(x, ends)
        used = chart.low > 0
        centres, radii = chart.coords.T[used], chart.radius[used]
        drawn = np.vstack([centres, chart.feasible.centres]), np.append(radii, chart.feasible.radii)
        sketch = outline(
            box_around(*drawn, chart.feasible, hulls.thinness(centres) / 16), *drawn, _FIRST_TOL * extent, self._context
        )[0]
        if len(sketch) < 3:
            return surface.moved(x, sketch) if len(sketch) == 2 else x[None]
        inner, reach = surface.moved(x, sketch.mean(axis=0)), 2 * float(radii.min())
        places = self._space.places[used]

        def holds(sites: Array) -> Mask:
            parts = np.array_split(sites, len(sites) * len(places) // _PAIRS_AT_ONCE + 1)
            within = [
                (radii >= np.hypot(*surface.steps(part[:, None], places[None]).T).T).all(axis=1) for part in parts
            ]
            return np.concatenate(within) & region.holds(sites)

        if len(places) > _FEW_BALLS:  # a ball that holds the sketch with room for the chart's distortion cannot bind
            room = radii - np.max([np.hypot(*(vertex - centres).T) for vertex in sketch], axis=0)
            assert self.plane.projection
            binding = room <= max(
                room.min(), 4 * _FIRST_TOL * extent + 4 * np.sqrt(self.plane.projection.distortion) * radii.max()
            )
            places, radii = places[binding], radii[binding]
        vertices, distance = geodesic_hulls.rim(surface, holds, inner, reach, self._tol * extent, self._context)
        self.error = max(self.error, distance / extent)
        return vertices

    def _curve(self) -> Pieces:
        """Segments through efficient sites. Each is split until a further site lies close to it.

        The error is measured at those sites and not proven: it is twice their largest distance from their segments,
        and they become vertices themselves.
        """
        trace = self.trace
        if trace.minimiser.convex:
            trace.refine(_FIRST_TOL, polish=True)
        if not trace.minimiser.convex:  # the sites may jump between local minima, and no split would close that
            front = restricted(self._space, trace, self._solver, self._context, _FIRST_TOL, [], None)
            alone = ~(np.append(front.joined, False) | np.append(False, front.joined))
            return [front.x[k : k + 2] for k in np.flatnonzero(front.joined)] + list(front.x[alone, None])
        pending, segments = list(pairwise(trace.points))[::-1], []
        while pending:
            p, q = pending.pop()
            found = None if self._context.expired or (p.costs == q.costs).any() else trace.split(p, q, polish=True)
            if found is None or found.mix @ p.costs - found.value <= trace.zero / 4:
                segments.append(np.array([p.x, q.x]))  # the frontier is straight here, so all between is efficient
                continue
            flat = self.plane.inward(np.array([p.x, q.x, found.x]))
            near, far = sorted(np.linalg.norm(flat[:2] - flat[2], axis=1))
            # A site next to an end says little about the middle, so weigh it as a parabola would.
            stray = hulls.distance_to_hull(flat[2], flat[:2]) * ((near + far) ** 2 / (4 * near * far + 1e-300))
            error = 2 * min(stray, near + far) / self._instance.extent
            if error > self._tol:
                pending += [(found, q), (p, found)]
            else:
                segments += [np.array([p.x, found.x]), np.array([found.x, q.x])]
                self.error = max(self.error, float(error))
        return segments

    def _covered(self, piece: Array, others: Pieces) -> bool:
        """Whether one of the other pieces holds this one. Large outlines are not worth checking."""
        if len(piece) > 50:
            return False
        piece, thin = self.plane.inward(piece), 1e-9 * self._instance.extent
        return any(
            (piece >= other.min(axis=0) - thin).all()
            and (piece <= other.max(axis=0) + thin).all()
            and all(hulls.distance_to_hull(vertex, other) <= thin for vertex in piece)
            for other in map(self.plane.inward, others)
        )
