"""What KML and GPX share. Both are parsed here and not by GDAL, which alters the values that break their standards."""

from __future__ import annotations

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from robustloc.errors import InputError
from robustloc.files.formats import geojson, layers
from robustloc.files.limits import require_memory
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_NUMBER = re.compile(r"\s*[-+]?(?!0\d)(?:\d{1,15}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?\s*")
_TREE_BYTES = 12


def has_root(content: Content, name: str) -> bool:
    start = re.sub(r"<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(\[.*?\])?\s*>", "", content.start, flags=re.DOTALL)
    return bool(re.match(rf"\s*<(\w+:)?{name}\b", start))


def parse_xml(content: Content) -> ElementTree.Element:
    """The document, with no namespace on any element."""
    require_memory(_TREE_BYTES * len(content.data), f"{len(content.data):,} bytes of XML")
    if not content.encoding and (
        declared := re.match(r"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", content.start, re.I)
    ):
        content.encoding = declared[1]
    if "<!ENTITY" in content.text:
        raise InputError("the XML defines entities, which may stand for other files, and is not read")
    try:
        root = ElementTree.fromstring(content.text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def read_number(text: str) -> int | float | str:
    """A plain number as such. Anything else stays text, for the rules by which a table's numbers are read."""
    if not _NUMBER.fullmatch(text):
        return text
    return int(text) if text.strip().isdecimal() else float(text)


def read_layers(found: Sequence[tuple[str, list[geojson.Feature]]], settings: Settings, journal: Journal) -> Grid:
    """The grid of the layers that are wanted, among some that are each a name and a list of GeoJSON features."""
    names = [name.strip() for name, _ in found]
    wanted = layers.choose_layers(
        names, lambda at: geojson.read_geometries(found[at][1][: layers.SAMPLE]), settings, journal
    )
    if not (features := [feature for at in wanted for feature in found[at][1]]):
        raise InputError("the layer has no features")
    return geojson.build_grid({"type": "FeatureCollection", "features": features}, "OGC:CRS84")
