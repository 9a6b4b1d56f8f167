"""The zones of near-best cost, and contours of that cost beyond them."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes

from robustloc.arrays import Array
from robustloc.display.plots import style
from robustloc.display.plots.maps import backdrop, shapes
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.wording import amount
from robustloc.studies.zones import PERCENTS

Labelled = list[tuple[str, Array]]
"""Labels, each with the places where it may go, the best first."""
_COLOUR = "#9aa4ad"
_NODES = 61
_FINEST = 0.1
"""The least percentage that a surface of merged customers is trusted to show."""


def draw_zones(ax: Axes, layout: MapLayout, window: Array) -> Labelled:
    """Shades the zones, and returns their labels."""
    labels = []
    for percent, shape, edge in layout.place_zones(window):
        look: dict[str, Any] = {"zorder": 1.4, "gid": f"zone-{percent}"}
        backdrop.fill_shape(ax, shape, facecolor=(style.ZONE, style.ZONE_ALPHA), **look)
        backdrop.stroke_shape(ax, edge, color=style.ZONE, lw=0.8, zorder=3.2)
        # A region may also be a line, or single sites.
        backdrop.stroke_shape(ax, shape, color=style.ZONE, lw=7, alpha=2 * style.ZONE_ALPHA, **look)
        sites = shapes.list_points(shape)
        ax.plot(*sites.T, "o", ms=12 + percent * 1.5, mew=0, color=(style.ZONE, 2 * style.ZONE_ALPHA), **look)
        labels.append(_label_line(percent, shapely.get_coordinates(edge)))
    if labels:
        style.add_key(ax, layout.scene.zones_label, **style.ZONE_KEY)
    return labels


def draw_contours(ax: Axes, layout: MapLayout, window: Array, count: int) -> Labelled:
    """Draws lines at round percentages above the best cost, other than the zones' edges. Returns their labels."""
    zones = layout.scene.zones
    if zones is None:
        return []
    xs, ys = np.linspace(window[0], window[1], _NODES).T
    places = layout.view.from_page(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2))
    real, values = ~np.isnan(places.sum(axis=1)), np.full(len(places), np.nan)
    values[real] = zones.field.percent(places[real])
    rounds = np.outer(10.0 ** np.arange(-9, 6), [1, 2, 5]).ravel()
    levels = rounds[rounds <= np.nanquantile(values, 0.85)][-count:]
    levels = levels[~np.isin(levels, PERCENTS) & (zones.field.exact | (levels >= _FINEST))]
    if not len(levels):
        return []
    lines = ax.contour(xs, ys, values.reshape(_NODES, -1), levels=levels, colors=_COLOUR, linewidths=0.6, zorder=1.5)
    style.add_key(ax, f"{zones.cost.capitalize()} above {zones.against}", color=_COLOUR, lw=0.8)
    return [
        _label_line(level, np.asarray(path.vertices)) for level, path in zip(levels, lines.get_paths(), strict=True)
    ]


def _label_line(percent: float, line: Array) -> tuple[str, Array]:
    return f"+{amount(percent, 2)}%", line[np.argsort(-line[:, 1])]
