"""Lines with marks on them, such as the frontier, or cost against the count of facilities."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from robustloc.display.plots import style, windows
from robustloc.display.presenters.drawing import Curve, Line

_MOST_DOTS = 20
_MAIN = ("main", "unproven")
_COLOURS = (style.RED, style.GROUPS[0], *style.GROUPS[2:])
_LOOKS: dict[str, dict[str, Any]] = {
    "main": style.STROKES["efficient"],
    "unproven": style.STROKES["efficient"] | {"linestyle": "--"},
    "bound": {"color": style.INK, "linewidth": 1.0, "linestyle": "--", "zorder": 6.5},
    "jump": {"color": style.GREY, "linewidth": 1.0, "linestyle": ":", "zorder": 5},
    "other": {"color": style.BLUE, "linewidth": 1.8, "linestyle": "-.", "zorder": 5},
}


def draw_curve(ax: Axes, curve: Curve, colour: Any = None) -> None:
    """Adds a curve to what the axes show. Unless a `colour` is given, each main line gets the next of a series."""
    earlier = [ax.dataLim.get_points()] if ax.has_data() else []
    if colour is None:
        colour = _COLOURS[sum(line.get_gid() in _MAIN for line in ax.lines) % len(_COLOURS)]
    for line in curve.lines:
        look = _LOOKS[line.look] | ({"color": colour} if line.look in _MAIN else {}) | _choose_dots(line)
        known = line.look not in _MAIN and any(line.label == other.get_label() for other in ax.lines)
        ax.plot(*line.points.T, label=None if known else line.label, gid=line.look, **look)
    for mark in curve.marks:
        style.draw_symbol(ax, mark.kind, mark.x, mark.label)

    shown = np.vstack([*earlier, *(line.points for line in curve.lines), *(mark.x for mark in curve.marks)])
    shown = shown[np.isfinite(shown).all(axis=1)]
    window, size = windows.find_box(shown, 0.1), float(np.abs(shown[:, 1]).max()) or 1.0
    sizes = np.array([20.0 if curve.counts else size, size])
    window += np.outer([-0.05, 0.05], sizes * (np.ptp(window, axis=0) <= 1e-9 * sizes))
    ax.set(xlim=window[:, 0], ylim=window[:, 1])
    if curve.counts:
        style.label_axis(ax.xaxis, curve.x_axis)
        ax.xaxis.set_major_locator(MaxNLocator(style.count_fitting_ticks(ax) + 3, integer=True, min_n_ticks=1))
    else:
        style.label_cost_axis(ax.xaxis, curve.x_axis, size)
    if curve.x_names:
        _name_ticks(ax, curve.x_names)
    style.label_cost_axis(ax.yaxis, curve.y_axis, size)
    ax.grid(color=style.FAINT, lw=0.6)
    ax.set_axisbelow(True)
    style.draw_legend(ax, 2 if len(shown) > len(curve.marks) + 1 else 1)


def _name_ticks(ax: Axes, names: Sequence[str]) -> None:
    """Writes as many of the names as fit along the x axis, at even steps."""
    labels = [style.fit_label(name, 14) for name in names]
    fitting = ax.bbox.width * 72 / ax.figure.dpi / (0.62 * style.FONT * (max(map(len, labels)) + 3))
    rows = range(0, len(names), math.ceil(len(names) / max(fitting, 1)))
    ax.set_xticks(rows, [labels[row] for row in rows], **style.LITERAL)
    ax.set_xlim(-0.5, len(names) - 0.5)


def _choose_dots(line: Line) -> dict[str, Any]:
    """Every point of a short or unproven line gets a dot, and so does any point that nothing joins."""
    if line.look in ("bound", "jump"):
        return {}
    real = np.pad(~np.isnan(line.points[:, 0]), 1)
    alone = real[1:-1] & ~real[:-2] & ~real[2:]
    if real.sum() <= _MOST_DOTS or line.look == "unproven":
        return {"marker": "o", "ms": 4.5}
    return {"marker": "o", "ms": 4.5, "markevery": alone.tolist()} if alone.any() else {}
