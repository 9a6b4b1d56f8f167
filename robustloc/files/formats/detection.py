"""Finds the format of a source and has it parsed. A zip file is opened here, since it holds another format."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePosixPath

from robustloc.errors import InputError
from robustloc.files.archives import SIGNATURE, Archive
from robustloc.files.formats import (
    delimited,
    frame,
    geojson,
    geopackage,
    gpx,
    json_text,
    kml,
    parquet,
    shapefile,
    tsplib,
)
from robustloc.files.formats.layers import ask_for_layer
from robustloc.files.formats.workbook import choice as workbook
from robustloc.files.messages import Journal, listed, prefix_errors, quoted
from robustloc.files.settings import Settings, choose_part
from robustloc.files.sources import Content, is_frame
from robustloc.files.tables.grid import Grid

_SUFFIXES = (
    {".shp", ".gpkg", ".kml", ".gpx", ".geojson"},
    {".csv", ".tsv", ".xlsx", ".xls", ".xlsb", ".ods", ".parquet", ".tsp", ".vrp"},
    {".json", ".txt"},
)
"""A member of an earlier kind is the data, and those of later kinds describe it."""


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    """Values of Python are tried first, then binary formats, then text. Whatever is left is delimited text."""
    if content.is_model():
        raise InputError("this is a model file, where a table is needed")
    for with_parts in (shapefile, geopackage, workbook, kml, gpx):
        if with_parts.recognises(content):
            return with_parts.parse(content, settings, journal)
    if content.data.startswith(SIGNATURE):
        return _parse_zip(content, settings, journal)
    if settings.part is not None:
        raise InputError("a sheet or layer was given (--sheet, --layer), but this is not a workbook or a GIS file")
    if content.value is not None:
        return (frame.parse if is_frame(content.value) else geojson.parse_object)(content, settings, journal)
    for plain in (parquet, json_text, tsplib):
        if plain.recognises(content):
            return plain.parse(content, settings, journal)
    return delimited.parse(content, settings, journal)


def _parse_zip(content: Content, settings: Settings, journal: Journal) -> Grid:
    """Reads the shapefile, the KML of a KMZ or the table inside. Each such member counts as a layer."""
    if content.depth:
        raise InputError("this is a zip file within a zip file; unpack it first")
    archive = Archive(content.data)
    paths = [PurePosixPath(name) for name in archive.names if not PurePosixPath(name).name.startswith(".")]
    found = next(filter(None, ([path for path in paths if path.suffix.lower() in kind] for kind in _SUFFIXES)), [])
    if archive.find("doc.kml"):
        found = [PurePosixPath("doc.kml")]
    if not found:
        raise InputError(f"the zip file holds no table or layer, among {listed([quoted(p.name) for p in paths])}")
    path, stems = found[0], [path.stem for path in found]
    if len(found) > 1:
        names = stems if len(set(stems)) == len(stems) else list(map(str, found))
        if settings.part is None:
            raise InputError(ask_for_layer(names, settings))
        path, settings = found[choose_part(names, settings.part, "layer")], replace(settings, sheet=None, layer=None)
    member = Content(
        str(path),
        journal,
        archive.read(str(path), copies=2),
        encoding=content.encoding,
        companion=lambda suffix: archive.read(str(path.with_suffix(suffix))),
        depth=content.depth + 1,
    )
    with prefix_errors(str(path)):
        return parse(member, settings, journal)
