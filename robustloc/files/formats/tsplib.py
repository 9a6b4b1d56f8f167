"""TSPLIB and CVRPLIB instances: the nodes' coordinates, with their demands if there are any."""

from __future__ import annotations

import math
import re

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files.messages import Journal, option, quoted
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import typed
from robustloc.files.tables.grid import Grid

_SECTION = re.compile(r"^[ \t]*([A-Z_]+_SECTION|EOF)[ \t:]*$", re.MULTILINE)
_NORMS = {"MAN": "l1", "MAX": "linf"}


def recognises(content: Content) -> bool:
    return bool(re.match(r"[A-Z_]+[ \t]*:|NODE_COORD_SECTION", content.start) and _SECTION.search(content.start))


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    text = content.text
    stated = dict(re.findall(r"^[ \t]*([A-Z_]+)[ \t]*:[ \t]*(\S+)", _SECTION.split(text, 1)[0], re.MULTILINE))
    nodes = _read_section(text, "NODE_COORD_SECTION", (2, 3))
    if not nodes and (nodes := _read_section(text, "DISPLAY_DATA_SECTION", (2,))):
        journal.warn("The coordinates are meant only for drawing; the instance's own distances are not used")
    if not nodes:
        raise InputError("this TSPLIB instance has no coordinates (NODE_COORD_SECTION), and distances are not read")
    if stated.get("DIMENSION", "").isdecimal() and int(stated["DIMENSION"][:18]) != len(nodes):
        raise InputError(f"the DIMENSION is {stated['DIMENSION']}, but there are {len(nodes):,} nodes")
    kind, columns = stated.get("EDGE_WEIGHT_TYPE", ""), list(np.array(list(nodes.values())).T)
    headers = ["x", "y", "z"][: len(columns)]
    if kind.startswith("GEO"):
        headers[:2] = ["lat", "lon"]
    if kind == "GEO":
        journal.note("Read the coordinates as degrees and minutes, DDD.MM, as the type GEO has them")
        columns = [np.trunc(column) + (column - np.trunc(column)) * 100 / 60 for column in columns]
    if (norm := _NORMS.get(kind[:3])) and settings.norm is None:
        journal.warn(f"The instance's type {kind} is not applied; for that, use {option('norm', norm)}")
    if demands := _read_section(text, "DEMAND_SECTION", (1,)):
        headers.append("demand")
        columns.append(np.array([demands.get(node, [math.nan])[0] for node in nodes]))
    return typed.from_columns(["name", *headers], [list(nodes), *map(pl.Series, columns)], "node", 1)


def _read_section(text: str, name: str, sizes: tuple[int, ...]) -> dict[str, list[float]]:
    """Each node's numbers, of which it has one of some `sizes`."""
    start = next((found for found in _SECTION.finditer(text) if found[1] == name), None)
    if not start:
        return {}
    end, nodes = _SECTION.search(text, start.end()), {}
    lines = text[start.end() : end.start() if end else None].split("\n")
    for number, line in enumerate(lines, text.count("\n", 0, start.end()) + 1):
        if not (fields := line.split()):
            continue
        try:
            if len(fields) - 1 not in sizes or fields[0] in nodes:
                raise ValueError
            nodes[fields[0]], sizes = [float(field) for field in fields[1:]], (len(fields) - 1,)
        except ValueError:
            raise InputError(f"line {number} is not a new node with its numbers: {quoted(line.strip())}") from None
    return nodes
