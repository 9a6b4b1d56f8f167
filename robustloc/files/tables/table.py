"""Takes a table of any format from its content to its demand points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from robustloc.errors import Fault, InputError
from robustloc.files.demand import Demand
from robustloc.files.escaping import ESCAPED
from robustloc.files.formats import delimited, geojson, typed
from robustloc.files.formats.sources import Content
from robustloc.files.messages import Journal, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import columns, measures, numbers, roles, rows
from robustloc.files.tables.grid import Grid, Rows, with_header
from robustloc.model.arrays import LARGEST, Array


def read(source: Content | Any, settings: Settings, journal: Journal) -> Demand:
    """`source` is a file's content or a data frame."""
    grid = _grid(source, settings, journal)
    axes, used = columns.assign(grid, settings, journal) if grid.text.height else ([], {})
    values = numbers.parse(grid, {role: j for role, j in used.items() if role != "name"}, settings.decimal, journal)
    kept = rows.points(grid, axes, used, values, journal) if axes else np.arange(0)
    if not len(kept):
        raise InputError("the table has no rows of data")
    if len(kept) < grid.text.height:
        values = {role: column[kept] for role, column in values.items()}
    points = measures.coordinates(grid, {axis: used[axis] for axis in axes}, values, kept, settings, journal)
    metres, radius_metres = measures.units(grid, axes, used, journal)
    return Demand(
        points=points,
        geographic="lat" in axes,
        values={role: column for role, column in values.items() if role not in axes},
        names=_names(grid, used["name"], kept) if "name" in used else None,
        describe=partial(_describe, grid, axes, used, values, kept),
        metres=metres,
        radius_metres=radius_metres,
    )


def _grid(source: Content | Any, settings: Settings, journal: Journal) -> Grid:
    kind = source.format if isinstance(source, Content) else "frame"
    if settings.sheet is not None and kind != "workbook":
        raise InputError("a sheet was given (--sheet, sheet=), but this is not a workbook")
    match kind:
        case "frame":
            return typed.from_frame(source)
        case "parquet":
            return typed.from_parquet(source.data)
        case "geojson":
            return geojson.parse(source.text, set(map(roles.key, settings.columns.values())), journal)
        case "workbook":
            from robustloc.files.formats import workbook

            return with_header(workbook.parse(source.data, settings, journal), settings.columns, journal)
        case "delimited":
            return with_header(delimited.parse(source.text, settings.columns), settings.columns, journal)
    raise InputError("this is a model file, where a table is needed")


def _names(grid: Grid, column: int, kept: Rows) -> list[str]:
    names = grid.text.to_series(column).gather(kept).fill_null("").str.strip_chars()
    if names.str.len_bytes().sum() > names.str.len_chars().sum():
        names = names.str.normalize("NFC")
    if grid.separator and names.str.starts_with("'").any():
        names = names.str.replace(ESCAPED, "${1}")
    return names.to_list()


def _describe(
    grid: Grid,
    axes: Sequence[str],
    used: Mapping[str, int],
    values: Mapping[str, Array],
    kept: Rows,
    faults: Sequence[Fault],
) -> list[str]:
    """A cell that is no number reaches the model as NaN, so that one error lists the faults of every kind."""
    lines: list[str] = []
    seen: set[tuple[str, int]] = set()
    for argument, index, value, reason in faults:
        role = argument
        if argument == "points":
            bad = [axis for axis in axes if not abs(values[axis][index]) <= LARGEST and (axis, index) not in seen]
            role = next((axis for axis in bad if np.array_equal(values[axis][index], value, equal_nan=True)), bad[0])
            seen.add((role, index))
        cells = grid.cells(int(kept[index]))
        cell = cells[used[role]]
        if not cell:
            what = f"the cell is {grid.nothing}"
        elif np.isnan(value):
            what = f"{quoted(cell)} {reason if role in ('lat', 'lon') else numbers.complaint(cell)}"
        elif (other := reason.removeprefix("is above ")) in used:
            what = f"{quoted(cell)} {reason}, {quoted(cells[used[other]])} in column {grid.label(used[other])}"
        else:
            what = f"{quoted(cell)} {reason}"
        alias = "" if roles.key(grid.headers[used[role]]) == roles.key(role) else f" ({role})"
        lines.append(f"{grid.where(int(kept[index]))}, column {grid.label(used[role])}{alias}: {what}")
    return lines
