"""The sheets of an .ods workbook. Its rows and cells may each say that they repeat a million times."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from xml.etree import ElementTree

from robustloc.errors import InputError
from robustloc.files.archives import Archive
from robustloc.files.formats.workbook.sheets import SUMMING, UNCALCULATED, Sheet, mark_error, name_range, number_text
from robustloc.files.limits import OBJECT_BYTES, require_memory, require_within
from robustloc.files.tables import sparse
from robustloc.files.tables.grid import Grid, MergedRange

MEMBER = "content.xml"
_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_OWN_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_REPEATED = 5_000_000
"""Repeats may add this many cells to those that are written out."""


@dataclass
class _SheetCells:
    """Runs of equal cells: the first line and position, how many of each, the text and the number."""

    runs: list[tuple[int, int, int, int, str, float | None]] = field(default_factory=list)
    merged: list[MergedRange] = field(default_factory=list)
    line: int = 1


def list_sheets(data: bytes, named: Sequence[str]) -> list[Sheet]:
    found, hidden, table, shift = [], set(), _SheetCells(), 0
    for _, element in ElementTree.iterparse(io.BytesIO(Archive(data).read(MEMBER, copies=4))):
        if element.tag == f"{_TABLE}table-row":
            _add_row(element, table)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name") not in hidden
            found.append(Sheet(element.get(f"{_TABLE}name", ""), visible, shift, partial(_read, table, named)))
            table = _SheetCells()
        elif element.tag == f"{_TABLE}null-date":
            shift = (
                date.fromisoformat(element.get(f"{_TABLE}date-value", "1899-12-30")[:10]) - date(1899, 12, 30)
            ).days
        elif element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            hidden.add(element.get(f"{_STYLE}name"))
    return found


def _add_row(row: ElementTree.Element, table: _SheetCells) -> None:
    down, position = int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
    for cell in row:
        across = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        text, number = _read_cell(cell)
        if text:
            table.runs.append((table.line, position, down, across, text, number))
            rows, columns = (int(cell.get(f"{_TABLE}number-{side}-spanned", 1)) for side in ("rows", "columns"))
            if rows * columns > 1:
                table.merged.append(name_range(table.line, table.line + rows - 1, position, position + columns - 1))
        position += across
    table.line += down


def _read_cell(cell: ElementTree.Element) -> tuple[str, float | None]:
    kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
    number = cell.get(f"{_OFFICE}value")
    if number and cell.get(_OWN_TYPE) != "error" and kind != "string" and not formula:
        return number_text(float(number)), float(number)
    paragraphs = cell.findall(f"{_TEXT}p")
    shown = "\n".join(map(_text, paragraphs))
    if cell.get(_OWN_TYPE) == "error" or (formula and shown.startswith(("#", "Err:")) and shown != "###"):
        return mark_error(shown), None
    if number and kind != "string":
        return number_text(float(number)), float(number)
    if day := cell.get(f"{_OFFICE}date-value"):
        return day.replace("T", " ").removesuffix(" 00:00:00"), None
    if formula and not paragraphs and not kind:
        return "" if SUMMING.match(formula) else UNCALCULATED, None
    return cell.get(f"{_OFFICE}string-value") or cell.get(f"{_OFFICE}boolean-value") or shown, None


def _text(element: ElementTree.Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)


def _read(table: _SheetCells, named: Sequence[str]) -> Grid:
    count = sum(down * across for _, _, down, across, _, _ in table.runs)
    require_within("cells", count)
    if count > _MOST_REPEATED + 100 * len(table.runs):
        raise InputError(f"too many cells: {len(table.runs):,} are repeated to fill {count:,}; delete the unused ones")
    require_memory(count * OBJECT_BYTES, f"{count:,} cells")
    return replace(sparse.from_cells(_expand_runs(table), "row", named), merged=table.merged)


def _expand_runs(table: _SheetCells) -> Iterator[sparse.SheetCell]:
    for line, position, down, across, text, number in table.runs:
        for row in range(line, line + down):
            for column in range(position, position + across):
                yield row, column, text, number
