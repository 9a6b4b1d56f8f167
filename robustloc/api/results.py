"""Prepares a result to be shown: it runs the studies that the result's presenter and its map draw on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from robustloc.analyses.network.result import Network
from robustloc.analyses.results import Result
from robustloc.display.plots.scene import Scene
from robustloc.display.presenters import find_presenter
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Overlay, mark
from robustloc.errors import InputError
from robustloc.model.problem import Problem, matrix_of, sketch_problem
from robustloc.solvers.context import Context
from robustloc.studies import landmarks
from robustloc.studies.findings import Findings, measure_result

if TYPE_CHECKING:
    from robustloc.studies.zones import ZoneMap


def present_result(problem: Problem, result: Result) -> Presenter:
    """A presenter with all that the result's files hold."""
    presenter = find_presenter(result)(problem, result)
    if not presenter.fits():
        m, n = problem.points.shape
        raise InputError(f"the result belongs to another problem than this one, which has {m} points in {n}-D")
    return replace(presenter, findings=measure_result(problem, result, Findings(), _name_existing(result)))


def _name_existing(result: Result) -> Sequence[str]:
    """The names of a network's existing facilities: those in the file that it was loaded from, or else as given."""
    if not isinstance(result, Network):
        return ()
    given = result.asked.get("existing")
    return (vars(result).get("names") or (isinstance(given, dict) and given.get("names")) or ())[: result.existing]


def build_scene(problem: Problem, overlay: Overlay, context: Context) -> Scene:
    """Completes an overlay with the sites, sets and zones that it asks for and lacks."""
    landmarks.require_map(problem)
    if overlay.landmarks:
        sketch = sketch_problem(problem)
        sites = landmarks.solve_sites(sketch, {each.kind for each in overlay.marks}, context)
        marks = [*(mark(kind, site.x, site.status) for kind, site in sites.items()), *overlay.marks]
        sets = overlay.sets or landmarks.trace_sets(sketch, context)
        paths = overlay.paths or ([] if sets else landmarks.trace_paths(sketch, context))
        overlay = replace(overlay, marks=marks, sets=sets, paths=paths)
    return Scene(problem, overlay, find_zones(problem, overlay, context))


def find_zones(problem: Problem, overlay: Overlay, context: Context) -> ZoneMap | None:
    """The zones that an overlay asks for. If it names no site for them, they lie around the minimax site."""
    if overlay.zones is None or problem.points.shape[1] != 2 or matrix_of(problem):
        return None
    from robustloc.studies.zones import trace_zones

    criterion, x, relative = overlay.zones
    if x is None:
        marked = [each.x for each in overlay.marks if each.kind == "minimax"]
        x = marked[0] if marked else landmarks.solve_aside(problem, criterion, context).x
    return trace_zones(problem, criterion, x, relative)
