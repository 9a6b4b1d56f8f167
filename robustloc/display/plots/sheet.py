"""Whole figures for files and for the report, made without pyplot and whatever the user's Matplotlib settings."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from robustloc.arrays import Array
from robustloc.display.plots import style

_DPI = 170
_BETWEEN = 0.9
"""The inches between two panels of a column."""
_UNDATED: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def use_own_settings() -> Iterator[None]:
    """Matplotlib's defaults, and fixed ids in SVG, so that the same input gives the same file."""
    with matplotlib.style.context(["default", {"svg.hashsalt": "robustloc", "hatch.linewidth": 0.6}]):
        yield


class Sheet:
    """Panels of given sizes in inches, side by side. The file is cut to what they hold, so nothing is clipped."""

    def __init__(self, height: float) -> None:
        self._figure = Figure(figsize=(1, 1), dpi=_DPI)
        FigureCanvasAgg(self._figure)
        self._height = height

    def add_panel(self, width: float, *, solid: bool = False) -> Axes:
        left = self.measure_bounds().x1 + 1.3 if self._figure.axes else 0.0
        return self._figure.add_axes((left, 0.0, width, self._height), projection="3d" if solid else None)

    def add_column(self, width: float, count: int) -> list[Axes]:
        """Adds panels above each other, with room for words on their left."""
        left = self.measure_bounds().x1 + 1.7 if self._figure.axes and count else 0.0
        height = (self._height + _BETWEEN) / max(count, 1)
        return [self._figure.add_axes((left, k * height, width, height - _BETWEEN)) for k in reversed(range(count))]

    def add_title(self, title: str) -> None:
        box = self.measure_bounds()
        lines = textwrap.wrap(style.fit_label(title, 200), int(box.width * 9))
        look: dict[str, Any] = {"fontsize": style.FONT + 3, "fontweight": "bold", "color": style.INK, **style.LITERAL}
        self._figure.text((box.x0 + box.x1) / 2, box.y1, "\n".join(lines), ha="center", va="bottom", **look)

    def measure_bounds(self) -> Bbox:
        """The box around all that is drawn, in inches. The labels of 3-D axes find their places only when drawn."""
        if any(ax.name == "3d" for ax in self._figure.axes):
            self._figure.draw_without_rendering()
        return self._figure.get_tightbbox().padded(0.1)

    def save(self, kind: str, bounds: Bbox | None = None, dpi: int | None = None) -> bytes:
        buffer, bounds = io.BytesIO(), bounds or self.measure_bounds()
        self._figure.savefig(buffer, format=kind, dpi=dpi or _DPI, bbox_inches=bounds, metadata=_UNDATED[kind])
        return buffer.getvalue()

    def locate_in_file(self, ax: Axes, at: Array, bounds: Bbox) -> Array:
        """A place in a panel's data coordinates, as shares of the file's width and height from its top left."""
        x, y = ax.transData.transform(at) / _DPI
        return np.array([(x - bounds.x0) / bounds.width, (bounds.y1 - y) / bounds.height])
