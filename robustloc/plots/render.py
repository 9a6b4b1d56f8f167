"""The picture that a command's `--plot` writes."""

from __future__ import annotations

from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.results import Result
from robustloc.errors import InputError
from robustloc.model.problem import Problem
from robustloc.plots.scene import has_map, scene_of

SUFFIXES = (".png", ".svg", ".pdf")


def picture(problem: Problem, result: Result | None, suffix: str, title: str = "") -> bytes:
    """The map with the result on it. A frontier is drawn beside the map, or alone if the problem has none."""
    from robustloc.plots.figures import Sheet, draw_map, own_settings
    from robustloc.plots.tradeoff import draw_frontier

    if suffix.lower() not in SUFFIXES:
        raise InputError(f"a plot's file name must end in .png, .svg or .pdf, not {suffix!r}")
    with own_settings():
        sheet, nominal = Sheet(height=5.1), None
        if has_map(problem) or not isinstance(result, Frontier):
            scene = scene_of(problem, result)
            draw_map(sheet.panel(6.8, solid=problem.points.shape[1] == 3), scene)
            nominal = next(problem.cost_interval(mark.x) for mark in scene.marks if mark.kind == "nominal")
        if isinstance(result, Frontier):
            draw_frontier(sheet.panel(4.2 if nominal else 6.0), result, nominal)
        if title:
            sheet.entitle(title)
        return sheet.save(suffix[1:].lower())
