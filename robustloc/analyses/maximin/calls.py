"""Problem (2.5): the highest cost that a scenario can force, even on a site chosen with it in view."""

from __future__ import annotations

from robustloc.analyses.controls import NOT_CONVEX, require_convex, validate_controls, warn_unless_proven
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.maximin.solve import solve_maximin
from robustloc.analyses.question import record_question
from robustloc.model.problem import Problem, space_of


def maximin(problem: Problem, *, solver: str = "auto", tol: float = 1e-6, time_limit: float | None = None) -> Maximin:
    """The scenario that costs most even at its own best site:  max over (b, w) of  min over x of  Σ w_i ‖x − b_i‖.

    When Theorem 3.3 applies this takes one solve. Otherwise the problem is NP-hard in general.

    Args:
        problem: Its region, if any, must be convex.
        solver: "auto", or the name of a CVXPY solver.
        tol: The relative gap to prove.
        time_limit: Seconds. Without it the search stops after 30; `math.inf` lifts that.

    Returns:
        A `Maximin`, with the scenario, its best site and a proven upper bound.

    >>> game = rl.maximin(rl.Problem([0, 10], radius=1))
    >>> round(game.value, 6), game.scenario.points.ravel().tolist()
    (12.0, [-1.0, 11.0])
    """
    space = space_of(problem)
    require_convex(space, "maximin", "minimax gives a ceiling on it in any region, and minimax_regret a site to choose")
    solver, tol, context = validate_controls(solver, tol, time_limit)
    game, convex = solve_maximin(problem, context, solver, tol)
    shortfall = f"maximin lies between {game.value:.9g} and {game.bound:.9g}, a gap of {game.gap:.2g}"
    warn_unless_proven(game.status, f"{shortfall}, and tol is {tol:.2g}", *([] if convex else [NOT_CONVEX]))
    return record_question(game, problem, "maximin", solver=solver, tol=tol)
