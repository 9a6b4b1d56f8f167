"""The efficient sets of a problem, with their status. Nothing here warns."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.efficient_sets.intervals import find_line_sets
from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.efficient_sets.sweep import Sweep
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO

MOST_DIMENSIONS = 3
SET_TOL = 1e-4


def solve_efficient_set(problem: Problem, context: Context, solver: str = AUTO, tol: float = SET_TOL) -> EfficientSet:
    """Finds the sets. The region must be convex, and the points must have at most `MOST_DIMENSIONS` coordinates."""
    return solve_and_check_convexity(problem, context, solver, tol)[0]


def solve_and_check_convexity(problem: Problem, context: Context, solver: str, tol: float) -> tuple[EfficientSet, bool]:
    """Returns the sets, and whether the costs are convex, which they need not be on the globe."""
    space = space_of(problem)
    if space.surface.n == 1:
        spans = find_line_sets(space.flat(np.zeros(1)).instance)
        sets, error, convex = [span and [np.unique(span)[:, None]] for span in spans], 0.0, True
        projection = None
    else:
        sweep = Sweep(space, solver, tol, context)
        sets, error, convex = sweep.find_sets(), sweep.error, sweep.oracle.convex
        projection, context = sweep.plane.projection, sweep.oracle.context
    efficient, weak, best, worst = sets
    assert efficient and worst
    result = EfficientSet(
        efficient=efficient,
        weakly_efficient=weak,
        best_case=best,
        worst_case=worst,
        error=error,
        exact=space.polyhedral and error == 0,
        status=decide_status(error <= tol, context),
        seconds=context.elapsed,
        projection=projection,
    )
    return result, convex
