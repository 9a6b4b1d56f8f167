"""The base class for the gain G(y) = Σ φ_i(g_i(y)), which `__init__.py` defines. Each kind of ball subclasses it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret.gains.tuning import TUNING
from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context


class UpperBounds(NamedTuple):
    """G ≤ Σ λ `corners` on each cell, with the λ of `Cells`. G is about `values` at the probed `sites`.

    `error` is how much of each cell's upper bound is an allowance for the error in G itself.
    """

    corners: Array
    sites: Array
    values: Array
    error: Array | float = 0.0


class Gains(ABC):
    """G for the site `x` in inner coordinates. Its `distances` are those from x to the customers.

    Each g_i may be off by `precision`, and geodesics may be `rough`. On the globe, a method leaves an error in G as it
    is if that is below its argument `slack`. Once the `context` expires, answers may be coarser, but they stay valid.
    """

    work = 1.0
    """The time for one corner and one customer, as a multiple of that for one distance."""

    def __init__(self, space: Space, x: Array, precision: float, rough: bool, context: Context | None = None) -> None:
        self.context = context or Context()
        self.space, self.x, self.precision, self.rough = space, x, precision, rough and space.surface.curved
        self.norm, self.radius = space.surface.norm, space.demand.radius
        self._low, self._high = space.demand.low, space.demand.high
        self.surface = space.surface.rough if self.rough else space.surface

    @cached_property
    def towards_x(self) -> Array:
        return self.measure_offsets(self.x[None])[:, 0]

    @cached_property
    def distances(self) -> Array:
        return self.norm.value(self.towards_x)

    def measure_offsets(self, sites: Array) -> Array:
        """Returns the (n, k, m) steps from each customer to k sites."""
        places = self.space.roughly_embedded if self.rough else self.space.embedded
        return -self.surface.offsets(places[:, None], self.surface.embed(sites)[:, :, None])

    @abstractmethod
    def values(self, sites: Array, slack: float = np.inf) -> Array:
        """Returns G at rows of sites. The result may be too low, but is never too high by more than rounding."""

    @abstractmethod
    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        """Bounds G at the corners of the cells. These are boxes or points, so they sag only on the globe."""

    @abstractmethod
    def find_moves(self, y: Array, slack: float = np.inf) -> Array:
        """Returns the (m, n) steps from the customers' stated places to those that attain g_i(y)."""

    @cached_property
    def length(self) -> float:
        """The mean distance from x to the far side of a ball."""
        return float(self._high @ (self.distances + self.radius) / (self.space.weights[1] or 1.0)) or 1.0

    def sum_gains(self, g: Array) -> Array:
        """Returns Σ φ_i(g_i) along the last axis."""
        return g @ self._low + np.maximum(g, 0.0) @ (self._high - self._low)

    def level_ridges(self, cells: Cells, corners: Array, linearise: Callable[[Array, Array], Array]) -> Array:
        """Tightens the (k, c) upper bounds of a polyhedral norm, which come from the linear piece at each centre.

        G can be highest all along a ridge. One piece overshoots across it by the cell's width, so that proving a gap ε
        would take 1/ε cells. The piece at the highest corner holds on the other side. Any weighted mean of two upper
        bounds is one too, and the mean that is level across the ridge is exact.

        `linearise(sites, steps)` gives the upper bounds at (k, c, n) steps from the pieces at k sites.
        """
        if not 0 < cells.radius.min() < TUNING.small_cell * self.length:
            return corners
        rows, top = np.arange(len(cells)), corners.argmax(axis=1)
        change = linearise(cells.corners[rows, top], cells.steps - cells.steps[rows, top, None]) - corners
        low, high = np.zeros((len(cells), 1)), np.ones((len(cells), 1))
        for _ in range(TUNING.ridge_bisections):
            share = (low + high) / 2
            falls = change[rows, (corners + share * change).argmax(axis=1), None] < 0
            low, high = np.where(falls, share, low), np.where(falls, high, share)
        return np.asarray(corners + low * change)
