"""Reads roads from a layer of lines in any GIS format. Fields named like OpenStreetMap's tags count as such."""

from __future__ import annotations

import numpy as np
import polars as pl
import shapely

from robustloc.arrays import Index
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.gis import systems
from robustloc.files.messages import Journal, counted, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import places
from robustloc.files.tables.grid import Grid
from robustloc.files.travel import tags
from robustloc.files.travel.network import RoadLines

_FIELDS = {roles.key(tag): tag for tag in tags.KEYS if tag != "route"} | {
    "fclass": "highway",
    "motorvehi": "motor_vehicle",
}
"""The tag that a field stands for. Geofabrik's layers have `fclass`, and a shapefile cuts a name to ten letters."""


def read_lines(grid: Grid, settings: Settings, journal: Journal) -> RoadLines:
    """The lines, in the coordinates of the customers that the file is read `beside`."""
    assert settings.beside
    found = places.find_geometries(grid, settings)
    if found is None or not (shapely.get_dimensions(found.geometries) == 1).any():
        raise InputError("there are no lines. Roads are a layer of lines, or an OpenStreetMap extract such as .osm.pbf")
    parts, row = shapely.get_parts(systems.align_with_customers(found, settings.beside, journal), return_index=True)
    linear = (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING) & np.isfinite(shapely.length(parts))
    if len(others := np.setdiff1d(np.arange(len(found.geometries)), row[linear])):
        journal.note(f"There is no line on {grid.where_all(others)}")
    vertices, line = shapely.get_coordinates(parts[linear], return_index=True)
    if settings.beside.geographic and (np.abs(vertices[:, 1]) > 90).any():
        raise InputError("some of its latitudes are beyond 90°; export it with its coordinate system (crs)")
    return RoadLines(vertices, line, _read_directions(grid, journal)[row[linear]])


def _read_directions(grid: Grid, journal: Journal) -> Index:
    fields = {}
    if "other_tags" in grid.headers:  # GDAL packs most tags of an extract into this field
        packed = grid.column(grid.headers.index("other_tags"))
        fields = {tag: packed.str.extract(f'"{tag}"=>"([^"]*)"').fill_null("") for tag in tags.KEYS}
    for j, header in enumerate(grid.headers):
        if tag := _FIELDS.get(roles.key(header)):
            cells = grid.column(j).str.to_lowercase()
            if tag != "highway" or any(map(tags.is_known_kind, cells.unique())):
                # Where other lines have a kind of road, one without it is a river, a fence or the like.
                fields[tag] = cells.replace("", "none") if tag == "highway" and "waterway" in grid.headers else cells
    if "oneway" not in fields:
        journal.note("There is no field 'oneway', so the roads run both ways")
    elif unknown := sorted(set(fields["oneway"].unique()) - {"", *tags.ONE_WAY}):
        journal.warn(f"The values {listed(list(map(quoted, unknown)), 4)} of 'oneway' are not known, and not used")
    if not fields:
        return np.full(len(grid.lines), tags.BOTH)
    rows = pl.DataFrame(fields).iter_rows(named=True)
    directions = np.array([tags.find_directions({tag: text for tag, text in row.items() if text}) for row in rows])
    closed, one_way = (np.isin(directions, kinds).sum() for kinds in (tags.CLOSED, (tags.FORWARD, tags.BACKWARD)))
    journal.note(f"Of {counted(len(directions), 'line')}, {one_way:,} are one-way and {closed:,} are closed to cars")
    return directions
