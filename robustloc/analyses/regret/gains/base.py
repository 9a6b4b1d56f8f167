"""What every kind of ball provides, and the ceiling that the curved ones share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustloc.model.arrays import Array, Index
from robustloc.model.cells import Cells
from robustloc.model.spaces import Space

_COARSE_SHARE = 0.02
"""In wide cells g_i need only be found to this share of the error that their width brings anyway."""


class Ceilings(NamedTuple):
    """G ≤ Σ λ `corners` on each cell, with the λ of `Cells`. G is about `values` at the probed `sites`."""

    corners: Array
    sites: Array
    values: Array


class Gains(ABC):
    """For the site `x` in inner coordinates. It is `own` far from the customers.

    Each g_i may be off by `precision`, and geodesics may be `rough`.
    """

    work = 1.0
    """The time for one corner and one customer, against that of a distance."""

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
    def ceilings(self, cells: Cells) -> Ceilings: ...

    @abstractmethod
    def moves(self, y: Array) -> Array:
        """The (m, n) steps from the customers' stated places to those that attain g_i(y)."""

    def total(self, g: Array) -> Array:
        """Σ φ_i(g_i) along the last axis."""
        return g @ self._low + np.maximum(g, 0.0) @ (self._high - self._low)


class Probe(NamedTuple):
    """For (k, m) pairs of a site and a customer: g is within `error` of `g`, at this `distance` and these `offsets`."""

    g: Array
    error: Any
    distance: Array
    offsets: Array


class Cornered(Gains):
    """Bounds a cell by its corners, where g_i is evaluated.

    Let y = Σ λ y_c, and let b on the ball's rim attain g_i(y). Then ‖y − b‖ ≥ Σ λ ‖y_c − b‖ − bulge, and φ_i is
    convex, so

        G(y) ≤ Σ λ G(y_c) + Σ hi_i bulge_i,

    where a norm's bulge falls as the square of the cell's size over its distance from the rim.
    """

    @abstractmethod
    def probe(self, sites: Array, precision: float) -> Probe: ...

    def values(self, sites: Array) -> Array:
        probe = self.probe(sites, self.precision)
        return self.total(probe.g - probe.error)

    def ceilings(self, cells: Cells) -> Ceilings:
        k, c, n = cells.corners.shape
        sites, which = np.unique(cells.corners.reshape(-1, n), axis=0, return_inverse=True)
        which, size = which.reshape(k, c), np.zeros((len(sites), 1))
        np.maximum.at(size[:, 0], which, cells.radius[:, None])
        precision = max(self.precision, _COARSE_SHARE * min(size.min(), size.min() ** 2 / self._length))
        g, error, distance, offsets = self.probe(sites, precision)

        # Every point of a cell is within twice its radius of each corner, so any corner shows how far the rim is.
        rim = np.maximum(np.abs(distance - self.radius) - 2 * size / self.norm.inradius(n), 0.0)
        bulges = self.norm.bulge(size, rim, offsets, self.radius + 2 * size) * self._high
        totals, middle, blur = bulges.sum(axis=1), self.total(g), np.broadcast_to(error, g.shape) @ self._high
        best = which[np.arange(k), totals[which].argmin(axis=1)]
        corners = (middle + blur)[which] + (totals[best] + 2 * cells.sag * self.space.weights[1])[:, None]

        # The customer whose rim is nearest brings most of the slack, and may have a ceiling of its own.
        who = bulges.argmax(axis=1)[best]
        rest = corners - self.share(g[which, who[:, None]], who) - bulges[best, who, None]
        if (other := self.beside_the_rim(cells, who, rest)) is not None:
            corners = np.where((other.max(axis=1) < corners.max(axis=1))[:, None], other, corners)
        return Ceilings(corners, sites, middle - blur)

    def share(self, g: Array, who: Index) -> Array:
        """φ_i(g) for one customer in each row."""
        return g * np.where(g > 0, self._high[who, None], self._low[who, None])

    def beside_the_rim(self, cells: Cells, who: Index, rest: Array) -> Array | None:
        """Other ceilings at the corners, given those of all customers but one for each cell."""
        return None

    @cached_property
    def _length(self) -> float:
        """The mean distance from x to the far side of a ball."""
        return float(self._high @ (self.own + self.radius) / self.space.weights[1])
