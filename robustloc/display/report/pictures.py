"""The report's pictures, and where each of the slider's stops lies in them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from urllib.parse import quote

import numpy as np
from matplotlib.axes import Axes

from robustloc.arrays import Array
from robustloc.display.plots.maps import draw_map
from robustloc.display.plots.panels.bars import draw_bars
from robustloc.display.plots.panels.curves import draw_curve
from robustloc.display.plots.sheet import Sheet, use_own_settings
from robustloc.display.presenters.drawing import Bars, Panel
from robustloc.display.report.webmap import ROOM, Frame, WebMap
from robustloc.display.report.webmap.colours import keep_colours

_OUTLINE, _SPARE = re.compile(rb' d="[^"]*"'), re.compile(rb"(?<=\.\d\d)\d+|\s+(?=[A-Za-z])|(?<=[A-Z]) ")
_HEIGHT = 3.95
_CHART = (3.5, 2.0)
_BAR = 0.34
"""In inches."""
_CROWD, _CROWD_DPI = 10_000, 110
"""So many dots are a texture, which takes much room at full resolution and looks the same at less."""


@dataclass(frozen=True)
class Picture:
    """An image as a data URI. `pins[stop]` has (left, top) in percent wherever the stop shows.

    On a screen, a `live` map takes its place.
    """

    name: str
    alt: str
    source: str
    pins: list[list[list[float]]]
    live: WebMap | None = None


def draw_map_picture(name: str, frames: Sequence[Frame], start: int, stops: Array) -> Picture:
    """The map of `frames[start]`. In two dimensions it is also live, with all frames."""
    frames = keep_colours(frames, start)
    scene = frames[start].scene
    dimensions = scene.problem.points.shape[1]
    with use_own_settings():
        sheet = Sheet(_HEIGHT)
        drawn = draw_map(sheet.add_panel(_HEIGHT * 4 / 3, solid=dimensions == 3), scene)
        dpi = _CROWD_DPI if len(scene.problem.points) > _CROWD else None
        still = _export_sheet(
            name, "A map of the customers and the sites", sheet, [drawn.locate(x) for x in stops], dpi
        )
    if dimensions != 2:
        return still
    from robustloc.display.report.webmap.assembly import build_webmap

    return replace(still, live=build_webmap(frames, start, stops, ROOM - len(still.source)))


def draw_chart(name: str, panel: Panel, stops: Sequence[Array] = ()) -> Picture:
    """A chart that is narrow enough to be read on a phone. The `stops` are places on it."""
    with use_own_settings():
        if isinstance(panel, Bars):
            sheet, alt = Sheet(_BAR * (len(panel.labels) + 0.5)), f"{panel.axis}, as bars"
            draw_bars(ax := sheet.add_panel(_CHART[0]), panel)
        else:
            sheet, alt = Sheet(_CHART[1]), f"{panel.y_axis} against {panel.x_axis.lower()}"
            draw_curve(ax := sheet.add_panel(_CHART[0]), panel)
        return _export_sheet(name, alt, sheet, [[(ax, at)] for at in stops])


def _export_sheet(
    name: str, alt: str, sheet: Sheet, stops: list[list[tuple[Axes, Array]]], dpi: int | None = None
) -> Picture:
    bounds = sheet.measure_bounds()
    pins = [[np.round(100 * sheet.locate_in_file(ax, at, bounds), 3).tolist() for ax, at in places] for places in stops]
    source = "data:image/svg+xml," + quote(
        _OUTLINE.sub(_shorten_path, sheet.save("svg", bounds, dpi)), safe="/+=:;,() "
    )
    return Picture(name, alt, source, pins)


def _shorten_path(outline: re.Match[bytes]) -> bytes:
    """An SVG path to a hundredth of a point and without its spare spaces, which halves a map."""
    return b" " + _SPARE.sub(b"", outline[0][1:])
