"""Opens a workbook of any kind, and chooses the sheet with the points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from types import ModuleType

from robustloc.errors import InputError
from robustloc.files.archives import SIGNATURE, Archive
from robustloc.files.formats.workbook import ods, xls, xlsb, xlsx
from robustloc.files.formats.workbook.sheets import Sheet, report_damage
from robustloc.files.languages import mentions
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings, choose_part
from robustloc.files.sources import Content
from robustloc.files.tables import addresses, header
from robustloc.files.tables.grid import Grid


def recognises(content: Content) -> bool:
    return _detect_kind(content.data) is not None


def _detect_kind(data: bytes) -> ModuleType | None:
    if data.startswith(SIGNATURE):
        archive = Archive(data)
        return next((kind for kind in (xlsx, xlsb, ods) if archive.find(kind.MEMBER)), None)
    return xls if data.startswith(xls.SIGNATURE) else None


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    kind = _detect_kind(content.data) or xlsx
    with report_damage():
        sheets: list[Sheet] = kind.list_sheets(content.data, tuple(settings.columns.values()))
    if settings.part is not None:
        sheet = sheets[choose_part([sheet.name for sheet in sheets], settings.part, "sheet")]
    else:
        sheet = sheets[0] if len(sheets) == 1 else _choose_sheet(sheets, settings, journal)
    if not sheet.grid.text.width:
        raise InputError("the sheet is empty")
    others = [other for other in sheets if other is not sheet]
    if others:
        what = "table" if settings.placeless else "points"
        journal.note(
            f"Read the {what} from the sheet {quoted(sheet.name)}, not {listed([quoted(o.name) for o in others])}"
        )
    grid = header.apply_header(sheet.grid, settings, journal)
    return replace(grid, neighbours=lambda: (other.grid for other in _find_readable(others)[0]))


def _find_readable(sheets: Sequence[Sheet]) -> tuple[list[Sheet], dict[str, InputError]]:
    """The visible sheets that have cells, and by name the error of each that cannot be read."""
    found, errors = [], {}
    for sheet in sheets:
        try:
            if sheet.visible and sheet.preview.text.width:
                found.append(sheet)
        except InputError as error:
            errors[quoted(sheet.name)] = error
    return found, errors


def _choose_sheet(sheets: Sequence[Sheet], settings: Settings, journal: Journal) -> Sheet:
    """The only visible sheet with coordinates."""
    readable, errors = _find_readable(sheets)
    fitting = [sheet for sheet in readable if header.find_header(sheet.preview.top, settings.columns)[1]]
    if settings.gazetteer and not fitting:
        fitting = [one for one in readable if addresses.find_header(one.preview.top, settings.columns) is not None]
    if settings.placeless:
        fitting = [sheet for sheet in readable if not any(sheet is other for other in fitting)]
    for name, error in errors.items():
        if not fitting:
            raise InputError(f"the sheet {name}: {error}")
        journal.warn(f"The sheet {name} is left out: {error}")
    if not readable:
        raise InputError("the sheets are empty")
    lacking = not fitting and settings.needs_coordinates
    if lacking and len(readable) > 1 and not header.find_numbered_columns(settings.columns, 16_384):

        def rank_sheet(sheet: Sheet) -> tuple[bool, bool, int]:
            grid = sheet.preview
            addressed = any(mentions(cell, "address") for cell in grid.top[header.find_fullest_row(grid)])
            return bool(header.find_late_header(grid, settings.columns)), addressed, grid.text.height

        likeliest = max(readable, key=rank_sheet)
        raise InputError(
            f"none of the sheets {listed([quoted(sheet.name) for sheet in readable])} has a header with coordinates. "
            f"On {quoted(likeliest.name)}: {header.explain_no_header(likeliest.preview, settings)}"
        )
    if len(fitting := fitting or readable) > 1:
        what = "table" if settings.placeless else "points"
        raise InputError(
            f"the {what} could be on any of the sheets {listed([quoted(sheet.name) for sheet in fitting])}; "
            f"choose one, as in {settings.part_option('sheet', fitting[0].name)}"
        )
    return fitting[0]
