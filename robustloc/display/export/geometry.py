"""GeoJSON geometries from rows of (lon, lat), by the rules of RFC 7946."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from pyproj import Geod

from robustloc.arrays import Array
from robustloc.geometry import geodesy
from robustloc.geometry.geodesy import lonlat

_STEP = 1.0
"""GeoJSON draws edges straight in degrees, so an edge that spans more degrees than this follows its geodesic."""
_HALVINGS = 12
"""An edge over a pole spans half a turn however short it is."""
_WGS84 = Geod(ellps="WGS84")


def piece(vertices: Array) -> dict[str, Any]:
    """A convex piece: a point, a segment, or a polygon whose vertices go around it in either direction."""
    if len(vertices) < 3:
        return line(vertices)
    shape = lonlat.fill_ring(_follow_geodesics(np.vstack([vertices, vertices[:1]])))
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
    path = lonlat.unroll_path(_follow_geodesics(vertices))
    if np.abs(path[:, 0]).max() <= 180:
        return _geometry("LineString", [path.tolist()])
    return of_shape(shapely.LineString(path))


def _geometry(kind: str, parts: list[Any]) -> dict[str, Any]:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}


def _follow_geodesics(vertices: Array) -> Array:
    """The path with the middle of each long edge's geodesic put in, again and again."""
    path = geodesy.wrapped(vertices)
    for _ in range(_HALVINGS):
        (long,) = np.nonzero(np.abs((np.diff(path, axis=0) + 180) % 360 - 180).max(axis=1) > _STEP)
        if not len(long):
            break
        lon, lat = path[long].T.tolist()
        azimuth, _, metres = _WGS84.inv(lon, lat, *path[long + 1].T.tolist())
        middles = _WGS84.fwd(lon, lat, azimuth, [length / 2 for length in metres])[:2]
        path = np.insert(path, long + 1, np.transpose(middles), axis=0)
    return path
