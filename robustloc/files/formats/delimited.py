"""Parses CSV and its relatives. Polars takes a file with one regular record a line, and `csv` takes the rest."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from robustloc.errors import FAULTS_SHOWN, InputError
from robustloc.files.limits import CELL_BYTES, HEADER_WITHIN, LIMITS, require_memory, require_shape, require_within
from robustloc.files.messages import Journal, list_faults, quoted
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import header, packed, sparse, typed
from robustloc.files.tables.grid import Grid

_SEPARATORS = ",;\t| "
_NO_SEPARATOR = "\x1f"
_NO_HEADER = np.iinfo(np.intp).max
_TOP_CHARACTERS = 20_000_000
_LATE_CHARACTERS = 2_000_000
_BATCH_CELLS = 500_000
_LINE_BYTES = 80


class _Dialect(NamedTuple):
    """A separator, with the line after which the data start and their number of fields."""

    separator: str
    header_line: int
    width: int


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    if re.match(r"<(\?xml|!doctype|html|table)", content.start, re.IGNORECASE):
        raise InputError("this is HTML or XML; open it in a spreadsheet and save it as .xlsx or CSV")
    if _is_wkt(content.start):
        cells = re.split(r"(?<=[)Y])\s*\n\s*(?=[A-Za-z])", content.text.strip())
        return typed.from_columns(["geometry"], [pl.Series(cells)], "geometry", 1)
    with _allow_long_cells():
        grid = _parse_grid(content.text, settings, journal)
    return header.apply_header(grid, settings, journal)


def _is_wkt(start: str) -> bool:
    """Whether a text is nothing but geometries. Anything after a geometry's last bracket makes it a row of a table."""
    line = start.partition("\n")[0]
    further = line.count("(") == line.count(")") and not line.rstrip().endswith(")")
    return line[:1].isalpha() and packed.is_geometry(start) and not further


@contextmanager
def _allow_long_cells() -> Iterator[None]:
    """An outline as WKT is longer than the module `csv` allows by default."""
    usual = csv.field_size_limit(LIMITS["bytes"] + 1_000)
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _parse_grid(text: str, settings: Settings, journal: Journal) -> Grid:
    columns = settings.columns
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]  # leaves an empty line, so that the others keep their numbers
    top = text[:_TOP_CHARACTERS].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    separators = declared[1] if declared else _SEPARATORS
    dialect = None if settings.placeless else _detect_dialect(top, separators, columns)
    if dialect is None or (dialect.header_line == _NO_HEADER and not settings.needs_coordinates):
        dialect = _detect_plain_dialect(top, separators)
    if dialect.header_line == _NO_HEADER and len(top) == HEADER_WITHIN:
        lines = pl.DataFrame({"0": text[:_LATE_CHARACTERS].split("\n")})
        if line := header.find_late_header(Grid(lines, np.arange(1, lines.height + 1), "line"), columns):
            raise header.explain_late_header("line", line)
    if dialect.separator == " " and dialect.header_line != _NO_HEADER:
        text, dialect = _regroup_header_words(text, top, dialect, columns, journal)
    separator, _, width = dialect
    require_within("columns", width)
    count = text.count("\n") + (not text.endswith("\n"))
    if sparse.is_sparse(count * width, len(text)):
        cells = ((n, j, cell, None) for n, row in _read_rows(text, dialect) for j, cell in enumerate(row) if cell)
        return replace(sparse.from_cells(cells, "line", columns.values()), stored=None, separator=separator)
    require_shape(count, width, CELL_BYTES, len(text))
    if (regular := _parse_regular(text, separator, width)) is not None and regular.height == count:
        return Grid(regular, np.arange(1, count + 1), "line", separator=separator)
    require_shape(count, width, 3 * CELL_BYTES, len(text))
    return _parse_irregular(text, dialect)


def _regroup_header_words(
    text: str, top: list[str], dialect: _Dialect, columns: Mapping[str, str], journal: Journal
) -> tuple[str, _Dialect]:
    """Between spaces, a header of two words would shift those after it. Wider gaps may show where each one ends."""
    at = dialect.header_line - 1
    fields = max(map(len, _split_top(top[at + 1 :], " ")[0]), default=0)
    if at < 0 or not 0 < fields < dialect.width or header.find_numbered_columns(columns, dialect.width):
        return text, dialect
    parts = re.split(r"\s{2,}|\t", top[at].strip())
    if '"' in top[at] or not fields <= len(parts) < dialect.width or not header.count_roles(parts, columns):
        journal.warn(
            f"The header has {dialect.width} words, but no row has more than {fields} values. If a column's name has "
            "a space in it, put the name in quotation marks"
        )
        return text, dialect
    return text.replace(top[at], " ".join(f'"{part}"' for part in parts), 1), dialect._replace(width=len(parts))


