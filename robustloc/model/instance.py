"""Demand in flat space, laid out for passes over it. Solvers and analyses work on this and not on `Problem`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.model.arrays import EPS, Array
from robustloc.model.feasible import Feasible
from robustloc.model.norms import Norm

BLOCK = 8192
"""Points in a block: its temporaries stay in the cache, and BLAS starts no threads for it."""


@dataclass(frozen=True, eq=False)
class Instance:
    """Point i lies within `radius[i]` of `coords[:, i]`, and weighs between `low[i]` and `high[i]`.

    With d_i = ‖x − a_i‖, a site x costs between (5.2) and (5.1):

        f^L(x) = Σ low_i max(d_i − r_i, 0)        f^R(x) = Σ high_i (d_i + r_i)

    A *mix* is a pair (t, 1 − t), and its *cost* is t f^L + (1 − t) f^R.
    """

    coords: Array
    low: Array
    high: Array
    radius: Array
    norm: Norm
    feasible: Feasible

    @property
    def n(self) -> int:
        return self.coords.shape[0]

    @property
    def m(self) -> int:
        return self.coords.shape[1]

    @property
    def polyhedral(self) -> bool:
        """Whether every weighted sum is a linear program."""
        return self.norm.polyhedral and not len(self.feasible.radii)

    @cached_property
    def weights(self) -> Array:
        """(Σ low, Σ high)."""
        return np.array([self.low.sum(), self.high.sum()])

    @cached_property
    def allowances(self) -> Array:
        """(Σ low r, Σ high r)."""
        return sum((np.array([low @ radius, high @ radius]) for _, low, high, radius in self.blocks()), np.zeros(2))

    @cached_property
    def extent(self) -> float:
        """The longest side of the box around the points, or the largest radius, or else 1."""
        return float(max(np.ptp(self.coords, axis=1).max(), self.radius.max() * self.norm.circumradius(self.n))) or 1.0

    def blocks(self) -> Iterator[tuple[Array, Array, Array, Array]]:
        size = max(64, min(BLOCK, 4 * BLOCK // self.norm.width(self.n)))
        for start in range(0, self.m, size):
            part = slice(start, start + size)
            yield self.coords[:, part], self.low[part], self.high[part], self.radius[part]

    def subset(self, index: Any) -> Instance:
        columns = (
            np.ascontiguousarray(values[..., index]) for values in (self.coords, self.low, self.high, self.radius)
        )
        coords, low, high, radius = columns
        return Instance(coords, low, high, radius, self.norm, self.feasible)

    def certain(self, weight: Array) -> Instance:
        """The ordinary Weber problem (P) on the same points, as the worst case of an instance."""
        zero = np.zeros(self.m)
        return replace(self, low=zero, high=weight, radius=zero)

    def distances(self, x: Array) -> Array:
        return np.concatenate([self.norm.value(x[:, None] - coords) for coords, *_ in self.blocks()])

    def costs(self, x: Array) -> Array:
        """(f^L(x), f^R(x))."""
        best = worst = 0.0
        for coords, low, high, radius in self.blocks():
            d = self.norm.value(x[:, None] - coords)
            worst += float(high @ d)
            d -= radius
            best += float(low @ np.maximum(d, 0.0, out=d))
        return np.array([best, worst + self.allowances[1]])

    def reach(self, mix: Array, cost: float) -> float:
        """If a site x has this cost, every site y that is no worse has ‖y − x‖ ≤ reach.

        For each term, ‖y − x‖ ≤ ‖y − a‖ + ‖x − a‖. Weigh and add these, and use d ≤ max(d − r, 0) + r.
        """
        weight = mix @ self.weights
        spread = max(cost + mix[0] * self.allowances[0] - mix[1] * self.allowances[1], 0.0) + 4 * EPS * cost
        return float(2 * spread / weight) if weight else 0.0

    def noise(self, mix: Array, cost: float, x: Array) -> float:
        """The change in a mix's cost near x that rounding alone can cause, in the sum or in x."""
        slope = mix @ self.weights * self.norm.stretch(self.n)
        return float(EPS * (16 * (cost + mix[0] * self.allowances[0]) + 2 * slope * np.abs(x).max()))
