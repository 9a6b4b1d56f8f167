"""KML placemarks, with their extended data as columns. Each folder is a layer, and links are never followed."""

from __future__ import annotations

import re
from typing import Any
from xml.etree.ElementTree import Element

from robustloc.errors import InputError
from robustloc.files.formats import geojson, markup
from robustloc.files.messages import Journal, quoted
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_FIELDS = {"Name": "name", "description": "description", "timestamp": "TimeStamp/when"}
_FIELDS |= {"begin": "TimeSpan/begin", "end": "TimeSpan/end", "snippet": "Snippet"}
_NUMERIC = re.compile("int|short|float|double")


def recognises(content: Content) -> bool:
    return markup.has_root(content, "kml")


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    root = markup.parse_xml(content)
    if root.find(".//NetworkLink") is not None:
        if root.find(".//Placemark") is None:
            raise InputError("the KML only links to another file, and links are not followed; export the data itself")
        journal.warn("The KML links to another file, which is not read")
    numeric = {node.get("name", "") for node in root.iter("SimpleField") if _NUMERIC.search(node.get("type", ""))}
    layers: list[tuple[str, list[geojson.Feature]]] = []
    for node in root.iter():
        if (marks := node.findall("Placemark")) or node.tag == "Folder":
            name = node.findtext("name") or f"Layer{len(layers)}"
            layers.append((name, [_read_placemark(mark, numeric) for mark in marks]))
    return markup.read_layers(layers, settings, journal)


def _read_placemark(mark: Element, numeric: set[str]) -> geojson.Feature:
    """A placemark as a GeoJSON feature. The fields that a schema declares `numeric` hold numbers where they can."""
    fields: dict[str, Any] = {name: text for name, path in _FIELDS.items() if (text := mark.findtext(path))}
    for node in mark.iter():
        if node.tag in ("Data", "SimpleData"):
            name, text = node.get("name", ""), node.findtext("value", node.text or "")
            if text.strip() or name not in fields:
                fields[name] = markup.read_number(text) if name in numeric else text
    try:
        parts = [part for node in mark.iter() if (part := _read_geometry(node))]
    except InputError:
        raise
    except (ValueError, IndexError):
        parts = []  # the placemark is then reported as one without a geometry
    geometry = {"type": "GeometryCollection", "geometries": parts} if len(parts) > 1 else next(iter(parts), None)
    return {"geometry": geometry, "properties": fields, **({"id": mark.get("id")} if mark.get("id") else {})}


def _read_geometry(node: Element) -> dict[str, Any] | None:
    if node.tag == "Point":
        return {"type": "Point", "coordinates": _read_coordinates(node, single=True)[0]}
    if node.tag == "LineString" and len(places := _read_coordinates(node)) > 1:
        return {"type": "LineString", "coordinates": places}
    if node.tag != "Polygon":
        return None
    # The standard has one ring in each boundary, but programs write several.
    shells, holes = (
        [ring for part in node.iterfind(f"{side}BoundaryIs/LinearRing") if len(ring := _read_coordinates(part)) > 2]
        for side in ("outer", "inner")
    )
    if len(shells) > 1:
        return geojson.fill_rings(shells + holes)
    return {"type": "Polygon", "coordinates": [shells[0], *holes]} if shells else None


def _read_coordinates(node: Element, single: bool = False) -> list[list[float]]:
    """Places are written "lon,lat" or "lon,lat,height", with spaces between them or, by some programs, commas."""
    text = node.findtext("coordinates", "").strip()
    groups = [group.split(",") for group in ",".join(part.strip() for part in text.split(",")).strip(",").split()]
    # Four to eight numbers are too many for one place and too few for a ring. "5,23 52,11" is one point in two halves.
    overlong = any(3 < len(group) < 9 and "." not in "".join(group[:4]) for group in groups)
    if overlong or (single and len(groups) > 1 and "," in text and "." not in text):
        raise InputError(
            f"the coordinates {quoted(text)} seem to have decimal commas, but in KML a comma parts the longitude from "
            "the latitude; export the file with decimal points"
        )
    places = []
    for group in groups:
        step = 3 if len(group) % 3 == 0 else 2 if len(group) > 4 else len(group)
        places += [[float(group[at]), float(group[at + 1])] for at in range(0, len(group), step)]
    return places
