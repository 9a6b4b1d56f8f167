"""Takes a table of any format from its grid of cells to its demand points."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.demand import DemandPoints
from robustloc.files.gazetteer import lookup
from robustloc.files.gis import shapes
from robustloc.files.messages import Journal, counted
from robustloc.files.settings import Settings
from robustloc.files.tables import (
    columns,
    conditions,
    customers,
    doubts,
    futures,
    header,
    hints,
    history,
    join,
    measures,
    named,
    numbers,
    places,
    rows,
    site_figures,
    site_lists,
)
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid


def read_points(grid: Grid, settings: Settings, journal: Journal) -> DemandPoints:
    settings.require_consistent_history()
    if not len(grid.lines):
        raise InputError("the table has no rows of data")
    periods = history.find_period_columns(grid, settings)
    if history.DATE in periods and grid.merged:
        amounts = {j for j, role in enumerate(roles.roles_of(grid.headers)) if role in roles.WEIGHTS}
        amounts |= set(columns.find_columns(grid, settings.columns.get("weight") or "weight"))
        grid = customers.fill_merged_cells(grid, [j for j in range(grid.text.width) if j not in amounts], journal)
    own, elsewhere = conditions.split_conditions(grid, settings.where)
    if not any(settings.columns.get(role) for role in ("postcode", "town")):
        grid = places.add_coordinate_columns(grid, settings, journal)
    grid, settings, looked_up = lookup.add_coordinates(grid, settings, journal)
    if settings.known_names is not None:
        grid, settings = named.identify_rows(grid, settings, journal)
    axes, entries = _read_rows(grid, periods, replace(settings, where=own), looked_up, journal)
    points = measures.convert_coordinates(entries, axes, journal)
    metres, radius_metres = measures.read_units(entries.grid, axes, entries.used, journal)
    weights = None if periods else _join_weights(entries, replace(settings, where=elsewhere), journal)
    if weights is None:
        conditions.select_rows(entries, elsewhere, journal)  # no sheet has these columns, so this refuses any
        if periods and settings.history is not None:
            entries, points, weights = _summarise_history(entries, points, settings, journal)
        else:
            weights = _read_weights(entries, points, settings, journal)
    doubts.check_coordinates(entries, axes, points, settings, journal)
    values = {**weights, **({"radius": entries.values["radius"]} if "radius" in entries.values else {})}
    unit = str(settings.unit or "km") if "lat" in axes else None
    if looked_up:
        radii = looked_up.choose_radii(entries, settings, journal)
    else:
        radii = _cover_districts(entries, points, settings, unit, journal)
    if radii is not None:
        values["radius"], radius_metres = radii, roles.metres(unit or "")
    names = entries.names()
    if looked_up and names is None and "name" not in settings.columns:
        names = looked_up.name_rows(entries.rows)
    titled = "weight" in entries.used and settings.history is None
    period = site_figures.find_period(entries.grid.headers[entries.used["weight"]]) if titled else None
    derived = [role for role in weights if weights[role] is not entries.values.get(role)]
    entries = replace(entries, used={role: j for role, j in entries.used.items() if role not in derived})
    return DemandPoints(
        points,
        "lat" in axes,
        values,
        None if names is None else names.to_list(),
        entries.describe,
        metres,
        radius_metres,
        located=settings.columns.get("x") != roles.PLACEHOLDER,
        period=period,
        figures=site_figures.read_figures(entries, settings, journal) if settings.beside else {},
    )


def _read_rows(
    grid: Grid, periods: Mapping[str, int], settings: Settings, looked_up: lookup.FoundPlaces | None, journal: Journal
) -> tuple[list[str], DataRows]:
    """The roles of the coordinates, and the rows of data."""
    given = dict(settings.columns)
    if history.DATE not in periods and periods and settings.history is not None:
        given["weight"] = ""
    elif settings.has_scenarios and not periods:
        given |= dict.fromkeys(roles.WEIGHTS, "")  # they are on another sheet, with the scenarios
    for role in roles.WEIGHTS:
        if given.get(role) and not columns.find_columns(grid, given[role]) and any(True for _ in grid.neighbours()):
            given[role] = ""
    grid = replace(grid, reserved=grid.reserved | set(periods.values()))
    axes, used = columns.assign_roles(grid, replace(settings, columns=given), journal)
    used |= periods
    if "weight" not in given:
        used |= history.find_amount_column(grid, used, journal)
    if settings.beside and "name" not in used:
        used |= site_lists.find_name_column(grid, used)
    figures = site_figures.find_figure_columns(grid, used.values()) if settings.beside else {}
    columns.report_columns(grid, used | {name: found[0] for name, found in figures.items() if found}, journal)
    filled = any(grid.is_filled(used[axis]) or rows.find_failed_rows(grid, [used[axis]]).any() for axis in axes)
    if not (filled or looked_up):
        header.require_no_addresses(grid, [used[axis] for axis in axes])
    numeric = {role: j for role, j in used.items() if role not in ("name", history.DATE)}
    values = numbers.parse(grid, numeric, settings.decimal, journal)
    entries = DataRows(grid, used, values, np.arange(grid.text.height))
    kept = rows.find_data_rows(grid, axes, used, values, journal)
    kept = site_lists.keep_facilities(grid, kept, journal) if settings.beside else kept
    if not len(kept):
        raise InputError("the table has no rows of data")
    entries = entries.select(kept) if len(kept) < grid.text.height else entries
    entries = conditions.select_rows(entries, settings.where or {}, journal)
    if looked_up:
        looked_up.require_found(entries, settings, journal)
    if settings.history is not None:
        entries = history.fill_empty_periods(entries, journal)
    if settings.skip_incomplete:
        entries = entries.drop_incomplete([role for role in used if role != "name"], journal)
    return axes, entries


def _summarise_history(
    entries: DataRows, points: Array, settings: Settings, journal: Journal
) -> tuple[DataRows, Array, dict[str, Any]]:
    """One entry and one point for each customer, and their weights."""
    found = history.assign_periods(entries, settings, journal)
    if len(found.entries.rows) < len(points):
        points = points[np.searchsorted(entries.rows, found.entries.rows)]
    found.entries.require_numbers()
    entries, customer, firsts = customers.group_rows(found.entries, points, settings, journal)
    weights = history.sum_periods(replace(found, entries=entries), customer, len(firsts), settings, journal)
    if "radius" in entries.values and entries.values["radius"].min() >= 0:
        largest = np.zeros(len(firsts))
        np.maximum.at(largest, customer, entries.values["radius"])
        entries = replace(entries, values={**entries.values, "radius": largest[customer]})
    return entries.select(firsts), points[firsts], weights


def _join_weights(entries: DataRows, settings: Settings, journal: Journal) -> dict[str, Any] | None:
    """The weights on another sheet, if the table has none of its own."""
    if entries.values.keys() & roles.WEIGHTS or (settings.columns.get("weight") == "" and not settings.has_scenarios):
        return None
    if (joined := join.join_weights(entries, settings, journal)) is None and settings.has_scenarios:
        history.refuse_missing_periods(entries.grid, settings)
    return joined


def _read_weights(entries: DataRows, points: Array, settings: Settings, journal: Journal) -> dict[str, Any]:
    """The weights and futures of a table that has a row for each customer."""
    grid, weights = entries.grid, {role: entries.values[role] for role in roles.WEIGHTS if role in entries.values}
    wanted = {role: text for role, text in settings.columns.items() if text and role in roles.WEIGHTS}
    for role in wanted.keys() - weights.keys():
        columns.require_column(grid, role, wanted[role])
    if settings.scenarios:
        return {**weights, "scenarios": futures.collect_futures(entries, np.arange(len(points)), len(points))}
    hints.warn_of_unused_weights(grid, entries.used, settings, journal)
    if not settings.beside:
        hints.warn_of_recurring_customers(entries, points, journal)
    return weights


def _cover_districts(
    entries: DataRows, points: Array, settings: Settings, unit: str | None, journal: Journal
) -> Array | None:
    """The radii that cover the polygons, unless there are none or a radius is given."""
    if entries.grid.shapes is None or not np.isfinite(points).all():
        return None
    geometries = entries.grid.shapes.geometries[entries.rows]
    if not (count := int(shapes.are_districts(geometries).sum())):
        return None
    start = f"Took the centroid of {counted(count, 'polygon')} as the place"
    if settings.radius is not None or "radius" in entries.used or settings.beside:
        journal.note(start if settings.beside else f"{start}, with the radius that was given")
        return None
    radii = shapes.covering_radii(
        geometries, points, settings.norm or "l2", (roles.metres(unit) or 1) if unit else None
    )
    journal.note(f"{start}, with the radius that covers it: up to {radii.max():,.4g} {unit or ''}".rstrip())
    return radii
