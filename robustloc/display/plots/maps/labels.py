"""Writes names and other small labels into a picture, each only where there is room for it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from robustloc.arrays import Array, Mask
from robustloc.display.plots import style, windows
from robustloc.model.problem import Problem

_SIZE = style.FONT - 1.5
_GAP = 7.0
"""The typographic points between a place and its label."""
_SIDES = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [0.8, 0.8], [-0.8, 0.8], [0.8, -0.8], [-0.8, -0.8]])


class Labels:
    """Keeps track of the free room in one Axes, whose limits must be final. Lengths are in typographic points.

    Labels stay off the `lines`, which are in 2-D data coordinates, and off the `covered` shares of the axes.
    """

    def __init__(self, ax: Axes, lines: Iterable[Array], covered: Sequence[Bbox] = ()) -> None:
        ax.apply_aspect()
        self._ax, self._scale = ax, 72 / ax.figure.dpi
        self._frame = ax.bbox.get_points() * self._scale
        self._taken = [Bbox(ax.transAxes.transform(box.get_points()) * self._scale) for box in covered]
        traced = [np.linspace(line, np.roll(line, 1, axis=0), 40 // len(line) + 1).reshape(-1, 2) for line in lines]
        self._inked = self._list_spots(np.vstack(traced))

    def write_names(self, problem: Problem, at: Array, most: int = 12) -> None:
        """Names the heaviest demand points in view, but only one of those that lie on top of each other."""
        if not problem.names:
            return
        spots = self._list_spots(at)
        seen = np.flatnonzero(self._find_in_frame(spots))
        rows = seen[style.find_heaviest(style.choose_dot_weights(problem)[seen], 3 * most)]
        self._inked = np.vstack([self._inked, spots[rows[: most // 2]]])
        named: list[int] = []
        for rank, row in enumerate(rows):
            crowded = (np.hypot(*(spots[rows[:rank]] - spots[row]).T) < 9).any()
            crowded |= any(box.contains(*spots[row]) for box in self._taken)  # a label hides its dot
            if len(named) < most and not crowded and self.write_beside(problem.names[row], at[row]):
                named.append(row)
                self._inked = np.vstack([self._inked, spots[row]])
        self._ax.add_artist(Line2D(*at[named].T, marker="o", ms=2.2, mew=0, ls="", color=style.INK, zorder=4))

    def write_beside(self, text: str, at: Array, *, bold: bool = False) -> bool:
        """Writes a user's text on the first side of a place that has room. Bold text is for the larger symbols."""
        if not (text := style.fit_label(text, 24)):
            return False
        offsets = _SIDES * (_measure_half_size(text, bold) + _GAP + 1.5 * bold)
        return any(self._write(text, at, offset, style.INK, bold) for offset in offsets)

    def write_along(self, text: str, places: Array) -> None:
        """Writes the text once, on the first of these places that has room."""
        places = places[self._find_in_frame(self._list_spots(places))]
        any(self._write(text, place, np.zeros(2), style.GREY) for place in places[:: len(places) // 60 + 1])

    def _list_spots(self, places: Array) -> Array:
        return self._ax.transData.transform(places) * self._scale

    def _find_in_frame(self, spots: Array) -> Mask:
        return windows.find_within(spots, self._frame)

    def _write(self, text: str, at: Array, offset: Array, colour: str, bold: bool = False) -> bool:
        centre, half = self._list_spots(at) + offset, _measure_half_size(text, bold)
        box = Bbox([centre - half, centre + half])
        inked = (np.abs(self._inked - centre) < half + _GAP - 2).all(axis=1).any()
        if inked or box.count_overlaps(self._taken) or not self._find_in_frame(box.padded(2).get_points()).all():
            return False
        self._taken.append(box)
        self._ax.annotate(
            text,
            tuple(at),
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_SIZE,
            fontweight="bold" if bold else "normal",
            color=colour,
            path_effects=style.HALO,
            zorder=7,
            in_layout=False,
            **style.LITERAL,
        )
        return True


def _measure_half_size(text: str, bold: bool) -> Array:
    font = FontProperties(size=_SIZE, weight="bold" if bold else "normal")
    width = text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
    return np.array([width / 2 + 1, _SIZE / 2 + 1])
