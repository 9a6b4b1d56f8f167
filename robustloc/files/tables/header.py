"""Finds a table's header among its first rows, or explains why there is none."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.languages import any_of, mentions, terms, words, written
from robustloc.files.limits import HEADER_WITHIN
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import addresses, packed
from robustloc.files.tables.grid import Grid

RowTexts = Sequence[str]

_NUMBER = re.compile(r"(?!(19|20)\d\d$)[+-]?\d[\d.,]*")
_NUMERIC = re.compile(r"""[-+−(]?[NSEW]? ?[.,]?\d(?:[\d.,:]|[°'"′″] ?| \d{3}\b)*(?:[eE][+-]?\d+)? ?[NSEW)]?""")
EXAMINED = 40_000
"""The search stops after this many filled cells, which only a table of hundreds of columns has in its first rows."""


def is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def count_roles(cells: RowTexts, columns: Mapping[str, str]) -> int:
    """How many roles a row would give as the header; 0 if none of them is a coordinate.

    Among numbers other than years, one coordinate is not enough: that is a customer with a "Y" for yes.
    """
    chosen = {roles.key(header): role for role, header in columns.items() if header}
    given = [chosen.get(roles.key(cell)) if chosen and cell else None for cell in cells]
    found = {role or own for role, own in zip(given, roles.roles_of(cells), strict=True)} - {None}
    numbers = any(_NUMBER.fullmatch(cell) and not role for cell, role in zip(cells, given, strict=True))
    axes = sum(1 + (role in roles.PACKED) for role in found if roles.family(role))
    return len(found) if axes > numbers else 0


def find_header(rows: Sequence[RowTexts], columns: Mapping[str, str]) -> tuple[int, int]:
    """The first of the rows that name most roles, and how many it names. With no header, that number is 0."""
    rows = _limit_rows(rows)
    scores = [0 if _is_data_row(rows, at) else count_roles(cells, columns) for at, cells in enumerate(rows)] or [0]
    if max(scores):
        return scores.index(max(scores)), max(scores)
    above = None
    for at, cells in enumerate(rows):
        places = [j for j, cell in enumerate(cells) if packed.holds_a_place(cell)]
        if above is not None and any(_heads_places(rows[above], j) for j in places):
            return above, 1 + len(set(roles.roles_of(rows[above])) - {None})
        if places:
            break
        # The first rows may lack their place. A header has no numbers, and is not narrower than a title.
        if any(cells) and (above is None or _is_fuller(cells, rows[above])):
            above = at
    return 0, 0


def find_plain_header(rows: Sequence[RowTexts]) -> int:
    """The header of a table without coordinates: the first row that is as full as most. Its corner may be empty."""
    widths = [1 + sum(map(bool, cells[1:])) if any(cells) else 0 for cells in rows]
    usual = max(Counter(filter(None, widths)).items(), key=lambda pair: pair[::-1], default=(0, 0))[0]
    return next((at for at, width in enumerate(widths) if width >= usual), 0)


def _limit_rows(rows: Sequence[RowTexts]) -> Sequence[RowTexts]:
    count = 0
    for at, cells in enumerate(rows):
        count += len(cells) - cells.count("")
        if count > EXAMINED and at:
            return rows[:at]
    return rows


def _is_fuller(cells: RowTexts, earlier: RowTexts) -> bool:
    return sum(map(bool, cells)) > sum(map(bool, earlier))


def _heads_places(cells: RowTexts, column: int) -> bool:
    """A whole line such as "1.5,2.5" looks like a pair under any other separator, so one column needs a header."""
    return column < len(cells) and bool(cells[column]) and (len(cells) > 1 or bool(roles.packed_role_of(cells[0])))


def _is_data_row(rows: Sequence[RowTexts], at: int) -> bool:
    """Whether a row's coordinates are values: "East", or a mark such as "X" under a header, with no number below."""
    marks = [j for j, cell in enumerate(rows[at]) if cell in ("x", "y", "z", "X", "Y", "Z")]
    if marks and all(_is_fuller(rows[at], earlier) for earlier in rows[:at]):
        return False
    marks = marks or [j for j, cell in enumerate(rows[at]) if cell.casefold() in terms("east")]
    if not marks or {"lat", "lon"} <= set(roles.roles_of(rows[at])):
        return False
    return not any(j < len(cells) and is_number(cells[j]) for cells in rows[at + 1 :] for j in marks)


def find_numbered_columns(columns: Mapping[str, str], width: int) -> list[int]:
    """The positions of the coordinates, if all are given by their numbers."""
    given = [header.strip() for role, header in columns.items() if header and roles.family(role)]
    return [int(n) - 1 for n in given] if all(n.isdecimal() and 1 <= int(n[:9]) <= width for n in given) else []


def find_first_data(rows: Sequence[RowTexts], places: Sequence[int]) -> int | None:
    """The first row with a number, or a whole place, in each of some columns."""
    for at, cells in enumerate(rows):
        if all(j < len(cells) and (is_number(cells[j]) or packed.holds_a_place(cells[j])) for j in places):
            return at
    return None


def apply_header(grid: Grid, settings: Settings, journal: Journal) -> Grid:
    """The rows under the header."""
    columns, positions = settings.columns, [grid.position(j) for j in range(grid.text.width)]
    if (wanted := find_numbered_columns(columns, max(positions, default=0) + 1)) and set(wanted) <= set(positions):
        return _take_numbered_columns(grid, [positions.index(at) for at in wanted], journal)
    at, found = (0, 0) if settings.placeless else find_header(grid.top, columns)
    if not found and not settings.needs_coordinates and grid.top:
        if settings.gazetteer and (headed := addresses.find_header(grid.top, columns)) is not None:
            return take_header(grid, headed, columns, journal)
        at = find_plain_header(grid.top)
        if addresses.are_numbered(columns):
            journal.note(f"There is no header of postcodes or towns, so the data start on {grid.where(at)}")
            return replace(grid.after(at), headers=[""] * grid.text.width)
        if above := [row for row in range(at) if any(grid.top[row])]:
            journal.note(f"Skipped {grid.where_all(above)} above the header")
        return replace(grid.after(at + 1), headers=grid.top[at])
    if not found:
        raise explain_no_header(grid, settings)
    return take_header(grid, at, columns, journal)


def take_header(grid: Grid, at: int, columns: Mapping[str, str], journal: Journal) -> Grid:
    """A header may take two rows: groups above the names, or units below them."""
    top = grid.top
    headers, first, last = top[at], at, at
    if at and sum(map(bool, top[at - 1])) > 1:
        named = {roles.key(header) for header in columns.values() if header}
        joined = [
            both if roles.role_of(both) and not roles.role_of(own) and roles.key(own) not in named else own
            for own, both in zip(headers, _join_rows(top[at - 1], headers), strict=True)
        ]
        # Only headers that say nothing alone are completed, so that a line of export details lends them no role.
        completed = [both if roles.qualifies_header(own) else own for own, both in zip(headers, joined, strict=True)]
        if count_roles(completed, columns) > count_roles(headers, columns) and not any(
            cell.endswith(":") for cell in top[at - 1]
        ):
            headers, first = completed, at - 1
    if at + 1 < len(top) and _is_second_header_row(headers, top[at + 1]):
        headers, last = _join_rows(headers, top[at + 1]), at + 1
    if first < last:
        journal.note(f"Read {grid.where_all(list(range(first, last + 1)))} as one header")
    if above := [row for row in range(first) if any(top[row])]:
        text = quoted(next(filter(None, top[above[0]])))
        journal.note(f"Skipped {grid.where_all(above)} above the header ({text})")
        places = [j for j, role in enumerate(roles.roles_of(headers)) if roles.family(role)]
        numeric = [row for row in above if places and all(top[row][j].lstrip("+-")[:1].isdigit() for j in places)]
        if numeric:
            journal.warn(f"The numbers on {grid.where_all(numeric)} stand above the header, and are not read as points")
    below = replace(grid.after(last + 1), headers=headers)
    _check_merged(below, int(grid.lines[at]), journal)
    return below


def _check_merged(grid: Grid, line: int, journal: Journal) -> None:
    """A header in merged cells belongs to its first column, though it may be meant for them all."""
    for block in (block for block in grid.merged if block.top <= line <= block.bottom and block.left < block.right):
        inside = [j for j in range(grid.text.width) if block.left <= grid.position(j) <= block.right]
        if inside and any(not grid.headers[j] and grid.is_filled(j) for j in inside[1:]):
            text = grid.headers[inside[0]]
            if roles.packed_role_of(text) in ("lat_lon", "lon_lat", "x_y"):
                raise InputError(f"the header has the merged cells {block.name}; give each column its own header")
            if roles.role_of(text) not in (None, "name"):
                journal.warn(
                    f"The header {quoted(text)} is in the merged cells {block.name}, and counts only for their first "
                    "column. Give each column its own header"
                )


def _take_numbered_columns(grid: Grid, places: Sequence[int], journal: Journal) -> Grid:
    """The rows from the first that has coordinates. Words above those are a header all the same."""
    top, at = grid.top, find_first_data(grid.top, places) or 0
    above = [row for row in range(at) if any(top[row])]
    if not above and at + 1 < len(top) and top[at] == [str(j) for j in range(len(top[at]))] and len(top[at]) > 2:
        journal.warn(f"Took {grid.where(at)} for a header, as pandas writes it, so the columns count from 0")
        return replace(grid.after(at + 1), headers=top[at])
    for row in reversed(above):
        if all(top[row][j] and not is_number(top[row][j]) for j in places) and not any(map(is_number, top[row])):
            return take_header(grid, row, {}, journal)
    # A row with half a place, or with a name and a weight, is a faulty point. Anything else is a title.
    at = next((row for row in above if sum(map(bool, top[row])) > 1 and any(map(is_number, top[row]))), at)
    if _counts_the_rows(grid, at):
        above, at = [*above, at], at + 1
    if titles := [row for row in above if row < at]:
        journal.note(f"Skipped {grid.where_all(titles)} above the data")
    return replace(grid.after(at), headers=[""] * grid.text.width)


def _counts_the_rows(grid: Grid, at: int) -> bool:
    """Whether a row is shorter than the next ones and gives their number, as the first line of a test instance does."""
    first, *rest = ([cell for cell in cells if cell] for cells in grid.top[at:] or [[]])
    if not all(len(first) < len(cells) for cells in rest if cells) or not any(rest):
        return False
    return str(grid.after(at + 1).containing(r"\S", range(grid.text.width)).sum()) in first


def _is_second_header_row(headers: RowTexts, cells: RowTexts) -> bool:
    named = any(
        cell.strip("-: ") and roles.role_of(header) == "name" and roles.key(cell) not in ("unit", "units")
        for header, cell in zip(headers, cells, strict=True)
    )
    return any(cells) and not named and all(map(roles.qualifies_header, cells))


def _join_rows(upper: RowTexts, lower: RowTexts) -> list[str]:
    """Two rows as one. A merged upper cell has its text in its first column only."""
    joined, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        joined.append(f"{group} {below}".strip() if words(below) else above)
    return joined


def find_fullest_row(grid: Grid) -> int:
    """The row that is most likely the header of a table without coordinates."""
    return max(range(len(grid.top)), key=lambda at: sum(map(bool, grid.top[at])), default=0)


def explain_no_header(grid: Grid, settings: Settings) -> InputError:
    """Why no header with coordinates was found."""
    if line := find_late_header(grid, settings.columns):
        return explain_late_header(grid.noun, line)
    at = find_fullest_row(grid)
    cells = grid.top[at] if grid.top else []
    for block in grid.merged:
        for row in np.flatnonzero(grid.lines[: at + 1] == block.top) if block.left < block.right else ():
            inside = [cell for j, cell in enumerate(grid.top[row]) if block.left <= grid.position(j) <= block.right]
            if any(map(roles.packed_role_of, inside)):
                return InputError(f"the header has the merged cells {block.name}; give each column its own header")
    numbers = [j for j, cell in enumerate(cells) if is_number(cell)]
    decimals = [j for j in numbers if not cells[j].lstrip("-").isdecimal()]
    wordy = len(numbers) * 2 < sum(map(bool, cells)) or any(map(_heads_addresses, cells))
    if len(decimals) > 1 or (numbers and not wordy):
        if len(numbers) > 2 and [row[numbers[0]] for row in grid.top[at : at + 2]] in (["0", "1"], ["1", "2"]):
            del numbers[0]  # it counts the rows
        example = {role: str(grid.position(j) + 1) for role, j in zip(("x", "y", "weight"), numbers, strict=False)}
        return InputError(
            f"there is no header row above {listed([quoted(cell) for cell in cells if cell])}. Add one, or name the "
            f"columns by their numbers from 1, as in {settings.column_option(**example)}, or likewise for lat and lon"
        )
    return explain_no_coordinates(cells, settings)


def explain_late_header(noun: str, line: int) -> InputError:
    return InputError(
        f"the header seems to be on {noun} {line}, but it must be within the first {HEADER_WITHIN} {noun}s; "
        "delete those above it"
    )


def find_late_header(grid: Grid, columns: Mapping[str, str]) -> int | None:
    """The line of a header that lies below the first rows. Its cells may not have been parted, for lack of a header."""
    rest = grid.after(HEADER_WITHIN)
    names = [*written("lat"), *written("x"), "x", "x1", *(h for h in columns.values() if re.fullmatch(r"[\w ]+", h))]
    pattern = rf"(?i)(?:^|[\W_]){any_of(names)}(?:$|[\W_])"
    rest = replace(rest, text=rest.text.head(2_000_000 // max(rest.text.width, 1)))
    for row in rest.containing(pattern, range(rest.text.width)).nonzero()[0][:20].tolist():
        cells = [part.strip('" ') for cell in rest.cells(row) for part in re.split("[,;\t|]", cell)]
        if count_roles(cells, columns) > 1 and not any(map(_NUMBER.fullmatch, cells)):
            return int(rest.lines[row])
    return None


def _heads_addresses(cell: str) -> bool:
    return mentions(cell, "address", "postcode", "town")


def require_no_addresses(grid: Grid, empty: Sequence[int]) -> None:
    """For a table whose columns of coordinates are still to be filled in."""
    if found := [quoted(cell) for cell in grid.headers if _heads_addresses(cell)]:
        raise InputError(
            f"the columns {listed([grid.label(j) for j in empty])} are empty. The addresses in {listed(found)} "
            f"need geocoding first: look up their postcodes or towns with {addresses.LOOK_UP}"
        )


def explain_no_coordinates(headers: RowTexts, settings: Settings) -> InputError:
    filled = [cell for cell in headers if cell]
    if not filled:
        return InputError("the table is empty")
    start = f"no coordinate columns among {listed([quoted(cell) for cell in filled])}."
    choice = f"choose them with {settings.column_option(x='HEADER', y='HEADER')}, or likewise for lat and lon"
    if settings.columns_fixed:
        return InputError(f"{start} Head them lat and lon, or x and y")
    if found := [quoted(cell) for cell in filled if _heads_addresses(cell)]:
        return InputError(
            f"{start} The addresses in {listed(found)} need geocoding first: look up their postcodes or towns "
            f"with {addresses.LOOK_UP}. If the table does have coordinates, {choice}"
        )
    return InputError(
        f"{start} Head them x and y, lat and lon, or x1, x2, …; or {choice}. Postcodes or towns need "
        f"geocoding first, with {addresses.LOOK_UP}"
    )
