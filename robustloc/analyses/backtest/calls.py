"""The public call `backtest`."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral

from robustloc.analyses.backtest.result import Backtest
from robustloc.analyses.backtest.solve import choose_holdout, solve_backtest
from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.question import record_question
from robustloc.errors import InputError
from robustloc.model.problem import Problem, scenarios_of, space_of
from robustloc.solvers.convex import backends


def backtest(
    problem: Problem,
    holdout: int | None = None,
    *,
    solver: str = "auto",
    tol: float = 1e-8,
    time_limit: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Backtest:
    """Which criterion would have served best: each is fitted without the last periods, and then costed on them.

    The criteria are "nominal" (the mean period), "recent" (a mean with a half-life of an eighth of the periods),
    "minimax" (each customer's highest period), "worst-period", "cvar" (the costliest fifth of the periods) and
    "regret" (the least regret over whole periods).

    Args:
        problem: Its scenarios must be a history, in order of time.
        holdout: How many of the last periods are held out. By default, a third.
        solver: "auto", or the name of a CVXPY solver.
        tol: The relative gap to which each fit is proven. The regret's is never below 1e-4.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the number of criteria that are done, and the number of all.

    Returns:
        A `Backtest`.

    >>> test = rl.backtest(rl.Problem([0, 10], scenarios=[[3, 1], [3, 2], [1, 4]]))
    >>> test.held_out, test.rows[0].x.tolist(), test.rows[0].costs.tolist()
    (('3',), [0.0], [40.0])
    """
    history = scenarios_of(problem)
    if not history or not history.history:
        found = "named futures have no order in time; replay costs a site in each" if history else "there is none"
        raise InputError(f"a backtest needs a history (--history, history=, or an array as scenarios=), and {found}")
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    backends.require_fit(solver, space_of(problem).cone)
    if (count := len(history)) < 2:
        raise InputError("a backtest needs a history of at least 2 periods, and this has 1; try a shorter --per")
    holdout = choose_holdout(count) if holdout is None else holdout
    if not isinstance(holdout, Integral) or isinstance(holdout, bool) or not 1 <= holdout < count:
        raise InputError(f"holdout must be from 1 to {count - 1} for a history of {count} periods, not {holdout!r}")
    for part, totals in (("before the last", history.totals[:-holdout]), ("in the last", history.totals[-holdout:])):
        if not totals.any():
            raise InputError(f"the history has no demand {part} {holdout} of its periods; choose another holdout")
    result = solve_backtest(problem, history, int(holdout), context, solver, tol)
    unproven = ", ".join(row.criterion for row in result.rows if row.status != "optimal")
    warn_unless_proven(result.status, f"the fitted site may not be the best one for {unproven}")
    return record_question(result, problem, holdout=holdout, solver=solver, tol=tol)
