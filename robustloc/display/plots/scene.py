"""What a map shows: a result's overlay, completed within a time budget. Nothing here draws."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from robustloc.analyses.efficient_sets.calls import MOST_DIMENSIONS, efficient_set
from robustloc.analyses.efficient_sets.result import EfficientSet, Pieces
from robustloc.analyses.frontier.calls import frontier
from robustloc.arrays import Array
from robustloc.display.presenters import asides
from robustloc.display.presenters.drawing import Mark, Overlay, mark
from robustloc.display.presenters.kinds.frontier import runs
from robustloc.errors import AccuracyWarning, InputError
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.context import Context

if TYPE_CHECKING:
    from robustloc.display.presenters.zones import Zones

SET_SECONDS = 4.0
_PATH_TOL = 5e-3
_SET_TOL = {1: 1e-4, 2: 1e-4, 3: 4e-3}  # a round surface needs about 1/tol vertices, a round outline 1/√tol


@dataclass(frozen=True, eq=False)
class Scene:
    problem: Problem
    overlay: Overlay

    @cached_property
    def zones(self) -> Zones | None:
        from robustloc.display.presenters.zones import zones_of

        return zones_of(self.problem, self.overlay)

    @property
    def zones_label(self) -> str:
        return f"{self.zones.cost.capitalize()} within 1, 2, 5% of {self.zones.against}" if self.zones else ""

    @property
    def layers(self) -> list[tuple[str, Pieces, str]]:
        """The style, the pieces and the legend's words for the weakly efficient and then the efficient sites."""
        if (sets := self.overlay.sets) is None:
            paths = [[path[k : k + 2] for k in range(max(len(path) - 1, 1))] for path in self.overlay.paths]
            return [("efficient", [piece for path in paths for piece in path], "Efficient sites")] if paths else []
        doubt = {"optimal": "", "inaccurate": " (not proven)", "time_limit": " (unfinished)"}[sets.status]
        weak = f"Weakly efficient sites{doubt}" if sets.weakly_efficient else "Every allowed site is weakly efficient"
        return [("weak", sets.weakly_efficient or [], weak), ("efficient", sets.efficient, f"Efficient sites{doubt}")]

    @property
    def answers(self) -> Array:
        """Every site that is drawn, as rows."""
        pieces = [piece for _, pieces, _ in self.layers for piece in pieces]
        return np.vstack([*(mark.x for mark in self.overlay.marks), *pieces, *self.overlay.paths])


def has_map(problem: Problem) -> bool:
    return problem.points.shape[1] <= MOST_DIMENSIONS


def require_map(problem: Problem) -> None:
    space_of(problem)
    if not has_map(problem):
        raise InputError(
            f"a map shows at most {MOST_DIMENSIONS} dimensions, and the points have {problem.points.shape[1]}; "
            "the frontier can be plotted in any dimension"
        )


def seconds_left(context: Context) -> float:
    """A `time_limit` for the next call. Even after the end it is positive, and the call gives its first guess."""
    return max(context.left, 1e-3)


def sets_to_draw(problem: Problem, seconds: float = SET_SECONDS) -> EfficientSet | None:
    """The sets to a picture's precision, if they are offered for the problem. The legend tells of a shortfall."""
    try:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            return efficient_set(problem, _SET_TOL[problem.points.shape[1]], time_limit=min(seconds, SET_SECONDS))
    except InputError:
        return None


def scene_of(problem: Problem, overlay: Overlay) -> Scene:
    require_map(problem)
    if not overlay.context:
        return Scene(problem, overlay)
    context, present = Context(asides.SECONDS), {mark.kind for mark in overlay.marks}
    # With no low weight every site is a best-case site, so none is singled out.
    criteria = {"minimax": 0.0, **({"best_case": 1.0} if problem.weight_low.any() else {}), "nominal": None}

    def solved(kind: str) -> Mark:
        solution = asides.aside(problem, criteria[kind], context.left)
        return mark(kind, solution.x, solution.status)

    marks = [*(solved(kind) for kind in criteria if kind not in present), *overlay.marks]
    sets = overlay.sets or sets_to_draw(problem)
    paths = overlay.paths or ([] if sets else _paths_to_draw(problem))
    return Scene(problem, replace(overlay, marks=marks, sets=sets, paths=paths))


def _paths_to_draw(problem: Problem) -> list[Array]:
    """The frontier's sites, which stand for the efficient sets where a region rules those out."""
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        traced = frontier(problem, _PATH_TOL, time_limit=SET_SECONDS)
    return [traced.x[rows] for rows in runs(traced)] if traced.status == "optimal" else []
