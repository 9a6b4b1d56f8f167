"""The public calls `regret` and `minimax_regret`."""

from __future__ import annotations

from collections.abc import Callable

from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.question import record_question
from robustloc.analyses.regret.over_scenarios import solve_scenario_regret
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.regret.solve import REGRET_TOL, solve_least_regret, solve_regret
from robustloc.errors import InputError
from robustloc.model.problem import Problem, as_site, require_scenarios, space_of
from robustloc.model.scenarios import Scenarios
from robustloc.solvers.convex import backends

Progress = Callable[[float, float], None]
"""It is called with an upper and a lower bound on the regret."""


def regret(
    problem: Problem,
    x: ArrayLike,
    *,
    over: str = "ranges",
    solver: str = "auto",
    tol: float = REGRET_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Regret:
    """How wrong a site can turn out:  R(x) = max over scenarios s of  [ f_s(x) − min over allowed y of f_s(y) ].

    A scenario fixes each customer's place and weight within their ranges, and f_s is the cost in it.

    Args:
        problem: In up to three dimensions, any will do. Beyond, it needs "l2" or no radii, and may not be proven.
        x: The site. It need not lie in the region, which confines hindsight alone.
        over: "ranges", or "scenarios" for the problem's own list of them, with the customers at their stated places.
        solver: "auto", or the name of a CVXPY solver. It finds the hindsight sites of a list of scenarios.
        tol: The gap to prove, as a share of the regret or of 1% of the worst case, whichever is more.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the ceiling and the bound so far.

    Returns:
        A `Regret`, with a proven ceiling and a scenario that reaches its `bound`.

    >>> round(rl.regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]), [10]).value, 2)
    10.0
    """
    site = as_site(problem, x)
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    backends.require_fit(solver, space_of(problem).cone)
    if scenarios := _choose_scenarios(problem, over):
        found = solve_scenario_regret(problem, scenarios, site, context, solver, tol)
    else:
        found = solve_regret(problem, site, context, tol)
    warn_unless_proven(found.status, _describe_gap(found, tol))
    return record_question(found, problem, "regret", x=site, over=over, solver=solver, tol=tol)


def minimax_regret(
    problem: Problem,
    *,
    over: str = "ranges",
    solver: str = "auto",
    tol: float = REGRET_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Regret:
    """The allowed site that can turn out least wrong:  min over x of  R(x),  with R as in `regret`.

    It takes `problem`, `over`, `solver`, `tol`, `time_limit` and `progress` as `regret` does. A named solver solves
    each master problem, which is the largest regret among the scenarios found so far.

    Returns:
        A `Regret`. No allowed site has a worst regret below its `bound`.

    >>> found = rl.minimax_regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]))
    >>> found.x.round(2).tolist(), round(found.value, 2)
    ([6.67], 6.67)
    """
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    if scenarios := _choose_scenarios(problem, over):
        found = solve_scenario_regret(problem, scenarios, None, context, solver, tol)
    else:
        found = solve_least_regret(problem, context, solver, tol)
    warn_unless_proven(found.status, _describe_gap(found, tol))
    return record_question(found, problem, "regret", over=over, solver=solver, tol=tol)


def _choose_scenarios(problem: Problem, over: object) -> Scenarios | None:
    """Returns the scenarios that `over` asks for, or None for the ranges."""
    name = over.strip().lower() if isinstance(over, str) else None
    if name not in ("ranges", "scenarios"):
        raise InputError(f"regret is offered over 'ranges' or 'scenarios', not over {over!r}")
    return require_scenarios(problem, "regret over scenarios") if name == "scenarios" else None


def _describe_gap(found: Regret, tol: float) -> str:
    between = f"between {found.bound:.6g} and {found.value:.6g}"
    return f"the regret lies {between}, a gap of {found.gap:.2g}, and tol is {tol:.2g}"
