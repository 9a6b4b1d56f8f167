"""Demand in flat space, laid out for passes over it. The convex solvers work on this and not on `Problem`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.norms import Norm
from robustloc.model.demand import BLOCK, Demand


@dataclass(frozen=True, eq=False)
class Instance:
    """Customer i has the place `coords[:, i]`, and the site lies in `feasible`."""

    coords: Array
    demand: Demand
    norm: Norm
    feasible: Feasible

    @property
    def n(self) -> int:
        return self.coords.shape[0]

    @property
    def m(self) -> int:
        return self.coords.shape[1]

    @property
    def low(self) -> Array:
        return self.demand.low

    @property
    def high(self) -> Array:
        return self.demand.high

    @property
    def radius(self) -> Array:
        return self.demand.radius

    @property
    def weights(self) -> Array:
        return self.demand.weights

    @property
    def radius_costs(self) -> Array:
        return self.demand.radius_costs

    @property
    def polyhedral(self) -> bool:
        """Whether every weighted sum is a linear program."""
        coupling = self.demand.coupling
        return self.norm.polyhedral and not len(self.feasible.radii) and (not coupling or coupling.polyhedral)

    @property
    def cone(self) -> str:
        """The hardest kind of constraint in its CVXPY model."""
        return "second-order" if self.norm.polyhedral and not self.polyhedral else self.norm.cone

    @cached_property
    def extent(self) -> float:
        """The longest side of the box around the points, or the largest radius.

        If both are 0 it is the way from there to the region, or else 1.
        """
        own = float(max(np.ptp(self.coords, axis=1).max(), self.radius.max() * self.norm.circumradius(self.n)))
        return own or self.feasible.violation(self.coords[:, 0]) or 1.0

    def blocks(self) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Yields the coordinates, lowest weights, highest weights and radii of a few thousand customers at a time."""
        size, demand = max(64, min(BLOCK, 4 * BLOCK // self.norm.width(self.n))), self.demand
        for start in range(0, self.m, size):
            part = slice(start, start + size)
            yield self.coords[:, part], demand.low[part], demand.high[part], demand.radius[part]

    def subset(self, index: Any, share: float = 1.0) -> Instance:
        coords = np.ascontiguousarray(self.coords[:, index])
        return Instance(coords, self.demand.subset(index, share), self.norm, self.feasible)

    def with_weights(self, weight: Array) -> Instance:
        return replace(self, demand=Demand.certain(weight))

    def distances(self, x: Array) -> Array:
        return np.concatenate([np.empty(0), *(self.norm.value(x[:, None] - coords) for coords, *_ in self.blocks())])

    def costs(self, x: Array) -> Array:
        """Returns the best and the worst case, (f^L(x), f^R(x))."""
        if self.demand.coupling:
            return self.demand.costs(self.distances(x))
        best = worst = 0.0
        for coords, low, high, radius in self.blocks():
            d = self.norm.value(x[:, None] - coords)
            worst += float(high @ d)
            d -= radius
            best += float(low @ np.maximum(d, 0.0, out=d))
        return np.array([best, worst + self.radius_costs[1]])

    def reach(self, mix: Array, cost: float) -> float:
        """Returns the farthest that two sites can be apart, if each costs at most `cost`."""
        return self.demand.reach(mix, cost)

    def noise(self, mix: Array, cost: float, x: Array) -> float:
        """Returns the change in a mix's cost near x that rounding alone can cause, in the sum or in x."""
        slope = self.demand.measure_steepness(mix) * self.norm.stretch(self.n)
        return float(EPS * (16 * (cost + mix[0] * self.radius_costs[0]) + 2 * slope * max(map(abs, x.tolist()))))
