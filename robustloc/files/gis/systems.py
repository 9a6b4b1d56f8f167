"""Coordinate systems: converts a declared one to WGS84, and brings a second file into the customers'."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files.gis.degrees import fit_degrees, look_like_degrees
from robustloc.files.gis.shapes import Geometries, GeometryColumn
from robustloc.files.messages import Journal, quoted
from robustloc.files.settings import CustomerExtent
from robustloc.geometry.geodesy import lonlat

_OTHER_FILES = re.compile(r"grids\s*=\s*(?!@null\b)|\bfile\s*=|\binit\s*=\s*(?!epsg:)|PARAMETERFILE|://.*\.tif", re.I)
_PIECES = 200
"""A straight edge on a map is curved in degrees, so an outline is first cut to this share of its extent."""
_NEAR = 1.0
"""Two sets of places are plausibly on one map if the gap between them is at most this many times their extent."""


def parse_crs(shapes: GeometryColumn) -> Any:
    """The system as a pyproj CRS, or None if the file names none that is tied to the Earth."""
    if shapes.crs is None:
        return None
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    if _OTHER_FILES.search(str(shapes.crs)):
        raise InputError(f"the crs {quoted(str(shapes.crs))} refers to other files; export the layer in WGS84")
    try:
        crs = CRS.from_user_input(shapes.crs)
    except (ProjError, TypeError, ValueError):
        raise InputError(f"cannot convert from the crs {quoted(shapes.crs)}; export the layer in WGS84") from None
    return None if crs.is_engineering or crs.name.lower().startswith("undefined") else crs


def convert_to_wgs84(geometries: Geometries, crs: Any, journal: Journal) -> Geometries:
    """Geometries in a `parse_crs` system, as WGS84 longitudes and latitudes."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    if crs.equals("OGC:CRS84", ignore_axis_order=True) or crs.equals("EPSG:4326", ignore_axis_order=True):
        return geometries

    def convert(x: Array, y: Array) -> tuple[Array, Array]:
        # pyproj gets lists, since it first tries an array of one number as a scalar, which NumPy deprecates.
        lon, lat = np.array(transformer.transform(x.tolist(), y.tolist(), errcheck=True))
        # PROJ wraps longitudes, which would tear an outline that counts on past 180°.
        return lon + 360 * np.round((x - lon) / 360) if crs.is_geographic else lon, lat

    try:
        transformer = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
        if crs.is_projected:
            west, south, east, north = shapely.bounds(geometries).T
            extent, areas = np.maximum(east - west, north - south), shapely.get_dimensions(geometries) == 2
            areas &= np.isfinite(extent) & (extent > 0)
            pieces = max(1, min(_PIECES, 200_000 // max(areas.sum(), 1)))  # many polygons are each small, and need few
            geometries = geometries.copy()
            geometries[areas] = shapely.segmentize(geometries[areas], extent[areas] / pieces)
        converted = shapely.transform(geometries, convert, interleaved=False)
    except ProjError:
        raise InputError(
            f"cannot convert from the crs {quoted(crs.name)}: the coordinates do not fit it; export the layer in WGS84"
        ) from None
    journal.note(f"Converted the coordinates from {quoted(crs.name)} to WGS84")
    if crs.is_projected:
        west, _, east, _ = shapely.bounds(converted).T
        for at in np.flatnonzero((east - west > 180) & (shapely.get_dimensions(converted) == 2)):
            converted[at] = _cut_at_date_line(converted[at])
    return converted


def align_with_customers(shapes: GeometryColumn, customers: CustomerExtent, journal: Journal) -> Geometries:
    """Geometries in the coordinates of some customers. Those that name no system are taken to be in them already."""
    crs, corners = parse_crs(shapes), shapely.get_coordinates(shapes.geometries)
    if customers.geographic:
        if crs:
            return convert_to_wgs84(shapes.geometries, crs, journal)
        if not fit_degrees(corners):
            raise InputError(
                "its numbers are on a plane, with no coordinate system (crs) named, but the customers have latitude "
                "and longitude; export it in WGS84, or with its coordinate system"
            )
        return shapes.geometries
    if customers.low.size != 2 or not len(corners):
        return shapes.geometries
    low, high = corners.min(axis=0), corners.max(axis=0)
    reach = _NEAR * max((high - low).max(), (customers.high - customers.low).max())
    near = bool(((low - reach <= customers.high) & (customers.low <= high + reach)).all())
    if crs and crs.is_projected and near:
        journal.warn(f"The customers' x and y name no coordinate system, and are taken to be in {quoted(crs.name)} too")
    elif crs or (look_like_degrees(corners) and not fit_degrees(np.array([customers.low, customers.high]))):
        system = quoted(crs.name) if crs and crs.is_projected else "latitude and longitude"
        raise InputError(
            f"it is in {system}, but the customers are x and y on a plane of their own; give them as latitude and "
            "longitude, or give this file in their coordinates with no coordinate system (crs)"
        )
    return shapes.geometries


def _cut_at_date_line(area: Any) -> Any:
    """An area whose outline jumps from 180° to −180°, as its parts on either side."""

    def filled(ring: Any) -> Any:
        return lonlat.clip_to_window(lonlat.fill_ring(shapely.get_coordinates(ring)))

    rings = ([filled(ring) for ring in shapely.get_rings(polygon)] for polygon in lonlat.keep_polygons(area).geoms)
    return shapely.union_all([shell - shapely.union_all(holes) for shell, *holes in rings])
