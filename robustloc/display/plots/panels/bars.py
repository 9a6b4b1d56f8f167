"""Horizontal bars, such as each site's cost range or worst regret."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from robustloc.display.plots import style
from robustloc.display.presenters.drawing import Bars

_THICKNESS = 0.56
_LETTER = 0.62 * style.FONT
"""The width of a digit in typographic points."""


def draw_bars(ax: Axes, bars: Bars) -> None:
    rows, high = np.arange(len(bars.labels)), np.asarray(bars.high, dtype=float)
    low = np.zeros(len(rows)) if bars.low is None else np.asarray(bars.low, dtype=float)
    colours = [style.choose_colour(kind) for kind in bars.kinds] or [style.BLUE]
    fills = [(colour, 0.45) for colour in colours]
    ax.barh(rows, high - low, _THICKNESS, low, color=fills, edgecolor=colours, linewidth=0.9, zorder=3, gid="bars")
    if len(bars.ticks):
        look: dict[str, Any] = {"marker": "|", "ms": 13, "mew": 1.8, "color": style.INK, "ls": ""}
        ax.plot(bars.ticks, rows, zorder=4, gid="ticks", label=bars.ticks_label, **look)
    if bars.ticks_label:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, frameon=False, fontsize=style.FONT - 0.5)
    words: dict[str, Any] = {"va": "center", "fontsize": style.FONT - 0.5, "color": style.INK, **style.LITERAL}
    for row, end, text in zip(rows, high, bars.texts, strict=False):
        ax.annotate(text, (end, row), (4, 0), textcoords="offset points", **words)

    size = float(max(high.max(), -low.min())) or 1.0
    span = float(high.max() - low.min()) or 0.1 * size
    left = 0.0 if bars.low is None else low.min() - 0.05 * span
    width = ax.bbox.width * 72 / ax.figure.dpi
    spare = min((_LETTER * max(map(len, bars.texts), default=0) + 8) / width, 0.6)
    ax.set(xlim=(left, left + (max(high.max(), left + span) - left) / (1 - spare)), ylim=(len(rows) - 0.4, -0.6))
    style.label_cost_axis(ax.xaxis, bars.axis, size)
    ax.set_yticks(rows, [style.fit_label(label, 28) for label in bars.labels], **words)
    ax.tick_params(axis="y", length=0, pad=24 if bars.kinds else 5)
    for row, kind in zip(rows, bars.kinds, strict=False):
        at = np.array([-12 / width, row])
        style.draw_symbol(ax, kind, at, "", 0.8, transform=ax.get_yaxis_transform(), clip_on=False)
    ax.grid(axis="x", color=style.FAINT, lw=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
