"""Workbooks: chooses the sheet with the points. Each file here lists the sheets of one kind of workbook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import ModuleType

from robustloc.errors import InputError
from robustloc.files.archives import SIGNATURE, Archive
from robustloc.files.formats.workbook import ods, xls, xlsb, xlsx
from robustloc.files.formats.workbook.sheets import Sheet, opening
from robustloc.files.languages import mentions
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings, chosen_part
from robustloc.files.sources import Content
from robustloc.files.tables import header
from robustloc.files.tables.grid import Grid

ORDER = 30
HAS_PARTS = True


def recognises(content: Content) -> bool:
    return _kind(content.data) is not None


def _kind(data: bytes) -> ModuleType | None:
    if data.startswith(SIGNATURE):
        archive = Archive(data)
        return next((kind for kind in (xlsx, xlsb, ods) if archive.find(kind.MEMBER)), None)
    return xls if data.startswith(xls.SIGNATURE) else None


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    kind = _kind(content.data) or xlsx
    with opening():
        sheets: list[Sheet] = kind.sheets(content.data, tuple(settings.columns.values()))
    if settings.part is not None:
        sheet = sheets[chosen_part([sheet.name for sheet in sheets], settings.part, "sheet")]
    else:
        sheet = sheets[0] if len(sheets) == 1 else _with_points(sheets, settings, journal)
    if not sheet.grid.text.width:
        raise InputError("the sheet is empty")
    others = [other for other in sheets if other is not sheet]
    if others:
        journal.note(
            f"Read the points from the sheet {quoted(sheet.name)}, not {listed([quoted(o.name) for o in others])}"
        )

    def neighbours() -> Iterator[tuple[str, Grid]]:
        return ((other.name, other.grid) for other in _readable(others, Journal(draft=True)))

    return replace(header.applied(sheet.grid, settings.columns, journal), neighbours=neighbours)


def _readable(sheets: Sequence[Sheet], journal: Journal) -> list[Sheet]:
    """The visible sheets that have cells. One that cannot be read does not stand in the way of the others."""
    found = []
    for sheet in sheets:
        try:
            if sheet.visible and sheet.glance.text.width:
                found.append(sheet)
        except InputError as error:
            journal.warn(f"The sheet {quoted(sheet.name)} is left out: {error}")
    return found


def _with_points(sheets: Sequence[Sheet], settings: Settings, journal: Journal) -> Sheet:
    """The only visible sheet with coordinates."""
    warned = len(journal.warnings)
    readable = _readable(sheets, journal)
    fitting = [sheet for sheet in readable if header.search(sheet.glance.top, settings.columns)[1]]
    if not fitting and len(journal.warnings) > warned:
        raise InputError(journal.warnings[-1].replace("The", "the", 1).replace(" is left out", "", 1))
    if not readable:
        raise InputError("the sheets are empty")
    if not fitting and len(readable) > 1 and not header.numbered(settings.columns, 16_384):

        def telling(sheet: Sheet) -> tuple[bool, bool, int]:
            grid = sheet.glance
            addresses = any(mentions(cell, "address") for cell in grid.top[header.fullest(grid)])
            return bool(header.late(grid, settings.columns)), addresses, grid.text.height

        likeliest = max(readable, key=telling)
        raise InputError(
            f"none of the sheets {listed([quoted(sheet.name) for sheet in readable])} has a header with coordinates. "
            f"On {quoted(likeliest.name)}: {header.missing(likeliest.glance, settings.columns)}"
        )
    if len(fitting := fitting or readable) > 1:
        raise InputError(
            f"the points could be on any of the sheets {listed([quoted(sheet.name) for sheet in fitting])}; "
            f"choose one, as in {settings.part_option('sheet', fitting[0].name)}"
        )
    return fitting[0]
