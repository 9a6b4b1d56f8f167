"""GeoJSON geometries from rows of (lon, lat), by the rules of RFC 7946."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from robustloc.arrays import Array, Index
from robustloc.display.presenters.records import Record
from robustloc.geometry.geodesy import lonlat

_STEP = 1.0
"""GeoJSON draws edges straight in degrees, so an edge that spans more degrees than this follows its geodesic."""
_BREAK = np.full((1, 2), np.nan)
"""The row that separates two paths in one array."""

Geometry = dict[str, Any]


def encode_records(records: Sequence[Record]) -> list[Geometry | None]:
    """The geometry of each record, or None if it has no place."""
    found: list[Geometry | None] = [None] * len(records)
    paths = {}
    for row, record in enumerate(records):
        if record.shape is not None:
            found[row] = encode_shape(record.shape)
        elif record.vertices is not None and (record.path or len(record.vertices) < 3):
            paths[row] = record.vertices
        elif record.vertices is not None:
            found[row] = encode_polygon(record.vertices)
    for row, geometry in zip(paths, encode_paths(list(paths.values())), strict=True):
        found[row] = geometry
    return found


def encode_polygon(vertices: Array) -> Geometry:
    """A convex polygon whose vertices go around it in either direction. Without an area it is a line."""
    shape = lonlat.fill_ring(lonlat.follow_geodesics(np.vstack([vertices, vertices[:1]]), _STEP))
    return encode_paths([vertices])[0] if shape.is_empty else encode_shape(shape)


def encode_shape(shape: lonlat.Shape) -> Geometry:
    """A Shapely shape's parts of the highest dimension. Its longitudes may run on past the date line."""
    if (dimension := shapely.get_dimensions(shape)) < 2:
        places = [shapely.get_coordinates(part).tolist() for part in lonlat.clip_to_window(shape).geoms]
        return _join_parts("LineString", places) if dimension else _join_parts("Point", [place for [place] in places])
    polygons = shapely.orient_polygons(lonlat.list_parts(lonlat.clip_to_window(shape), 2))
    rings = [[shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part)] for part in polygons]
    return _join_parts("Polygon", rings)


def encode_paths(paths: Sequence[Array]) -> list[Geometry]:
    """A line along the geodesics of each path, cut at the date line. A path that stays in one place is a point.

    A network has a path for each customer, so all are worked on as one array.
    """
    places = lonlat.follow_geodesics(np.concatenate([_BREAK, *(part for p in paths for part in (p, _BREAK))]), _STEP)
    owners = np.isnan(places[:, 0]).cumsum() - 1  # each break belongs to the path that follows it
    rows, crossings = _find_crossings(places)
    places, owners = np.insert(places, rows, crossings, axis=0), np.insert(owners, rows, owners[rows])

    breaks, listed = np.flatnonzero(np.isnan(places[:, 0])), places.tolist()
    parts: list[list[Any]] = [[] for _ in paths]
    for (start, end), owner in zip(pairwise(breaks.tolist()), owners[breaks].tolist(), strict=False):
        parts[owner].append(listed[start + 1 : end])
    return list(map(_join_lines, parts))


def _join_lines(parts: list[list[Any]]) -> Geometry:
    """Leaves out the parts that have no length, such as one that only touches the date line."""
    lines = [part for part in parts if part[0] != part[-1] or part.count(part[0]) < len(part)]
    return _join_parts("LineString", lines) if lines else _join_parts("Point", parts[0][:1])


def _find_crossings(places: Array) -> tuple[Index, Array]:
    """The rows to insert where an edge crosses the date line: its place on one side, a break, and on the other side."""
    rows = np.flatnonzero(np.abs(np.diff(places[:, 0])) > 180)
    (lon, lat), (next_lon, next_lat) = places[rows].T, places[rows + 1].T
    side = np.copysign(180.0, lon)
    width = next_lon + 2 * side - lon
    at = lat + (next_lat - lat) * np.divide(side - lon, width, out=np.zeros(len(rows)), where=width != 0)
    gap = np.full(len(rows), np.nan)
    return np.repeat(rows + 1, 3), np.column_stack([side, at, gap, gap, -side, at]).reshape(-1, 2)


def _join_parts(kind: str, parts: list[Any]) -> Geometry:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}
