"""A Bokeh plot whose glyphs belong to layers that the reader can switch, and perhaps to one step."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from bokeh.models import BasicTickFormatter, NoOverlap, PanTool, Range1d, WheelZoomTool
from bokeh.plotting import figure
from matplotlib.colors import to_hex
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from robustloc.arrays import Array
from robustloc.display.plots import style, windows
from robustloc.display.plots.maps import shapes
from robustloc.display.plots.maps.views import Earth, View
from robustloc.display.plots.style import PIXELS
from robustloc.display.report.webmap import Switch

_REACH = 30.0
"""How many times their own extent flat data are surrounded by their region."""
_MARKERS = {
    "s": "square",
    "X": "plus",
    "^": "triangle",
    "v": "inverted_triangle",
    "x": "x",
    "D": "diamond",
    "*": "star",
    "o": "circle",
    "P": "plus",
    "h": "hex",
}
_ORDER = ("land", "streets", "region", "zones", "balls", "links", "weak", "customers", "efficient", "sites")
"""Glyphs from the bottom to the top. The land stays under the street map, and shows wherever that does not load."""
_HEADINGS = ("Sites", "Other good sites", "Customers", "Background")
SITES, GOOD_SITES, CUSTOMERS, BACKGROUND = _HEADINGS
"""The groups of the legend."""


class Canvas:
    """It opens on the window `home`, and there is nothing to see beyond `limits`. A layer is known by its label."""

    def __init__(self, view: View, window: Array) -> None:
        self._switches: dict[str, dict[str, Switch]] = {heading: {} for heading in _HEADINGS}
        self._heights: dict[str, int] = {}
        self.home = window
        earth, wheel = isinstance(view, Earth), WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False)
        self.limits = view.limits if isinstance(view, Earth) else windows.find_box(window, _REACH)
        self.plot = figure(
            x_range=Range1d(*window[:, 0]),
            y_range=Range1d(*window[:, 1]),
            x_axis_type=None if earth else "linear",
            y_axis_type=None if earth else "linear",
            tools=[PanTool(), wheel],
            active_scroll=wheel,
            toolbar_location=None,
            sizing_mode="stretch_both",
            min_border=0,
            outline_line_color=None,
            context_menu=None,
        )
        self.plot.grid.grid_line_color = None
        for axis in self.plot.axis:
            axis.update(formatter=BasicTickFormatter(power_limit_high=9), minor_tick_line_color=None)
            axis.update(axis_line_color=style.GREY, major_tick_line_color=style.GREY, major_label_policy=NoOverlap())

    def add_switch(self, heading: str, label: str, look: dict[str, Any], *, on: bool = True) -> None:
        """Names a layer. `look` is that of its Matplotlib marker, or its line if there is no marker."""
        self._switches[heading].setdefault(label, Switch(label, _swatch(look), on))

    def list_switches(self) -> dict[str, list[Switch]]:
        return {heading: list(switches.values()) for heading, switches in self._switches.items() if switches}

    def add(self, renderer: Any, height: str, label: str = "", step: int | None = None) -> Any:
        """Gives a renderer of the plot its place in `_ORDER`, its layer and its step."""
        renderer.tags = [label, step]
        self._heights[renderer.id] = _ORDER.index(height)
        self.plot.renderers = sorted(self.plot.renderers, key=lambda each: self._heights.get(each.id, len(_ORDER)))
        return renderer

    def area(self, rings: Iterable[Array], colour: Any, **more: Any) -> Any:
        """What an odd number of the rings enclose."""
        return self.plot.patch(*self._columns(rings), **{"line_color": None, "fill_color": css(colour)} | more)

    def lines(self, lines: Iterable[Array], colour: Any, width: float, **more: Any) -> Any:
        look = {"line_color": css(colour), "line_width": PIXELS * width, "line_cap": "round", "line_join": "round"}
        return self.plot.line(*self._columns(lines), **look | more)

    def symbols(self, places: Array, look: dict[str, Any], **more: Any) -> Any:
        """Markers that look as Matplotlib's do with `look`."""
        fill, edge = _colours(look)
        size = PIXELS * look["ms"] * (1.4 if look["marker"] in "xD" else 1)
        own = {"fill_color": fill, "line_color": edge, "line_width": PIXELS * look["mew"], "size": size}
        own["angle"] = np.pi / 4 if look["marker"] == "X" else 0
        return self.plot.scatter(*np.ascontiguousarray(places.T), marker=_MARKERS[look["marker"]], **own | more)

    def _columns(self, paths: Iterable[Array]) -> Array:
        """Long outlines are kept in single precision if that still resolves a ten-millionth of the limits."""
        path = shapes.join_paths(paths).T
        small = path.shape[1] > 1000 and 1e-20 < np.abs(self.limits).max() < min(2 * np.ptp(self.limits), 1e20)
        return np.ascontiguousarray(path, dtype=np.float32 if small else float)


def css(colour: Any) -> str:
    return to_hex(colour, keep_alpha=True)


def _colours(look: dict[str, Any]) -> tuple[str, str]:
    plain = look.get("color", "none")
    return css(look.get("mfc", plain)), css(look.get("mec", plain))


def _swatch(look: dict[str, Any]) -> dict[str, Any]:
    """For a box from −10 to 10."""
    if "marker" not in look:
        line = "M-9 0H-2M2 0H9" if look.get("linestyle") == "--" else "M-9 0H9"
        return {"d": line, "stroke": css(look["color"]), "stroke-width": PIXELS * look["linewidth"]}
    marker, (fill, edge) = MarkerStyle(look["marker"]), _colours(look)
    outline: Any = marker.get_path().transformed(
        marker.get_transform() + Affine2D().scale(min(PIXELS * look["ms"], 15))
    )
    lines = (" ".join(f"{x:.1f},{-y:.1f}" for x, y in line) for line in outline.to_polygons(closed_only=False))
    return {"d": "M" + "M".join(lines), "fill": fill, "stroke": edge, "stroke-width": PIXELS * look["mew"]}
