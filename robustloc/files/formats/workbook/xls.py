"""The sheets of an .xls workbook, through xlrd, which keeps errors and merged cells and stores no empty ones."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from robustloc.files.archives import describe_damage
from robustloc.files.formats.workbook.sheets import (
    SHIFT_1904,
    Sheet,
    mark_error,
    name_range,
    number_text,
)
from robustloc.files.tables import sparse
from robustloc.files.tables.grid import Grid

SIGNATURE = b"\xd0\xcf\x11\xe0"


def list_sheets(data: bytes, named: Sequence[str]) -> list[Sheet]:
    import xlrd

    def opened(formatting: bool) -> Any:
        keywords = {"ragged_rows": True, "ignore_workbook_corruption": True, "logfile": io.StringIO()}
        return xlrd.open_workbook(file_contents=data, formatting_info=formatting, **keywords)

    # xlrd meets a damaged file with errors of every kind. Merged cells come only with the formatting, which is the
    # part that other programs write least well.
    try:
        book = opened(True)
    except Exception:
        try:
            book = opened(False)
        except Exception as error:
            raise describe_damage(error) from None
    shift = SHIFT_1904 * book.datemode
    return [Sheet(sheet.name, not sheet.visibility, shift, partial(_read, sheet, named)) for sheet in book.sheets()]


def _read(sheet: Any, named: Sequence[str]) -> Grid:
    merged = [name_range(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    return replace(sparse.from_cells(_list_cells(sheet), "row", named), merged=merged)


def _list_cells(sheet: Any) -> Iterator[sparse.SheetCell]:
    import xlrd

    for row in range(sheet.nrows):
        for position, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind == xlrd.XL_CELL_TEXT:
                yield row + 1, position, value.encode(errors="replace").decode(), None
            elif kind == xlrd.XL_CELL_DATE and 0 <= value < 2_900_000:
                moment = xlrd.xldate_as_datetime(value, sheet.book.datemode)
                yield row + 1, position, str(moment).removesuffix(" 00:00:00"), None
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                yield row + 1, position, number_text(value), value
            elif kind == xlrd.XL_CELL_BOOLEAN:
                yield row + 1, position, "true" if value else "false", None
            elif kind == xlrd.XL_CELL_ERROR:
                yield row + 1, position, mark_error(xlrd.error_text_from_code.get(value, "")), None
