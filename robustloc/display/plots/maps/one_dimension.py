"""A problem on a line, as in the paper's Figures 1 and 2: both costs against the site, above the demand."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from robustloc.analyses.efficient_sets.intervals import measure_half_widths
from robustloc.arrays import Array
from robustloc.display.money import label_cost
from robustloc.display.plots import style, windows
from robustloc.display.plots.maps.groups import Groups
from robustloc.display.plots.maps.labels import Labels
from robustloc.display.plots.scene import Scene
from robustloc.model.problem import space_of

_BALLS = 100
_SAMPLES = 4001
# Heights of the rows under the curves, as shares of the costs' range.
_ROWS = {"efficient": 0.08, "weak": 0.15, "demand": 0.25, "floor": 0.36}


class LineMap:
    def __init__(self, ax: Axes, scene: Scene) -> None:
        self._ax, self._scene = ax, scene
        self._instance = instance = space_of(scene.problem).flat(scene.problem.points[0]).instance
        centres, halves = instance.coords[0], measure_half_widths(instance)
        rows = style.find_heaviest(instance.high, _BALLS)
        ends = np.array([centres - halves, centres + halves])
        content = windows.find_box(np.append(ends, scene.answers)[:, None], 0.1)
        self._left, self._right = windows.fit_window(content, np.ones(1))[:, 0]
        if scene.overlay.groups is None:
            self._draw_costs(np.concatenate([centres[rows], ends[:, rows].ravel(), scene.answers[:, 0]]))
        else:  # the cost of a single site says nothing about several
            self._heights = {"demand": 0.0}
            ax.set(xlim=(self._left, self._right), ylim=(-1, 1.6), yticks=[])
        at = self._draw_demand(ends, rows[halves[rows] > 0])
        self._draw_region()
        self._draw_sets()
        style.label_axis(ax.xaxis, "Site, x", style.count_fitting_ticks(ax))
        Labels(ax, np.stack([ends[:, rows].T, at[rows][:, [1, 1]]], axis=-1)).write_names(scene.problem, at)
        style.draw_legend(ax, 3)

    def _draw_costs(self, kinks: Array) -> None:
        ax, xs = self._ax, np.union1d(np.linspace(self._left, self._right, 200), kinks)
        best, worst = np.array([self._instance.costs(x) for x in xs[:, None]]).T
        self._heights = {row: -share * worst.max() for row, share in _ROWS.items()}
        ax.set(xlim=(self._left, self._right), ylim=(self._heights["floor"], 1.04 * worst.max()))
        ax.plot(xs, worst, color=style.BLUE, lw=1.8, zorder=4, label="Worst case", gid="worst")
        ax.plot(xs, best, color=style.GREEN, lw=1.8, ls="--", zorder=4, label="Best case", gid="best")
        ax.fill_between(xs, best, worst, color=style.DEMAND, alpha=0.18, lw=0, zorder=2, label="Possible costs")
        ax.axhline(0, color=style.GREY, lw=0.6)
        for mark in self._scene.overlay.marks:
            curves = {"best_case": slice(0, 1), "minimax": slice(1, 2)}.get(mark.kind, slice(2))
            spots = [spot for site in np.atleast_2d(mark.x) for _, spot in self.locate(site)[curves]]
            style.draw_symbol(ax, mark.kind, np.array(spots), mark.label)
        style.label_axis(ax.yaxis, label_cost(self._scene.problem), 7)
        ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= ax.get_ylim()[1]])

    def _draw_hubs(self, at: Array) -> Any:
        """Draws the facilities in a row above their customers. Returns the customers' colours."""
        overlay = self._scene.overlay
        groups = Groups(self._scene, lambda x: np.column_stack([x, np.ones(len(x))]))
        if overlay.hubs is not None:
            rows = groups.choose_links()
            hubs = np.column_stack([overlay.hubs[overlay.groups[rows]], np.ones(len(rows))])
            lines = list(np.stack([at[rows], hubs], axis=1))
            self._ax.add_collection(LineCollection(lines, colors=groups.colours[rows], linewidths=0.5, gid="links"))
        groups.draw_marks(self._ax)
        groups.draw_rings(self._ax, at)
        return groups.colours

    def locate(self, x: Array) -> list[tuple[Axes, Array]]:
        """The site on the best-case curve and on the worst-case curve."""
        return [(self._ax, np.array([x[0], cost])) for cost in self._instance.costs(x)]

    def _draw_demand(self, ends: Array, rows: Any) -> Array:
        ax, height, scenario = self._ax, self._heights["demand"], self._scene.overlay.scenario
        centres, weight = self._instance.coords[0], style.choose_dot_weights(self._scene.problem)
        at = np.column_stack([centres, np.full(len(centres), height)])
        colours = None if self._scene.overlay.groups is None else self._draw_hubs(at)
        style.draw_demand(ax, at, weight, weight.max(), len(weight), colours)
        style.add_key(ax, style.BY_WEIGHT, **style.DOT)
        if not len(rows):
            return at
        which = f" ({len(rows)} heaviest)" if len(rows) < np.count_nonzero(self._instance.radius) else ""
        look: dict[str, Any] = {"color": style.DEMAND, "lw": 1.0, "marker": "|", "ms": 8}
        ax.plot(ends[:, rows], np.full((2, len(rows)), height), zorder=2, **look)
        style.add_key(ax, f"Where it may lie{which}", **look)
        if scenario:
            steps = scenario.points[rows, 0] - centres[rows]
            ax.quiver(*at[rows].T, steps, 0 * steps, **style.QUIVER)
            style.add_key(ax, f"{self._scene.overlay.scenario_label}{which}", **style.ARROW)
        return at

    @cached_property
    def _allowed_spans(self) -> Array:
        """The two ends of each stretch of the axis that lies in the region, to less than a pixel."""
        problem = self._scene.problem
        landmarks = np.concatenate([[], *(part.landmarks[:, 0] for part in problem.region)])
        xs = np.union1d(np.linspace(self._left, self._right, _SAMPLES), landmarks.clip(self._left, self._right))
        changes = np.diff(np.pad(space_of(problem).region.allows(xs), 1).astype(int))
        return np.column_stack([xs[changes[:-1] > 0], xs[changes[1:] < 0]])

    def _draw_region(self) -> None:
        if not (region := space_of(self._scene.problem).region):
            return
        if region.candidates:
            xs = region.candidates.points[:, 0]
            self._ax.plot(xs, 0 * xs, zorder=4, gid="candidates", scalex=False, **style.CANDIDATE)
            style.add_key(self._ax, style.CANDIDATES, **style.CANDIDATE)
            return
        for low, high in np.concatenate([[self._left], self._allowed_spans.ravel(), [self._right]]).reshape(-1, 2):
            if low < high:
                self._ax.axvspan(low, high, facecolor=style.BARRED, edgecolor=style.INK, lw=0.7, zorder=1, gid="barred")
        style.add_key(self._ax, style.NOT_ALLOWED, **style.BARRED_KEY)

    def _draw_sets(self) -> None:
        ax = self._ax
        for name, pieces, label in self._scene.layers:
            spans = _merge_spans([piece[:, 0] for piece in pieces]) if pieces else self._allowed_spans
            stroke, height = style.STROKES[name], self._heights[name]
            xs = np.column_stack([spans, np.full(len(spans), np.nan)]).ravel()[:-1]
            ax.plot(xs, [height] * len(xs), solid_capstyle="butt", label=label, gid=name, **stroke)
            ax.plot(xs, [height] * len(xs), "|", ms=10, mew=2, **stroke)
            if pieces and len(spans) <= _BALLS:
                tops = [self._instance.costs(x)[1] for x in spans.reshape(-1, 1)]
                ax.vlines(spans.ravel(), height, tops, color=style.GREY, lw=0.7, linestyles=":", zorder=3)


def _merge_spans(pieces: list[Array]) -> Array:
    """The two ends of each stretch that the pieces cover."""
    spans: list[list[float]] = []
    for low, high in sorted((piece.min(), piece.max()) for piece in pieces):
        if spans and low <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], high)
        else:
            spans.append([low, high])
    return np.array(spans)
