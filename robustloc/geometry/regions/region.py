"""The base class of the parts of a region, and the helpers that several kinds of part share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, ReadOnly, validate_finite
from robustloc.errors import InputError
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.shapes import Outline, Polygons, Shape
from robustloc.geometry.surfaces import Surface

Window = tuple[float, float, float, float]
"""A window is the least x and y, and then the greatest."""


class Region(ReadOnly, ABC):
    """A part as the user gave it, in the user's coordinates. A `unit` of None means that they are not (lon, lat)."""

    @property
    @abstractmethod
    def landmarks(self) -> Array:
        """Points that define it or show its extent, as rows."""

    @abstractmethod
    def shape(self, surface: Surface) -> Shape:
        """Returns the set in a surface's inner coordinates."""

    @abstractmethod
    def geometry(self, unit: str | None, window: Window) -> Any:
        """Returns the allowed part of a two-dimensional window as a Shapely shape, accurate enough to draw."""

    @abstractmethod
    def describe(self, unit: str | None) -> str:
        """Returns words that complete "The site lies …"."""

    def convex(self, unit: str | None) -> bool:
        """Tells whether it holds the shortest line between any two of its points."""
        return False

    def constraints(self, surface: Surface) -> Feasible:
        """Returns a convex part as half-spaces and balls in flat space."""
        raise NotImplementedError(f"{type(self).__name__} is not convex")

    def exclude(self, surface: Surface) -> Shape:
        """Returns everything except the part's interior, in a surface's inner coordinates."""
        return self.shape(surface).complement()

    def scale_lengths(self, factor: float) -> Region:
        """Returns the same part on the globe, with its lengths multiplied by `factor` for a change of unit."""
        return self

    def check(self, n: int, unit: str | None) -> None:
        """Raises `InputError` unless it suits points in n dimensions."""
        places = self.landmarks
        if places.shape[1] != n:
            raise InputError(
                f"the {type(self).__name__} region has dimension {places.shape[1]}, but the points have {n}"
            )
        if unit and (off := (np.abs(places) > [360, 90]).any(axis=1)).any():
            raise InputError(
                f"the region's places must be (lon, lat) in degrees, not {places[off][:4].tolist()}; are they swapped?"
            )


def validate_point(name: str, value: ArrayLike) -> Array:
    point = np.atleast_1d(validate_finite(name, value))
    if point.ndim != 1 or not point.size:
        raise InputError(f"{name} must be one point, not an array of shape {point.shape}")
    return point


def format_place(point: Array, unit: str | None) -> str:
    return f"lat {point[1]:g}, lon {point[0]:g}" if unit else f"({', '.join(f'{value:g}' for value in point)})"


def clip_geometry(geometry: Any, unit: str | None, window: Window) -> Any:
    """Cuts polygons to a window, which on the globe may reach across the date line."""
    import shapely

    return lonlat.clip_to_window(geometry, window) if unit else geometry.intersection(shapely.box(*window))


def exclude_hull(surface: Surface, vertices: Array) -> Shape:
    """Returns all of a plane but the interior of the hull of some vertices, in inner coordinates."""
    import shapely

    hull = lonlat.keep_polygons(shapely.MultiPoint(vertices).convex_hull)
    return Polygons(surface, Outline(hull, wrap=False), outside=True)
