"""What a map shows, gathered from a result and completed within a time budget. Nothing here draws."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.criteria.weighted_sums import best_case, minimax, nominal
from robustloc.analyses.efficient_sets.pieces import EfficientSet, Pieces
from robustloc.analyses.efficient_sets.sets import MOST_DIMENSIONS, efficient_set
from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.frontier.verdict import Assessment
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.results import Result, Scenario, Status
from robustloc.errors import AccuracyWarning, InputError
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.outcome import Clock

Kind = Literal["nominal", "minimax", "best_case", "knee", "chosen", "better"]

SITE_SECONDS = 8.0
SET_SECONDS = 4.0
_SET_TOL = {1: 1e-4, 2: 1e-4, 3: 4e-3}  # a round surface needs about 1/tol vertices, a round outline 1/√tol
_LABELS: dict[Kind, str] = {
    "nominal": "Nominal site",
    "minimax": "Minimax site",
    "best_case": "Best-case site",
    "knee": "Knee",
    "chosen": "Chosen site",
    "better": "A better site",
}


class Mark(NamedTuple):
    """A site, the kind of symbol that shows it, and its words in the legend."""

    kind: Kind
    x: Array
    label: str


@dataclass(frozen=True, eq=False)
class Scene:
    """`marks` always has a minimax site. `trail` holds further sites that must be in view."""

    problem: Problem
    marks: list[Mark]
    sets: EfficientSet
    scenario: Scenario | None = None
    trail: Array | None = None

    @property
    def minimax(self) -> Array:
        return next(mark.x for mark in self.marks if mark.kind == "minimax")

    @property
    def layers(self) -> list[tuple[str, Pieces, str]]:
        """The style, the pieces and the legend's words for WE and then E."""
        weak, doubt = self.sets.weakly_efficient, "" if self.sets.status == "optimal" else " (unfinished)"
        if self.sets.status == "inaccurate":
            doubt = " (not proven)"
        return [
            ("weak", weak or [], f"Weakly efficient, WE{doubt if weak else ': every allowed site'}"),
            ("efficient", self.sets.efficient, f"Efficient, E{doubt}"),
        ]

    @property
    def answers(self) -> Array:
        """Every site that is drawn, as rows."""
        pieces = [piece for _, pieces, _ in self.layers for piece in pieces]
        return np.vstack([*(mark.x for mark in self.marks), *pieces, *([] if self.trail is None else [self.trail])])


def mark(kind: Kind, x: Array, status: Status = "optimal", label: str = "") -> Mark:
    return Mark(kind, x, (label or _LABELS[kind]) + ("" if status == "optimal" else " (not proven)"))


def has_map(problem: Problem) -> bool:
    return problem.points.shape[1] <= MOST_DIMENSIONS


def require_drawable(problem: Problem, result: Result | None) -> None:
    space_of(problem)
    m, n = problem.points.shape
    if not has_map(problem):
        raise InputError(
            f"a map shows at most {MOST_DIMENSIONS} dimensions, and the points have {n}; "
            "the frontier can be plotted in any dimension"
        )
    if result is None:
        return
    if not isinstance(result, Result):
        raise InputError(
            f"result must be a Solution, Frontier, EfficientSet, Assessment or Maximin, not {type(result).__name__}"
        )
    sites = result.efficient[0] if isinstance(result, EfficientSet) else vars(result)["x"]
    if sites.shape[-1] != n or (isinstance(result, Maximin) and len(result.scenario.points) != m):
        raise InputError(f"the result belongs to another problem than this one, which has {m} points in {n}-D")


def seconds_left(clock: Clock) -> float:
    """A `time_limit` for the next call. Even after the end it is positive, and the call gives its first guess."""
    return max(clock.left, 1e-3)


def sets_to_draw(problem: Problem, seconds: float = SET_SECONDS) -> EfficientSet:
    """The sets to a picture's precision. A shortfall is told by the legend and not by a warning."""
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        return efficient_set(problem, _SET_TOL[problem.points.shape[1]], time_limit=min(seconds, SET_SECONDS))


def frontier_marks(problem: Problem, frontier: Frontier) -> list[Mark]:
    """The two ends and the knee. With no low weight every site is a best-case site, so none is singled out."""
    marks = [mark("minimax", frontier.x[-1], frontier.status)]
    if problem.weight_low.any():
        marks.append(mark("best_case", frontier.x[0], frontier.status))
    if len(frontier.x) > 1:
        marks.append(mark("knee", frontier.knee().x, frontier.status))
    return marks


def scene_of(problem: Problem, result: Result | None) -> Scene:
    require_drawable(problem, result)
    clock = Clock(SITE_SECONDS)
    criteria = {"minimax": minimax, "best_case": best_case, "nominal": nominal}

    def solved(kind: Kind) -> Mark:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            solution = criteria[kind](problem, time_limit=seconds_left(clock))
        return mark(kind, solution.x, solution.status)

    if isinstance(result, Frontier):
        marks = frontier_marks(problem, result)
    else:
        marks = [solved("minimax"), *([solved("best_case")] if problem.weight_low.any() else [])]
    return Scene(
        problem,
        [*marks, solved("nominal"), *_own_marks(result)],
        result if isinstance(result, EfficientSet) else sets_to_draw(problem),
        scenario=result.scenario if isinstance(result, Maximin) else None,
        trail=result.x if isinstance(result, Frontier) else None,
    )


def _own_marks(result: Result | None) -> list[Mark]:
    match result:
        case Solution():
            return [mark("chosen", result.x, result.status)]
        case Maximin():
            return [mark("chosen", result.x, result.status, "Best site in the scenario")]
        case Assessment():
            own = mark("chosen", result.x, result.status, f"Your site: {result.verdict.replace('_', ' ')}")
            return [own] if result.better is None else [own, mark("better", result.better)]
    return []
