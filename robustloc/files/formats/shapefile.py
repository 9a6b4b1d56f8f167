"""A shapefile, with the files of the same name beside it that hold its index, attributes and coordinate system."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from robustloc.errors import InputError
from robustloc.files.formats import layers
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings, choose_part
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid


def recognises(content: Content) -> bool:
    return content.data.startswith(b"\x00\x00\x27\x0a") or (content.suffix == ".dbf" and b"\0" in content.data[:32])


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    files = {".shp": content.data} if content.suffix not in (".shx", ".dbf") else {}
    for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg"):
        if suffix not in files and (data := content.companion(suffix)):
            files[suffix] = data
    if not files.keys() >= {".shp", ".shx"}:
        raise InputError("a shapefile needs its .shx and .dbf files beside the .shp; give its path, or a zip of them")
    if settings.part is not None:
        choose_part([Path(content.name).stem], settings.part, "layer")
    if ".dbf" not in files and not settings.outlines:
        journal.warn("The shapefile has no .dbf file beside it, so it has no names or weights")
    return layers.read(files, replace(settings, sheet=None, layer=None), journal, encoding=settings.encoding)
