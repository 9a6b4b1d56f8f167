"""Reads cells that hold a whole place: a geometry as WKT, WKB or GeoJSON, or a pair of coordinates."""

from __future__ import annotations

import json
import re

import numpy as np
import polars as pl
import shapely

from robustloc.errors import InputError
from robustloc.files.gis import shapes
from robustloc.files.gis.shapes import GeometryColumn
from robustloc.files.limits import require_memory

_GEOMETRY_BYTES = 450
"""The memory of a geometry on its way to a point, besides that of its corners."""
_GEOMETRY = re.compile(
    r"(?:SRID=\d+;)?(?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION) ?Z?M? ?(?:\(\s*[-+.\d(PML]|EMPTY)"
    r"""|(?:\\x)?(?:010[1-7]0000|00[02]00000)[0-9A-F]{32,}$|\{(?=.*["']coordinates["'])(?=.*["']type["'])""",
    re.IGNORECASE | re.DOTALL,
)
_DECIMAL = r"[-+−]?[0-9]+\.[0-9]+(?:[eE][-+]?[0-9]+)?"
_PLAIN = r"[-+−]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?"
_COMMA = r"[-+−]?[0-9]+(?:[.,][0-9]+)?"
_ANGLE = r"""[-+−]?[0-9][0-9.,°º'"′″’”: ]*"""
PAIRS = (
    rf"^[(\[]?\s*({_PLAIN})°?(?:\s*[,;/|]\s*|\s+)({_PLAIN})°?\s*[)\]]?$",
    rf"^[(\[]?\s*({_COMMA})°?(?:\s*[;/|]\s*|,?\s+)({_COMMA})°?\s*[)\]]?$",
    rf"^[(\[]?\s*({_DECIMAL})\s*,\s*({_DECIMAL})\s*,\s*{_PLAIN}\s*[)\]]?$",
    rf"^\(?({_ANGLE}[NSEW])[\s,;/]*({_ANGLE}[NSEW])\)?$",
    rf"^\(?([NSEW] ?{_ANGLE}?)[\s,;/]*([NSEW] ?{_ANGLE})\)?$",
    rf"^\(?({_ANGLE}['′’\"″”])[\s,;/]+([-+−]?[0-9]+ ?°{_ANGLE})\)?$",
    rf"\(({_DECIMAL}),\s*({_DECIMAL})\)$",
)
"""Two numbers with points; with commas; with a height; with hemispheres after or before; in minutes; after a text."""
_LATITUDE, _LONGITUDE = (
    rf"""(?i)\b{name}["']?\s*[:=]\s*["']?({_PLAIN})""" for name in ("lat(?:itude)?", "(?:lng|lon|long|longitude)")
)
_EVIDENT = re.compile(r"\d\.\d+\D+\d+\.\d|\d,\d+[;, ]+-?\d+,\d|^[(\[]|\d ?[°º]|^[NSEW]|[NSEW]$|\d, -?\d")


def is_geometry(cell: str) -> bool:
    return bool(_GEOMETRY.match(cell))


def is_pair(cell: str) -> bool:
    return len(cell) < 300 and (any(re.search(pattern, cell) for pattern in PAIRS) or is_labelled(cell))


def is_labelled(cell: str) -> bool:
    """Whether a cell names its coordinates, as {"lat": 52.1, "lng": 5.2} does. Its latitude is then taken first."""
    return bool(re.search(_LATITUDE, cell) and re.search(_LONGITUDE, cell))


def holds_a_place(cell: str) -> bool:
    """Whether a cell shows this without a header's help, as "1,5" and "12 345" do not."""
    return len(cell) > 3 and (is_geometry(cell) or (bool(_EVIDENT.search(cell[-100:])) and is_pair(cell)))


def split_pairs(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """The two coordinates of each cell. A cell that is no pair stays whole, and is then reported as no number."""
    sides = [pl.Series(dtype=pl.String).extend_constant(None, len(cells))] * 2
    for pattern in PAIRS:
        if sides[0].null_count():
            groups = cells.str.extract_groups(pattern).struct.unnest()
            sides = [side.fill_null(group) for side, group in zip(sides, groups, strict=True)]
    if sides[0].null_count():
        sides = [side.fill_null(cells.str.extract(p)) for side, p in zip(sides, (_LATITUDE, _LONGITUDE), strict=True)]
    # One number alone must not pass for both coordinates.
    lone = cells.str.contains(r"^[-+−]?[0-9][0-9.,]*$")
    return sides[0].fill_null(cells), sides[1].fill_null(cells.set(lone, ""))


def parse_geometries(cells: pl.Series) -> GeometryColumn:
    """None for a cell that is no geometry. An SRID, as PostGIS writes it, gives the coordinate system."""
    require_memory(_GEOMETRY_BYTES * len(cells) + 4 * int(cells.estimated_size()), f"{len(cells):,} geometries")
    found, systems = np.full(len(cells), None, dtype=object), set()
    texts: dict[int, str] = {}
    for row, cell in enumerate(cells):
        if cell[:1] == "{":
            try:
                found[row] = shapes.from_mapping(json.loads(cell.replace("'", '"')))
            except (ValueError, RecursionError):
                continue
        elif cell[:1] in ("0", "\\"):
            found[row] = shapes.from_wkb(cell.removeprefix("\\x"))
            systems.add(max(int(shapely.get_srid(found[row])), 0))
        elif cell.upper().count("GEOMETRYCOLLECTION") < shapes.DEEPEST:
            if cell[:5].upper() == "SRID=" and (stated := re.match(r"(\d{1,9});", cell[5:])):
                systems.add(int(stated[1]))
                cell = cell[5 + stated.end() :]
            texts[row] = cell
    found[list(texts)] = shapely.from_wkt(np.array(list(texts.values()), dtype=object), on_invalid="fix")
    systems -= {0}
    if len(systems) > 1:
        raise InputError(f"the geometries are in several coordinate systems, with the SRIDs {sorted(systems)}")
    return GeometryColumn(found, f"EPSG:{systems.pop()}" if systems else None)
