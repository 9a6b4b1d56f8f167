"""A shapefile, with the files of the same name beside it that hold its index, attributes and coordinate system.

GDAL reads it. The attributes in the .dbf file are checked first, for the faults that GDAL would pass over in silence.
"""

from __future__ import annotations

import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from robustloc.errors import InputError
from robustloc.files.formats import gdal
from robustloc.files.messages import Journal, option
from robustloc.files.settings import Settings, choose_part
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_UNSTATED_PAGES = (0, 0x57)
"""What byte 29 of a .dbf file holds if it names no code page, or only that of the machine that wrote it."""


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
    encoding = settings.encoding
    if ".dbf" in files:
        files[".dbf"] = _check_attributes(files[".dbf"], (len(files[".shx"]) - 100) // 8, journal)
        if not encoding and not settings.outlines:
            files[".dbf"], encoding = _detect_encoding(files[".dbf"], ".cpg" in files, journal)
    elif not settings.outlines:
        journal.warn("The shapefile has no .dbf file beside it, so it has no names or weights")
    return gdal.read_layers(files, replace(settings, sheet=None, layer=None), journal, encoding)


def _check_attributes(dbf: bytes, shapes: int, journal: Journal) -> bytes:
    """Requires a record for each of the `shapes`, and returns the file with its faulty numeric fields marked as text.

    GDAL would stop at the last record, and would keep only the leading digits of a value such as "1,200.5".
    """
    stated, start, size = struct.unpack_from("<IHH", dbf.ljust(12), 4)
    count = min(stated, max(len(dbf) - start, 0) // max(size, 1))
    mismatch = f"shapefile has {shapes:,} shapes, but its .dbf file has {count:,} records"
    if count < shapes:
        raise InputError(f"the {mismatch}: it is cut short, or belongs to another file; export the layer again")
    if count > shapes >= 0:
        journal.warn(f"The {mismatch}, so they may not belong together; export the layer again")
    if not count:
        return dbf
    # With every digit as 0, a column has only a few distinct cells to check.
    forms = dbf.translate(bytes.maketrans(b"123456789", b"0" * 9))
    records, marked, at = np.frombuffer(forms, np.uint8, count * size, start).reshape(count, size), bytearray(dbf), 1
    for field in range(32, start - 32, 32):  # each field is described in 32 bytes
        kind, width, decimals = dbf[field + 11], dbf[field + 16], dbf[field + 17]
        number = rb"[-+]?\d*\.?\d*(?:[eE][-+]?\d+)?" if decimals else rb"[-+]?\d*"
        if kind in b"NF" and width and at + width <= size:
            cells = np.unique(records[:, at : at + width].copy().view(f"S{width}")).tolist()
            if not all(map(re.compile(rb"[ *]*+%s *" % number).fullmatch, cells)):
                marked[field + 11] = ord("C")
        at += width
    return bytes(marked)


def _detect_encoding(dbf: bytes, stated: bool, journal: Journal) -> tuple[bytes, str | None]:
    """Text that is nearly all valid UTF-8 is UTF-8, whatever is `stated`. Otherwise the choice is left to GDAL."""
    start = int.from_bytes(dbf[8:10], "little")
    text = dbf[start:].decode(errors="surrogateescape")
    # A field's width may cut its last letter in two. Such bytes are blanked.
    text, broken = re.subn("[\udc80-\udcff]", " ", text)
    if len(data := text.encode()) - len(text) > 2 * broken:
        return dbf[:start] + data, "UTF-8"
    if broken and not stated and dbf[29] in _UNSTATED_PAGES:
        journal.note(
            "The .dbf file names no encoding and is not UTF-8, so Latin-1 is assumed. If names look wrong, name the "
            f"encoding, as in {option('encoding', 'cp1251')}"
        )
    return dbf, None
