"""The efficient sets E and WE, and the minimiser sets S^L and S^R, in one, two and three dimensions.

Both costs are convex, so E is the union of the minimiser sets of the mixes with 0 < t < 1, and WE = E ∪ S^L ∪ S^R.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from robustloc.analyses.controls import checked, status_of
from robustloc.analyses.faces import Faces
from robustloc.analyses.line import line_sets
from robustloc.analyses.outlines import box_around, outline
from robustloc.analyses.results import EfficientSet, Pieces
from robustloc.analyses.trace import FINE, Progress, Trace, normal
from robustloc.errors import InputError
from robustloc.model import hulls
from robustloc.model.arrays import Array
from robustloc.model.instance import Instance
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Plane
from robustloc.solvers.minimiser import Minimiser, flattened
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
    plane, convex = flattened(space, solver, clock)
    if n == 1:
        sets = [span and [np.unique(span)[:, None]] for span in line_sets(plane.instance)]
        error = 0.0
    else:
        search = _Search(plane.instance, solver, tol, clock, progress)
        sets, error = search.sets(), search.error
    efficient, weak, best, worst = (pieces and [_outward(plane, piece) for piece in pieces] for pieces in sets)
    assert efficient and worst
    shortfall = f"the sets' error is {error:.2g} and tol is {tol:.2g}" if convex else "the sets rest on one projection"
    return EfficientSet(
        efficient=efficient,
        weakly_efficient=weak,
        best_case=best,
        worst_case=worst,
        error=error,
        exact=plane.polyhedral and error == 0,
        status=status_of(error <= tol and convex, clock, shortfall, convex=convex),
        seconds=clock.elapsed,
        projection=plane.projection,
    )


def _outward(plane: Plane, piece: Array) -> Array:
    return plane.outward(piece) if len(piece) > 1 else plane.outward(piece[0])[None]


class _Search:
    """The sets of one instance. `error` is the largest shortfall so far, as a share of the extent."""

    def __init__(self, instance: Instance, solver: str, tol: float, clock: Clock, progress: Progress | None) -> None:
        self._instance, self._solver, self._tol, self._clock, self._progress = instance, solver, tol, clock, progress
        self._trace = self._traced(instance)
        self._faces = Faces(instance, self._trace.zero / 4, clock)
        self.error = 0.0

    def _traced(self, instance: Instance) -> Trace:
        minimiser = Minimiser(Plane(instance, instance.coords.T), self._solver, self._clock, finish=True)
        return Trace(minimiser, FINE, self._progress)

    def sets(self) -> list[Pieces | None]:
        """E, WE, S^L and S^R."""
        instance, trace = self._instance, self._trace
        # Where a ball of the region does not bind, the minimisers are those without it, cut to the ball.
        # Where it binds, it is strictly convex, and the minimiser is one site.
        loose = trace
        if instance.norm.polyhedral and not instance.polyhedral:
            loose = self._traced(replace(instance, feasible=instance.feasible.without_balls()))

        worst = self._ties(loose.cautious) or [trace.cautious.x[None]]
        best = None
        efficient = worst
        if instance.weights[0]:
            best = self._ties(loose.optimistic) or [trace.optimistic.x[None]]
            efficient = self._efficient(loose)
        unproven = any(not found.meets(1e-9) for found in (*trace.solved, *loose.solved))
        if unproven or not self._faces.complete or self._clock.expired:
            self.error = max(self.error, self._anywhere())
        thin = 1e-9 * instance.extent
        weak = best and efficient + [piece for piece in best + worst if not _covered(piece, efficient, thin)]
        return [efficient, weak, best, worst]

    def _anywhere(self) -> float:
        """All that is known of an unfinished search: no weakly efficient site is beyond both costs' reach."""
        instance = self._instance
        reach = max(map(instance.reach, np.eye(2), self._trace.cautious.costs))
        return reach * instance.norm.circumradius(instance.n) / instance.extent

    def _efficient(self, loose: Trace) -> Pieces:
        trace, pieces = self._trace, []
        if self._instance.norm.polyhedral:
            loose.refine(0.0)
            for p, q in pairwise(loose.points):
                pieces += self._rounded(self._faces.polytope(normal(p, q), np.array([p.x, q.x])))
        if len(loose.points) == 1:  # S^L and S^R meet, and every mix in between is least just there
            pieces += self._ties(replace(loose.points[0], mix=mix_of(0.5)))
        if not self._instance.polyhedral and len(trace.points) > 1:
            thin = 1e-9 * self._instance.extent
            pieces += [segment for segment in self._curve() if not _covered(segment, pieces, thin)]
        return pieces or [trace.points[0].x[None]]

    def _ties(self, found: Outcome) -> Pieces:
        """The minimiser set of one mix, as one piece, or none if the region's balls leave nothing of it."""
        instance, x = self._instance, found.x
        if instance.norm.polyhedral:
            return self._rounded(self._faces.polytope(found.mix, x[None]))
        if found.mix[1] or found.value > self._trace.zero:
            return self._rounded(self._faces.segment(found.mix, x))
        used = instance.low > 0  # f^L is 0 just where the site is in all these balls
        centres = np.vstack([instance.coords.T[used], instance.feasible.centres])
        radii = np.concatenate([instance.radius[used], instance.feasible.radii])
        box = box_around(centres, radii, instance.feasible, hulls.thinness(centres) / 16)
        return self._outlined(box, centres, radii) if len(box) else []

    def _rounded(self, polytope: Array) -> Pieces:
        return self._outlined(polytope, self._instance.feasible.centres, self._instance.feasible.radii)

    def _outlined(self, polytope: Array, centres: Array, radii: Array) -> Pieces:
        extent = self._instance.extent
        vertices, distance = outline(polytope, centres, radii, self._tol * extent, self._clock)
        self.error = max(self.error, distance / extent)
        return [vertices] if len(vertices) else []

    def _curve(self) -> Pieces:
        """Segments through efficient sites. Each is split until a further site lies close to it.

        The error is measured at those sites and not proven: it is twice their largest distance from their segments,
        and they become vertices themselves.
        """
        trace, extent = self._trace, self._instance.extent
        trace.refine(1e-3, polish=True)
        pending, segments = list(pairwise(trace.points))[::-1], []
        while pending:
            p, q = pending.pop()
            ends = np.array([p.x, q.x])
            found = None if self._clock.expired or (p.costs == q.costs).any() else trace.split(p, q, polish=True)
            if found is None or found.mix @ p.costs - found.value <= trace.zero / 4:
                segments.append(ends)  # the frontier is straight here, so every site in between is efficient
                continue
            # A site next to an end says little about the middle, so weigh it as a parabola would.
            near, far = sorted(np.linalg.norm(ends - found.x, axis=1))
            stray = hulls.distance_to_hull(found.x, ends) * (near + far) ** 2 / (4 * near * far)
            error = 2 * min(stray, near + far) / extent
            if error > self._tol:
                pending += [(found, q), (p, found)]
            else:
                segments += [np.array([p.x, found.x]), np.array([found.x, q.x])]
                self.error = max(self.error, float(error))
        return segments


def _covered(piece: Array, others: Pieces, thin: float) -> bool:
    """Whether one of the other pieces holds this one. Large outlines are not worth checking."""
    return len(piece) <= 50 and any(
        (piece >= other.min(axis=0) - thin).all()
        and (piece <= other.max(axis=0) + thin).all()
        and all(hulls.distance_to_hull(vertex, other) <= thin for vertex in piece)
        for other in others
    )
