"""What lies under and around a 2-D map: land and borders, the axes or a net of degrees, and a scale bar."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from robustloc import atlas
from robustloc.arrays import Array
from robustloc.atlas.outlines import outline
from robustloc.display.plots import style
from robustloc.display.plots.maps import shapes
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.maps.views import Earth, Projected, View
from robustloc.display.wording import amount
from robustloc.geometry.geodesy.lonlat import Shape
from robustloc.studies.allowed import WORLD

_UNEVEN = 1500.0
"""Across more km than this, the scale differs visibly from one part of a map to another."""


def fill_shape(ax: Axes, shape: Shape, **look: Any) -> None:
    """Paints a Shapely shape's polygons, holes left open."""
    if rings := [Path(ring, closed=True) for ring in shapes.list_rings(shape)]:
        ax.add_artist(PathPatch(Path.make_compound_path(*rings), **{"linewidth": 0} | look)).set_in_layout(False)


def stroke_shape(ax: Axes, shape: Shape, **look: Any) -> None:
    """Draws a Shapely shape's lines."""
    ax.plot(*shapes.join_paths(shapes.list_lines(shape)).T, scalex=False, scaley=False, in_layout=False, **look)


def draw_land(ax: Axes, layout: MapLayout, window: Array) -> bool:
    """Draws land and borders if the window is on the Earth and wide enough for them. Returns whether it did."""
    view = layout.view
    if not isinstance(view, Earth) or view.measure_kilometres(window) < atlas.NARROWEST:
        return False
    rim = {"edgecolor": style.WATER, "linewidth": 2.0}  # without a rim, white Antarctica has no edge
    fill_shape(
        ax, view.place_shape(shapely.box(*WORLD.ravel()), window), facecolor=style.WATER, zorder=0.1, gid="water", **rim
    )
    fill_shape(ax, layout.place_shape(outline("land"), window), facecolor=style.LAND, zorder=0.2, gid="land")
    stroke_shape(ax, layout.place_shape(outline("states"), window), zorder=0.3, gid="states", **style.BORDERS["states"])
    stroke_shape(
        ax, layout.place_shape(outline("countries"), window), zorder=0.4, gid="countries", **style.BORDERS["countries"]
    )
    return True


def draw_scale(ax: Axes, view: Earth, window: Array, right: bool) -> Bbox:
    """Draws a bar of a round length in a lower corner. Returns the share of the axes that it takes."""
    width = float(np.ptp(window[:, 0])) * view.measure_scale(window)
    power = 10.0 ** math.floor(math.log10(width / 4))
    length = power * max(lead for lead in (1, 2, 5) if lead == 1 or lead * power <= width / 4)
    start = 0.97 - length / width if right else 0.03
    look: dict[str, Any] = {"color": style.INK, "path_effects": style.HALO, "zorder": 9, "transform": ax.transAxes}
    ends = np.repeat([start, start + length / width], 2)
    ax.plot(ends, [0.045, 0.03, 0.03, 0.045], lw=1.1, gid="scale", scalex=False, scaley=False, **look)
    words = f"{amount(length)} {view.unit}{' at the centre' * (view.measure_kilometres(window) > _UNEVEN)}"
    at, side = (0.96, "right") if right else (0.04, "left")
    ax.text(at, 0.05, words, fontsize=style.FONT - 1.5, ha=side, va="bottom", gid="scale-label", **look)
    return Bbox.from_bounds(0.7 * right, 0, 0.3, 0.1)


def draw_credit(ax: Axes) -> None:
    look: dict[str, Any] = {"fontsize": style.FONT - 1, "color": style.INK, "ha": "right", "va": "bottom"}
    ax.annotate(atlas.CREDIT, (1, 1), (0, 2), xycoords="axes fraction", textcoords="offset points", **look)


def label_axes(ax: Axes, view: View, window: Array) -> list[tuple[str, Array]]:
    """Labels the axes. Returns any further labels, each with the places where it may go, the best first."""
    if isinstance(view, Projected):
        ax.set(xticks=[], yticks=[])
        style.colour_frame(ax)
        ax.set_xlabel(f"Longitude and latitude, on {view.name}", fontsize=style.FONT, color=style.INK)
        return _draw_net(ax, view, window)
    if isinstance(view, Earth):
        style.label_axis(ax.xaxis, "Longitude", 6, _format_longitude)
        style.label_axis(ax.yaxis, "Latitude", 7, _format_latitude)
    else:
        style.label_axis(ax.xaxis, "x", style.count_fitting_ticks(ax))
        style.label_axis(ax.yaxis, "y")
    return []


def _draw_net(ax: Axes, view: Projected, window: Array) -> list[tuple[str, Array]]:
    def rule(start: list[float], end: list[float]) -> Array:
        line = view.place_shape(
            shapely.segmentize(shapely.LineString([start, end]), math.dist(start, end) / 200), window
        )
        stroke_shape(ax, line, color="#9aa4ad", lw=0.5, ls=":", zorder=1.2)
        return shapely.get_coordinates(line)

    seen = view.from_page(np.stack(np.meshgrid(*np.linspace(window[0], window[1], 41).T), axis=-1).reshape(-1, 2))
    seen = seen[~np.isnan(seen[:, 0])]
    seen[:, 0] = (seen[:, 0] - view.centre[0] + 180) % 360 - 180 + view.centre[0]
    (west, south), (east, north) = seen.min(axis=0), seen.max(axis=0)
    meridians = MaxNLocator(7, steps=[1, 2, 3, 6, 10]).tick_values(west, east)
    if east - west > 300:
        west, east, meridians = -180.0, 180.0, range(-120, 181, 60)
    parallels = np.clip(MaxNLocator(6, steps=[1, 2, 3, 5, 10]).tick_values(south, north), -90, 90)
    labels = []
    for lon in meridians:
        page = rule([lon, parallels[0]], [lon, parallels[-1]])
        labels.append((_format_longitude(lon), page if north > -south else page[::-1]))
    for lat in parallels[np.abs(parallels) < 90]:
        page = rule([west, lat], [east, lat])
        labels.append((_format_latitude(lat), page[np.argsort(page[:, 0])]))
    return labels


def _format_longitude(lon: float) -> str:
    lon = round((lon + 180) % 360 - 180, 10)
    return f"{amount(abs(lon), 12)}°{'' if lon in (0, -180) else 'E' if lon > 0 else 'W'}"


def _format_latitude(lat: float) -> str:
    lat = round(lat, 10)
    return "" if abs(lat) > 90 else f"{amount(abs(lat), 12)}°{'' if lat == 0 else 'N' if lat > 0 else 'S'}"
