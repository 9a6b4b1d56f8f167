"""Makes a grid from a GeoJSON document: the features' properties are its columns, and their geometries its shapes."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from robustloc.errors import InputError
from robustloc.files.gis import shapes
from robustloc.files.messages import Journal, list_faults, quoted
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import typed
from robustloc.files.tables.grid import Grid

Feature = dict[str, Any]

_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")


def is_geojson(document: Any) -> bool:
    match document[0] if isinstance(document, list) and document else document:
        case {"type": "FeatureCollection"} | {"type": "Feature", "geometry": _} | {"type": "Feature", "properties": _}:
            return True
        case {"type": kind, "coordinates": _} | {"type": kind, "geometries": _}:
            return kind in _GEOMETRIES
    return False


def from_esri(document: Any) -> dict[str, Any] | None:
    """The features that an ArcGIS service returns, as GeoJSON. Their x and y are often in Web Mercator."""
    if not isinstance(document, dict) or "type" in document:
        return None
    found = [{"geometry": document}] if "rings" in document else document.get("features")
    found = [feature for feature in found if isinstance(feature, dict)] if isinstance(found, list) else []
    features = [{"geometry": _from_esri_geometry(f.get("geometry")), "properties": f.get("attributes")} for f in found]
    placed = next((own["geometry"] for own, new in zip(found, features, strict=True) if new["geometry"]), None)
    system = placed and (document.get("spatialReference") or placed.get("spatialReference"))
    if not isinstance(system, dict):
        return {"type": "FeatureCollection", "features": features} if placed and "x" not in placed else None
    code = system.get("latestWkid") or system.get("wkid")
    name = system.get("wkt") or f"{'ESRI' if len(str(code)) > 5 else 'EPSG'}:{code}"
    return {"type": "FeatureCollection", "crs": {"properties": {"name": name}}, "features": features}


def _from_esri_geometry(geometry: Any) -> dict[str, Any] | None:
    match geometry:
        case {"x": x, "y": y}:
            return {"type": "Point", "coordinates": [x, y]}
        case {"points": places}:
            return {"type": "MultiPoint", "coordinates": places}
        case {"paths": lines}:
            return {"type": "MultiLineString", "coordinates": lines}
        case {"rings": rings}:
            return fill_rings(rings)
        case {"curveRings": _}:
            raise InputError("the ArcGIS polygons have curves, which are not read; export the layer as GeoJSON")
    return None


def fill_rings(rings: Any) -> dict[str, Any]:
    """The area within an odd number of some rings, which are outlines and holes in any order, as GeoJSON."""
    polygon = {"type": "Polygon", "coordinates": rings}
    try:
        return shapely.make_valid(shapes.from_mapping(polygon)).__geo_interface__
    except (ValueError, shapely.errors.ShapelyError):
        return polygon  # its fault is reported with those of the other features


def parse_object(content: Content, settings: Settings, journal: Journal) -> Grid:
    """Reads a GeoJSON dict, or an object with `__geo_interface__` such as a Shapely geometry or a GeoSeries."""
    return build_grid(getattr(content.value, "__geo_interface__", content.value), getattr(content.value, "crs", None))


def build_grid(document: Any, crs: Any = None) -> Grid:
    documents = document if isinstance(document, list) else [document]
    features = [feature for part in documents for feature in _list_features(part)]
    if not features:
        raise InputError("the collection has no features")
    geometries = read_geometries(features)
    records = [_read_properties(feature) for feature in features]
    return typed.from_records(
        records, "feature", shapes.GeometryColumn(geometries, crs or _read_crs(documents[0]), True, True)
    )


def read_geometries(features: list[Feature]) -> shapes.Geometries:
    geometries, points, faults = np.full(len(features), None, dtype=object), {}, []
    for row, feature in enumerate(features):
        try:
            match feature:
                case {"geometry": {"type": "Point", "coordinates": [x, y, *_]}}:
                    points[row] = _read_number(x), _read_number(y)
                case {"geometry": {"type": "Point", "coordinates": [] | None}}:
                    pass
                case {"geometry": dict(geometry)}:
                    geometries[row] = shapes.from_mapping(geometry)
        except (ValueError, TypeError, OverflowError):
            kind, places = (quoted(feature["geometry"].get(key)) for key in ("type", "coordinates"))
            faults.append(f"feature {row + 1} has the coordinates {places}, which do not make a {kind}")
    if faults:
        raise InputError(list_faults(faults, len(faults)))
    known = {row: place for row, place in points.items() if place[0] == place[0] and place[1] == place[1]}
    geometries[list(known)] = shapely.points(np.array(list(known.values())).reshape(-1, 2))
    return geometries


def _read_number(value: Any) -> float:
    if isinstance(value, bool):
        raise TypeError
    if isinstance(value, str):
        value = value.replace(",", ".").strip() or None
    return np.nan if value is None else float(value)


def _list_features(document: Any) -> list[Any]:
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            return features
        case {"type": "Feature"}:
            return [document]
        case {"type": "MultiPoint", "coordinates": [*places]}:
            return [{"geometry": {"type": "Point", "coordinates": place}} for place in places]
        case {"type": "GeometryCollection", "geometries": [*geometries]}:
            return [{"geometry": geometry} for geometry in geometries]
        case {"type": kind} if kind in _GEOMETRIES:
            return [{"geometry": document}]
    raise InputError('this is not GeoJSON: it needs "type": "FeatureCollection" and a list of "features"')


def _read_properties(feature: Any) -> dict[str, Any]:
    if not isinstance(feature, dict):
        return {}
    own = found if isinstance(found := feature.get("properties"), dict) else {}
    return {**own, "id": feature["id"]} if "id" in feature and "id" not in own else own


def _read_crs(document: dict[str, Any]) -> str | None:
    """RFC 7946 allows only WGS84, but GIS programs still export other systems under the older `crs` member."""
    match document.get("crs"):
        case None:
            return None
        case {"properties": {"name": str(name)}}:
            return "OGC:CRS84" if name.upper().endswith(("CRS84", ":4326")) else name
        case {"properties": {"code": int(code) | str(code)}}:
            return f"EPSG:{code}"
    raise InputError(f"cannot convert from the crs {quoted(document['crs'])}; export the layer in WGS84")
