"""What all maps draw alike: the sites, and customers in the colours of the facilities that serve them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from robustloc.arrays import Array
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
            count = int(np.max(overlay.groups)) + 1
            self._palette = _choose_colours(count) if overlay.hubs is None else _colour_hubs(to_page(overlay.hubs))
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

    def draw_rings(self, ax: Axes, customers: Array) -> None:
        overlay = self._scene.overlay
        if rows := self.choose_ringed():
            ax.plot(*customers[rows].T, zorder=4, gid="ringed", **style.RING)
            which = f" (first {_MOST_RINGS})" if len(overlay.ringed) > _MOST_RINGS else ""
            style.add_key(ax, overlay.ringed_label + which, **style.RING)

    def draw_marks(self, ax: Axes, scale: float = 1.0) -> None:
        for mark in self._scene.overlay.marks:
            at = self._to_page(np.atleast_2d(mark.x))
            size = scale * (1.0 if len(at) <= 20 else 0.7)
            style.draw_symbol(ax, mark.kind, at[:0] if len(mark.groups) else at, mark.label, size)
            for place, group in zip(at, mark.groups, strict=False):
                style.draw_symbol(ax, mark.kind, place, "", size, mfc=self.choose_colour(group))


def _choose_colours(count: int) -> Array:
    return np.asarray(to_rgba_array(style.GROUPS)[np.arange(count) % len(style.GROUPS)], dtype=float)


def _colour_hubs(hubs: Array) -> Array:
    """A colour for each hub. Once all are in use, a hub takes the one whose nearest use is farthest away."""
    count = len(style.GROUPS)
    chosen = np.arange(len(hubs)) % count
    for k in range(count, len(hubs)):
        nearest = np.full(count, np.inf)
        np.minimum.at(nearest, chosen[:k], np.abs(hubs[:k] - hubs[k]).sum(axis=1))
        chosen[k] = nearest.argmax()
    return _choose_colours(count)[chosen]
