"""The sites and sets that a map shows beside the answer. They were not asked for, so each gets little time."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import solve_criterion
from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.efficient_sets.solve import MOST_DIMENSIONS, solve_efficient_set
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.frontier.solve import solve_frontier
from robustloc.arrays import Array, Index
from robustloc.errors import InputError
from robustloc.model.criteria import BEST_CASE, MINIMAX, NOMINAL, Criterion
from robustloc.model.problem import Problem, has_coordinates, space_of
from robustloc.solvers.context import Context

SPARE_SECONDS = 8.0
"""How long a person waits for what they did not ask for."""
_GRACE_SECONDS = 0.25
"""A site that is needed for comparison gets so long even after the deadline. That is enough for most problems."""
_SET_SECONDS = 4.0
_PATH_TOL = 5e-3
_SET_TOL = {1: 1e-4, 2: 1e-4, 3: 4e-3}  # a round surface needs about 1/tol vertices, a round outline 1/√tol


def has_map(problem: Problem) -> bool:
    return has_coordinates(problem) and problem.points.shape[1] <= MOST_DIMENSIONS


def require_map(problem: Problem) -> None:
    if not has_coordinates(problem):
        raise InputError(
            "a map needs coordinates, and this problem has only a table of distances; "
            "the commands compare, frontier and design, and locate with a range of counts, plot charts without one"
        )
    if not has_map(problem):
        raise InputError(
            f"a map shows at most {MOST_DIMENSIONS} dimensions, and the points have {problem.points.shape[1]}; "
            "the frontier can be plotted in any dimension"
        )


def solve_aside(problem: Problem, criterion: Criterion, context: Context) -> Solution:
    """The best site for a criterion that serves only as a comparison."""
    return solve_criterion(problem, criterion, Context(min(max(context.left, _GRACE_SECONDS), SPARE_SECONDS)))


def solve_sites(problem: Problem, known: Collection[str], context: Context) -> dict[str, Solution]:
    """The minimax, best-case and nominal sites, except those that are `known`."""
    # With no low weight every site is a best-case site, so none is singled out.
    criteria = {
        "minimax": MINIMAX,
        **({"best_case": BEST_CASE} if problem.weight_low.any() else {}),
        "nominal": NOMINAL,
    }
    context = context.at_most(SPARE_SECONDS)
    return {kind: solve_aside(problem, each, context) for kind, each in criteria.items() if kind not in known}


def trace_sets(problem: Problem, context: Context) -> EfficientSet | None:
    """The efficient sets to a picture's precision, if they are offered for the problem and there is time."""
    if context.expired or not has_map(problem) or not space_of(problem).region.convex:
        return None
    try:
        return solve_efficient_set(problem, context.at_most(_SET_SECONDS), tol=_SET_TOL[problem.points.shape[1]])
    except InputError:
        return None


def trace_paths(problem: Problem, context: Context) -> list[Array]:
    """The frontier's sites, which stand for the efficient sets where a region rules those out."""
    if context.expired:
        return []
    traced = solve_frontier(problem, context.at_most(_SET_SECONDS), tol=_PATH_TOL)
    return [traced.x[rows] for rows in split_at_jumps(traced)] if traced.status == "optimal" else []


def split_at_jumps(frontier: Frontier) -> list[Index]:
    """The frontier's rows, in runs of sites that are joined."""
    return np.split(np.arange(len(frontier.x)), np.flatnonzero(~frontier.joined) + 1)
