"""Gives a table columns of coordinates where it has geometries, or both coordinates in one cell."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl
import shapely

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.gis import degrees, shapes, systems
from robustloc.files.gis.shapes import GeometryColumn
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import columns, numbers, packed
from robustloc.files.tables.grid import EMPTY, Grid

_HEADERS = {"lat_lon": ("latitude", "longitude"), "lon_lat": ("longitude", "latitude"), "x_y": ("x", "y")}
_EXAMINED = 500
"""Whole places are looked for in this many columns."""


def add_coordinate_columns(grid: Grid, settings: Settings, journal: Journal) -> Grid:
    """The grid keeps its `shapes`, in the coordinates of the new columns, only if they are the places."""
    given = {role: header for role, header in settings.columns.items() if header and roles.family(role)}
    if role := next((role for role in roles.PACKED if role in given), None):
        return _from_column(grid, columns.require_column(grid, role, given[role]), role, settings, journal)
    own = [j for j, role in enumerate(roles.roles_of(grid.headers)) if roles.family(role)]
    apart = [j for j in own if roles.packed_role_of(grid.headers[j]) not in _HEADERS]
    named = any(columns.find_columns(grid, header) for header in given.values())
    if grid.shapes and not named and (grid.shapes.layer or len(apart) < 2):
        return _from_shapes(replace(grid, reserved=frozenset(own)), grid.shapes, None, settings, journal)
    grid = replace(grid, shapes=None)
    if named or (len(apart) > 1 and all(map(grid.is_filled, apart[:2]))):
        return grid
    found = (
        _find_place_columns(grid, packed.is_geometry, packed.is_geometry),
        _find_place_columns(grid, packed.holds_a_place, packed.is_pair),
    )
    if not (candidates := found[0] or found[1]) or (apart and not roles.packed_role_of(grid.headers[candidates[0]])):
        return grid
    column = _require_one(grid, candidates, "geometry" if found[0] else "lat_lon", settings)
    return _from_column(
        replace(grid, reserved=frozenset(own)), column, "geometry" if found[0] else None, settings, journal
    )


def find_geometries(grid: Grid, settings: Settings) -> GeometryColumn | None:
    """A table's own geometries, or those that one of its columns spells out."""
    if grid.shapes:
        return grid.shapes
    found = _find_place_columns(grid, packed.is_geometry, packed.is_geometry)
    outlines = [j for j in found if "POINT" not in grid.sample(j)[0][:20].upper()]
    return (
        packed.parse_geometries(grid.column(_require_one(grid, outlines or found, "geometry", settings)))
        if found
        else None
    )


def _find_place_columns(grid: Grid, evident: Callable[[str], bool], possible: Callable[[str], bool]) -> list[int]:
    """The columns in which most cells are places. Under a header that says so, one that is `evident` is enough."""
    found = []
    for j in range(min(grid.text.width, _EXAMINED)):
        cells = [cell for cell in grid.sample(j) if any(map(str.isdigit, cell))]
        headed = roles.packed_role_of(grid.headers[j])
        if 2 * sum(map(possible if headed else evident, cells)) > len(cells) or (headed and any(map(evident, cells))):
            found.append(j)
    return [j for j in found if roles.packed_role_of(grid.headers[j])] or found


def _require_one(grid: Grid, candidates: Sequence[int], role: str, settings: Settings) -> int:
    if len(candidates) > 1:
        raise InputError(
            f"the places could be in any of the columns {listed([grid.label(j) for j in candidates])}; "
            f"choose one, as in {settings.column_option(**{role: grid.option_name(candidates[0])})}"
        )
    return candidates[0]


def _from_column(grid: Grid, column: int, role: str | None, settings: Settings, journal: Journal) -> Grid:
    grid, cells = replace(grid, reserved=grid.reserved | {column}), grid.column(column)
    # An address that was not geocoded has words and a house number, but nothing that could be a faulty place.
    bare = cells.str.contains(r"\pL{3}|\p{Han}") & ~cells.str.contains(
        r"[0-9][.,][0-9]{2}|°|\([-+0-9(]|[{=]|^[0-9a-fA-F]+$"
    )
    reasons = {
        row: f"has no coordinates in column {grid.label(column)}: {quoted(cells[row])}" for row in bare.arg_true()
    }
    if role == "geometry":
        journal.note(f"Read the geometries in column {grid.label(column)}")
        return _from_shapes(grid, packed.parse_geometries(cells), column, settings, journal, reasons)
    first, second = packed.split_pairs(cells)
    bare &= first == cells
    reasons = {row: why for row, why in reasons.items() if bare[row]}
    sides = first.set(bare, None), second.set(bare, None)
    labelled = any(map(packed.is_labelled, grid.sample(column)))
    role = "lat_lon" if labelled else role or _detect_order(grid, column, sides, settings, journal)
    journal.note(f"Read the column {grid.label(column)} as {', '.join(_HEADERS[role])}")
    nothing = pl.Series(dtype=pl.Float64).extend_constant(None, len(cells))
    return _append_columns(
        replace(grid, shapes=None), _HEADERS[role], [(side, nothing) for side in sides], column, reasons
    )


