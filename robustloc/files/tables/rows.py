"""Finds the rows under the header that are not points: blanks, remarks, repeated headers and totals.

Only a row that shows itself to be one of these is skipped, and each is reported. Any other stays, and if its cells
are faulty it becomes an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.escaping import MEAN, SUMMARY, TOTAL
from robustloc.files.languages import mentions
from robustloc.files.messages import Journal, quoted
from robustloc.files.tables.grid import Grid, Rows

_REMARK = re.compile(r"# |#$|```|\* |(sources?|notes?|quelle|exported|generated|created)\b.*[:\d]|\(\d+ rows?\b", re.I)
LABEL = rf"(?i)^\s*{SUMMARY}\s*$"
"""A cell that says "Total" or the like, and no more."""
_LABEL = re.compile(SUMMARY, re.I)
PART_LABEL = rf"(?i)\b({TOTAL}|{MEAN})\b"
_PART_LABEL = re.compile(PART_LABEL)
_COUNTED = re.compile(rf"(?:{TOTAL})\W+(?:\w+\W+)?\d[\d,.]*(?: \w+)?\)?", re.I)
_MEAN_LABEL = re.compile(rf"\b({MEAN})\b", re.I)
_EXAMINED = 20_000
"""A table with more odd rows than this is faulty anyway."""
_ROUNDING = 2e-3
"""Totals are often computed from more digits than the file shows."""
_ROUGHLY = 5e-3
"""A warning loses nothing, so it may be given for a looser match."""


def find_data_rows(
    grid: Grid, axes: Sequence[str], used: Mapping[str, int], values: Mapping[str, Array], journal: Journal
) -> Rows:
    """The rows that are points."""
    unread = [np.isnan(values[axis]) for axis in axes]
    placeless = np.logical_and.reduce(unread)
    blank = placeless.copy()
    if placeless.any():
        blank[placeless] = ~grid.containing(r"\S", range(grid.text.width), np.flatnonzero(placeless))
        blank &= ~find_failed_rows(grid, used.values())
    numeric = {used[role] for role in values if not np.isnan(values[role]).any()}
    labelled = grid.containing(LABEL, (j for j in range(grid.text.width) if j not in numeric))
    odd = (placeless & ~blank) | labelled
    if "history" in used:
        odd |= grid.containing(PART_LABEL, [used["history"]])
    # A total row may count the places under one of their coordinates.
    halved = np.logical_or.reduce(unread) & ~placeless
    if halved.any():
        worded = grid.containing(PART_LABEL, range(grid.text.width), np.flatnonzero(halved))
        odd[np.flatnonzero(halved)[worded]] = True
    plain = np.flatnonzero(~odd & ~blank)
    last = plain[-1] if len(plain) else len(odd)
    sums = _Sums(values, ~odd & ~blank, odd, ~labelled) if odd.any() else None

    skipped: dict[str, list[int]] = {"blank": np.flatnonzero(blank).tolist()}
    for row in np.flatnonzero(odd)[:_EXAMINED].tolist():
        cells = grid.cells(row)
        kind = None
        if any(cells) and all(np.isnan(column[row]) for column in values.values()):
            kind = _classify_text_row(grid, row, used, axes)
            if not kind and row > last and sum(map(bool, cells)) == 1 and _is_set_apart(blank, plain, row):
                journal.warn(f"Took {grid.where(row)} for a footnote, not a point: {quoted(''.join(cells))}")
                kind = "a footnote"
        if not kind and "history" in used:
            when = cells[used["history"]]
            if any(map(_PART_LABEL.search, cells if placeless[row] and not when else [when])):
                kind = "a total or average"
        lacks_place = bool(placeless[row] or (halved[row] and sums and sums.counts(row, axes)))
        if not kind and sums and _is_summary(grid, row, used, sums, lacks_place, row > last, journal):
            kind = "a total or average"
        if kind:
            skipped.setdefault(kind, []).append(row)

    keep = np.ones(len(odd), dtype=bool)
    for kind, rows in skipped.items():
        if rows:
            keep[rows] = False
            journal.note(f"Skipped {grid.where_all(rows)}: {kind}")
    kept = np.flatnonzero(keep)
    for row in kept[[0, -1]] if len(kept) > 3 and "history" not in used else ():
        if _is_sum_of_rest(values, kept, row):
            journal.warn(_describe_kept_sum(grid, row))
    return kept


def _describe_kept_sum(grid: Grid, row: int) -> str:
    return f"Read {grid.where(row)} as a point, though it is the sum of other rows; if it is a total, delete it"


def find_failed_rows(grid: Grid, columns: Iterable[int]) -> Mask:
    """The rows in which one of these columns has an error, or a formula without a value."""
    positions = {grid.position(j) for j in columns}
    return np.isin(grid.lines, [line for line, position in grid.failures if position in positions])


def _classify_text_row(grid: Grid, row: int, used: Mapping[str, int], axes: Sequence[str]) -> str | None:
    """What a row without any number is, if it can be told from the row alone."""
    cells = grid.cells(row)
    own = [j for j in used.values() if grid.position(j) >= 0]
    places = [used[axis] for axis in axes if used[axis] in own] or sorted(grid.reserved)
    differing = [j for j in {*own, *places} if roles.key(cells[j]) != roles.key(grid.headers[j])]
    if any(cells[j] for j in places) and not set(places) & set(differing):
        for j in sorted(differing):
            if cells[j]:
                raise InputError(
                    f"{grid.where(row)} starts another table, with {quoted(cells[j])} in place of {grid.label(j)}; "
                    "move it to a sheet or file of its own"
                )
        return "the header again"
    if _REMARK.match(next(filter(None, cells), "")) or all(re.fullmatch(r"([-=_+:]{3,})?", cell) for cell in cells):
        return "a remark"
    return None


def _is_set_apart(blank: Mask, plain: Rows, row: int) -> bool:
    """Whether a blank row separates this row from the points, in a table that is not itself double-spaced."""
    return bool(blank[plain[-1] : row].any() and 2 * blank[plain[0] : plain[-1]].sum() < len(plain))


def _is_sum_of_rest(values: Mapping[str, Array], rows: Rows, row: int) -> bool:
    """Whether a row's weights, or with no weights its several coordinates, are about those of all others together."""
    columns = [column for role, column in values.items() if roles.is_weight(role)]
    if not columns and len(columns := list(values.values())) < 2:
        return False
    with np.errstate(all="ignore"):
        return all(abs(column[rows].sum() - 2 * column[row]) < _ROUGHLY * abs(column[row]) for column in columns)


