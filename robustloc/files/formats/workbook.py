"""Parses one sheet of a workbook."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from dataclasses import replace
from xml.etree import ElementTree

import fastexcel
import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files.limits import require_shape, require_within
from robustloc.files.messages import Journal, listed, nearest, option, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables.grid import Grid, header_row

_DIRECTORY = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
_DAMAGED = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError)


def parse(data: bytes, settings: Settings, journal: Journal) -> Grid:
    try:
        _require_modest(data)
        book = fastexcel.read_excel(data)
        name, grid = _chosen(book, settings)
        if len(book.sheet_names) > 1:
            others = [quoted(other) for other in book.sheet_names if other != name]
            journal.note(f"Read the sheet {quoted(name)}, and not {listed(others)}")
        nothing = "empty, an error such as #N/A, or a formula that was never calculated"
        stored = _stored(book, name, grid.text)
        return replace(grid, text=_with_failed_rows(grid.text, data, name), stored=stored, nothing=nothing)
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(
            "cannot be opened as a workbook: it may be damaged, protected by a password, or an archive of other files "
            f"({str(error).splitlines()[0] if str(error) else type(error).__name__})"
        ) from None


def _require_modest(data: bytes) -> None:
    """The parser unpacks a whole sheet, and reserves memory for every cell of its rectangle."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_within("bytes", sum(member.file_size for member in archive.infolist()), " when unpacked")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    corner = re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', sheet.read(4096))
                if corner:
                    width = sum(26**place * (letter - 64) for place, letter in enumerate(reversed(corner[1])))
                    advice = f"; delete the unused rows and columns up to cell {(corner[1] + corner[2]).decode()}"
                    require_shape(int(corner[2]), width, advice)


def _chosen(book: fastexcel.ExcelReader, settings: Settings) -> tuple[str, Grid]:
    """The sheet that was asked for, or else the only visible one with coordinates."""
    names = book.sheet_names if settings.sheet is None else [_named(book.sheet_names, str(settings.sheet))]
    grids = {}
    for name in names:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if sheet.width and (sheet.visible == "visible" or len(names) == 1):
            text = sheet.to_polars()
            grids[name] = Grid(text, np.arange(1, text.height + 1), "row")
    if not grids:
        raise InputError(f"the sheet{'s are' if len(names) > 1 else ' is'} empty")
    fitting = [name for name, grid in grids.items() if header_row(grid.top(), settings.columns)[1]] or list(grids)
    if len(fitting) > 1:
        raise InputError(
            f"the points could be on any of the sheets {listed([quoted(name) for name in fitting])}; "
            f"choose one, as in {option('sheet', fitting[0])}"
        )
    return fitting[0], grids[fitting[0]]


def _named(names: list[str], wanted: str) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"there is no sheet {quoted(wanted)} (--sheet, sheet=); {nearest(wanted, names)}")


def _with_failed_rows(text: pl.DataFrame, data: bytes, name: str) -> pl.DataFrame:
    """The parser gives an error such as #N/A as an empty cell. A row of nothing else must not pass for blank."""
    blank = text.select(pl.all_horizontal(pl.all().is_null())).to_series()
    if not blank.any() or not data.startswith(b"PK"):
        return text
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        try:
            sheets, links = (ElementTree.fromstring(archive.read(part)) for part in _DIRECTORY)
            sheet = next(node for node in sheets.iterfind(".//{*}sheet") if node.get("name") == name)
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            target = next(node.attrib["Target"] for node in links if node.get("Id") == link)
            cells = archive.read(posixpath.join("/xl", target)[1:])
        except (KeyError, StopIteration, ElementTree.ParseError):  # not an .xlsx file
            return text
    failed = [int(row) - 1 for row in re.findall(rb'<c r="[A-Z]+(\d+)"[^>]* t="e"', cells)]
    marked = blank & pl.Series(np.isin(np.arange(text.height), failed))
    return pl.DataFrame([column.set(marked, "#ERROR") for column in text])


def _stored(book: fastexcel.ExcelReader, name: str, text: pl.DataFrame) -> pl.DataFrame:
    """The cells that are numbers, at full precision, which their text lacks.

    Read as floats, text such as "1.234" would pass for a number. Read as booleans, only text is null.
    """
    floats = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    flags = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="boolean").to_polars()
    return pl.DataFrame(
        [
            number.set(flag.is_null() | cell.is_in(["true", "false"]), None)
            for number, flag, cell in zip(floats, flags, text, strict=True)
        ]
    )
