"""Reads and writes the [[region]] tables of a model file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from robustloc import atlas
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files.messages import quoted
from robustloc.files.model_values import get_typed, is_packed, read_names, read_numbers, require_known
from robustloc.geometry.regions import Area, Ball, Box, Outside, Polytope, Region, Sites

_OF_SITES = ("site_names", "fixed_cost", "capacity")
KEYS = ("low", "high", "center", "radius", "vertices", "area", "land", "sites", *_OF_SITES, "exclude")


def read_region(entry: Mapping[str, Any], geographic: bool) -> Region:
    part = _read_part({key: value for key, value in entry.items() if key != "exclude"}, geographic)
    return Outside(part) if get_typed(entry, "exclude", bool, "true or false") else part


def describe_region(part: Region, geographic: bool) -> dict[str, Any]:
    """The table from which `read_region` makes the part again."""

    def place(x: Array) -> Any:
        return {"lat": x[..., 1], "lon": x[..., 0]} if geographic else x

    match part:
        case Outside():
            return describe_region(part.part, geographic) | {"exclude": True}
        case Box():
            return {"low": place(part.low), "high": place(part.high)}
        case Ball():
            return {"center": place(part.center), "radius": part.radius}
        case Polytope():
            return {"vertices": list(map(place, part.vertices))}
        case atlas.Land() if geographic:
            return {"land": True}
        case Area():
            return {"area": _format_polygons((part.convert_to_degrees() if geographic else part).polygons)}
        case Sites():
            figures = {"fixed_cost": part.fixed_cost, "capacity": part.capacity}
            return {"sites": place(part.points), "site_names": part.names, **figures}
    raise InputError(f"a model file cannot hold a region of the kind {type(part).__name__}")


def _read_part(entry: Mapping[str, Any], geographic: bool) -> Region:
    if entry.keys() == {"low", "high"}:
        return Box(_read_place("low", entry["low"], geographic), _read_place("high", entry["high"], geographic))
    if entry.keys() == {"center", "radius"}:
        center = _read_place("center", entry["center"], geographic)
        return Ball(center, get_typed(entry, "radius", int | float, "a number"))
    if entry.keys() == {"vertices"}:
        vertices = get_typed(entry, "vertices", list, "a list of places")
        return Polytope([_read_place("each vertex", vertex, geographic) for vertex in vertices])
    if entry.keys() == {"area"}:
        return _read_area(get_typed(entry, "area", str, "a polygon as WKT"))
    if entry.keys() == {"land"}:
        if entry["land"] is not True or not geographic:
            raise InputError("land can only be true, and needs points that have lat and lon")
        return atlas.land()
    if entry.keys() - _OF_SITES == {"sites"}:
        figures = {key: read_numbers(key, entry[key]) for key in ("fixed_cost", "capacity") if key in entry}
        points = _read_place("sites", entry["sites"], geographic)
        return Sites(np.atleast_2d(points) if geographic else points, read_names(entry, "site_names"), **figures)
    raise InputError(
        "give low and high, or center and radius, or vertices, or area, or land, or sites; "
        f"not {', '.join(entry) or 'nothing'}"
    )


def _read_place(key: str, value: Any, geographic: bool) -> Array:
    """One place, or several as rows. On the globe, several have a list for lat and one for lon."""
    if isinstance(value, dict) and not geographic and not is_packed(value):
        raise InputError(f"{key} must be a list of coordinates, because the points have no lat and lon")
    if not geographic:
        return read_numbers(key, value)
    if isinstance(value, dict):
        require_known(value, ("lat", "lon"), f" in {key}")
    if not isinstance(value, dict) or len(value) != 2:
        raise InputError(f"{key} must be written {{ lat = …, lon = … }}, not {quoted(value)}")
    lon, lat = read_numbers(key, value["lon"]), read_numbers(key, value["lat"])
    if lon.shape != lat.shape:
        raise InputError(f"{key} has {lat.size} numbers for lat and {lon.size} for lon")
    return np.stack([lon, lat], axis=-1)


def _read_area(text: str) -> Area:
    import shapely

    if not re.match(r"(?i)\s*(MULTI)?POLYGON\b", text):
        raise InputError(f"area must be a POLYGON or MULTIPOLYGON as WKT, not {quoted(text)}")
    try:
        return Area(shapely.from_wkt(text))
    except shapely.errors.ShapelyError as error:
        raise InputError(f"area is not valid WKT: {error}") from None


def _format_polygons(polygons: Any) -> str:
    """WKT with every digit. Shapely's own writer rounds small numbers."""

    def join(items: Any) -> str:
        return f"({', '.join(items)})"

    def format_ring(ring: Any) -> str:
        return join(f"{x!r} {y!r}" for x, y in np.asarray(ring.coords).tolist())

    return "MULTIPOLYGON " + join(join(map(format_ring, [each.exterior, *each.interiors])) for each in polygons.geoms)
