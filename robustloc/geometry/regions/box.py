"""The region in which each coordinate of the site lies within a range."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.geometry.cells.boxes import list_cube_corners
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.regions.area import Area
from robustloc.geometry.regions.region import Region, Window, clip_geometry, exclude_hull, format_place, validate_point
from robustloc.geometry.shapes import Halfspaces, Shape
from robustloc.geometry.surfaces import Surface

_THINNEST = 1e-12
"""On the globe, a box without an area is widened by this many degrees, so that it has an inside."""


@dataclass(frozen=True, eq=False, init=False)
class Box(Region):
    """The sites with `low` ≤ x ≤ `high` in every coordinate.

    On the globe the two corners are (lon, lat), and the box is that range of longitudes and latitudes. To cross the
    date line, count on past 180.

    >>> rl.minimax(rl.Problem([[9, 1]], region=rl.Box([0, 0], [4, 3]))).x.round(6).tolist()
    [4.0, 1.0]
    """

    low: Array
    high: Array

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        low, high = validate_point("the region's low", low), validate_point("the region's high", high)
        if low.shape != high.shape:
            raise InputError(f"the box region's low has dimension {len(low)}, but its high has {len(high)}")
        if (low > high).any():
            hint = "; to cross the date line, count on past 180" if len(low) == 2 and low[0] > 0 > high[0] else ""
            raise InputError(f"the box region is empty: low {low.tolist()} exceeds high {high.tolist()}{hint}")
        vars(self).update(low=low, high=high)

    @property
    def landmarks(self) -> Array:
        return np.vstack([self.low, self.high])

    @property
    def _corners(self) -> Array:
        return np.where(list_cube_corners(2) < 0, self.low, self.high)

    def convex(self, unit: str | None) -> bool:
        return not unit

    def constraints(self, surface: Surface) -> Feasible:
        return Feasible.of_box(self.low, self.high)

    @cached_property
    def _area(self) -> Area:
        import shapely

        margin = _THINNEST * (self.low == self.high)
        low, high = (
            (end + sign * margin).clip([-360, -90], [360, 90]) for end, sign in ((self.low, -1), (self.high, 1))
        )
        return Area(shapely.segmentize(shapely.box(*low, *high), 90))

    def shape(self, surface: Surface) -> Shape:
        if surface.unit:
            return self._area.shape(surface)
        limits = self.constraints(surface)
        return Halfspaces(surface, limits.normals, limits.offsets)

    def exclude(self, surface: Surface) -> Shape:
        return super().exclude(surface) if surface.unit else exclude_hull(surface, self._corners)

    def geometry(self, unit: str | None, window: Window) -> Any:
        import shapely

        box = self._area.polygons if unit else shapely.MultiPoint(self._corners).convex_hull
        return clip_geometry(box, unit, window)

    def describe(self, unit: str | None) -> str:
        return f"in the box from {format_place(self.low, unit)} to {format_place(self.high, unit)}"
