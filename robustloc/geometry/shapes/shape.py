"""The base class of the sets that a search tests sites and cells against, and the simplest one: a list of sites."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from robustloc.arrays import Array, Index, Mask
from robustloc.geometry.cells import Cells, Cover, Points
from robustloc.geometry.surfaces import Surface

_ROUNDINGS = 16
"""A site that is computed on a rim may be this many roundings off it. Fewer would lose the ends of rims."""


@dataclass(frozen=True, eq=False)
class Shape(ABC):
    """A closed set. With `outside`, it is everything but that set's interior."""

    surface: Surface
    outside: bool = field(default=False, kw_only=True)

    def complement(self) -> Self:
        return replace(self, outside=not self.outside)

    def _measure_rounding(self, sites: Array, landmark: Array) -> Array:
        """Returns how far outside a site may be through rounding, in itself or in the shape's largest numbers."""
        return _ROUNDINGS * (self.surface.resolution(sites) + self.surface.resolution(landmark))

    @abstractmethod
    def holds(self, sites: Array) -> Mask:
        """Marks the rows that lie in the shape, up to rounding."""

    @abstractmethod
    def nearest(self, sites: Array) -> Array:
        """For sites outside the shape, returns points on or towards its rim."""

    @abstractmethod
    def cuts(self, cells: Cells) -> Array:
        """Returns (j, k, c) numbers e such that each point of the shape has Σ λ e ≤ 0, with the λ of `Cells`."""

    @abstractmethod
    def joins(self, starts: Array, ends: Array) -> Mask:
        """Marks the pairs of its points whose connecting line stays within it, or close to its curved rim."""

    @property
    @abstractmethod
    def rim(self) -> Cover: ...


@dataclass(frozen=True, eq=False)
class Listed(Shape):
    """The set that holds only these `sites`."""

    sites: Array

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.surface.rough.embed(self.sites).T)

    def _find_nearest_rows(self, sites: Array) -> Index:
        """Returns the row of the listed site nearest to each."""
        return self._tree.query(self.surface.rough.embed(sites).T)[1]

    def holds(self, sites: Array) -> Mask:
        away = np.abs(self.surface.steps(sites, self.nearest(sites))).max(axis=1)
        return away <= self._measure_rounding(sites, sites)

    def nearest(self, sites: Array) -> Array:
        return self.sites[self._find_nearest_rows(sites)]

    def cuts(self, cells: Cells) -> Array:
        raise NotImplementedError("a search among candidates visits each of them, and needs no cuts")

    def joins(self, starts: Array, ends: Array) -> Mask:
        return (starts == ends).all(axis=1)

    @property
    def rim(self) -> Cover:
        return Points(self.surface, self.sites, self)