def _detect_order(grid: Grid, column: int, sides: Sequence[pl.Series], settings: Settings, journal: Journal) -> str:
    """Which coordinate comes first: by hemispheres, the header, the range, or where there is land."""
    north = [side.str.contains("^[NS] ?[0-9]|[0-9].*[NS]$").sum() for side in sides]
    if bool(north[0]) != bool(north[1]):
        return "lat_lon" if north[0] else "lon_lat"
    if (stated := roles.packed_role_of(grid.headers[column])) in _HEADERS:
        return str(stated)
    pairs = np.array([numbers.parse_degrees(side) for side in sides]).T
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if not (degrees.fit_degrees(pairs) or degrees.fit_degrees(pairs[:, ::-1])):
        return "x_y"
    beyond = (np.abs(pairs) > 90).mean(axis=0) if len(pairs) else np.zeros(2)
    fine = len(pairs) and (pairs != pairs.round()).mean() > 0.5
    if fine and beyond.min() == 0 and (beyond.max() > 0.05 or (beyond.max() > 0 and len(pairs) < 40)):
        return "lon_lat" if beyond[0] else "lat_lon"
    if fine and (swapped := degrees.swapped_by_land(pairs)) is not None:
        journal.note(f"In the other order, the places in column {grid.label(column)} would lie at sea")
        return "lat_lon" if swapped else "lon_lat"
    handle = grid.option_name(column)
    raise InputError(
        f"the order of the coordinates in column {grid.label(column)}, such as {quoted(grid.sample(column)[0])}, is "
        f"not clear. If the latitude comes first, use {settings.column_option(lat_lon=handle)}; "
        "if the longitude does, lon_lat; and for a plane, x_y"
    )


def _from_shapes(
    grid: Grid,
    source: GeometryColumn,
    column: int | None,
    settings: Settings,
    journal: Journal,
    reasons: dict[int, str] | None = None,
) -> Grid:
    found = source.geometries
    if settings.beside:
        found, geographic = systems.align_with_customers(source, settings.beside, journal), settings.beside.geographic
    elif crs := systems.parse_crs(source):
        found, geographic = systems.convert_to_wgs84(found, crs, journal), True
    else:
        geographic = _are_degrees(shapes.centres(found, False), source, settings, journal)
    centres = shapes.centres(found, geographic)
    text = [pl.Series(values, nan_to_null=True).cast(pl.String) for values in centres.T]
    reasons = {row: why for row, why in (reasons or {}).items() if found[row] is None}
    for row in np.flatnonzero(np.isnan(centres[:, 0])).tolist():
        if found[row] is not None and not shapely.is_empty(found[row]):
            reasons[row] = f"is a {found[row].geom_type}, not one point or a polygon"
        elif column is None:
            reasons[row] = "has no geometry"
    if column is not None:
        unread = pl.Series(shapely.is_missing(found))
        cells = grid.column(column).set(~unread, None).scatter(list(reasons), None)
        text = [side.fill_null(cells.str.replace(r"^([-+]?[0-9.,]+)$", "${1} alone")) for side in text]
    pairs = [(cells, pl.Series(values, nan_to_null=True)) for cells, values in zip(text, centres.T, strict=True)]
    grid = replace(grid, shapes=GeometryColumn(found))
    return _append_columns(grid, _HEADERS["lon_lat" if geographic else "x_y"], pairs, column, reasons)


def _are_degrees(centres: Array, source: GeometryColumn, settings: Settings, journal: Journal) -> bool:
    """Whether geometries that name no coordinate system are on the globe."""
    if not degrees.fit_degrees(centres):
        report = journal.warn if source.layer else journal.note
        report("No coordinate system (crs) is named, and the numbers are not degrees, so they are read as planar")
        return False
    if not source.usually_degrees:
        report = journal.note if degrees.look_like_degrees(centres[np.isfinite(centres[:, 0])]) else journal.warn
        report(
            "No coordinate system (crs) is named, so the numbers are read as WGS84 degrees. If they are on a plane, "
            f"use {settings.column_option(x='longitude', y='latitude')}"
        )
    return True


def _append_columns(
    grid: Grid,
    headers: Sequence[str],
    pairs: Sequence[tuple[pl.Series, pl.Series]],
    source: int | None,
    reasons: dict[int, str],
) -> Grid:
    """Adds the coordinates. Their cells fail for `reasons`, by row, and where those of the column `source` do."""
    failures = dict(grid.failures)
    by_line = {int(grid.lines[row]): reason for row, reason in reasons.items()}
    if source is not None and (grid.failures or grid.merged):
        for row in grid.text.to_series(source).is_null().arg_true():
            if (reason := grid.explain_empty(row, source)) != EMPTY:
                by_line[int(grid.lines[row])] = f"has no place in column {grid.label(source)}: {reason}"
    for header, (text, stored) in zip(headers, pairs, strict=True):
        grid = grid.add_column(header, text, stored)
        failures.update({(line, grid.positions[-1]): reason for line, reason in by_line.items()})
    return replace(grid, failures=failures)
