"""The efficient sets E and WE, and the minimiser sets S^L and S^R, in one, two and three dimensions."""

from __future__ import annotations

from collections.abc import Callable

from robustloc.analyses.controls import NOT_CONVEX, require_convex, validate_controls, warn_unless_proven
from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.efficient_sets.solve import MOST_DIMENSIONS, SET_TOL, solve_and_check_convexity
from robustloc.analyses.question import record_question
from robustloc.errors import InputError
from robustloc.model.problem import Problem, space_of


def efficient_set(
    problem: Problem,
    tol: float = SET_TOL,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> EfficientSet:
    """All efficient and weakly efficient sites of  min (f^L, f^R)  (Definition 5.1), as convex pieces.

    Args:
        problem: It must have at most three dimensions, and a convex region if any.
        tol: Curves and round outlines are followed to within this share of the data's extent. The sets are exact on a
            line and for polyhedral models.
        solver: "auto", or the name of a CVXPY solver.
        time_limit: Seconds for the whole call.
        progress: Is called with the number of solves and the frontier's error so far.

    Returns:
        An `EfficientSet`.

    >>> rl.efficient_set(rl.Problem([0, 4, 10], weight_low=[3, 1, 1], weight_high=[3, 1, 3])).efficient[0].tolist()
    [[0.0], [4.0]]
    """
    space = space_of(problem)
    require_convex(space, "efficient_set", "frontier lists efficient sites in any region, and assess judges any one")
    solver, tol, context = validate_controls(solver, tol, time_limit, progress, zero_tol=space.polyhedral)
    n = problem.points.shape[1]
    if n > MOST_DIMENSIONS:
        raise InputError(
            f"efficient sets are drawn in at most {MOST_DIMENSIONS} dimensions, and the points have {n}; "
            "assess judges any one site, and frontier lists efficient sites, in any dimension"
        )
    sets, convex = solve_and_check_convexity(problem, context, solver, tol)
    shortfall = f"the sets' error is {sets.error:.2g} and tol is {tol:.2g}"
    warn_unless_proven(sets.status, shortfall, *([] if convex else [NOT_CONVEX]))
    return record_question(sets, problem, solver=solver, tol=tol)
