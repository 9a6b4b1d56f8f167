"""Reads a table whose rows a table of distances knows by name, so that it needs no coordinates."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import replace

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.messages import Journal, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import columns, header, numbers, rows
from robustloc.files.tables.grid import Grid

_TRIED = 30
"""Names are looked for in so many columns."""


def fold_name(name: str) -> str:
    """What is left of a name whatever its case and spacing, and after a spreadsheet has taken it for a number."""
    if number := re.fullmatch(r"0*([0-9]+)(?:\.([0-9]*?)0*)?", name):
        return f"{number[1]}.{number[2] or ''}"
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def identify_rows(grid: Grid, settings: Settings, journal: Journal) -> tuple[Grid, Settings]:
    """Settles the column of names. A table without coordinates gains one that merely numbers the names.

    All that tells customers apart by their places, such as the summing of a history, then works as it is.
    """
    if sheet := settings.distances and settings.distances.grid.sheet:  # that sheet must not be taken for the demand
        neighbours = grid.neighbours
        grid = replace(grid, neighbours=lambda: (other for other in neighbours() if other.sheet != sheet))
    column = _choose_name_column(grid, settings)
    given = {**settings.columns, **({} if column is None else {"name": grid.option_name(column)})}
    axes = {role: text for role, text in settings.columns.items() if roles.family(role)}
    if any(axes.values()) or (not axes and _has_coordinates(grid, column, journal)):
        return grid, replace(settings, columns=given)
    if column is None:
        raise InputError(
            "there are no coordinates, and no names by which to find the rows in the table of distances; choose "
            f"their column with {settings.column_option(name='HEADER')}"
        )
    top = {fold_name(cell) for cell in (grid.headers[column], *grid.sample(column)[:1])}
    if roles.role_of(grid.headers[column]) != "name" and any(top <= known for known in settings.known_names or ()):
        raise InputError(f"there is no header row above {quoted(grid.headers[column])}; add one, such as 'name'")
    names = grid.column(column)
    nameless = (names == "") | names.str.contains(rows.LABEL)
    distinct = names.unique()
    keys = names.replace_strict(distinct, [fold_name(name) for name in distinct], return_dtype=pl.String)
    number = keys.rank("dense").cast(pl.Float64).set(nameless, None)
    grid = grid.add_column(roles.PLACEHOLDER, number.cast(pl.String), number)
    faulty = np.flatnonzero(nameless.to_numpy())
    faulty = faulty[grid.containing(r"\S", range(grid.text.width), faulty)]  # a blank row is just skipped
    reasons = {(line, grid.positions[-1]): "has no name" for line in grid.lines[faulty].tolist()}
    grid = replace(grid, shapes=None, failures={**grid.failures, **reasons})
    return grid, replace(settings, columns={**given, "x": roles.PLACEHOLDER, "y": "", "z": ""})


def _has_coordinates(grid: Grid, names: int | None, journal: Journal) -> bool:
    """Whether there are columns of coordinates, which are filled in for each of the `names`."""
    if not header.count_roles(grid.headers, {}):
        return False
    found = [j for j, role in enumerate(roles.roles_of(grid.headers)) if role in ("lat", "lon", "x", "y")]
    if names is None or not found:
        return True
    lacking = (
        grid.containing(r"\S", [names]) & ~grid.containing(rows.PART_LABEL, [names]) & ~grid.containing(r"\S", found)
    )
    if lacking.any():
        journal.note(
            f"There are no coordinates on {grid.where_all(np.flatnonzero(lacking))}, so only the names are used"
        )
    return not lacking.any()


def _choose_name_column(grid: Grid, settings: Settings) -> int | None:
    """The one that was asked for, or else the one with most of the known names, and among equals the best header."""
    if (wanted := settings.columns.get("name")) is not None:
        return columns.require_column(grid, "name", wanted) if wanted else None
    if list(grid.headers[:3]) == ["role", "site", "name"]:  # a written network, whose `facility` has known names too
        return 2
    found = roles.roles_of(grid.headers)
    tried = [j for j in range(min(grid.text.width, _TRIED)) if grid.is_filled(j) and grid.position(j) >= 0]
    headed = [j for j in tried if found[j] == "name"]
    # Amounts may agree with numbered names by chance, so a column of numbers must come first or be headed as names.
    others = [j for j in tried if not found[j] and not (j and numbers.is_numeric(grid, j))]
    shares = {j: _share(grid, j, settings) for j in headed + others}
    fitting = headed + [j for j in others if shares[j] > 0.5 or not header.count_roles(grid.headers, {})]
    return max(fitting, key=lambda j: (shares[j], -roles.name_rank(grid.headers[j])), default=None)


def _share(grid: Grid, column: int, settings: Settings) -> float:
    """The share of a column's first cells that are known names."""
    cells = list(map(fold_name, grid.sample(column)))
    return max((sum(cell in known for cell in cells) for known in settings.known_names or ()), default=0) / len(cells)
