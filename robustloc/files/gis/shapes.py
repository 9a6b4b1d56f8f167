"""Geometries as a file gave them, and the point and radius that stand for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from robustloc.arrays import Array, Mask
from robustloc.geometry import geodesy, norms

Geometries = NDArray[np.object_]

DEEPEST = 20
"""Collections within collections are followed this far."""
_EDGE_DEGREES = 0.5
"""An edge is straight in longitude and latitude, so its farthest point need not be an end, unless it is this short."""


@dataclass(frozen=True)
class GeometryColumn:
    """A Shapely geometry or None for each row, in the coordinate system `crs` if the file names one.

    In a `layer` of a GIS the geometry is the place, whatever the attributes say. In a table, columns of coordinates
    come first. With `usually_degrees`, the format's standard says that a file without a `crs` is in WGS84.
    """

    geometries: Geometries
    crs: Any = None
    layer: bool = False
    usually_degrees: bool = False


def from_mapping(geometry: Any, depth: int = 0) -> Any:
    """A GeoJSON geometry in two dimensions. Raises ValueError if it is malformed."""

    def line(places: Any) -> Array:
        return np.array([place[:2] for place in places], dtype=float).reshape(len(places), 2)

    def polygon(rings: Any) -> Any:
        return shapely.Polygon(line(rings[0]), [line(ring) for ring in rings[1:]]) if rings else shapely.Polygon()

    builders = {
        "Point": lambda place: shapely.points(line([place])[0]),
        "MultiPoint": lambda places: shapely.MultiPoint(line(places)),
        "LineString": lambda places: shapely.LineString(line(places)),
        "MultiLineString": lambda lines: shapely.MultiLineString([line(places) for places in lines]),
        "Polygon": polygon,
        "MultiPolygon": lambda parts: shapely.MultiPolygon([polygon(rings) for rings in parts if rings]),
    }
    try:
        if geometry["type"] == "GeometryCollection" and depth < DEEPEST:
            return shapely.GeometryCollection([from_mapping(part, depth + 1) for part in geometry["geometries"]])
        with np.errstate(invalid="ignore"):
            return builders[geometry["type"]](geometry["coordinates"])
    except (TypeError, KeyError, IndexError, OverflowError, shapely.errors.ShapelyError) as error:
        raise ValueError(str(error)) from None


def from_wkb(data: Any) -> Any:
    """One geometry or an array of them. A ring that is left open is closed, and any other fault gives None."""
    return shapely.from_wkb(data, on_invalid="fix")


def are_districts(geometries: Geometries) -> Mask:
    return (shapely.get_dimensions(geometries) == 2) & ~shapely.is_empty(geometries)


def centres(geometries: Geometries, geographic: bool) -> Array:
    """Each point, or the centroid of each district. Anything else gives NaN."""
    places = np.full((len(geometries), 2), np.nan)
    single = shapely.get_num_coordinates(geometries) == 1
    places[single] = shapely.get_coordinates(geometries[single])
    districts = are_districts(geometries)
    districts[districts] = np.isfinite(shapely.length(geometries[districts]))
    whole = _join_at_date_line(geometries[districts]) if geographic else geometries[districts]
    broken = ~shapely.is_valid(whole)  # the lobes of a crossed outline would count against each other
    whole[broken] = shapely.make_valid(whole[broken], method="structure")
    centroids = shapely.get_coordinates(shapely.centroid(whole))
    places[districts] = geodesy.wrap_longitudes(centroids) if geographic else centroids
    return places


def _join_at_date_line(districts: Geometries) -> Geometries:
    """The districts, with each that is cut at 180° in one piece if that makes it narrower."""
    joined, (west, _, east, _) = districts.copy(), shapely.bounds(districts).T
    for at in np.flatnonzero(east - west > 180):
        moved = shapely.transform(districts[at], lambda places: places + np.outer(places[:, 0] < 0, [360, 0]))
        if moved.bounds[2] - moved.bounds[0] < min(east[at] - west[at], 270):
            joined[at] = moved
    return joined


def covering_radii(geometries: Geometries, places: Array, norm: Any, metres: float | None) -> Array:
    """The distance from each place to the farthest point of its geometry. On the globe, its unit has some `metres`."""
    if metres:
        geometries = shapely.segmentize(shapely.convex_hull(_join_at_date_line(geometries)), _EDGE_DEGREES)
    corners, owner = shapely.get_coordinates(geometries, return_index=True)
    if metres:
        azimuth, distance = geodesy.inverse(places[owner], corners, "m")
        offsets = distance / metres * np.array([np.sin(azimuth), np.cos(azimuth)])
    else:
        offsets = (corners - places[owner]).T
    radii = np.zeros(len(places))
    np.maximum.at(radii, owner, norms.resolve(norm, 2).value(np.ascontiguousarray(offsets)))
    return radii
