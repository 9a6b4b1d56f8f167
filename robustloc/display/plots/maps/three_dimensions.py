"""A view of the demand, the region and the efficient sites in three dimensions."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from mpl_toolkits.mplot3d import art3d, proj3d  # type: ignore[import-untyped]

from robustloc.arrays import Array, Index
from robustloc.display.plots import style, windows
from robustloc.display.plots.maps import solids
from robustloc.display.plots.maps.groups import Groups
from robustloc.display.plots.maps.labels import Labels
from robustloc.display.plots.scene import Scene
from robustloc.model.problem import Problem, space_of

_DOTS, _STEMS, _ARROWS, _BALLS = 5000, 30, 100, 60
"""The most customers that get a dot, a line down to the floor, an arrow and a ball."""
_REGION_GROWTH = 2.5
"""How much the view may grow to take in a part of the region. A larger part is cut off at the edges of the view."""


class SolidMap:
    def __init__(self, ax: Any, scene: Scene) -> None:
        self._ax = ax
        problem, weight = scene.problem, style.choose_dot_weights(scene.problem)
        moved = problem.points if scene.overlay.scenario is None else scene.overlay.scenario.points
        uncertain = np.flatnonzero(problem.radius)
        balled = uncertain[style.find_heaviest(problem.weight_high[uncertain], _BALLS)]
        balls = _place_balls(problem, balled)
        content = windows.find_box(np.vstack([problem.points, moved, scene.answers, *balls]))
        for part in space_of(problem).region.relaxed.parts:
            wider = windows.find_box(np.vstack([content, solids.find_vertices(part, content)]))
            size = np.ptp(content, axis=0).max()
            content = wider if not size or np.ptp(wider, axis=0).max() < _REGION_GROWTH * size else content
        content = windows.find_box(content, 0.05)
        sides = np.ptp(content, axis=0)
        window = windows.fit_window(content, np.maximum(sides / (sides.max() or 1.0), 0.4))
        ax.computed_zorder = False
        ax.set(xlim=window[:, 0], ylim=window[:, 1], zlim=window[:, 2])
        ax.set_box_aspect(np.ptp(window, axis=0))
        ax.view_init(elev=22, azim=-62)

        rows = style.find_heaviest(weight, _DOTS)
        groups = Groups(scene, np.asarray)
        colours = None if groups.colours is None else groups.colours[rows]
        style.draw_demand(ax, problem.points[rows], weight[rows], weight.max(), len(rows), colours)
        style.add_key(ax, f"Demand ({_DOTS:,} heaviest)" if len(rows) < len(weight) else style.BY_WEIGHT, **style.DOT)
        if balls:
            look = {"facecolor": (style.DEMAND, 0.09), "edgecolor": (style.DEMAND, 0.5)}
            width = 0.4 if space_of(problem).surface.norm.polyhedral else 0.0
            ax.add_collection3d(art3d.Poly3DCollection(balls, linewidth=width, zorder=2, gid="balls", **look))
            which = f" ({_BALLS} heaviest)" if len(uncertain) > _BALLS else ""
            style.add_key(ax, f"Where it may lie{which}", **style.BALL)
        self._draw_region(problem, window)
        marks = np.vstack([mark.x for mark in scene.overlay.marks])
        for x, y, z in np.vstack([marks, problem.points]) if len(weight) <= _STEMS else marks:
            ax.plot([x, x], [y, y], [window[0, 2], z], ":", color=style.GREY, lw=0.7, marker="_", markevery=[0], ms=4)
        if candidates := space_of(problem).region.candidates:
            seen = candidates.points[windows.find_within(candidates.points, window)]
            ax.plot(*seen[:_DOTS].T, zorder=4, gid="candidates", **style.CANDIDATE)
            style.add_key(ax, style.CANDIDATES, **style.CANDIDATE)
        self._draw_sets(scene)
        shifted = rows[(moved[rows] != problem.points[rows]).any(axis=1)]
        if len(rows := shifted[:_ARROWS]):
            step = moved[rows] - problem.points[rows]
            ax.quiver(*problem.points[rows].T, *step.T, color=style.INK, linewidth=1.1, zorder=7, gid="scenario")
            which = f" ({_ARROWS} heaviest)" if len(shifted) > _ARROWS else ""
            style.add_key(ax, f"{scene.overlay.scenario_label}{which}", **style.ARROW)
        groups.draw_rings(ax, problem.points)
        groups.draw_marks(ax, 0.85)

        for axis, label in zip((ax.xaxis, ax.yaxis, ax.zaxis), "xyz", strict=True):
            style.label_axis(axis, label, 4)
            axis.set_pane_color((style.FAINT, 0.3))
            axis.gridlines.set_alpha(0.4)
        efficient = scene.layers[-1][1] if scene.layers else []
        lines = [*marks[:, None], *efficient, *np.stack([problem.points[rows], moved[rows]], axis=1)]
        Labels(ax, map(self._project, lines)).write_names(problem, self._project(problem.points))
        style.draw_legend(ax, 3, below=2.0)

    def locate(self, x: Array) -> list[tuple[Axes, Array]]:
        return [(self._ax, self._project(x[None])[0])]

    def _project(self, places: Array) -> Array:
        return np.column_stack(proj3d.proj_transform(*places.T, self._ax.get_proj())[:2])

    def _draw_region(self, problem: Problem, window: Array) -> None:
        """Draws the convex set in which the site must lie, as far as the window shows it."""
        region = space_of(problem).region.relaxed
        if not region:
            return
        if len(vertices := solids.intersect_parts(region.parts, window)):
            faces = solids.list_faces(vertices)
            edge = (style.INK, 0.7 if len(faces) < 40 else 0.15)
            look = {"facecolor": (style.ZONE, 0.08), "edgecolor": edge, "linewidth": 0.6, "zorder": 1.5}
            self._ax.add_collection3d(art3d.Poly3DCollection(faces, gid="region", **look))
            style.add_key(self._ax, "Allowed sites", **style.ZONE_KEY | {"mec": style.INK, "mfc": (style.ZONE, 0.15)})

    def _draw_sets(self, scene: Scene) -> None:
        for name, pieces, label in scene.layers:
            stroke = style.STROKES[name]
            if faces := [face for piece in pieces if len(piece) > 2 for face in solids.list_faces(piece)]:
                look = {"facecolor": (stroke["color"], 0.3), "edgecolor": (stroke["color"], 0.8), "linewidth": 0.4}
                self._ax.add_collection3d(art3d.Poly3DCollection(faces, zorder=stroke["zorder"], gid=name, **look))
            if segments := [piece for piece in pieces if len(piece) == 2]:
                self._ax.add_collection3d(art3d.Line3DCollection(segments, capstyle="round", gid=name, **stroke))
            if dots := [piece[0] for piece in pieces if len(piece) == 1]:
                self._ax.plot(*np.transpose(dots), "o", ms=stroke["linewidth"] + 2, mew=0, gid=name, **stroke)
            style.add_key(self._ax, label, solid_capstyle="butt", **stroke)


def _place_balls(problem: Problem, rows: Index) -> list[Array]:
    """The faces of the balls in which these customers may lie."""
    faces = solids.list_ball_faces(space_of(problem).surface.norm) if len(rows) else []
    return [problem.points[row] + problem.radius[row] * face for row in rows for face in faces]
