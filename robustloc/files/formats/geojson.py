"""Parses GeoJSON points into a grid of their coordinates and properties."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from robustloc.errors import InputError
from robustloc.files.formats.typed import from_columns
from robustloc.files.limits import require_shape
from robustloc.files.messages import Journal, itemised, quoted
from robustloc.files.tables import roles
from robustloc.files.tables.grid import Grid


def parse(text: str, named: set[str], journal: Journal) -> Grid:
    """The geometry gives the places. Properties that look like coordinates are left out, unless they are `named`."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number of thousands of digits") from None
    features = _features(document)
    places = [_place(feature) for feature in features]
    faults = [f"feature {i} {place}" for i, place in enumerate(places, 1) if isinstance(place, str)]
    if faults:
        raise InputError(itemised(faults, len(faults)))
    lon, lat = _degrees([place[0] for place in places], [place[1] for place in places], document.get("crs"), journal)
    records = [found if isinstance(found := feature.get("properties"), dict) else {} for feature in features]
    keys = [
        key
        for key in dict.fromkeys(key for record in records for key in record)
        if roles.key(key) in named or not roles.family(roles.role_of(key) or "")
    ]
    require_shape(len(records), len(keys))
    columns = {key: [record.get(key) for record in records] for key in keys}
    if any("id" in feature for feature in features):
        columns.setdefault("id", [feature.get("id") for feature in features])
    return from_columns(["longitude", "latitude", *columns], [lon, lat, *columns.values()], "feature", 1)


def _features(document: Any) -> list[Any]:
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            if not features:
                raise InputError("the collection has no features")
            return features
        case {"type": "Feature"}:
            return [document]
        case {"type": "Point"}:
            return [{"geometry": document}]
        case {"type": "MultiPoint", "coordinates": [_, *_] as places}:
            return [{"geometry": {"type": "Point", "coordinates": place}} for place in places]
    raise InputError('this JSON is not GeoJSON points: it needs "type": "FeatureCollection" and a list of "features"')


def _place(feature: Any) -> list[Any] | str:
    """A feature's position, or what is wrong with it."""
    match feature:
        case {"geometry": {"type": "Point", "coordinates": [_, _, *_] as place}}:
            return place
        case {"geometry": {"type": "MultiPoint", "coordinates": [[_, _, *_] as place]}}:
            return place
        case {"geometry": {"type": "Point"} as point}:
            return f"has the coordinates {quoted(point.get('coordinates'))}, not [longitude, latitude]"
        case {"geometry": {"type": kind}}:
            return f"is a {quoted(kind)}, not one Point; replace it by its centroid"
    return "has no geometry"


def _degrees(first: list[Any], second: list[Any], crs: Any, journal: Journal) -> tuple[list[Any], list[Any]]:
    """RFC 7946 allows only WGS84, but GIS programs still export other systems under the older `crs` member."""
    match crs:
        case None:
            return first, second
        case {"properties": {"name": str(name)}} if name.upper().endswith(("CRS84", ":4326")):
            return first, second
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        name = crs["properties"]["name"]
        lon, lat = Transformer.from_crs(name, "OGC:CRS84", always_xy=True).transform(first, second, errcheck=True)
    except (ProjError, KeyError, TypeError, ValueError):
        raise InputError(f"cannot convert from the crs {quoted(crs)}; export the points in WGS84") from None
    journal.note(f"Converted the points from {quoted(name)} to WGS84")
    return np.ravel(lon).tolist(), np.ravel(lat).tolist()
