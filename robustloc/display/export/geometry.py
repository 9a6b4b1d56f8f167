"""GeoJSON geometries from rows of (lon, lat), by the rules of RFC 7946."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.geometry import geodesy
from robustloc.geometry.geodesy import lonlat

_STEP = 1.0
"""GeoJSON draws edges straight in degrees, so an edge that spans more degrees than this follows its geodesic."""


def piece(vertices: Array) -> dict[str, Any]:
    """A convex piece: a point, a segment, or a polygon whose vertices go around it in either direction."""
    if len(vertices) < 3:
        return line(vertices)
    shape = lonlat.fill_ring(lonlat.follow_geodesics(np.vstack([vertices, vertices[:1]]), _STEP))
    return line(vertices) if shape.is_empty else of_shape(shape)


def of_shape(shape: lonlat.Shape) -> dict[str, Any]:
    """A Shapely shape's parts of the highest dimension. Its longitudes may run on past the date line."""
    if (dimension := shapely.get_dimensions(shape)) < 2:
        places = [shapely.get_coordinates(part).tolist() for part in lonlat.clip_to_window(shape).geoms]
        return _geometry("LineString", places) if dimension else _geometry("Point", [place for [place] in places])
    polygons = shapely.orient_polygons(lonlat.list_parts(lonlat.clip_to_window(shape), 2))
    rings = [[shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(part)] for part in polygons]
    return _geometry("Polygon", rings)


def line(vertices: Array) -> dict[str, Any]:
    if (vertices == vertices[0]).all():
        return {"type": "Point", "coordinates": geodesy.wrapped(vertices[0]).tolist()}
    path = lonlat.unroll_path(lonlat.follow_geodesics(vertices, _STEP))
    if np.abs(path[:, 0]).max() <= 180:
        return _geometry("LineString", [path.tolist()])
    return of_shape(shapely.LineString(path))


def _geometry(kind: str, parts: list[Any]) -> dict[str, Any]:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}
