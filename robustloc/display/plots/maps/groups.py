"""What all maps draw alike: the sites, and customers in the colours of the facilities that serve them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from robustloc.arrays import Array, Index
from robustloc.display.plots import style
from robustloc.display.plots.scene import Scene

ToPage = Callable[[Array], Array]
"""Takes rows of places to the axes' data coordinates."""
_MOST_LINKS = 3000
_MOST_RINGS = 300


class Groups:
    """`colours` has a row for each customer, or is None if the scene has no groups."""

    def __init__(self, scene: Scene, to_page: ToPage) -> None:
        self._scene, self._to_page, overlay = scene, to_page, scene.overlay
        self.colours: Any = None
        if overlay.groups is not None:
            hues = overlay.hues
            if overlay.hubs is None:
                hues = np.arange(int(np.max(overlay.groups)) + 1) % len(style.GROUPS)
            elif hues is None:
                hues = choose_hues(to_page(overlay.hubs), np.full(len(overlay.hubs), -1))
            self._palette: Array = np.asarray(to_rgba_array(style.GROUPS), dtype=float)[hues]
            self.colours = self._palette[overlay.groups]

    def choose_links(self) -> Any:
        """The rows of the customers whose lines to their hubs are few enough to read."""
        if self._scene.overlay.hubs is None:
            return np.zeros(0, dtype=int)
        return style.find_heaviest(self._scene.problem.weight_high, _MOST_LINKS)

    def choose_colour(self, group: int) -> Array:
        return self._palette[group % len(self._palette)]

    def choose_ringed(self) -> list[int]:
        """The rows of the customers that get a ring."""
        return list(self._scene.overlay.ringed[:_MOST_RINGS])

    @property
    def ringed_label(self) -> str:
        overlay = self._scene.overlay
        return overlay.ringed_label + (f" (first {_MOST_RINGS})" if len(overlay.ringed) > _MOST_RINGS else "")

    def draw_rings(self, ax: Axes, customers: Array) -> None:
        if rows := self.choose_ringed():
            ax.plot(*customers[rows].T, zorder=4, gid="ringed", **style.RING)
            style.add_key(ax, self.ringed_label, **style.RING)

    def draw_marks(self, ax: Axes, scale: float = 1.0) -> None:
        for mark in self._scene.overlay.marks:
            at = self._to_page(np.atleast_2d(mark.x))
            size = scale * (1.0 if len(at) <= 20 else 0.7)
            style.draw_symbol(ax, mark.kind, at[:0] if len(mark.groups) else at, mark.label, size)
            for place, group in zip(at, mark.groups, strict=False):
                style.draw_symbol(ax, mark.kind, place, "", size, mfc=self.choose_colour(group))


def choose_hues(hubs: Array, given: Index, elsewhere: Iterable[int] = ()) -> Index:
    """Each hub's place in `style.GROUPS`. A hub for which `given` has −1 takes a colour that no other has.

    Of those it takes the one least used `elsewhere`. If all are in use, it takes the one whose nearest use is farthest.
    """
    count, hues = len(style.GROUPS), given.copy()
    uses = np.bincount(np.fromiter(elsewhere, dtype=int), minlength=count)
    for k in np.flatnonzero(given < 0):
        nearest, known = np.full(count, np.inf), hues >= 0
        np.minimum.at(nearest, hues[known], np.abs(hubs[known] - hubs[k]).sum(axis=1))
        hues[k] = np.lexsort((uses, -nearest))[0]
    return hues
