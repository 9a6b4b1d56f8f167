"""Reads the roads of an OpenStreetMap extract with pyosmium, which streams the file."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from robustloc.errors import InputError
from robustloc.files.limits import memory_left
from robustloc.files.messages import Journal
from robustloc.files.travel import tags
from robustloc.files.travel.network import USE_A_SERVER, RoadLines, require_size

MOST_BYTES = {"pbf": 500_000_000, "osm.bz2": 1_000_000_000, "osm.gz": 1_500_000_000, "osm": 10_000_000_000}
"""The size limit of each format. The place of every node is held in memory, also of those that are on no road."""
_NODES_AT_THE_LIMIT, _NODE_BYTES = 60_000_000, 32
_WKB_HEADER = 9
"""The bytes before the coordinates in a line's well-known binary."""


def detect_format(path: Path | None) -> str | None:
    """pyosmium's name for the format, or None if this is not an extract."""
    try:
        if not path or not path.is_file():
            return None
        with path.open("rb") as file:
            start = file.read(1000)
    except OSError:
        return None  # the reader of other formats reports it
    if b"OSMHeader" in start[:20] or path.suffix.lower() == ".pbf":
        return "pbf"
    if ".osm" in path.name.lower() and start.startswith((b"\x1f\x8b", b"BZh")):
        return "osm.bz2" if start.startswith(b"BZh") else "osm.gz"
    return "osm" if b"<osm" in start else None


def read_extract(path: Path, kind: str, journal: Journal) -> RoadLines:
    try:
        import osmium
    except ImportError:
        raise InputError("an OpenStreetMap extract needs pyosmium: pip install 'robustloc[roads]'") from None
    limit = MOST_BYTES[kind] * min(1.0, memory_left() / (_NODES_AT_THE_LIMIT * _NODE_BYTES))
    if (size := path.stat().st_size) > limit:
        raise InputError(f"it has {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB; {USE_A_SERVER}")
    journal.inputs.append(path)
    # The path is made absolute, because osmium would download a file whose name starts like a URL.
    processor = osmium.FileProcessor(osmium.io.File(str(path.absolute()), kind), osmium.osm.NODE | osmium.osm.WAY)
    nodes, ways = osmium.filter.KeyFilter("barrier"), osmium.filter.KeyFilter("highway", "route")
    nodes.enable_for(osmium.osm.NODE)
    ways.enable_for(osmium.osm.WAY)
    objects: Iterable[Any] = processor.with_locations().with_filter(nodes).with_filter(ways)
    factory, data = osmium.geom.WKBFactory(), bytearray()
    sizes: list[int] = []
    directions, barriers = [], []
    try:
        for count, found in enumerate(objects):
            if not count % 20_000:
                journal.progress(f"{len(sizes):,} roads read")
                require_size(len(data) // 16)
            if found.is_node():
                if tags.blocks_cars(dict(found.tags)) and found.location.valid():
                    barriers.append((found.lon, found.lat))
            elif allowed := tags.find_directions(dict(found.tags)):
                try:
                    runs = [bytes.fromhex(factory.create_linestring(found.nodes))[_WKB_HEADER:]]
                except (osmium.InvalidLocationError, RuntimeError):
                    runs = list(_split_at_gaps(found))
                for run in runs:
                    data += run
                    sizes.append(len(run) // 16)
                    directions.append(allowed)
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"cannot be read as an OpenStreetMap extract, and may be damaged ({error})") from None
    if not sizes:
        raise InputError(
            "it has no road that a car may use. An extract must list its nodes before its ways, with positive ids; "
            "the commands `osmium sort` and `osmium renumber` see to that"
        )
    journal.note("The roads are © OpenStreetMap contributors, under the ODbL")
    line = np.repeat(np.arange(len(sizes)), sizes)
    return RoadLines(np.frombuffer(data).reshape(-1, 2), line, np.array(directions), np.reshape(barriers, (-1, 2)))


def _split_at_gaps(way: Any) -> Iterator[bytes]:
    """The coordinates of each stretch of a way whose nodes the extract has. At its edge, some are cut off."""
    for present, nodes in itertools.groupby(way.nodes, lambda node: node.location.valid()):
        if present:
            yield np.array([(node.lon, node.lat) for node in nodes]).tobytes()
