"""Reads numbers as people write them.

Each column is read twice, with a decimal point and with a decimal comma. A cell that makes sense in only one
reading is evidence for it. A cell such as 1,234 makes sense in both, and needs evidence from elsewhere.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files.messages import Journal, listed, option, quoted
from robustloc.files.tables.grid import SAMPLE, Grid

_MARK_NAMES = {".": "point", ",": "comma"}
_PLAIN = {
    **dict(zip("０１２３４５６７８９．，＋－", "0123456789.,+-", strict=True)),
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("\u00a0\u2009\u202f", " "),
    **dict.fromkeys("’′", "'"),
    **dict.fromkeys("”″", '"'),
    **dict.fromkeys("º˚", "°"),
    **dict.fromkeys("$€£¥₹\u200b\u200e\u200f\ufeff", ""),
}
_WHOLE = re.compile(r"-?[0-9]{1,15}")
_POINTED = re.compile(r"-?[0-9]+(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?")
"""A number that can have no thousands mark."""
_PART = r"[0-9]+(?:\.[0-9]*)?"
_ANGLE = (
    rf"^(?<before>[+\-{{0}}])? *(?<d>{_PART})"
    rf"""(?: *°|(?: *[°:] *| +)(?<m>{_PART})(?: *'|(?: *[':] *| +)(?<s>{_PART}) *(?:"|'')?)?)? *(?<after>[{{0}}])?$"""
)


@dataclass(frozen=True)
class NumberReadings:
    """A column's values under each decimal mark, NaN where it has none, and how many cells fit only that mark."""

    values: Mapping[str, Array]
    votes: Mapping[str, int]

    @property
    def mark(self) -> str | None:
        return max(self.votes, key=self.votes.__getitem__) if any(self.votes.values()) else None

    @cached_property
    def doubtful(self) -> int | None:
        """The first row whose value depends on the mark."""
        differ = (self.values["."] < self.values[","]) | (self.values["."] > self.values[","])
        return int(differ.argmax()) if differ.any() else None


def parse(grid: Grid, used: Mapping[str, int], decimal: str | None, journal: Journal) -> dict[str, Array]:
    """The values of the `used` columns by role, with NaN for a cell that is not a number."""
    readings = {role: _parse_column(grid, j, role, decimal) for role, j in used.items()}
    values, commas, marks = {}, [], None
    for role, reading in readings.items():
        mark = decimal or reading.mark
        if not mark and reading.doubtful is not None:
            if marks is None:
                others = sorted(set(range(grid.text.width)) - set(used.values()))[:SAMPLE]
                unused = (_parse_sample(grid, j) for j in others)
                marks = _collect_marks(readings.values()) or _collect_marks(
                    r for r in unused if not np.isnan(_under_either_mark(r)).any()
                )
            mark = _settle_decimal_mark(grid, used[role], reading, marks, journal)
        values[role] = reading.values[mark or "."]
        if mark == "," and not decimal:
            commas.append(grid.label(used[role]))
    if commas:
        journal.note(f"Read decimal commas in {listed(commas)}")
    return values


def is_numeric(grid: Grid, column: int) -> bool:
    """Whether most of a column's first filled cells are numbers."""
    values = sample_numbers(grid, column)
    return bool(2 * np.isfinite(values).sum() > len(values))


def sample_numbers(grid: Grid, column: int) -> Array:
    """A column's first filled cells as numbers under either mark, or NaN."""
    cells = grid.sample(column)
    if all(_WHOLE.fullmatch(cell) for cell in cells):
        return np.array(cells, dtype=float)
    return _under_either_mark(_parse_sample(grid, column))


def parse_degrees(cells: pl.Series) -> Array:
    """Angles that may be latitudes or longitudes."""
    return np.fmax(*(_parse_angles(cells, role).values["."] for role in ("lat", "lon")))


def explain_no_number(cell: str) -> str:
    """Why a filled cell gave no number."""
    fits = [mark for mark, value in _parse_numbers(pl.Series([cell]), ",").values.items() if np.isfinite(value[0])]
    if not fits:
        return "is not a number"
    return f"does not fit the column's decimal mark; it needs {option('decimal', fits[0])}"


def _collect_marks(readings: Iterable[NumberReadings]) -> set[str]:
    return {reading.mark for reading in readings if reading.mark}


def _under_either_mark(reading: NumberReadings) -> Array:
    return np.fmax(reading.values["."], reading.values[","])


def _parse_sample(grid: Grid, column: int) -> NumberReadings:
    reading = _parse_numbers(pl.Series(grid.sample(column), dtype=pl.String))
    typed = grid.stored is not None and grid.stored.to_series(column).count()
    return NumberReadings(reading.values, {}) if typed else reading


