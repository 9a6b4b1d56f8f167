"""Shapely shapes in longitude and latitude, made fit for a map that ends at a meridian.

A path is first unrolled, so that its longitude runs on past ±180 without a jump. Each 360° strip of the shape is then
cut out and moved back.
"""

from __future__ import annotations

import math
from itertools import compress
from typing import Any

import numpy as np
import shapely

from robustloc.arrays import Array

Shape = Any
"""A Shapely geometry."""


def unrolled(path: Array) -> Array:
    """The same places, with no step in longitude of more than half a turn."""
    turns = np.round(np.diff(path[:, 0], prepend=path[0, 0]) / 360).cumsum()
    return np.column_stack([path[:, 0] - 360 * turns, path[:, 1]])


def enclosed(ring: Array) -> Shape:
    """What a closed ring of places encloses, unrolled. If it goes around the Earth, that is the nearer pole's side."""
    ring = unrolled(ring)
    if not (turns := round((ring[-1, 0] - ring[0, 0]) / 360)):
        return _polygon(ring)
    # Repeated to both sides and closed along the pole, the ring covers one whole strip.
    pole = np.copysign(90, ring[:, 1].mean())
    ring = np.vstack([ring[:-1] + np.array([360.0 * turns * k, 0]) for k in range(-2, 3)])
    return _polygon(np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])) & shapely.box(-180, -90, 180, 90)


def _polygon(ring: Array) -> Shape:
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def pieces(shape: Shape, centre: float = 0.0) -> list[Shape]:
    """The single polygons or lines of an unrolled shape, each within half a turn of the meridian `centre`."""
    if shape.is_empty:
        return []
    west, _, east, _ = shape.bounds
    first, last = math.floor((west - centre + 180) / 360), math.ceil((east - centre - 180) / 360)
    found = []
    for turn in range(first, max(first, last) + 1):
        middle = centre + 360 * turn
        part = shape if first >= last else shape & shapely.box(middle - 180, -91, middle + 180, 91)
        found += parts(shifted(part, -360 * turn) if turn else part, shapely.get_dimensions(shape))
    return found


def within(shape: Shape, window: Array) -> Shape:
    """The part of a shape between the lower-left and upper-right corner of a `window`. Either may be unrolled."""
    (west, south), (east, north) = window
    if shape.is_empty or west == east or south == north:
        return shapely.Polygon()
    dimension = shapely.get_dimensions(shape)
    singles, found = np.array(parts(shape, dimension)), []
    bounds, (left, _, right, _) = shapely.bounds(singles), shape.bounds
    for turn in range(math.ceil((left - east) / 360), math.floor((right - west) / 360) + 1):
        frame = window + np.array([360.0 * turn, 0])
        whole = ((bounds[:, :2] >= frame[0]) & (bounds[:, 2:] <= frame[1])).all(axis=1)
        cut = ((bounds[:, 2:] >= frame[0]) & (bounds[:, :2] <= frame[1])).all(axis=1) & ~whole
        seen = np.append(singles[whole], shapely.intersection(singles[cut], shapely.box(*frame.ravel())))
        found += parts(shifted(seen, -360 * turn), dimension)
    if dimension < 2 or right - left < 360 or not found:
        return _collected(found)
    # What the date line parted is one polygon again.
    offsets = (shapely.bounds(found)[:, ::2] - left + 180) % 360 - 180
    parted = (np.abs(offsets) < 1e-9).any(axis=1)
    return _collected([*compress(found, ~parted), *parts(shapely.union_all(list(compress(found, parted))), 2)])


def _collected(singles: list[Shape]) -> Shape:
    """Shapes of one dimension as one."""
    kinds = shapely.multipoints, shapely.multilinestrings, shapely.multipolygons
    return kinds[shapely.get_dimensions(singles[0])](singles) if singles else shapely.Polygon()


def shifted(shape: Shape, degrees: float) -> Shape:
    return shapely.transform(shape, lambda places: places + np.array([degrees, 0.0]))


def parts(shape: Shape, dimension: int) -> list[Shape]:
    """A shape's single points (0), lines (1) or polygons (2), however deep its collections go."""
    found = np.array([shape], dtype=object).ravel()
    while (shapely.get_type_id(found) > shapely.GeometryType.POLYGON).any():
        found = shapely.get_parts(found)
    return list(found[(shapely.get_dimensions(found) == dimension) & ~shapely.is_empty(found)])
