"""What allowed sites are known to reach in the plane of the two costs, and how far anything lies below that."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from robustloc.arrays import Array, Index, Mask


def undominated(costs: Array, slack: float = 0.0) -> Index:
    """The rows that no other beats, by rising best case. Costs within `slack` tie, and the earlier row then stays."""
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

    def _turned(self, costs: Array) -> tuple[Array, Array]:
        scaled = (costs - self.costs[0]) / self.ranges
        return scaled[..., 0] - scaled[..., 1], scaled[..., 0] + scaled[..., 1]

    def depths(self, corners: Array) -> Array:
        """How far below it the hull of each (c, 2) set of costs reaches."""
        steps = np.column_stack([self.costs[1:, 0], self.costs[:-1, 1]])[~self.joined]
        knots, heights = self._turned(np.insert(self.costs, np.flatnonzero(~self.joined) + 1, steps, axis=0))
        u, v = self._turned(corners)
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

    def beats(self, costs: Array) -> Mask:
        """Whether one of its points is no worse than each row in both costs. Later points never undo that."""
        row = np.searchsorted(self.costs[:, 0], costs[:, 0], side="right") - 1
        return (row >= 0) & (self.costs[row, 1] <= costs[:, 1])