def _settle_decimal_mark(grid: Grid, column: int, reading: NumberReadings, marks: set[str], journal: Journal) -> str:
    """The mark for a column that has no evidence of its own, from the `marks` of the other columns."""
    row = reading.doubtful or 0
    cell = grid.cells(row)[column]
    place = f"{grid.where(row)}, column {grid.label(column)}: {quoted(cell)}"
    has_comma = grid.text.to_series(column).str.contains(",", literal=True).any()
    if len(marks) == 1:
        mark = min(marks)
        reason, sure = "as in the other columns", mark == "," or has_comma or grid.separator != ";"
    elif not marks and not has_comma and grid.separator != ";":
        mark, reason, sure = ".", "which is the usual one", grid.separator == ","
    else:
        point, comma = (reading.values[mark][row] for mark in ".,")
        raise InputError(
            f"{place} is ambiguous. It is {point:g} with {option('decimal', '.')}, "
            f"and {comma:g} with {option('decimal', ',')}"
        )
    (journal.note if sure else journal.warn)(
        f"On {place} is read as {reading.values[mark][row]:g}, with a decimal {_MARK_NAMES[mark]}, {reason}. "
        f"To change that, use {option('decimal', ',' if mark == '.' else '.')}"
    )
    return mark


def _parse_column(grid: Grid, column: int, role: str, decimal: str | None) -> NumberReadings:
    cells = grid.text.to_series(column)
    stored = None if grid.stored is None else grid.stored.to_series(column)
    if stored is not None:
        cells = cells.set(stored.is_not_null(), None)
    reading = _parse_angles(cells, role) if role in ("lat", "lon") else _parse_numbers(cells, decimal)
    if stored is None:
        return reading
    numbers = stored.to_numpy()
    return NumberReadings(
        {mark: np.where(np.isnan(numbers), v, numbers) for mark, v in reading.values.items()}, reading.votes
    )


def _parse_numbers(cells: pl.Series, decimal: str | None = None) -> NumberReadings:
    if all(_are_whole(part) for part in (cells.head(SAMPLE), cells)):
        return NumberReadings(dict.fromkeys(".,", cells.cast(pl.Float64).to_numpy()), {})
    if len(cells) <= SAMPLE and decimal != "," and all(cell is None or _POINTED.fullmatch(cell) for cell in cells):
        # Each call to Polars has a fixed cost, which thousands of short columns would add up.
        votes = {".": sum("." in cell for cell in cells if cell)}
        return NumberReadings(dict.fromkeys(".,", cells.cast(pl.Float64).to_numpy()), votes)
    if len(cells) > SAMPLE and decimal != ",":
        # A long column of plain numbers needs no patterns, once its start has shown the decimal point.
        plain = cells.cast(pl.Float64, strict=False)
        if plain.null_count() == cells.null_count():
            start = _parse_numbers(cells.head(SAMPLE))
            if start.mark or not cells.str.contains(".", literal=True).any():
                return NumberReadings(dict.fromkeys(".,", plain.to_numpy()), start.votes)
    tidy = _normalise_signs(cells).str.replace(r"^\((.*)\)$|^([0-9].*)-$", "-${1}${2}")
    values = {mark: _parse_with_mark(tidy, mark) for mark in ".,"}
    point, comma = np.isnan(values["."]), np.isnan(values[","])
    return NumberReadings(values, {".": int((comma & ~point).sum()), ",": int((point & ~comma).sum())})


def _are_whole(cells: pl.Series) -> bool:
    return cells.cast(pl.Int64, strict=False).null_count() == cells.null_count()


def _normalise_signs(cells: pl.Series) -> pl.Series:
    return cells.str.replace_many(list(_PLAIN), list(_PLAIN.values())).str.strip_chars()


def _parse_with_mark(cells: pl.Series, mark: str) -> Array:
    groups = [group for group in ".,' " if group != mark]
    whole = ["[0-9]+", *(f"[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+" for group in groups)]
    if mark == ".":
        whole.append("[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")  # lakhs and crores
    point = re.escape(mark)
    fits = cells.str.contains(f"^[+-]?(?:(?:{'|'.join(whole)})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+-]?[0-9]+)?$")
    plain = cells.set(~fits, None).str.replace_many([*groups, mark], ["", "", "", "."])
    return plain.cast(pl.Float64, strict=False).to_numpy()


def _parse_angles(cells: pl.Series, role: str) -> NumberReadings:
    """Degrees never reach a thousand, so either mark is a decimal mark. 48°8'14"N and 11.5 W are understood too."""
    votes = {mark: int(cells.head(SAMPLE).str.contains(mark, literal=True).sum()) for mark in ".,"}
    degrees = cells.cast(pl.Float64, strict=False)
    if degrees.null_count() > cells.null_count():
        tidy = _normalise_signs(cells).str.replace_all(",", ".", literal=True).str.to_uppercase()
        tidy = tidy.str.replace(r"^\((.*)\)$|^([0-9].*)-$", "-${1}${2}")
        parts = tidy.str.extract_groups(_ANGLE.format("NS" if role == "lat" else "EW")).struct.unnest()
        d, m, s = (pl.col(part).cast(pl.Float64) for part in "dms")
        m, s = m.fill_null(0), s.fill_null(0)
        before, after = pl.col("before"), pl.col("after")
        sign = pl.when(pl.coalesce(before, after).is_in(["-", "S", "W"])).then(-1).otherwise(1)
        sound = (m < 60) & (s <= 60) & (before.is_null() | after.is_null()) & ((d == d.floor()) | (m + s == 0))
        written = parts.select(pl.when(sound).then(sign * (d + m / 60 + s / 3600))).to_series()
        degrees = tidy.cast(pl.Float64, strict=False).fill_null(written)
    return NumberReadings(dict.fromkeys(".,", degrees.to_numpy()), votes)
