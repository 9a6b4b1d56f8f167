"""A text of nothing but geometries as WKT, each of which starts a line."""

from __future__ import annotations

import re

import polars as pl

from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import packed, typed
from robustloc.files.tables.grid import Grid

ORDER = 81


def recognises(content: Content) -> bool:
    """Anything after a geometry's last bracket makes it a row of a table."""
    line = content.start.partition("\n")[0]
    further = line.count("(") == line.count(")") and not line.rstrip().endswith(")")
    return line[:1].isalpha() and packed.is_geometry(content.start) and not further


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    cells = re.split(r"(?<=[)Y])\s*\n\s*(?=[A-Za-z])", content.text.strip())
    return typed.from_columns(["geometry"], [pl.Series(cells)], "geometry", 1)
