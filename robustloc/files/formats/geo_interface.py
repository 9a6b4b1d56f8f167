"""A GeoJSON dict, or an object with `__geo_interface__` such as a Shapely geometry or a GeoSeries."""

from __future__ import annotations

from dataclasses import replace

from robustloc.files.gis import features
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

ORDER = 1


def recognises(content: Content) -> bool:
    return content.value is not None


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    grid = features.grid(getattr(content.value, "__geo_interface__", content.value))
    crs = getattr(content.value, "crs", None)
    return replace(grid, shapes=replace(grid.shapes, crs=crs)) if grid.shapes and crs is not None else grid
