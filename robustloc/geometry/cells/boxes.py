"""Boxes in inner coordinates. On the globe they are ranges of longitude and latitude."""

from __future__ import annotations

from functools import cache

import numpy as np

from robustloc.arrays import Array, Index, freeze_array
from robustloc.geometry.cells.cover import Cells, Cover
from robustloc.geometry.surfaces import Surface

MOST_DIMENSIONS = 10
"""Boxes are not offered in more dimensions, since a box has 2ⁿ corners."""
_AXES_AT_ONCE = 3
"""In more dimensions than this, a box is halved along its longest side alone."""
_LONG = 0.6
"""A side is halved if it is this share of the longest, which keeps boxes near square."""


@cache
def list_cube_corners(n: int) -> Array:
    """Returns the vertices of the cube |s_i| ≤ 1, as rows."""
    return freeze_array(2.0 * np.indices((2,) * n).reshape(n, -1).T - 1)


class Boxes(Cover):
    """A key is a box's low corner, its high corner, and the number of the root that it came from."""

    def __init__(self, surface: Surface, low: Array, high: Array) -> None:
        self.surface = surface
        self.roots = np.column_stack([low, high, np.arange(len(low))])

    @classmethod
    def around(cls, surface: Surface, site: Array, reach: float) -> Boxes:
        """Returns boxes that hold every site within `reach` of `site`, in the surface's norm."""
        half = surface.enclose_steps(site[None], np.array([reach * surface.norm.circumradius(surface.n)]))[0]
        return cls.between(surface, site - half, site + half)

    @classmethod
    def between(cls, surface: Surface, low: Array, high: Array) -> Boxes:
        """Returns the box with these two corners. On the globe it is cut at the date line, and at the poles."""
        if not surface.curved:
            return cls(surface, low[None], high[None])
        if high[0] - low[0] >= 360:
            low, high = np.array([-180, low[1]]), np.array([180, high[1]])
        turns = np.array([[-360, 0], [0, 0], [360, 0]])
        low, high = ((end + turns).clip([-180, -90], [180, 90]) for end in (low, high))
        kept = (high[:, 0] > low[:, 0]) | np.array([False, True, False])
        return cls(surface, low[kept], high[kept])

    def split_roots(self, count: int) -> Boxes:
        """Returns the same set, with its roots split until there are at least `count`."""
        keys, n = self.roots, self.surface.n
        while len(keys) < count:
            keys = self.split(keys)[0]
        return Boxes(self.surface, keys[:, :n], keys[:, n:-1])

    def cells(self, keys: Array) -> Cells:
        n = self.surface.n
        low, high = keys[:, :n], keys[:, n:-1]
        corners = np.where(list_cube_corners(n) < 0, low[:, None], high[:, None])
        return self._build_cells(keys, (low + high) / 2, corners, np.zeros(len(keys)))

    def split(self, keys: Array) -> tuple[Array, Index]:
        n = self.surface.n
        low, high = keys[:, :n], keys[:, n:-1]
        sides = (high - low) * self.surface.scales((low + high) / 2)
        long = sides >= _LONG * sides.max(axis=1, keepdims=True)
        if n > _AXES_AT_ONCE:
            long = np.arange(n) == sides.argmax(axis=1)[:, None]
        parents, keys = np.arange(len(keys)), keys.copy()
        for axis in range(n):
            rows = np.flatnonzero(long[parents, axis])
            upper = keys[rows]
            upper[:, axis] = keys[rows, n + axis] = (upper[:, axis] + upper[:, n + axis]) / 2
            keys, parents = np.vstack([keys, upper]), np.concatenate([parents, parents[rows]])
        return keys, parents

    def inherit_bounds(self, keys: Array, corners: Array, children: Array) -> Array:
        """The multilinear interpolation is least at a corner of the child. It is taken along one axis at a time."""
        n = self.surface.n
        if not np.isfinite(corners).all():
            return corners.min(axis=1)
        for axis in range(n):
            low, high = corners.reshape(len(keys), 2**axis, 2, -1).transpose(2, 0, 1, 3)
            middle = (low + high) / 2
            low = np.where((children[:, axis] > keys[:, axis])[:, None, None], middle, low)
            high = np.where((children[:, n + axis] < keys[:, n + axis])[:, None, None], middle, high)
            corners = np.stack([low, high], axis=2)
        return corners.reshape(len(keys), -1).min(axis=1)
