"""Traces the frontier of (MP) by weighted sums, between chords above it and proven bounds below it.

Let φ(t) be the least of t·f^L + (1 − t)·f^R. It is concave, so between two solved values of t it is above the line
through their bounds. If a chord between two known points has the normal (t, 1 − t) and the level c, no part of the
frontier is more than c − φ(t) below that chord. Solving at that t either confirms the chord or splits it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from robustloc.model.arrays import Array
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome, mix_of

Progress = Callable[[int, float], None]
"""Is told how many weighted sums have been solved, and the error so far."""

COARSE = 1e-8
"""Cost differences below this share of the largest worst case count as zero in a frontier's error."""
FINE = 1e-11
"""The same share where every vertex matters."""
_NUDGES = (1e-3, 1e-5, 1e-7)


def normal(p: Outcome, q: Outcome) -> Array:
    """The mix at which two points, neither of which dominates the other, cost the same."""
    change = np.abs(p.costs - q.costs)[::-1]
    return change / change.sum()


class Trace:
    """The known `points` of a frontier, by rising best case. It starts with the two ends."""

    def __init__(self, minimiser: Minimiser, resolution: float, progress: Progress | None = None) -> None:
        self.minimiser, self._progress = minimiser, progress
        self.solved: list[Outcome] = []
        self._polyhedral = minimiser.space.polyhedral
        # This end goes first, since the model that it compiles holds both costs and serves every later solve.
        self.optimistic = self.solve(mix_of(1.0), polish=True)
        self.cautious = self.solve(mix_of(0.0), polish=True)
        self._noise = 16 * max(self.cautious.noise, self.optimistic.noise)
        self._resolution = resolution

        self._size = float(self.cautious.costs[1])
        last = self._efficient_end(self.cautious, 1)
        first = self._efficient_end(self.optimistic, 0) if minimiser.space.weights[0] else last
        self._size = float(max(first.costs[1], last.costs[1]))
        if last.costs[0] - first.costs[0] <= self.zero:
            self.points = [last]
        elif first.costs[1] - last.costs[1] <= self.zero:
            self.points = [first]
        else:
            self.points = [first, last]

    @property
    def zero(self) -> float:
        """The largest cost difference that counts as none."""
        return max(self._resolution * self._size, 4 * self._noise)

    def solve(
        self, mix: Array, between: tuple[Outcome, Outcome] | None = None, tol: float = 0.0, *, polish: bool = False
    ) -> Outcome:
        sites = (between[0].x, between[1].x) if between else None
        self.solved.append(self.minimiser.minimise(mix, 0.0 if self._polyhedral else tol, sites, polish=polish))
        return self.solved[-1]

    def _efficient_end(self, pure: Outcome, own: int) -> Outcome:
        """Breaks the tie among one cost's minimisers by the other cost.

        Any positive share of the other cost gives an efficient site. The share is cut until that site either
        minimises the first cost too, or gains nothing in the other cost over the site that we had. At the round
        bottom of a curved cost the gain never quite ends, but it falls in proportion to the share.
        """
        weights, other, end = self.minimiser.space.weights, 1 - own, pure
        gains: list[float] = []
        # A solve fixes the other cost only to its own rounding over the share, so a vertex is tried with a large one.
        nudges = (0.1, *_NUDGES) if self._polyhedral else _NUDGES
        for nudge in nudges if weights[0] else ():
            if self._late:
                return pure
            mix = np.zeros(2)
            mix[own], mix[other] = 1 / weights[own], nudge / weights[other]
            end = self.solve(mix / mix.sum(), (end, end), polish=True)
            gains.append(pure.costs[other] - end.costs[other])
            if gains[-1] <= self.zero:
                return pure
            if end.costs[own] - pure.costs[own] <= self._noise:
                break
        fading = len(gains) > 1 and gains[-1] <= min(gains[-2] / 50, 100 * COARSE * self._size)
        return pure if fading and not self._polyhedral else replace(end, mix=pure.mix)

    @property
    def _late(self) -> bool:
        return self.minimiser.clock.expired

    def add(self, found: list[Outcome]) -> None:
        """Keeps, of the known points and these, the corners of the lower-left convex hull."""
        known = np.array([point.costs for point in self.points])
        fresh: list[Outcome] = []
        for point in found:
            if np.abs(known - point.costs).max(axis=1).min() > self.zero / 2:
                fresh.append(point)
                known = np.vstack([known, point.costs])
        hull: list[Outcome] = []
        for point in sorted([*self.points, *fresh], key=lambda point: tuple(point.costs)):
            if hull and point.costs[1] >= hull[-1].costs[1] - self._noise / 16:
                continue
            while hull and self._redundant(hull, point):
                hull.pop()
            hull.append(point)
        self.points = hull

    def _redundant(self, hull: list[Outcome], point: Outcome) -> bool:
        if point.costs[0] <= hull[-1].costs[0] + self._noise / 16:
            return True
        return len(hull) > 1 and float(normal(hull[-2], point) @ (point.costs - hull[-1].costs)) <= self._flat

    @property
    def _flat(self) -> float:
        return min(self.zero, max(FINE * self._size, 4 * self._noise)) / 4

    def errors(self, *, proven: bool = True) -> Array:
        """How far the frontier may be below each chord and then beyond each end, with costs scaled by their ranges.

        If not `proven`, the solves' values stand in for their bounds, which shows what more solves could gain.
        """
        costs = np.array([point.costs for point in self.points])
        mixes = np.array([*(normal(p, q) for p, q in pairwise(self.points)), [1.0, 0.0], [0.0, 1.0]])
        levels = (mixes * np.vstack([costs[:-1], costs[[0, -1]]])).sum(axis=1)
        known = sorted((float(s.mix[0]), s.bound if proven else s.value) for s in self.solved)
        depths = levels - np.interp(mixes[:, 0], *np.array(known).T)
        ranges = np.ptp(costs, axis=0) if len(costs) > 1 else np.full(2, self._size)
        return np.where(depths > self.zero, depths, 0.0) / (np.linalg.norm(mixes * ranges, axis=1) + 1e-300)

    def split(self, p: Outcome, q: Outcome, *, polish: bool = False) -> Outcome:
        """Solves at the normal of the chord from p to q."""
        return self.solve(normal(p, q), (p, q), self._resolution / 10, polish=polish)

    def refine(self, tol: float, *, polish: bool = False) -> None:
        """Splits chords, the worst first, until none is more than `tol` above the frontier or time runs out."""
        tried: set[tuple[int, int]] = set()
        while True:
            errors = self.errors(proven=self.minimiser.convex)[:-2]
            chords = [(self.points[k], self.points[k + 1]) for k in np.argsort(-errors) if errors[k] > tol]
            found = []
            for p, q in chords:
                if (id(p), id(q)) not in tried and not self._late:
                    tried.add((id(p), id(q)))
                    found.append(self.split(p, q, polish=polish))
                    if self._progress:
                        self._progress(len(self.solved), float(errors.max()))
            if not found:
                return
            self.add(found)
