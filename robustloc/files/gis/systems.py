"""Coordinate systems: converts a declared one to WGS84, and judges numbers that come without one."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

import numpy as np

from robustloc.errors import InputError
from robustloc.files.gis.shapes import Geometries, Shapes
from robustloc.files.messages import Journal, quoted
from robustloc.files.settings import Customers
from robustloc.model.arrays import Array
from robustloc.model.geodesy import lonlat

_OTHER_FILES = re.compile(r"grids\s*=\s*(?!@null\b)|\bfile\s*=|\binit\s*=\s*(?!epsg:)|PARAMETERFILE|://.*\.tif", re.I)
_PIECES = 200
"""A straight edge on a map is curved in degrees, so an outline is first cut to this share of its extent."""
_NEAR = 1.0
"""Two sets of places are plausibly on one map if the gap between them is at most this many times their extent."""
_SAMPLE = 2_000
_SHORE_DEGREES = 0.2
"""A place this near the coarse outline of the land counts as on it."""


def declared(shapes: Shapes) -> Any:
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


def in_degrees(geometries: Geometries, crs: Any, journal: Journal) -> Geometries:
    """Geometries in a `declared` system, as WGS84 longitudes and latitudes."""
    import shapely
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    if crs.equals("OGC:CRS84", ignore_axis_order=True) or crs.equals("EPSG:4326", ignore_axis_order=True):
        return geometries
    try:
        transformer = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
        if crs.is_projected:
            west, south, east, north = shapely.bounds(geometries).T
            extent, areas = np.maximum(east - west, north - south), shapely.get_dimensions(geometries) == 2
            areas &= np.isfinite(extent) & (extent > 0)
            geometries = geometries.copy()
            geometries[areas] = shapely.segmentize(geometries[areas], extent[areas] / _pieces(int(areas.sum())))
        converted = shapely.transform(geometries, partial(transformer.transform, errcheck=True), interleaved=False)
    except ProjError:
        raise InputError(
            f"cannot convert from the crs {quoted(crs.name)}: the coordinates do not fit it; export the layer in WGS84"
        ) from None
    journal.note(f"Converted the coordinates from {quoted(crs.name)} to WGS84")
    if crs.is_projected:
        west, _, east, _ = shapely.bounds(converted).T
        for at in np.flatnonzero((east - west > 180) & (shapely.get_dimensions(converted) == 2)):
            converted[at] = _cut(converted[at])
    return converted


def beside(shapes: Shapes, customers: Customers, journal: Journal) -> Geometries:
    """Geometries in the coordinates of some customers. Those that name no system are taken to be in them already."""
    import shapely

    crs, corners = declared(shapes), shapely.get_coordinates(shapes.geometries)
    if customers.geographic:
        if crs:
            return in_degrees(shapes.geometries, crs, journal)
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


def _pieces(count: int) -> int:
    """Many polygons are each small, and need few."""
    return max(1, min(_PIECES, 200_000 // max(count, 1)))


def _cut(area: Any) -> Any:
    """An area whose outline jumps from 180° to −180°, as its parts on either side."""
    import shapely

    from robustloc.atlas import dateline

    def filled(ring: Any) -> Any:
        return lonlat.tiled(dateline.enclosed(shapely.get_coordinates(ring)))

    rings = ([filled(ring) for ring in shapely.get_rings(polygon)] for polygon in lonlat.polygons_of(area).geoms)
    return shapely.union_all([shell - shapely.union_all(holes) for shell, *holes in rings])


def fit_degrees(places: Array) -> bool:
    """Whether (k, 2) numbers are meant as degrees: most are in range, or all would be in the other order."""
    size = np.abs(places[np.isfinite(places).all(axis=1)])
    return not len(size) or bool((size <= [360, 90]).all(axis=1).mean() > 0.5 or (size <= [90, 180]).all())


def look_like_degrees(places: Array) -> bool:
    """Whether (k, 2) numbers in range, in this order, are spread as places on the Earth are and a drawing's are not.

    A drawing has round numbers, or starts near its origin.
    """
    if not len(places) or not (np.abs(sample := _sample(places)) <= [180, 90]).all():
        return False
    whole, fine = (np.mean(np.abs(sample - sample.round(digits)) > 1e-9) for digits in (0, 2))
    if whole < 0.6 or not (np.abs(places) <= [180, 90]).all():
        return False
    low, high = sample.min(axis=0), sample.max(axis=0)
    offset, extent = np.maximum(np.maximum(low, -high), 0), high - low
    if len(places) > 1 and offset.max() > max(5, 3 * extent.max()):
        return True
    if fine < 0.6:
        return False
    if ((offset > 10) & (offset > extent / 2)).any() or (low[0] < -90 or (high[0] > 100 and extent[0] > 30)):
        return True
    return len(places) >= 10 and extent.max() > 15 and share_on_land(sample) > 0.95


def swapped_by_land(places: Array) -> bool | None:
    """Whether (k, 2) degrees are (lat, lon), if only one order puts them on land. Otherwise None."""
    plain, swapped = share_on_land(places), share_on_land(places[:, ::-1])
    return swapped > plain if max(plain, swapped) >= 0.9 and min(plain, swapped) <= 0.6 else None


def share_on_land(places: Array) -> float:
    import shapely

    from robustloc.atlas.outlines import outline

    shapely.prepare(land := outline("land"))
    return float(np.mean(shapely.dwithin(land, shapely.points(_sample(places, 200)), _SHORE_DEGREES)))


def _sample(places: Array, size: int = _SAMPLE) -> Array:
    return places[:: -(-len(places) // size)]
