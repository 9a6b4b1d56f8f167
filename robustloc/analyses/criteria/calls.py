"""The single-site criteria. Each minimises t·f^L + (1 − t)·f^R for some demand and some t."""

from __future__ import annotations

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import solve_criterion
from robustloc.analyses.question import record_question
from robustloc.model.criteria import (
    BEST_CASE,
    NOMINAL,
    Criterion,
    Hurwicz,
    WorstCase,
    parse_worst_case,
    validate_optimism,
)
from robustloc.model.problem import Problem, space_of


def nominal(problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None) -> Solution:
    """The site that ignores the uncertainty, problem (P):  min Σ weight_i ‖x − a_i‖.

    It takes `problem`, `solver`, `tol` and `time_limit` as `minimax` does, and returns a `Solution`.

    >>> rl.nominal(rl.Problem([[0, 0], [4, 0], [0, 3]], [3, 1, 1])).x.tolist()
    [0.0, 0.0]
    """
    return _solve(problem, NOMINAL, solver, tol, time_limit)


def minimax(
    problem: Problem,
    *,
    budget: float | None = None,
    over: str | WorstCase = "ranges",
    solver: str = "auto",
    tol: float = 1e-8,
    time_limit: float | None = None,
) -> Solution:
    """The site with the lowest worst case. By Theorem 3.1:  min Σ hi_i ‖x − a_i‖ + Σ hi_i r_i.

    With a budget Γ, at most Γ customers depart from their stated weight w_i and place. With d_i = ‖x − a_i‖:

        min  Σ w_i d_i + (the sum of the Γ largest of  hi_i (d_i + r_i) − w_i d_i)

    Args:
        problem: The demand, the norm and the region.
        budget: Γ, from 0 (the nominal problem) up. A fraction counts in part. Without it, all may depart.
        over: What the worst case is taken over: the "ranges", the problem's "scenarios", a `CVaR` of those, an
            `Ellipsoid` of weights, or an `Ordered` median, of which the "centre" is a case.
        solver: "auto", or the name of a CVXPY solver such as "CLARABEL", "SCS" or "HIGHS".
        tol: The relative gap to prove.
        time_limit: Seconds for the whole call. Without it, a search of a region that is not convex or of the whole
            globe stops after 60.

    Returns:
        A `Solution`, with the site, its cost range and a proven lower bound.

    >>> problem = rl.Problem([0, 10], [3, 2], weight_high=[3, 5], radius=1)
    >>> found = rl.minimax(problem)
    >>> found.x.tolist(), found.value
    ([10.0], 38.0)
    >>> round(rl.minimax(problem, budget=0.25).value, 6)
    28.75
    """
    return _solve(problem, parse_worst_case(budget, over), solver, tol, time_limit)


def best_case(
    problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Solution:
    """The site with the lowest best case, problem (6.8):  min Σ lo_i max(‖x − a_i‖ − r_i, 0).

    It takes `problem`, `solver`, `tol` and `time_limit` as `minimax` does, and returns a `Solution`.

    >>> found = rl.best_case(rl.Problem([0, 10], weight_low=[2, 1], weight_high=3, radius=1))
    >>> found.x.round(6).tolist(), round(found.value, 6)
    ([1.0], 8.0)
    """
    return _solve(problem, BEST_CASE, solver, tol, time_limit)


def scalarize(
    problem: Problem, optimism: float, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Solution:
    """The Hurwicz criterion:  min t·f^L(x) + (1 − t)·f^R(x), for an `optimism` t from 0 (minimax) to 1 (best case).

    It takes `problem`, `solver`, `tol` and `time_limit` as `minimax` does, and returns a `Solution`.

    >>> rl.scalarize(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3]), 0.8).x.tolist()
    [0.0]
    """
    return _solve(problem, Hurwicz(validate_optimism(optimism)), solver, tol, time_limit)


def _solve(problem: Problem, criterion: Criterion, solver: str, tol: float, time_limit: float | None) -> Solution:
    space_of(problem)
    solver, tol, context = validate_controls(solver, tol, time_limit)
    solution = solve_criterion(problem, criterion, context, solver, tol)
    warn_unless_proven(solution.status, f"the gap is {solution.gap:.2g} and tol is {tol:.2g}")
    return record_question(solution, problem, criterion, solver=solver, tol=tol)
