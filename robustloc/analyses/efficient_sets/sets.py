"""The efficient sets E and WE, and the minimiser sets S^L and S^R, in one, two and three dimensions.

Both costs are convex, so E is the union of the minimiser sets of the mixes with 0 < t < 1, and WE = E ∪ S^L ∪ S^R.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from robustloc.analyses.controls import checked, status_of
from robustloc.analyses.efficient_sets.faces import Faces
from robustloc.analyses.efficient_sets.intervals import line_sets
from robustloc.analyses.efficient_sets.outlines import box_around, outline
from robustloc.analyses.efficient_sets.pieces import EfficientSet, Pieces
from robustloc.analyses.frontier.trace import COARSE, FINE, Progress, Trace, normal
from robustloc.errors import InputError
from robustloc.model import hulls
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Clock, Outcome, mix_of

MOST_DIMENSIONS = 3


def efficient_set(
    problem: Problem,
    tol: float = 1e-4,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> EfficientSet:
    """All efficient and weakly efficient sites (Definition 5.1), as convex pieces.

    They are exact on a line and for polyhedral models. Curves and round outlines are followed to within `tol`
    times the data's extent. `progress` is called with the number of solves and the frontier's error so far.
    """
    space = space_of(problem)
    solver, tol, clock = checked(solver, tol, time_limit, zero_tol=space.polyhedral)
    n = problem.points.shape[1]
    if n > MOST_DIMENSIONS:
        raise InputError(
            f"efficient sets are drawn in at most {MOST_DIMENSIONS} dimensions, and the points have {n}; "
            "assess judges any one site, and frontier lists efficient sites, in any dimension"
        )
    if n == 1:
        spans = line_sets(space.flat(np.zeros(1)).instance)
        sets, error, convex = [span and [np.unique(span)[:, None]] for span in spans], 0.0, True
        projection = None
    else:
        search = _Search(space, solver, tol, clock, progress)
        sets, error, convex = search.sets(), search.error, search.trace.minimiser.convex
        projection = search.plane.projection
    efficient, weak, best, worst = sets
    assert efficient and worst
    return EfficientSet(
        efficient=efficient,
        weakly_efficient=weak,
        best_case=best,
        worst_case=worst,
        error=error,
        exact=space.polyhedral and error == 0,
        status=status_of(error <= tol, clock, f"the sets' error is {error:.2g} and tol is {tol:.2g}", convex=convex),
        seconds=clock.elapsed,
        projection=projection,
    )


class _Search:
    """The sets in two or three dimensions. `error` is the largest shortfall so far, as a share of the extent.

    On the globe the sites are those of the geodesic costs. Only the shapes between them are drawn on a chart.
    """

    def __init__(self, space: Space, solver: str, tol: float, clock: Clock, progress: Progress | None) -> None:
        self._space, self._tol, self._clock = space, tol, clock
        self.trace = self._loose = Trace(Minimiser(space, solver, clock, finish=True), FINE, progress)
        self.plane = self._space.flat(self.trace.cautious.x)
        self._instance = instance = self.plane.instance
        if instance.norm.polyhedral and not instance.polyhedral:
            # Where a ball of the region does not bind, the minimisers are those without it, cut to the ball.
            # Where it binds, it is strictly convex, and the minimiser is one site.
            loose = replace(self.plane, instance=replace(instance, feasible=instance.feasible.without_balls()))
            self._loose = Trace(Minimiser(loose, solver, clock, finish=True), FINE, progress)
        self.error = 0.0

    def sets(self) -> list[Pieces | None]:
        """E, WE, S^L and S^R."""
        trace, loose = self.trace, self._loose
        efficient = worst = self._ties(loose.cautious.mix, loose.cautious) or [trace.cautious.x[None]]
        best = None
        if self._instance.weights[0]:
            best = self._ties(loose.optimistic.mix, loose.optimistic) or [trace.optimistic.x[None]]
            efficient = self._efficient()
        if self._clock.expired or not all(found.meets(COARSE) for found in (*trace.solved, *loose.solved)):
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
                pieces += self._ties(normal(p, q), p, q)
        if len(loose.points) == 1:  # S^L and S^R meet, and every mix in between is least just there
            pieces += self._ties(mix_of(0.5), loose.points[0])
        if not self._instance.polyhedral and len(trace.points) > 1:
            pieces += [segment for segment in self._curve() if not self._covered(segment, pieces)]
        return pieces or [trace.points[0].x[None]]

    def _ties(self, mix: Array, *known: Outcome) -> Pieces:
        """The minimiser set of a mix, from members of it. It is one piece, or none if the region's balls miss it."""
        plane = self._space.flat(known[0].x)
        instance, sites = plane.instance, plane.inward(np.array([found.x for found in known]))
        faces = Faces(instance, self.trace.zero / 4, self._clock)
        centres, radii = instance.feasible.centres, instance.feasible.radii
        if instance.norm.polyhedral:
            polytope = faces.polytope(mix, sites)
        elif mix[1] or known[0].costs[0] > self.trace.zero:
            polytope = faces.segment(mix, sites[0])
        else:  # f^L is 0 just where the site is in the ball of every point that counts
            used = instance.low > 0
            centres, radii = np.vstack([instance.coords.T[used], centres]), np.append(instance.radius[used], radii)
            polytope = box_around(centres, radii, instance.feasible, hulls.thinness(centres) / 16)
        if not faces.complete:
            self._give_up()
        vertices, distance = outline(polytope, centres, radii, self._tol * self._instance.extent, self._clock)
        self.error = max(self.error, distance / self._instance.extent)
        if len(vertices) == 1:
            return [plane.outward(vertices[0])[None]]
        return [plane.outward(vertices)] if len(vertices) else []

    def _curve(self) -> Pieces:
        """Segments through efficient sites. Each is split until a further site lies close to it.

        The error is measured at those sites and not proven: it is twice their largest distance from their segments,
        and they become vertices themselves.
        """
        trace = self.trace
        trace.refine(1e-3, polish=True)
        if not trace.minimiser.convex:  # the sites may jump between local minima, and no split would close that
            return [np.array([p.x, q.x]) for p, q in pairwise(trace.points)]
        pending, segments = list(pairwise(trace.points))[::-1], []
        while pending:
            p, q = pending.pop()
            found = None if self._clock.expired or (p.costs == q.costs).any() else trace.split(p, q, polish=True)
            if found is None or found.mix @ p.costs - found.value <= trace.zero / 4:
                segments.append(np.array([p.x, q.x]))  # the frontier is straight here, so all between is efficient
                continue
            flat = self.plane.inward(np.array([p.x, q.x, found.x]))
            near, far = sorted(np.linalg.norm(flat[:2] - flat[2], axis=1))
            # A site next to an end says little about the middle, so weigh it as a parabola would.
            stray = hulls.distance_to_hull(flat[2], flat[:2]) * (near + far) ** 2 / (4 * near * far + 1e-300)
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
