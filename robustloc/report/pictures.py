"""The report's pictures, and where each of the slider's stops lies in them."""

from __future__ import annotations

import base64
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from robustloc.model.arrays import Array
from robustloc.plots.maps import draw_map
from robustloc.plots.panels.curves import draw_curve
from robustloc.plots.scene import Scene, has_map
from robustloc.plots.sheet import Sheet, own_settings
from robustloc.presenters.drawing import Overlay, mark
from robustloc.presenters.kinds.frontier import frontier_curve, frontier_marks, runs
from robustloc.report.study import Study

_HEIGHT = 3.95


@dataclass(frozen=True)
class Picture:
    """An image as a data URI, `inches` wide. `pins[stop]` has (left, top) in percent wherever the stop shows."""

    name: str
    source: str
    inches: float
    pins: list[list[list[float]]]


def pictures(study: Study) -> list[Picture]:
    """The map, if the problem has one, and the frontier."""
    with own_settings():
        return [*_map(study), _frontier(study)]


def _map(study: Study) -> list[Picture]:
    problem, traced = study.problem, study.frontier
    if not has_map(problem):
        return []
    marks = [*frontier_marks(problem, traced), mark("nominal", study.nominal.x, study.nominal.status)]
    scene = Scene(problem, Overlay(marks=marks, sets=study.sets, paths=[traced.x[rows] for rows in runs(traced)]))
    sheet = Sheet(_HEIGHT)
    drawn = draw_map(sheet.panel(_HEIGHT * 4 / 3, solid=problem.points.shape[1] == 3), scene)
    return [_picture("map", sheet, [drawn.locate(stop.x) for stop in study.stops])]


def _frontier(study: Study) -> Picture:
    sheet = Sheet(_HEIGHT)
    ax = sheet.panel(2.9 if has_map(study.problem) else 5.5)
    draw_curve(ax, frontier_curve(study.frontier, study.nominal.cost_interval))
    return _picture("frontier", sheet, [[(ax, np.array(stop.cost_interval))] for stop in study.stops])


def _picture(name: str, sheet: Sheet, stops: list[list[tuple[Axes, Array]]]) -> Picture:
    bounds = sheet.bounds()
    pins = [[(100 * sheet.share(ax, at, bounds)).round(3).tolist() for ax, at in places] for places in stops]
    source = "data:image/svg+xml;base64," + base64.b64encode(sheet.save("svg", bounds)).decode()
    return Picture(name, source, round(bounds.width, 3), pins)
