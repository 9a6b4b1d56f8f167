"""The map of a problem in the plane or on the globe."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import ConnectionPatch, Rectangle
from matplotlib.transforms import Bbox

from robustloc.arrays import Array
from robustloc.display.plots import style, windows
from robustloc.display.plots.maps import backdrop
from robustloc.display.plots.maps.contours import Labelled, draw_contours, draw_zones
from robustloc.display.plots.maps.labels import Labels
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.maps.views import Earth, World
from robustloc.display.plots.scene import Scene

_WIDE = np.array([2.0, 1.0])
"""The shape of a map of the whole world."""


class PlaneMap:
    """Draws a scene, and again in an inset if its answers are tiny beside the data."""

    def __init__(self, ax: Axes, scene: Scene) -> None:
        self._scene, self._axes = scene, [ax]
        self._layout = layout = MapLayout(scene)
        view, content, covered = layout.view, layout.bound_content(), []
        window = windows.fit_window(content, windows.SHAPE / [1.0, view.aspect])
        if (close := windows.choose_zoom(layout.answers, window)) is not None:
            zones = [shapely.get_coordinates(shape) for _, shape, _ in layout.place_zones(window)]
            window, corner = windows.make_room(content, window, layout.points, np.vstack([layout.answers, *zones]))
            covered.append(Bbox(corner))
        elif isinstance(view, World):
            window = windows.fit_window(content, _WIDE)
        if isinstance(view, Earth):
            covered.append(backdrop.draw_scale(ax, view, window, self._scale_goes_right(window, covered)))
        labels, lines = self._draw(ax, window, covered, inset=False, symbol_size=1.0 if close is None else 0.6)
        for mark in scene.overlay.marks:
            for name, at in zip(mark.names[: style.MOST_NAMED], view.to_page(np.atleast_2d(mark.x)), strict=False):
                labels.write_beside(name, at, bold=True)
        labels.write_names(scene.problem, layout.points)
        for label in lines + backdrop.label_axes(ax, view, window):
            labels.write_along(*label)
        style.draw_legend(ax, 3)
        if close is not None:
            self._zoom(ax, close, covered[0])

    def locate(self, x: Array) -> list[tuple[Axes, Array]]:
        """Each place where the site x appears, in its axes' data coordinates."""
        return [(ax, self._layout.view.to_page(x[None])[0]) for ax in self._axes]

    def _scale_goes_right(self, window: Array, covered: list[Bbox]) -> bool:
        """Whether the lower right corner hides less than the left one. A site counts for more than any customers."""

        def hidden(left: float) -> tuple[bool, int, int]:
            corner = window[0] + np.array([[left, 0], [left + 0.3, 0.1]]) * np.ptp(window, axis=0)
            sites, customers = (
                int(windows.find_within(at, corner).sum()) for at in (self._layout.answers, self._layout.points)
            )
            return any(box.contains(left + 0.15, 0.05) for box in covered), sites, customers

        return hidden(0.7) < hidden(0.0)

    def _zoom(self, ax: Axes, window: Array, corner: Bbox) -> None:
        inset = ax.inset_axes(corner.bounds, xticks=[], yticks=[], zorder=10, gid="zoom", facecolor="white")
        self._axes.append(inset)
        labels, lines = self._draw(inset, window, [Bbox.from_extents(0, 0.87, 1, 1)], inset=True, symbol_size=1.0)
        labels.write_names(self._scene.problem, self._layout.points, 4)
        for label in lines:
            labels.write_along(*label)
        inset.annotate(
            f"Zoom: {self._layout.view.describe_width(window)} across",
            (0, 1),
            (4, -4),
            xycoords="axes fraction",
            textcoords="offset points",
            va="top",
            fontsize=style.FONT - 1.5,
            color=style.INK,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 2},
            zorder=9,
        )

        look: dict[str, Any] = {"color": style.INK, "linewidth": 0.7, "zorder": 7}
        ax.add_artist(Rectangle(tuple(window[0]), *np.ptp(window, axis=0), fill=False, **look))
        own = ax.transLimits.inverted().transform(corner.get_points())
        start = np.clip(own.mean(axis=0), *window)
        ax.add_artist(ConnectionPatch(tuple(start), tuple(np.clip(start, *own)), ax.transData, **look))

    def _draw(
        self, ax: Axes, window: Array, covered: list[Bbox], *, inset: bool, symbol_size: float
    ) -> tuple[Labels, Labelled]:
        """Draws all but the words. Returns the room that is left for them, and the labels of zones and contours."""
        layout = self._layout
        ax.set(xlim=window[:, 0], ylim=window[:, 1], aspect=layout.view.aspect)
        on_land = backdrop.draw_land(ax, layout, window)
        if on_land and not inset:
            backdrop.draw_credit(ax)
        self._draw_demand(ax, window)
        self._draw_balls(ax)
        self._draw_region(ax, window)
        lines = draw_zones(ax, layout, window)
        if not on_land:  # on land, contours could be taken for borders
            lines += draw_contours(ax, layout, window, 3 if inset else 5)
        marks = layout.view.to_page(np.vstack([mark.x for mark in self._scene.overlay.marks]))
        inked = [*marks[:, None], *self._draw_sets(ax), *self._draw_arrows(ax)]
        layout.groups.draw_rings(ax, layout.points)
        layout.groups.draw_marks(ax, symbol_size)
        return Labels(ax, inked, covered), lines

    def _draw_demand(self, ax: Axes, window: Array) -> None:
        points, groups = self._layout.points, self._layout.groups
        seen, weight = (
            windows.find_within(points, windows.find_box(window, 0.05)),
            style.choose_dot_weights(self._scene.problem),
        )
        colours = None if groups.colours is None else groups.colours[seen]
        style.draw_demand(ax, points[seen], weight[seen], weight.max(), len(weight), colours)
        beyond = len(weight) - np.count_nonzero(windows.find_within(points, window))
        style.add_key(ax, f"Demand ({beyond} beyond the map)" if beyond else style.BY_WEIGHT, **style.DOT)
        if len(ends := self._layout.place_links()):
            look: dict[str, Any] = {"linewidths": 0.5, "alpha": 0.6 if len(ends) <= style.MANY else 0.3, "zorder": 2.4}
            lines = LineCollection(list(ends), colors=groups.colours[groups.choose_links()], gid="links", **look)
            ax.add_collection(lines, autolim=False).set_rasterized(len(ends) > style.MANY)
        if len(ends := self._layout.place_supply()):
            ax.add_collection(LineCollection(list(ends), zorder=4, gid="supply", **style.SUPPLY), False)
            style.add_key(ax, style.SUPPLY_LINES, **style.SUPPLY)

    def _draw_balls(self, ax: Axes) -> None:
        if not (outlines := self._layout.balls):
            return
        many = len(outlines) > style.MANY
        fill, edge = (style.DEMAND, 0.06 if many else 0.11), (style.DEMAND, 0.5 if many else 0.8)
        balls = PolyCollection(outlines, facecolors=[fill], edgecolors=[edge], linewidths=0.4 if many else 0.6)
        balls.set(zorder=2, rasterized=many, gid="balls")
        ax.add_collection(balls, autolim=False)
        style.add_key(ax, f"Where it may lie{self._layout.which}", **style.BALL)

    def _draw_region(self, ax: Axes, window: Array) -> None:
        if not self._scene.problem.region:
            return
        region = self._layout.place_region(window)
        backdrop.fill_shape(ax, region.barred, facecolor=style.BARRED, zorder=1, gid="barred")
        intricate = shapely.get_num_coordinates(region.edge) > style.MANY
        backdrop.stroke_shape(ax, region.edge, zorder=3.5, gid="region", color=style.INK, lw=0.4 if intricate else 0.9)
        if not region.barred.is_empty:
            style.add_key(ax, style.NOT_ALLOWED, **style.BARRED_KEY)
        if len(region.sites):
            few = len(region.sites) <= style.MANY
            look: dict[str, Any] = style.CANDIDATE | ({} if few else {"ms": 2.5, "mew": 0.4, "rasterized": True})
            ax.plot(*region.sites.T, zorder=4, gid="candidates", scalex=False, scaley=False, **look)
            style.add_key(ax, style.CANDIDATES, **style.CANDIDATE)
        if barred := self._layout.barred:
            at = self._layout.view.to_page(barred.points)
            ax.plot(*at.T, zorder=4, gid="ruled-out", scalex=False, scaley=False, **style.BARRED_CANDIDATE)
            style.add_key(ax, style.RULED_OUT, **style.BARRED_CANDIDATE)

    def _draw_sets(self, ax: Axes) -> list[Array]:
        """Returns the outlines of the pieces. Only points and segments are drawn wider than they are."""
        outlines = []
        for name, label, areas, lines, dots in self._layout.place_sets():
            stroke = style.STROKES[name]
            if areas:
                ax.add_collection(PolyCollection(areas, gid=name, **style.FILLS[name]), autolim=False)
            ax.add_collection(LineCollection(lines, capstyle="round", joinstyle="round", gid=name, **stroke), False)
            if dots:
                ax.plot(*np.vstack(dots).T, "o", ms=stroke["linewidth"] + 2, mew=0, gid=name, **stroke)
            style.add_key(ax, label, solid_capstyle="butt", **stroke)
            outlines += [*areas, *lines, *dots]
        return outlines

    def _draw_arrows(self, ax: Axes) -> list[Array]:
        """Returns each arrow's two ends."""
        if len(ends := self._layout.place_arrows()):
            look: dict[str, Any] = style.QUIVER | {"width": 0.02 if len(ends) <= 30 else 0.01}
            ax.quiver(*ends[:, 0].T, *(ends[:, 1] - ends[:, 0]).T, **look)
            style.add_key(ax, f"{self._scene.overlay.scenario_label}{self._layout.which}", **style.ARROW)
        return list(ends)
