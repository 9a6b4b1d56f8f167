"""The one form that every table takes after parsing, and the search for its header."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from robustloc.errors import InputError
from robustloc.files.limits import HEADER_WITHIN
from robustloc.files.messages import Journal, column_option, listed, quoted
from robustloc.files.tables import roles

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Grid:
    """Cells as `text`, with the number by which the source knows each row in `lines`.

    `stored` has the same shape, and holds the cells that the source kept as numbers, which need no parsing.
    `nothing` says what a cell without text may be.
    """

    text: pl.DataFrame
    lines: Rows
    noun: str
    headers: Sequence[str] = ()
    stored: pl.DataFrame | None = None
    separator: str | None = None
    nothing: str = "empty"

    def where(self, row: int) -> str:
        return f"{self.noun} {self.lines[row]}"

    def where_all(self, rows: Sequence[int] | Rows) -> str:
        return f"{self.noun}{'s' * (len(rows) > 1)} {listed(self.lines[rows].tolist(), 8)}"

    def label(self, column: int) -> str:
        return quoted(self.headers[column]) if self.headers[column] else f"number {column + 1}"

    def cells(self, row: int) -> list[str]:
        return [(cell or "").strip() for cell in self.text.row(row)]

    def top(self) -> list[list[str]]:
        return [[(cell or "").strip() for cell in row] for row in self.text.head(HEADER_WITHIN).rows()]

    def after(self, count: int) -> Grid:
        stored = None if self.stored is None else self.stored[count:]
        return replace(self, text=self.text[count:], lines=self.lines[count:], stored=stored)


def header_row(rows: Sequence[Sequence[str]], columns: Mapping[str, str]) -> tuple[int, int]:
    """The first of the rows that name most roles, and how many it names."""
    scores = [roles.header_score(cells, columns) for cells in rows] or [0]
    return scores.index(max(scores)), max(scores)


def no_coordinates(headers: Sequence[str]) -> InputError:
    filled = [cell for cell in headers if cell]
    if not filled:
        return InputError("the table is empty")
    found = listed([quoted(cell) for cell in filled])
    if sum(cell.strip("+-0123456789.,") == "" for cell in filled) * 2 >= len(filled):
        return InputError(f"there is no header row above {found}; add one, such as x,y,weight or lat,lon,weight")
    return InputError(
        f"no coordinate columns among {found}. Each coordinate needs its own column, headed x and y, lat and lon, or "
        f"x1, x2, …; or choose them with {column_option(x='HEADER', y='HEADER')}, or likewise for lat and lon"
    )


def with_header(grid: Grid, columns: Mapping[str, str], journal: Journal) -> Grid:
    """The rows under the header. A header may take two rows: groups above the names, or units below them."""
    top = grid.top()
    at, score = header_row(top, columns)
    if not score:
        raise no_coordinates(max(top, key=lambda cells: sum(map(bool, cells)), default=[]))
    headers, first, last = top[at], at, at
    if at and sum(map(bool, top[at - 1])) > 1:
        named = {roles.key(header) for header in columns.values() if header}
        joined = [
            both if roles.role_of(both) and not roles.role_of(own) and roles.key(own) not in named else own
            for own, both in zip(headers, _joined(top[at - 1], headers), strict=True)
        ]
        # Only headers that say nothing alone are completed, so that a line of export details lends them no role.
        completed = [both if roles.qualifies_header(own) else own for own, both in zip(headers, joined, strict=True)]
        if roles.header_score(completed, columns) > score and not any(cell.endswith(":") for cell in top[at - 1]):
            headers, first = completed, at - 1
    if at + 1 < len(top) and _continues(headers, top[at + 1]):
        headers, last = _joined(headers, top[at + 1]), at + 1
    if first < last:
        journal.note(f"Read {grid.where_all(list(range(first, last + 1)))} as one header")
    if above := [row for row in range(first) if any(top[row])]:
        text = quoted(next(filter(None, top[above[0]])))
        journal.note(f"Skipped {grid.where_all(above)} above the header ({text})")
        places = [j for j, header in enumerate(headers) if roles.family(roles.role_of(header) or "")]
        numeric = [row for row in above if places and all(top[row][j].lstrip("+-")[:1].isdigit() for j in places)]
        if numeric:
            journal.warn(f"The numbers on {grid.where_all(numeric)} stand above the header, and are not read as points")
    return replace(grid.after(last + 1), headers=headers)


def _continues(headers: Sequence[str], cells: Sequence[str]) -> bool:
    named = any(
        cell.strip("-: ") and roles.role_of(header) == "name" and roles.key(cell) not in ("unit", "units")
        for header, cell in zip(headers, cells, strict=True)
    )
    return any(cells) and not named and all(map(roles.qualifies_header, cells))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Two rows as one. A merged upper cell has its text in its first column only."""
    joined, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        joined.append(f"{group} {below}".strip() if roles.words(below) else above)
    return joined
