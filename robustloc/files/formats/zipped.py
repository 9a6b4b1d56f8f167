"""A zip file with another format inside: a shapefile, the KML of a KMZ, or one table. Each such member is a layer."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePosixPath

from robustloc.errors import InputError
from robustloc.files import formats
from robustloc.files.archives import SIGNATURE, Archive
from robustloc.files.messages import Journal, about, listed, quoted
from robustloc.files.settings import Settings, chosen_part
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

ORDER = 40
HAS_PARTS = True
_SUFFIXES = (
    {".shp", ".gpkg", ".kml", ".gpx", ".geojson"},
    {".csv", ".tsv", ".xlsx", ".xls", ".xlsb", ".ods", ".parquet", ".tsp", ".vrp"},
    {".json", ".txt"},
)
"""A member of an earlier kind is the data, and those of later kinds describe it."""


def recognises(content: Content) -> bool:
    return content.data.startswith(SIGNATURE)


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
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
            choice = settings.part_option("layer", names[0])
            raise InputError(
                f"there are several layers, {listed(list(map(quoted, names)))}; choose one, as in {choice}"
            )
        path, settings = found[chosen_part(names, settings.part, "layer")], replace(settings, sheet=None, layer=None)
    member = Content(
        str(path),
        journal,
        archive.read(str(path), copies=2),
        encoding=content.encoding,
        companion=lambda suffix: archive.read(str(path.with_suffix(suffix))),
        depth=content.depth + 1,
    )
    with about(str(path)):
        return formats.parse(member, settings, journal)
