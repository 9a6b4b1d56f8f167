"""Makes a grid from cells that come one by one, in memory that is in proportion to their number."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from robustloc.files import roles
from robustloc.files.limits import HEADER_WITHIN, OBJECT_BYTES, require_memory, require_shape, require_within
from robustloc.files.tables.grid import Grid

SheetCell = tuple[int, int, str, float | None]
"""A line from 1, a position from 0, the text, and the number if the source stores one."""

FAILED = "\ue000"
"""Starts the text of a cell that has no value. The rest says why."""
_SMALL, _SLACK = 1_000_000, 10
"""A rectangle is worth its memory if it is small, or no larger than this many times its filled cells."""
_BATCH = 200_000
_SCHEMA = {"line": pl.Int64, "position": pl.Int64, "text": pl.String, "stored": pl.Float64}


def is_sparse(rectangle: int, filled: int) -> bool:
    return rectangle > max(_SMALL, _SLACK * filled)


def from_cells(cells: Iterable[SheetCell], noun: str, named: Iterable[str] = ()) -> Grid:
    batches: list[pl.DataFrame] = []
    batch: list[SheetCell] = []
    for cell in cells:
        batch.append(cell)
        if len(batch) == _BATCH:
            batches.append(pl.DataFrame(batch, schema=_SCHEMA, orient="row"))
            batch = []
            require_within("cells", count := _BATCH * len(batches))
            require_memory(count * OBJECT_BYTES, f"{count:,} cells or more")
    return from_listing(pl.concat([*batches, pl.DataFrame(batch, schema=_SCHEMA, orient="row")]), noun, named)


def from_listing(cells: pl.DataFrame, noun: str, named: Iterable[str] = ()) -> Grid:
    """A grid from a frame with a row for each cell. Empty columns vanish, and a run of blank rows becomes one."""
    cells = cells.filter(pl.col("text") != "")
    filled = np.unique(cells["line"].to_numpy())
    lines = np.union1d(filled, filled[:-1] + 1).astype(np.intp)
    positions = _choose_columns(cells, len(lines), {roles.key(header) for header in named})
    cells = cells.filter(pl.col("position").is_in(positions))
    require_shape(len(lines), len(positions))
    index = np.full((len(positions), len(lines)), cells.height, dtype=np.uint32)
    where = np.searchsorted(positions, cells["position"].to_numpy()), np.searchsorted(lines, cells["line"].to_numpy())
    index[where] = np.arange(cells.height)

    def spread(values: pl.Series) -> pl.DataFrame:
        flat = values.extend_constant(None, 1).rechunk().gather(index.ravel())
        return pl.DataFrame({str(j): flat.slice(j * len(lines), len(lines)) for j in range(len(positions))})

    return Grid(spread(cells["text"]), lines, noun, stored=spread(cells["stored"]), positions=positions)


def _choose_columns(cells: pl.DataFrame, height: int, named: set[str]) -> Sequence[int]:
    """All columns; or if they are mostly empty, the fullest, and those with a cell that may be a header in use."""
    positions, counts = np.unique(cells["position"].to_numpy(), return_counts=True)
    if not is_sparse(height * len(positions), cells.height):
        return positions.tolist()
    fullest = positions[np.argsort(-counts, kind="stable")[: max(_SMALL, _SLACK * cells.height) // height]]
    top = cells.filter(pl.col("line") <= cells["line"].unique().sort().head(HEADER_WITHIN).max())
    headed = top.unique("text", keep="first", maintain_order=True).select("position", "text").head(50_000).rows()
    return sorted({*fullest.tolist(), *(at for at, text in headed if roles.role_of(text) or roles.key(text) in named)})


def extract_failures(grid: Grid) -> Grid:
    """Moves the cells that start with `FAILED` from the text to the failures."""
    if not grid.containing(f"^{FAILED}", range(grid.text.width)).any():
        return grid
    failures, columns = {}, grid.text.get_columns()
    for j, cells in enumerate(columns):
        if (failed := cells.str.starts_with(FAILED).fill_null(False)).any():
            for line, text in zip(grid.lines[failed.to_numpy()].tolist(), cells.filter(failed), strict=True):
                failures[line, grid.position(j)] = text[1:]
            columns[j] = cells.set(failed, None)
    return replace(grid, text=pl.DataFrame(columns), failures=failures) if failures else grid
