"""Parses CSV and its relatives. Polars takes a file with one regular record a line, and `csv` takes the rest."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from robustloc.errors import FAULTS_SHOWN, InputError
from robustloc.files.limits import HEADER_WITHIN, require_shape, require_within
from robustloc.files.messages import itemised, quoted
from robustloc.files.tables.grid import Grid, header_row

_SEPARATORS = ",;\t| "
_NO_SEPARATOR = "\x1f"


def parse(text: str, columns: Mapping[str, str]) -> Grid:
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]  # leaves an empty line, so that the others keep their numbers
    top = text[:20_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    separator, header_line, width = _dialect(top, declared[1] if declared else _SEPARATORS, columns)
    count = text.count("\n") + (not text.endswith("\n"))
    require_shape(count, width)
    if (cells := _regular(text, separator, width)) is not None and cells.height == count:
        return Grid(cells, np.arange(1, count + 1), "line", separator=separator)
    return _irregular(text, separator, header_line, width)


def _reader(lines: Iterable[str], separator: str, *, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _dialect(top: list[str], separators: str, columns: Mapping[str, str]) -> tuple[str, int, int]:
    """The separator under which the best header appears, that header's line and its number of fields.

    With no header at all, the line is past the end, and the table is only split to show what it holds.
    """
    require_within("columns", max(line.count(mark) + 1 for line in top for mark in separators.strip() or " "))
    found: list[tuple[int, str, int, int]] = []
    for separator in separators:
        if separator == " " and any(score and width > 1 for score, *_, width in found):
            continue
        rows, ends = [], []
        reader = _reader((f"{line}\n" for line in top), separator)
        try:
            for cells in reader:
                rows.append([cell.strip() for cell in cells])
                ends.append(reader.line_num)
        except csv.Error:
            pass  # the full parse reports it
        at, score = header_row(rows, columns)
        if separator == " " and score and re.search("[,;|]", "".join(rows[at])) and len(separators) > 1:
            continue  # these are the words of a header that another mark separates
        width = len(rows[at]) if score else max(map(len, rows), default=1)
        found.append((score, separator, ends[at] if score else 0, width))
    score, separator, line, width = max(found, key=lambda f: (f[0], f[1] != " ", f[3]))
    if not score:
        return separator, np.iinfo(np.intp).max, width
    return _NO_SEPARATOR if width == 1 else separator, line, width


def _regular(text: str, separator: str, width: int) -> pl.DataFrame | None:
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


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. A quote that is left open would swallow the rows after it."""
    reader = _reader(lines, separator)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                list(_reader(lines[done : reader.line_num], separator, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f"line {done + 1} has a quotation mark that is not closed, or an overlong cell: {quoted(lines[done][:-1])}"
        ) from None


def _irregular(text: str, separator: str, header_line: int, width: int) -> Grid:
    lines = io.StringIO(text).readlines()
    numbers, rows, long = [], [], []
    lengths: Counter[int] = Counter()
    last_may_be_empty = False
    for line, cells in _records(lines, separator):
        if line > header_line and any(cells) and not cells[0].startswith("# "):
            lengths[len(cells)] += 1
            if len(cells) > width:
                long.append((line, len(cells), any(map(str.strip, cells[width:]))))
            elif len(cells) == width and not cells[-1]:
                last_may_be_empty = True
        numbers.append(line)
        rows.append((*cells[:width], *[""] * (width - len(cells))))
    # Empty fields at the end are harmless, unless a stray separator may have pushed an empty last cell there.
    usual = max(lengths, key=lambda length: (lengths[length], -length), default=width)
    shifted = [(line, size) for line, size, filled in long if filled or (last_may_be_empty and size != usual)]
    if shifted:
        faults = [
            f"line {line} has {size} fields, but the header has {width}: {quoted(lines[line - 1].rstrip())}"
            for line, size in shifted[:FAULTS_SHOWN]
        ]
        raise InputError(f"{itemised(faults, len(shifted))}\nPut a value that holds {separator!r} in quotation marks")
    schema = {str(j): pl.String for j in range(width)}
    return Grid(pl.DataFrame(rows, schema=schema, orient="row"), np.array(numbers), "line", separator=separator)
