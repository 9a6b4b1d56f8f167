"""The corners of a convex frontier among known points, and which cost differences count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.solvers.outcome import Outcome

COARSE = 1e-8
"""Cost differences below this share of the largest worst case count as zero in a frontier's error."""
FINE = 1e-11
"""This share takes its place where every vertex of the frontier must be found."""


@dataclass(frozen=True)
class Resolution:
    """Costs of about `size` count as different if they differ by a `share` of it, and by more than rounding.

    `rounding` is the error in evaluating a cost. `leeway` is what a site gains by leaving the region unnoticed.
    """

    share: float
    size: float
    rounding: float
    leeway: float = 0.0

    @property
    def noise(self) -> float:
        """Two solves of one optimum can differ by this. With less, false corners stay; with more, true ones go."""
        return 16 * self.rounding

    @property
    def zero(self) -> float:
        """The largest cost difference that counts as none."""
        return max(self.share * self.size, 4 * self.noise, self.leeway)

    @property
    def corner_depth(self) -> float:
        """A point that is less than this below a chord is no corner."""
        return min(self.zero, max(FINE * self.size, 4 * self.noise)) / 4

    def measure_ranges(self, costs: Array) -> Array:
        """Returns the range of each cost, by which errors are scaled.

        A single point has none, and takes the size instead.
        """
        spans = np.ptp(costs, axis=0)
        return spans if spans.min() > self.zero else np.full(2, self.size or 1.0)

    def merge_ties(self, costs: Array, rows: Index) -> Index:
        """If these efficient rows all tie in one cost, returns the best in the other cost, and otherwise all rows."""
        tied = np.ptp(costs[rows], axis=0) <= self.zero
        return rows[-1:] if tied[0] else rows[:1] if tied[1] else rows


def find_normal(p: Array, q: Array) -> Array:
    """Returns the mix at which two pairs of costs, neither of which dominates the other, are level."""
    change = np.abs(p - q)[::-1]
    return change / change.sum()


def find_corners(known: list[Outcome], found: list[Outcome], resolution: Resolution) -> list[Outcome]:
    """Returns the lower-left convex hull, by rising best case. A found point that repeats a known one is ignored."""
    points, costs = list(known), np.array([point.costs for point in known])
    for point in found:
        if np.abs(costs - point.costs).max(axis=1).min() > resolution.zero / 2:
            points.append(point)
            costs = np.vstack([costs, point.costs])

    def hides_the_last(point: Outcome) -> bool:
        if point.costs[0] <= hull[-1].costs[0] + resolution.rounding:
            return True
        depth = find_normal(hull[-2].costs, point.costs) @ (point.costs - hull[-1].costs) if len(hull) > 1 else np.inf
        return bool(depth <= resolution.corner_depth)

    hull: list[Outcome] = []
    for point in sorted(points, key=lambda point: tuple(point.costs)):
        if not hull or point.costs[1] < hull[-1].costs[1] - resolution.rounding:
            while hull and hides_the_last(point):
                hull.pop()
            hull.append(point)
    return hull
