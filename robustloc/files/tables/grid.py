"""The `Grid`: the cells of a table in any format, as text and as stored numbers, with their places in the source."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from robustloc.arrays import Mask
from robustloc.files.gis.shapes import GeometryColumn
from robustloc.files.limits import HEADER_WITHIN
from robustloc.files.messages import listed, quoted

Rows = NDArray[np.intp]
SAMPLE = 200
"""What a column holds is judged from this many of its cells."""
EMPTY = "the cell is empty"


class MergedRange(NamedTuple):
    """Merged cells, from a first to a last line and position, with the `name` that a spreadsheet gives them."""

    top: int
    bottom: int
    left: int
    right: int
    name: str


@dataclass(frozen=True)
class Grid:
    """Cells as `text`, with the number by which the source knows each row in `lines`.

    - `headers` is empty while the header is still among the rows.
    - `stored` has the shape of `text`, and holds the cells that the source kept as numbers, which need no parsing.
    - `positions` are the columns' numbers in the source, from 0, where those are not simply 0, 1, 2, ….
    - `failures` says, by line and position, why a cell has no value though it is not blank.
    - `shapes` has a geometry for each row, and `reserved` are the columns that are to get no role.
    - `sheet` is a worksheet's name, and `neighbours` gives the other sheets of its workbook.
    - `serial_shift` is added to a day's number to make it count from the end of 1899, as in most workbooks.
    """

    text: pl.DataFrame
    lines: Rows
    noun: str
    headers: Sequence[str] = ()
    stored: pl.DataFrame | None = None
    separator: str | None = None
    positions: Sequence[int] = ()
    failures: Mapping[tuple[int, int], str] = field(default_factory=dict)
    merged: Sequence[MergedRange] = ()
    shapes: GeometryColumn | None = None
    reserved: frozenset[int] = frozenset()
    sheet: str = ""
    neighbours: Callable[[], Iterable[Grid]] = tuple
    serial_shift: int = 0

    def where(self, row: int) -> str:
        return f"{self.noun} {self.lines[row]}"

    def where_all(self, rows: Sequence[int] | Rows) -> str:
        return f"{self.noun}{'s' * (len(rows) > 1)} {listed(self.lines[rows].tolist(), 8)}"

    def position(self, column: int) -> int:
        return self.positions[column] if self.positions else column

    def label(self, column: int) -> str:
        return quoted(self.headers[column]) if self.headers[column] else f"number {self.position(column) + 1}"

    def option_name(self, column: int) -> str:
        """What an option calls this column."""
        return self.headers[column] or str(self.position(column) + 1)

    def cells(self, row: int) -> list[str]:
        return [(cell or "").strip() for cell in self.text.row(row)]

    def column(self, column: int, rows: Rows | None = None) -> pl.Series:
        """A column's cells without their padding, with "" for an empty one."""
        cells = self.text.to_series(column)
        return (cells if rows is None else cells.gather(rows)).fill_null("").str.strip_chars()

    def sample(self, column: int) -> list[str]:
        """A column's first filled cells."""
        cells = self.text.to_series(column)
        if (start := cells.head(SAMPLE)).null_count():
            start = cells.drop_nulls().head(SAMPLE)
        return [text for cell in start.to_list() if (text := cell.strip())]

    def is_filled(self, column: int) -> bool:
        return bool(self.sample(column) or (self.text.height > SAMPLE and (self.column(column) != "").any()))

    def containing(self, pattern: str, columns: Iterable[int], rows: Rows | None = None) -> Mask:
        """Whether each row has a cell in these columns that fits a pattern."""
        chosen, height = list(columns), self.text.height if rows is None else len(rows)
        found = np.zeros(height, dtype=bool)
        step = max(1, 1_000_000 // max(height, 1))  # a call to Polars for each of many short columns is slow
        for at in range(0, len(chosen) if height else 0, step):
            parts = [self.text.to_series(j) for j in chosen[at : at + step]]
            cells = pl.concat(parts if rows is None else [part.gather(rows) for part in parts], rechunk=len(parts) > 1)
            found |= cells.str.contains(pattern).fill_null(False).to_numpy().reshape(-1, height).any(axis=0)
        return found

    def find_merged(self, row: int, column: int) -> MergedRange | None:
        line, at = int(self.lines[row]), self.position(column)
        return next((b for b in self.merged if b.top <= line <= b.bottom and b.left <= at <= b.right), None)

    def explain_empty(self, row: int, column: int) -> str:
        """Why a cell has no text."""
        if block := self.find_merged(row, column):
            return f"the cell is one of the merged cells {block.name}; unmerge them, and give each its own value"
        return self.failures.get((int(self.lines[row]), self.position(column)), EMPTY)

    @cached_property
    def top(self) -> list[list[str]]:
        """The rows among which the header is looked for."""
        return [[cell.strip() if cell else "" for cell in row] for row in self.text.head(HEADER_WITHIN).rows()]

    def after(self, count: int) -> Grid:
        stored = None if self.stored is None else self.stored[count:]
        return replace(self, text=self.text[count:], lines=self.lines[count:], stored=stored)

    def add_column(self, header: str, text: pl.Series, stored: pl.Series) -> Grid:
        """With one more column, whose position no column of the source has."""
        name, positions = f"added {self.text.width}", list(self.positions or range(self.text.width))
        old = self.stored
        if old is None:
            old = pl.DataFrame(dict.fromkeys(self.text.columns, stored.clear(len(stored))))
        return replace(
            self,
            text=pl.DataFrame([*self.text, text.alias(name)]),
            stored=pl.DataFrame([*old, stored.alias(name)]),
            headers=[*self.headers, header],
            positions=[*positions, -1 - len(positions)],
        )
