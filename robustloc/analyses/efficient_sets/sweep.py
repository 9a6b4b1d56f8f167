"""The efficient sets in two and three dimensions, swept out by the weighted sums t·f^L + (1 − t)·f^R.

Both costs are convex, so the efficient set E is the union of the minimiser sets for 0 < t < 1. The weakly efficient
set WE adds S^L and S^R, the minimiser sets of the best case and of the worst case.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from robustloc.analyses.efficient_sets import geodesic_hulls
from robustloc.analyses.efficient_sets.faces import Faces
from robustloc.analyses.efficient_sets.outlines import enclose_balls, inscribe_polytope
from robustloc.analyses.efficient_sets.result import Pieces
from robustloc.analyses.efficient_sets.tuning import TUNING
from robustloc.analyses.frontier.chords import COARSE, FINE, find_normal
from robustloc.analyses.frontier.nonconvex import search_frontier
from robustloc.analyses.frontier.oracle import SpaceOracle
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.arrays import Array, Mask
from robustloc.geometry import hulls
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.regions import Allowed
from robustloc.model.criteria import build_mix
from robustloc.model.instance import Instance
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.outcome import Outcome


class Sweep:
    """Finds the sets. `error` is their largest error so far, as a share of the data's extent, measured in `plane`.

    `_front` is the frontier, and `_linear` the same without the region's balls if that makes it polyhedral. Where a
    ball does not bind, the minimisers are those without it, cut to the ball. Where it binds, the minimiser is one site.
    """

    def __init__(self, space: Space, solver: str, tol: float, context: Context) -> None:
        self._space, self._solver, self._tol, self.error = space, solver, tol, 0.0
        self.oracle = SpaceOracle(space, solver, context)
        self._front = self._linear = Sandwich(self.oracle, FINE)
        self.plane, surface = space.flat(self._front.cautious.x), space.surface
        self._instance = self.plane.instance
        if surface.norm.polyhedral and not space.polyhedral:
            flat_sided = tuple(part for part in space.region.parts if not len(part.constraints(surface).radii))
            without_balls = replace(space, region=Allowed(flat_sided, surface))
            self._linear = Sandwich(SpaceOracle(without_balls, solver, context), FINE)

    @property
    def _context(self) -> Context:
        return self.oracle.context

    def find_sets(self) -> list[Pieces | None]:
        """Returns the efficient sites E, the weakly efficient ones WE, and the minimisers S^L and S^R of each cost."""
        front, linear = self._front, self._linear
        efficient = worst = self._find_minimisers(linear.cautious.mix, linear.cautious) or [front.cautious.x[None]]
        best = None
        if self._instance.weights[0]:
            best = self._find_minimisers(linear.optimistic.mix, linear.optimistic) or [front.optimistic.x[None]]
            efficient = self._find_efficient()
        solved = all(found.meets(COARSE) and found.gap < np.inf for found in (*front.solved, *linear.solved))
        if self._context.expired or not solved or not self.oracle.convex:
            self._widen_error()
        weak = best and efficient + [piece for piece in best + worst if not self._is_covered(piece, efficient)]
        return [efficient, weak, best, worst]

    def _widen_error(self) -> None:
        """Raises the error to all that is sure after an unfinished search.

        That is the farthest that a site can be, unless it is dearer than a known one in both costs.
        """
        instance = self._instance
        reach = max(map(instance.reach, np.eye(2), self._front.cautious.costs))
        self.error = max(self.error, reach * instance.norm.circumradius(instance.n) / instance.extent)

    def _find_efficient(self) -> Pieces:
        front, linear, pieces = self._front, self._linear, []
        if self._instance.norm.polyhedral:
            linear.refine(0.0)
            for p, q in pairwise(linear.points):
                pieces += self._find_minimisers(find_normal(p.costs, q.costs), p, q)
        if len(linear.points) == 1:  # S^L and S^R meet, and every mix in between is least just there.
            pieces += self._find_minimisers(build_mix(0.5), linear.points[0])
        if not self._instance.polyhedral and len(front.points) > 1:
            pieces += [segment for segment in self._trace_path() if not self._is_covered(segment, pieces)]
        return pieces or [front.points[0].x[None]]

    def _find_minimisers(self, mix: Array, *known: Outcome) -> Pieces:
        """Returns the minimiser set of a mix, from members of it.

        It is one piece, or none if the region's balls miss it.
        """
        if self._context.expired:
            members = np.unique([found.x for found in known], axis=0)
            return [members] if self._space.region.allows(members).all() else []
        plane = self._space.flat(known[0].x)
        instance, sites = plane.instance, plane.inward(np.array([found.x for found in known]))
        costless = not mix[1] and known[0].costs[0] <= self._front.zero
        if self._space.surface.curved:
            return [self._find_geodesic_minimisers(instance, mix, known[0].x, costless)]
        faces = Faces(instance, self._front.zero / 4, self._context)
        centres, radii = instance.feasible.centres, instance.feasible.radii
        if instance.norm.polyhedral:
            polytope = faces.find_polytope(mix, sites)
        elif not costless:
            polytope = faces.find_segment(mix, sites[0])
        else:  # f^L is 0 just where the site is in the ball of every customer with a weight.
            used = instance.low > 0
            centres, radii = np.vstack([instance.coords.T[used], centres]), np.append(instance.radius[used], radii)
            polytope = enclose_balls(centres, radii, instance.feasible, hulls.measure_thinness(centres) / 16)
        if not faces.complete:
            self._widen_error()
        vertices, distance = inscribe_polytope(
            polytope, centres, radii, self._tol * self._instance.extent, self._context
        )
        self.error = max(self.error, distance / self._instance.extent)
        if len(vertices) == 1:
            return [plane.outward(vertices[0])[None]]
        return [plane.outward(vertices)] if len(vertices) else []

    def _find_geodesic_minimisers(self, chart: Instance, mix: Array, x: Array, costless: bool) -> Array:
        """Finds a minimiser set on the globe, from the `chart` around its member x. Lines through x are true on it."""
        surface, region, extent = self._space.surface, self._space.region, self._instance.extent
        if not costless:
            # Without the region, this is all of the line that is no dearer than x. Within it, nothing is cheaper.
            free = replace(chart, feasible=Feasible.intersection([], 2))
            ends = Faces(free, self._front.zero / 4, self._context).find_segment(mix, np.zeros(2))
            ends = geodesic_hulls.find_exits(surface, region.holds, x, ends) if region else ends
            return x[None] if np.ptp(ends, axis=0).max() <= self._tol * extent / 10 else surface.move_sites(x, ends)
        used = chart.low > 0
        centres, radii = chart.coords.T[used], chart.radius[used]
        drawn = np.vstack([centres, chart.feasible.centres]), np.append(radii, chart.feasible.radii)
        sketch = inscribe_polytope(
            enclose_balls(*drawn, chart.feasible, hulls.measure_thinness(centres) / 16),
            *drawn,
            TUNING.first_tol * extent,
            self._context,
        )[0]
        if len(sketch) < 3:
            return surface.move_sites(x, sketch) if len(sketch) == 2 else x[None]
        inner, reach = surface.move_sites(x, sketch.mean(axis=0)), 2 * float(radii.min())
        places = self._space.places[used]

        def holds(sites: Array) -> Mask:
            """Once time is up, no further site is tested, and none of them counts as inside."""
            inside = np.zeros(len(sites), dtype=bool)
            for rows in np.array_split(np.arange(len(sites)), len(sites) * len(places) // TUNING.geodesic_pairs + 1):
                if len(rows) and not self._context.expired:
                    inside[rows] = (radii >= np.hypot(*surface.steps(sites[rows, None], places[None]).T).T).all(axis=1)
            return inside & region.holds(sites)

        if len(places) > TUNING.few_balls:  # A ball that holds the sketch with room for distortion cannot bind.
            room = radii - np.max([np.hypot(*(vertex - centres).T) for vertex in sketch], axis=0)
            assert self.plane.projection
            binding = room <= max(
                room.min(), 4 * TUNING.first_tol * extent + 4 * np.sqrt(self.plane.projection.distortion) * radii.max()
            )
            places, radii = places[binding], radii[binding]
        vertices, distance = geodesic_hulls.trace_rim(surface, holds, inner, reach, self._tol * extent, self._context)
        self.error = max(self.error, distance / extent)
        return x[None] if self._context.expired else vertices

    def _trace_path(self) -> Pieces:
        """Returns segments through efficient sites. Each is split until a further site lies close to it.

        The error is measured at those sites and not proven: it is twice their largest distance from their segments,
        and they become vertices themselves.
        """
        front = self._front
        if self.oracle.convex:
            front.refine(TUNING.first_tol, polish=True)
        if not self.oracle.convex:  # The sites may jump between local minima, and no split would close that.
            curve = search_frontier(self._space, front, self._solver, self._context, TUNING.first_tol, [])
            alone = ~(np.append(curve.joined, False) | np.append(False, curve.joined))
            return [curve.x[k : k + 2] for k in np.flatnonzero(curve.joined)] + list(curve.x[alone, None])
        pending, segments = list(pairwise(front.points))[::-1], []
        while pending:
            p, q = pending.pop()
            found = (
                None if self._context.expired or (p.costs == q.costs).any() else front.solve_chord(p, q, polish=True)
            )
            if found is None or found.mix @ p.costs - found.value <= front.zero / 4:
                segments.append(np.array([p.x, q.x]))  # The frontier is straight here, so all between is efficient.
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

    def _is_covered(self, piece: Array, others: Pieces) -> bool:
        """Tells whether one of the other pieces holds this one, if there is time to check."""
        if len(piece) > TUNING.max_checked_vertices or self._context.expired:
            return False
        piece, thin = self.plane.inward(piece), 1e-9 * self._instance.extent
        return any(
            (piece >= other.min(axis=0) - thin).all()
            and (piece <= other.max(axis=0) + thin).all()
            and all(hulls.distance_to_hull(vertex, other) <= thin for vertex in piece)
            for other in map(self.plane.inward, others)
        )