class _Sums:
    """Tests a row against the plain rows: all of them, or its own group, which ends at the odd rows around it."""

    def __init__(self, values: Mapping[str, Array], plain: Mask, odd: Mask, unlabelled: Mask) -> None:
        self._unlabelled = unlabelled
        self._values = values
        self._counts = np.append(0, plain.cumsum())
        self._breaks = np.concatenate([[-1], np.flatnonzero(odd), [len(odd)]])
        self._running = {
            role: np.append(0, np.where(plain & (np.abs(column) < 1e200), column, 0).cumsum())
            for role, column in values.items()
        }

    def filled(self, row: int) -> list[str]:
        return [role for role, column in self._values.items() if not np.isnan(column[row])]

    def counts(self, row: int, among: Iterable[str]) -> bool:
        """Whether each filled cell among some roles is a number of rows."""
        sizes = {self._counts[stop] - self._counts[start] for start, stop in self._spans(row)}
        return all(self._values[role][row] in sizes - {0} for role in set(among) & set(self.filled(row)))

    def is_count(self, cell: str) -> bool:
        """Whether a cell gives the number of plain rows, as "6" or "6 stores" may."""
        return re.findall(r"\d+", re.sub(r"[,. ](?=\d{3})", "", cell)) == [str(self._counts[-1])]

    def is_grand_total(self, row: int, role: str) -> bool:
        """Whether the cell is the sum of all rows without a label, also those that lack a place."""
        column = self._values[role]
        return bool(abs(np.nansum(column[self._unlabelled]) - column[row]) <= _ROUNDING * abs(column[row]))

    def _spans(self, row: int) -> list[tuple[int, int]]:
        at = np.searchsorted(self._breaks, row)
        return [(0, self._breaks[-1]), (self._breaks[at - 1] + 1, row), (row, self._breaks[at + 1])]

    def match(self, row: int, role: str, *, mean: bool, least: int) -> bool:
        """Whether the cell is the sum, or the mean, of `least` or more rows."""
        for start, stop in self._spans(row):
            count = self._counts[stop] - self._counts[start]
            if count >= least:
                expected = (self._running[role][stop] - self._running[role][start]) / (count if mean else 1)
                if abs(self._values[role][row] - expected) <= _ROUNDING * abs(expected):
                    return True
        return False


def _is_summary(
    grid: Grid, row: int, used: Mapping[str, int], sums: _Sums, placeless: bool, at_end: bool, journal: Journal
) -> bool:
    """A customer may be called Total, so the label is never enough: the numbers or the lack of a place must agree."""
    cells, filled = grid.cells(row), sums.filled(row)
    label = next((cell for cell in cells if _LABEL.fullmatch(cell)), None)
    mean = any(map(_MEAN_LABEL.search, cells))
    weights = [role for role in filled if roles.is_weight(role)]
    worded = any(map(_PART_LABEL.search, cells))
    least = 1 if placeless and worded else 2
    adds_up = bool(filled) and all(
        sums.match(row, role, mean=mean, least=least) or (worded and sums.counts(row, [role]))
        for role in weights or filled
    )
    if placeless:
        nameless = "name" not in used or not cells[used["name"]]
        if adds_up and (least == 1 or (at_end and (nameless or sums.is_count(cells[used["name"]])))):
            return True
        if at_end and any(mentions(cell, "count") for cell in cells) and any(map(sums.is_count, cells)):
            return True
        if label and at_end and not all(sums.is_grand_total(row, role) for role in weights):
            journal.warn(f"Took {grid.where(row)} ({quoted(label)}) for a total, but it is not that of the rows above")
        return (bool(label) or (worded and not filled and any(map(_COUNTED.fullmatch, cells)))) and at_end
    others = [role for role in filled if role not in weights]
    others = [role for role in others if not (at_end and sums.counts(row, [role]))]
    if adds_up and all(any(sums.match(row, role, mean=m, least=2) for m in (False, True)) for role in others):
        return True
    if adds_up:
        journal.warn(_describe_kept_sum(grid, row))
    return False
