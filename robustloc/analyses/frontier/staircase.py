"""Dominance among pairs of costs, and the staircase of the undominated ones, which bounds a frontier from above."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from robustloc.analyses.frontier.chords import find_normal
from robustloc.arrays import Array, Index, Mask


def find_undominated(costs: Array, slack: float = 0.0) -> Index:
    """Returns the rows that no other beats, by rising best case.

    Costs within `slack` tie, and the earlier row then stays.
    """
    rounded = np.round(costs / slack) if slack else costs
    order = np.lexsort((np.arange(len(costs)), rounded[:, 1], rounded[:, 0]))
    worst = costs[order, 1]
    return order[worst < np.append(np.inf, np.minimum.accumulate(worst)[:-1]) - slack]


@dataclass(frozen=True, eq=False)
class Staircase:
    """Undominated `costs` (k, 2), with a chord where they are `joined` and else a step. Each is scaled by `ranges`.

    Turned by 45 degrees, with u = f^L − f^R and v = f^L + f^R, it is the graph of a function V(u). A point is then
    (V(u) − v) / √2 below it along the diagonal, which is at least its distance from it.
    """

    costs: Array
    joined: Mask
    ranges: Array

    @property
    def optimism(self) -> Array:
        """For each point, the t at which its two neighbours have the same weighted sum. The ends have 1 and 0."""
        inner = [find_normal(p, q)[0] for p, q in zip(self.costs[:-2], self.costs[2:], strict=True)]
        return np.array([1.0, *inner, 0.0])[-len(self.costs) :]

    def _rotate(self, costs: Array) -> tuple[Array, Array]:
        scaled = (costs - self.costs[0]) / self.ranges
        return scaled[..., 0] - scaled[..., 1], scaled[..., 0] + scaled[..., 1]

    def measure_depths(self, corners: Array) -> Array:
        """Returns how far below the staircase the convex hull of each (c, 2) set of costs reaches."""
        steps = np.column_stack([self.costs[1:, 0], self.costs[:-1, 1]])[~self.joined]
        knots, heights = self._rotate(np.insert(self.costs, np.flatnonzero(~self.joined) + 1, steps, axis=0))
        u, v = self._rotate(corners)
        depths = (np.interp(u, knots, heights) + np.abs(u - u.clip(knots[0], knots[-1])) - v).max(axis=1)
        # Between two corners the depth is linear but for the knots.
        for a, b in combinations_with_replacement(range(u.shape[1]), 2):
            first = np.searchsorted(knots, np.minimum(u[:, a], u[:, b]), side="right")
            counts = np.maximum(np.searchsorted(knots, np.maximum(u[:, a], u[:, b])) - first, 0)
            rows = np.repeat(np.arange(len(u)), counts)
            knot = np.arange(len(rows)) + np.repeat(first - np.cumsum(counts) + counts, counts)
            share = (knots[knot] - u[rows, a]) / (u[rows, b] - u[rows, a])
            np.maximum.at(depths, rows, heights[knot] - v[rows, a] - share * (v[rows, b] - v[rows, a]))
        return depths / np.sqrt(2)


def is_covered(costs: Array, front: Array) -> Mask:
    """Marks the rows of `costs` that some point of a `front`, sorted by rising best case, equals or beats in both."""
    row = np.searchsorted(front[:, 0], costs[:, 0], side="right") - 1
    return (row >= 0) & (front[row, 1] <= costs[:, 1])
