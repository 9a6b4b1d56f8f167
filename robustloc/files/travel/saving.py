"""Writes a matrix as a long table that `--distances` reads back to the same numbers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.files import destinations, sources
from robustloc.files.escaping import escaped
from robustloc.files.messages import Journal


def check_destination(path: object, journal: Journal) -> Path:
    """Called before the routes are sought, which may take long, and again once the last input has been read."""
    destinations.check_destination(found := sources.path_of(path) or Path(str(path)), journal.inputs, (".csv",))
    return found


def save_ways(
    path: object, blocks: Sequence[tuple[Sequence[str], Sequence[str], Array]], unit: str | None, journal: Journal
) -> None:
    """Each block has the labels that its ways start at, those that they end at, and the table between them."""
    frames = [
        pl.DataFrame(
            {
                "from": _escape_labels(starts).gather(np.arange(len(starts)).repeat(len(ends))),
                "to": _escape_labels(ends).gather(np.tile(np.arange(len(ends)), len(starts))),
                unit or "distance": pl.Series(np.where(np.isinf(table), np.nan, table).ravel(), nan_to_null=True),
            }
        )
        for starts, ends, table in blocks
    ]
    ways = pl.concat(frames).unique(["from", "to"], keep="first", maintain_order=True)
    destinations.write_atomically(found := check_destination(path, journal), ways.write_csv().encode())
    journal.inputs.append(found)  # no result may be written over it
    journal.note(f"Saved {ways.height:,} ways in {found}. To use them again, give it as --distances")


def _escape_labels(labels: Sequence[str]) -> pl.Series:
    return pl.Series(list(map(escaped, labels)), dtype=pl.String)
