"""GPX waypoints, with their extensions as columns. Routes, tracks and their points are further layers."""

from __future__ import annotations

from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from robustloc.files.formats import geojson, markup
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_LAYERS = {"waypoints": "wpt", "routes": "rte", "tracks": "trk", "route_points": "rtept", "track_points": "trkpt"}
_NOT_FIELDS = ("link", "rtept", "trkseg")


def recognises(content: Content) -> bool:
    return markup.has_root(content, "gpx")


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    root = markup.parse_xml(content)
    if settings.part is None and root.find("wpt") is not None:
        settings = replace(settings, layer="waypoints")
    layers = [(name, [_read_feature(node) for node in root.iter(tag)]) for name, tag in _LAYERS.items()]
    return markup.read_layers(layers, settings, journal)


def _read_feature(node: Element) -> geojson.Feature:
    """A point, route or track as a GeoJSON feature. Of two fields with one name, the first is kept."""
    fields: dict[str, Any] = {}
    for leaf in (leaf for child in node if child.tag not in _NOT_FIELDS for leaf in child.iter() if not len(leaf)):
        fields.setdefault(leaf.tag, leaf.text if leaf.tag == "name" else markup.read_number(leaf.text or ""))
    points = [point for point in node.iter() if point.tag in ("wpt", "rtept", "trkpt")]
    places = [[point.get(axis, "").replace(",", ".") for axis in ("lon", "lat")] for point in points]
    if node in points:
        return {"geometry": {"type": "Point", "coordinates": places[0]}, "properties": fields}
    line = {"type": "LineString", "coordinates": places} if len(places) > 1 else None
    return {"geometry": line, "properties": fields}