def _make_reader(lines: Iterable[str], separator: str, *, strict: bool = False) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split_top(top: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The first records, and the line on which each ends."""
    rows, ends, filled = [], [], 0
    reader = _make_reader((f"{line}\n" for line in top), separator)
    try:
        for cells in reader:
            if separator == " " and cells[-1:] == [""]:
                cells.pop()
            rows.append([cell.strip() for cell in cells[: LIMITS["columns"] + 1]])
            ends.append(reader.line_num)
            if (filled := filled + len(cells) - cells.count("")) > header.EXAMINED and len(rows) > 1:
                break
    except csv.Error:
        pass  # the full parse reports it
    return rows, ends


def _detect_dialect(top: list[str], separators: str, columns: Mapping[str, str]) -> _Dialect:
    """The separator under which the best header appears, or with no header the one that gives the most even rows."""
    headed: list[tuple[tuple[int, ...], _Dialect]] = []
    bare: list[tuple[tuple[int, ...], _Dialect]] = []
    absent = [separator for separator in separators.replace(" ", "") if not any(separator in line for line in top)]
    for separator in (separator for separator in separators if separator not in absent[1:]):  # those split alike
        if separator == " " and any(dialect.width > 1 for _, dialect in headed):
            continue
        rows, ends = _split_top(top, separator)
        widest = max(map(len, rows), default=1)
        evenness, usual = _rank_separator(rows, separator)
        if places := header.find_numbered_columns(columns, widest):
            at = header.find_first_data(rows, places)
            start = _NO_HEADER if at is None else ends[at - 1] if at else 0
            width = max(usual, len(rows[at - 1]) if at else 0, max(places) + 1)
            bare.append(((at is not None, *evenness), _Dialect(separator, start, width)))
            continue
        at, score = header.find_header(rows, columns)
        if not score:
            bare.append(((False, *evenness), _Dialect(separator, _NO_HEADER, widest)))
        elif separator != " " or not re.search("[,;|]", "".join(rows[at])) or len(separators) == 1:
            # Otherwise these are the words of a header that another mark separates.
            width = len(rows[at])
            dialect = _Dialect(_NO_SEPARATOR if width == 1 else separator, ends[at], width)
            headed.append(((score, separator != " ", width), dialect))
    by_number = [found for found in bare if found[0][0]]
    return max(by_number or headed or bare, key=lambda found: found[0])[1]


def _detect_plain_dialect(top: list[str], separators: str) -> _Dialect:
    """For a table without coordinates, the separator that gives the most even rows. A list of names has none."""
    found = []
    for separator in separators:
        rows, ends = _split_top(top, separator)
        at = header.find_plain_header(rows)
        rank, usual = _rank_separator(rows, separator)
        # Names have spaces too, so spaces part the columns only if nearly all of them hold numbers.
        numeric = all(header.is_number(cell) for row in rows[at + 1 :] for cell in row[1:]) and usual > 2
        if rows and rank[0] and len(rows[at]) >= usual and (separator != " " or numeric):
            found.append((rank, _Dialect(separator, ends[at], len(rows[at]))))
    return max(found, default=((), _Dialect(_NO_SEPARATOR, 1, 1)))[1]


def _rank_separator(rows: list[list[str]], separator: str) -> tuple[tuple[int, ...], int]:
    """A rank for a separator that is judged without a header, and the usual number of fields under it."""
    filled = [row for row in rows if any(row)] or [[""]]
    usual, count = max(Counter(map(len, filled)).items(), key=lambda pair: pair[::-1])
    cells = [cell for row in filled if len(row) == usual for cell in row if cell]
    numbers = sum(map(header.is_number, cells))
    even = usual > 1 and 2 * count > len(filled)
    return (even, even and numbers == len(cells), separator != " ", even and separator != ",", numbers, usual), usual


def _parse_regular(text: str, separator: str, width: int) -> pl.DataFrame | None:
    if separator == " " or not separator.isascii() or f'{separator} "' in text:
        return None
    try:
        # Polars takes the number of fields from the first line, which may be a title.
        schema = {str(j): pl.String for j in range(width)}
        first = (separator * (width - 1) + "\n").encode()
        data = first + text.encode(errors="replace")
        return pl.read_csv(data, has_header=False, separator=separator, schema=schema, raise_if_empty=False)[1:]
    except pl.exceptions.PolarsError:
        return None


def _read_records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. A quote that is left open would swallow the rows after it."""
    reader = _make_reader(lines, separator)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                list(_make_reader(lines[done : reader.line_num], separator, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"line {done + 1} has a quotation mark that is not closed: {quoted(lines[done][:-1])}"
        ) from None


def _read_rows(text: str, dialect: _Dialect) -> Iterator[tuple[int, list[str]]]:
    """Each record, cut to the header's width. At the end, refuses those that a stray separator made longer."""
    separator, header_line, width = dialect
    require_memory(_LINE_BYTES * text.count("\n") + 2 * len(text), "the lines")
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    long = []
    lengths: Counter[int] = Counter()
    last_may_be_empty = False
    for line, cells in _read_records(lines, separator):
        if line > header_line and any(cells) and not cells[0].startswith("# "):
            lengths[len(cells)] += 1
            if len(cells) > width:
                long.append((line, len(cells), any(map(str.strip, cells[width:]))))
            elif len(cells) == width and not cells[-1]:
                last_may_be_empty = True
        yield line, cells[:width]
    # Empty fields at the end are harmless, unless a stray separator may have pushed an empty last cell there.
    usual = max(lengths, key=lambda length: (lengths[length], -length), default=width)
    shifted = [(line, size) for line, size, filled in long if filled or (last_may_be_empty and size != usual)]
    if shifted:
        faults = [
            f"line {line} has {size} fields, but the header has {width}: {quoted(lines[line - 1].rstrip())}"
            for line, size in shifted[:FAULTS_SHOWN]
        ]
        raise InputError(
            f"{list_faults(faults, len(shifted))}\nPut a value that holds {separator!r} in quotation marks"
        )


def _parse_irregular(text: str, dialect: _Dialect) -> Grid:
    width, numbers = dialect.width, []
    batches: list[pl.Series] = []
    batch: list[str] = []
    for line, cells in _read_rows(text, dialect):
        numbers.append(line)
        batch += [*cells, *[""] * (width - len(cells))]
        if len(batch) > _BATCH_CELLS:
            batches.append(pl.Series(batch, dtype=pl.String))
            batch = []
    flat = pl.concat([*batches, pl.Series(batch, dtype=pl.String)], rechunk=True)
    columns = pl.DataFrame({str(j): flat.gather_every(width, j) for j in range(width)})
    return Grid(columns, np.array(numbers), "line", separator=dialect.separator)
