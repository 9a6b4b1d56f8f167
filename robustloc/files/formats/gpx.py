"""GPX waypoints, with their extensions as columns. The points of routes and tracks are further layers."""

from __future__ import annotations

from dataclasses import replace

from robustloc.files.formats import layers, markup
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_OF_THE_DRIVER = ("route_fid", "route_point_id", "track_fid", "track_seg_id", "track_seg_point_id")


def recognises(content: Content) -> bool:
    return markup.has_root(content, "gpx")


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    root = markup.parsed(content)
    if settings.part is None and root.find("wpt") is not None:
        settings = replace(settings, layer="waypoints")
    # The driver looks for extensions only in the first few points, unless an empty one comes first.
    start = '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><extensions></extensions>'
    return layers.read({".gpx": markup.copy(root, start, ("link",))}, settings, journal, ignored=_OF_THE_DRIVER)
