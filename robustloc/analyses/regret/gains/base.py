"""What every kind of ball provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.model.spaces import Space


class Ceilings(NamedTuple):
    """G ≤ Σ λ `corners` on each cell, with the λ of `Cells`. G is about `values` at the probed `sites`.

    `blur` is how much of each cell's ceiling is an allowance for the error in G itself.
    """

    corners: Array
    sites: Array
    values: Array
    blur: Array | float = 0.0


class Gains(ABC):
    """For the site `x` in inner coordinates. It is `own` far from the customers.

    Each g_i may be off by `precision`, and geodesics may be `rough`.
    """

    work = 1.0
    """The time for one corner and one customer, against that of a distance."""
    slack = np.inf
    """An error in G below this is not worth removing."""

    def __init__(self, space: Space, x: Array, precision: float, rough: bool) -> None:
        self.space, self.x, self.precision, self.rough = space, x, precision, rough and space.surface.curved
        self.norm, self.radius = space.surface.norm, space.demand.radius
        self._low, self._high = space.demand.low, space.demand.high
        self.surface = space.surface.rough if self.rough else space.surface
        self.towards_x = self.towards(x[None])[:, 0]
        self.own = self.norm.value(self.towards_x)

    def towards(self, sites: Array) -> Array:
        """(n, k, m) steps from each customer to k sites."""
        places = self.space.roughly_embedded if self.rough else self.space.embedded
        return -self.surface.offsets(places[:, None], self.surface.embed(sites)[:, :, None])

    @abstractmethod
    def values(self, sites: Array) -> Array:
        """G at rows of sites, never above it by more than rounding."""

    @abstractmethod
    def ceilings(self, cells: Cells) -> Ceilings:
        """The cells are boxes or points, so they sag only on the globe."""

    @abstractmethod
    def moves(self, y: Array) -> Array:
        """The (m, n) steps from the customers' stated places to those that attain g_i(y)."""

    @cached_property
    def length(self) -> float:
        """The mean distance from x to the far side of a ball."""
        return float(self._high @ (self.own + self.radius) / self.space.weights[1])

    def total(self, g: Array) -> Array:
        """Σ φ_i(g_i) along the last axis."""
        return g @ self._low + np.maximum(g, 0.0) @ (self._high - self._low)
