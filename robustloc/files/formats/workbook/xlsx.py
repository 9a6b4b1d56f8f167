"""The sheets of an .xlsx or .xlsm workbook."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from xml.etree import ElementTree

import fastexcel
import polars as pl

from robustloc.files.formats.workbook import office
from robustloc.files.formats.workbook.sheets import (
    SHIFT_1904,
    SUMMING,
    UNCALCULATED,
    Sheet,
    mark_error,
    name_range,
    position_of,
)
from robustloc.files.limits import require_shape
from robustloc.files.tables.grid import Grid
from robustloc.files.tables.sparse import is_sparse

MEMBER = "xl/workbook.xml"
_ROW_OR_CELL = re.compile(r"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_PLACE = re.compile(r"""\sr\s*=\s*["']([A-Za-z]{0,3})(\d{1,9})["']""")
_FAILING = r"""\st=["']e["']|(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*(?:<(?:\w+:)?v\s*(?:/>|></)|</(?:\w+:)?c>)"""
_MERGED = re.compile(r"""mergeCell ref=["']([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})""")
_ROW_START = re.compile(r"<(?:\w+:)?row\b")
_CELL_START = r'<(?:[a-zA-Z0-9]+:)?c(?: [a-z]+="[^">]*")*? r="[A-Z]{1,3}[0-9]{1,9}'
_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_CHUNK = 4_000_000


def list_sheets(data: bytes, named: Sequence[str]) -> list[Sheet]:
    package, found = office.Package(data, MEMBER, named), []
    book = ElementTree.fromstring(package.archive.read(MEMBER))
    shift = SHIFT_1904 * any(node.get("date1904") in ("1", "true") for node in book.iterfind("{*}workbookPr"))
    for node in book.iterfind(".//{*}sheet"):
        name, link = node.get("name", ""), next((v for key, v in node.attrib.items() if key.endswith("}id")), "")
        if link in package.parts:
            reader = cache(partial(_prepare_reader, package, name, package.parts[link]))
            visible = node.get("state", "visible") == "visible"
            found.append(Sheet(name, visible, shift, partial(_read, reader, True), partial(_read, reader, False)))
    return found


def _read(reader: Callable[[], Callable[[bool], Grid]], numbers: bool) -> Grid:
    return reader()(numbers)


def _prepare_reader(package: office.Package, name: str, part: str) -> Callable[[bool], Grid]:
    """Looks at a sheet's XML once, and gives a function that reads it with or without its numbers."""
    xml = package.archive.read(part, copies=4).decode(errors="replace")
    end = max(xml.rfind("sheetData>"), 0)
    merged = [name_range(int(t), int(b), position_of(a), position_of(z)) for a, t, z, b in _MERGED.findall(xml, end)]
    rows, columns, count, failing = _measure_sheet(xml)
    if count is None or is_sparse(rows * columns, count):
        grid = package.read_packed(name, part, *_pack_cells(xml))
        return lambda numbers: replace(grid, merged=merged)
    require_shape(rows, columns, office.CELL_BYTES)
    if failing:
        mended = _ROW_OR_CELL.sub(lambda found: _mark_failed_cell(found) or found[0], xml)
        book = package.replace_sheet(part, mended.encode())
    else:
        package.archive.read("xl/sharedStrings.xml", copies=3)  # only to see that there is room for it
        book = fastexcel.read_excel(package.data)
    return lambda numbers: replace(office.decode_sheet(book, name, numbers=numbers), merged=merged)


def _measure_sheet(xml: str) -> tuple[int, int, int | None, bool]:
    """The rows and columns that a sheet's cells span, their number, and whether any has failed.

    The size that a sheet declares cannot be relied on. The number is None if some cell does not say where it is.
    """
    rows = columns = count = at = 0
    failing = False
    while at < len(xml):
        end = found.start() if (found := _ROW_START.search(xml, at + _CHUNK)) else len(xml)
        chunk, at = pl.Series([xml[at:end]]), end
        failing = failing or chunk.str.contains(_FAILING).item()
        places = chunk.str.extract_all(_CELL_START).item()
        if len(places) != chunk.str.count_matches(r"<(?:[a-zA-Z0-9]+:)?c[\s>/]").item():
            return 0, 0, None, failing
        if len(places):
            places = places.str.splitn(' r="', 2).struct[1]
            count += chunk.str.count_matches(r"</(?:[a-zA-Z0-9]+:)?c>").item()
            rows = max(rows, places.str.strip_chars_start(_LETTERS).cast(pl.Int64).to_numpy().max())
            columns = max(columns, *(position_of(a) + 1 for a in places.str.strip_chars_end("0123456789").unique()))
    return int(rows), columns, count, failing


def _mark_failed_cell(found: re.Match[str]) -> str | None:
    """A cell with an error, or with a formula but no value, as text that says so. fastexcel takes it for blank."""
    _, attributes, inner = found.groups()
    if not inner or not ("f" in inner or "e" in attributes):
        return None
    value = re.search(r"<(?:\w+:)?v\b[^>/]*>([^<]+)", inner)
    if re.search(r"""\st=["']e["']""", attributes):
        text = mark_error(value[1] if value else "")
    elif value or not (formula := re.search(r"<(?:\w+:)?f\b[^>]*>([^<]*)", inner)) or SUMMING.match(formula[1]):
        return None
    elif re.search(r"<(?:\w+:)?is\b", inner) or (
        re.search(r"""t=["']str""", attributes) and re.search(r"[<:]v\b", inner)
    ):
        return None  # its value is text, if only ""
    else:
        text = UNCALCULATED
    place = _PLACE.search(attributes)
    return f'<c{place[0] if place else ""} t="inlineStr"><is><t>{text}</t></is></c>'


def _pack_cells(xml: str) -> tuple[bytes, list[tuple[int, int]]]:
    """The sheet with its filled cells side by side, and the line and position of each."""
    places: list[tuple[int, int]] = []
    cells, line, position = [], 0, -1
    for found in _ROW_OR_CELL.finditer(xml):
        row, attributes, inner = found.groups()
        place = _PLACE.search(attributes if row is None else row)
        if row is not None:
            line, position = int(place[2]) if place else line + 1, -1
            continue
        position = position_of(place[1]) if place and place[1] else position + 1
        if inner:
            if len(places) % office.ACROSS == 0:
                cells.append("</row><row>" if places else "<row>")
            places.append((int(place[2]) if place else line, position))
            cells.append(
                _PLACE.sub("", _mark_failed_cell(found) or found[0], count=1)
                if place
                else _mark_failed_cell(found) or found[0]
            )
    body = "".join(cells) + "</row>" * bool(cells)
    return f"<worksheet><sheetData>{body}</sheetData></worksheet>".encode(), places
