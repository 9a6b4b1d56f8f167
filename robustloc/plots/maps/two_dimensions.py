"""The map of a problem in the plane or on the globe."""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import ConnectionPatch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from robustloc.model.arrays import Array
from robustloc.model.problem import space_of
from robustloc.plots import style, windows
from robustloc.plots.maps import shapes
from robustloc.plots.maps.contours import draw_contours
from robustloc.plots.maps.groups import Groups
from robustloc.plots.maps.labels import Labels
from robustloc.plots.maps.views import view_of
from robustloc.plots.scene import Scene

_ALL_BALLS, _SOME_BALLS = 2000, 100


class PlaneMap:
    """Draws a scene, and again in an inset if its answers are tiny beside the data."""

    def __init__(self, ax: Axes, scene: Scene) -> None:
        problem, space = scene.problem, space_of(scene.problem)
        self._scene = scene
        uncertain = np.flatnonzero(problem.radius)
        count = _ALL_BALLS if len(uncertain) <= _ALL_BALLS else _SOME_BALLS
        self._rows = uncertain[style.heaviest(problem.weight_high[uncertain], count)]
        self._which = "" if len(self._rows) == len(uncertain) else f" ({count} heaviest)"

        balls = shapes.balls(problem, self._rows)
        parts = [shapes.boundary(space, part) for part in problem.region]
        self._view = view = view_of(np.vstack([problem.points, scene.answers, *balls, *parts]), problem.unit)
        self._points, answers = view.onto(problem.points), view.onto(scene.answers)
        self._balls, self._parts = [view.onto(ball) for ball in balls], [view.onto(part) for part in parts]
        self._marks = view.onto(np.vstack([mark.x for mark in scene.overlay.marks]))
        self._groups = Groups(scene, view.onto)

        content = self._content(answers)
        window = windows.fitted(content, windows.SHAPE / [1.0, view.aspect])
        self._axes, covered = [ax], []
        if (close := windows.zoomed(answers, window)) is not None:
            window, corner = windows.make_room(content, window, self._points, answers)
            covered.append(Bbox(corner))
        labels, contours = self._draw(ax, window, 0.6 if covered else 1.0, 5, covered)
        for mark in scene.overlay.marks:
            for name, at in zip(mark.names, view.onto(np.atleast_2d(mark.x)), strict=False):
                labels.beside(name, at, bold=True)
        labels.names(problem, self._points)
        for label in view.dress(ax) + contours:
            labels.along(*label)
        style.legend(ax, 3)
        if close is not None:
            self._zoom(ax, close, covered[0])

    def locate(self, x: Array) -> list[tuple[Axes, Array]]:
        """Each place where the site x appears, in its axes' data coordinates."""
        return [(ax, self._view.onto(x[None])[0]) for ax in self._axes]

    def _content(self, answers: Array) -> Array:
        """The box around what must be seen. That takes in each part of the region unless it dwarfs the demand."""
        kept = ~windows.outliers(self._points * [1.0, self._view.aspect], self._scene.problem.weight_high)
        balls = compress(self._balls, kept[self._rows])
        content = windows.box(np.vstack([self._points[kept], answers, *balls]))
        limit = 1.7 * np.ptp(content, axis=0).max() or np.inf
        for part in self._parts:
            wider = windows.box(np.vstack([content, part]))
            content = wider if np.ptp(wider, axis=0).max() <= limit else content
        return windows.box(content, 0.06)

    def _zoom(self, ax: Axes, window: Array, corner: Bbox) -> None:
        inset = ax.inset_axes(corner.bounds, xticks=[], yticks=[], zorder=10, gid="zoom", facecolor="white")
        self._axes.append(inset)
        labels, contours = self._draw(inset, window, 1.0, 3, [Bbox.from_extents(0, 0.87, 1, 1)])
        labels.names(self._scene.problem, self._points, 4)
        for label in contours:
            labels.along(*label)
        size = np.ptp(window, axis=0)
        inset.annotate(
            f"Zoom: {self._view.across(size[0])} across",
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
        ax.add_artist(Rectangle(tuple(window[0]), *size, fill=False, **look))
        own = ax.transLimits.inverted().transform(corner.get_points())
        start = np.clip(own.mean(axis=0), *window)
        ax.add_artist(ConnectionPatch(tuple(start), tuple(np.clip(start, *own)), ax.transData, **look))

    def _draw(
        self, ax: Axes, window: Array, symbol_size: float, levels: int, covered: list[Bbox]
    ) -> tuple[Labels, list[tuple[str, Array]]]:
        """Draws all but the words. Returns the room that is left for them, and the contours' labels."""
        scene, problem = self._scene, self._scene.problem
        ax.set(xlim=window[:, 0], ylim=window[:, 1], aspect=self._view.aspect)
        seen = windows.within(self._points, windows.box(window, 0.05))
        weight = style.dot_weights(problem)
        colours = None if self._groups.colours is None else self._groups.colours[seen]
        style.demand(ax, self._points[seen], weight[seen], weight.max(), len(weight), colours)
        self._draw_links(ax)
        beyond = len(weight) - np.count_nonzero(windows.within(self._points, window))
        style.key(ax, f"Demand ({beyond} beyond the map)" if beyond else style.BY_WEIGHT, **style.DOT)
        self._draw_balls(ax)
        self._draw_region(ax, window)
        contours = (
            [] if scene.minimax is None else draw_contours(ax, problem, self._view, window, scene.minimax, levels)
        )
        lines = [*self._marks[:, None], *self._draw_sets(ax), *self._draw_arrows(ax)]
        self._groups.draw_rings(ax, self._points)
        self._groups.draw_marks(ax, symbol_size)
        return Labels(ax, lines, covered), contours

    def _draw_links(self, ax: Axes) -> None:
        overlay, rows = self._scene.overlay, self._groups.links()
        if overlay.hubs is not None:
            ends = np.stack([self._points[rows], self._view.onto(overlay.hubs)[overlay.groups[rows]]], axis=1)
            look: dict[str, Any] = {"linewidths": 0.5, "alpha": 0.6 if len(rows) <= style.MANY else 0.3, "zorder": 2.4}
            lines = LineCollection(list(ends), colors=self._groups.colours[rows], gid="links", **look)
            ax.add_collection(lines, autolim=False).set_rasterized(len(rows) > style.MANY)

    def _draw_balls(self, ax: Axes) -> None:
        if not self._balls:
            return
        many = len(self._balls) > style.MANY
        fill, edge = (style.DEMAND, 0.06 if many else 0.11), (style.DEMAND, 0.5 if many else 0.8)
        balls = PolyCollection(self._balls, facecolors=[fill], edgecolors=[edge], linewidths=0.4 if many else 0.6)
        balls.set(zorder=2, rasterized=many, gid="balls")
        ax.add_collection(balls, autolim=False)
        style.key(ax, f"Where it may lie{self._which}", **style.BALL)

    def _draw_region(self, ax: Axes, window: Array) -> None:
        """Greys the outside of each part, which leaves their intersection white."""
        for part in self._parts:
            around = windows.box(np.vstack([window, part]), 0.1)
            clockwise = np.where([[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]], around[1], around[0])
            ring = np.vstack([part, part[:1]])
            outside = Path.make_compound_path(Path(clockwise, closed=True), Path(ring, closed=True))
            ax.add_artist(PathPatch(outside, facecolor=style.BARRED, linewidth=0, zorder=1)).set_in_layout(False)
            ax.plot(*ring.T, zorder=4, gid="region", **style.REGION)
        if self._parts:
            style.key(ax, "Allowed region (white)", **style.REGION)

    def _draw_sets(self, ax: Axes) -> list[Array]:
        """Returns the outlines of the pieces. Only points and segments are drawn wider than they are."""
        space, outlines = space_of(self._scene.problem), []
        for name, pieces, label in self._scene.layers:
            stroke = style.STROKES[name]
            count = 64 // len(pieces) if pieces and self._scene.problem.geographic else 0
            drawn = [(len(piece), self._view.onto(shapes.followed(space, piece, count))) for piece in pieces]
            if areas := [shape for corners, shape in drawn if corners > 2]:
                ax.add_collection(PolyCollection(areas, gid=name, **style.FILLS[name]), autolim=False)
            lines = [shape for corners, shape in drawn if corners == 2]
            ax.add_collection(LineCollection(lines, capstyle="round", joinstyle="round", gid=name, **stroke), False)
            if dots := [shape[0] for corners, shape in drawn if corners == 1]:
                ax.plot(*np.transpose(dots), "o", ms=stroke["linewidth"] + 2, mew=0, gid=name, **stroke)
            style.key(ax, label, solid_capstyle="butt", **stroke)
            outlines += [shape for _, shape in drawn]
        return outlines

    def _draw_arrows(self, ax: Axes) -> list[Array]:
        """Returns each arrow's two ends."""
        if self._scene.overlay.scenario is None or not len(self._rows):
            return []
        start, end = self._points[self._rows], self._view.onto(self._scene.overlay.scenario.points[self._rows])
        look: dict[str, Any] = style.QUIVER | {"width": 0.02 if len(start) <= 30 else 0.01}
        ax.quiver(*start.T, *(end - start).T, **look)
        style.key(ax, f"{self._scene.overlay.scenario_label}{self._which}", **style.ARROW)
        return list(np.stack([start, end], axis=1))
