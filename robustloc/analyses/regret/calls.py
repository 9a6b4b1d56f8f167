"""The public calls `regret`, `minimax_regret` and `compare`."""

from __future__ import annotations

from collections.abc import Callable

from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.regret.comparison import solve_comparison
from robustloc.analyses.regret.result import Comparison, Regret
from robustloc.analyses.regret.solve import REGRET_TOL, solve_least_regret, solve_regret
from robustloc.model.problem import Problem, as_site, space_of
from robustloc.solvers.convex import backends

Progress = Callable[[float, float], None]
"""It is called with an upper and a lower bound on the regret."""


def regret(
    problem: Problem,
    x: ArrayLike,
    *,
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
        solver: "auto", or the name of a CVXPY solver. Only `minimax_regret` has a model for it to solve.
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
    found = solve_regret(problem, site, context, tol)
    warn_unless_proven(found.status, _describe_gap(found, tol))
    return found


def minimax_regret(
    problem: Problem,
    *,
    solver: str = "auto",
    tol: float = REGRET_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Regret:
    """The allowed site that can turn out least wrong:  min over x of  R(x),  with R as in `regret`.

    It takes `problem`, `solver`, `tol`, `time_limit` and `progress` as `regret` does. A named solver solves each master
    problem, which is the largest regret among the scenarios found so far.

    Returns:
        A `Regret`. No allowed site has a worst regret below its `bound`.

    >>> found = rl.minimax_regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]))
    >>> found.x.round(2).tolist(), round(found.value, 2)
    ([6.67], 6.67)
    """
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    found = solve_least_regret(problem, context, solver, tol)
    warn_unless_proven(found.status, _describe_gap(found, tol))
    return found


def compare(
    problem: Problem,
    at: ArrayLike | None = None,
    *,
    solver: str = "auto",
    tol: float = REGRET_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """The nominal, minimax, best-case and least-regret sites, each with its nominal cost, cost range and regret R(x).

    Args:
        problem: As for `regret`.
        at: A site of your own, which gets the row "given". It need not lie in the region.
        solver: "auto", or the name of a CVXPY solver.
        tol: The gap to which each regret is proven, as in `regret`. The other criteria are proven to 1e-8.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the ceiling and the bound of the regret that is being proven.

    Returns:
        A `Comparison`.

    >>> table = rl.compare(rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3]), at=[5])
    >>> {row.criterion: round(row.regret, 1) for row in table.rows if row.criterion != "best-case"}
    {'nominal': 20.0, 'minimax': 10.0, 'regret': 6.7, 'given': 10.0}
    """
    given = None if at is None else as_site(problem, at)
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    found = solve_comparison(problem, given, context, solver, tol)
    shortfalls = (
        f"in the row {row.criterion!r} the regret is from {row.regret_bound:.7g} to {row.regret:.7g}"
        for row in found.rows
        if row.status != "optimal"
    )
    warn_unless_proven(found.status, "; ".join(shortfalls))
    return found


def _describe_gap(found: Regret, tol: float) -> str:
    between = f"between {found.bound:.6g} and {found.value:.6g}"
    return f"the regret lies {between}, a gap of {found.gap:.2g}, and tol is {tol:.2g}"
