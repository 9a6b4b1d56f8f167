"""The single-site criteria. Each minimises t·f^L + (1 − t)·f^R for some demand and some t."""

from __future__ import annotations

from dataclasses import replace

from robustloc.analyses.controls import checked, status_of
from robustloc.analyses.criteria.budget import budgeted, departures
from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.results import as_optimism, interval
from robustloc.model.demand import Demand
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import mix_of


def nominal(problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None) -> Solution:
    """The site that ignores the uncertainty, problem (P):  min Σ weight_i ‖x − a_i‖.

    It takes `problem`, `solver`, `tol` and `time_limit` as `minimax` does, and returns a `Solution`.

    >>> rl.nominal(rl.Problem([[0, 0], [4, 0], [0, 3]], [3, 1, 1])).x.tolist()
    [0.0, 0.0]
    """
    return solve(problem, None, solver, tol, time_limit)[0]


def minimax(
    problem: Problem,
    *,
    budget: float | None = None,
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
    if budget is None:
        return solve(problem, 0.0, solver, tol, time_limit)[0]
    demand = budgeted(problem, budget)
    found = solve(problem, 0.0, solver, tol, time_limit, demand)[0]
    return replace(found, departures=departures(problem, float(budget), found.x))


def best_case(
    problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Solution:
    """The site with the lowest best case, problem (6.8):  min Σ lo_i max(‖x − a_i‖ − r_i, 0).

    It takes `problem`, `solver`, `tol` and `time_limit` as `minimax` does, and returns a `Solution`.

    >>> found = rl.best_case(rl.Problem([0, 10], weight_low=[2, 1], weight_high=3, radius=1))
    >>> found.x.round(6).tolist(), round(found.value, 6)
    ([1.0], 8.0)
    """
    return solve(problem, 1.0, solver, tol, time_limit)[0]


def scalarize(
    problem: Problem, optimism: float, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Solution:
    """A compromise:  min t·f^L(x) + (1 − t)·f^R(x), for an `optimism` t from 0 (minimax) to 1 (best case).

    It takes `problem`, `solver`, `tol` and `time_limit` as `minimax` does, and returns a `Solution`.

    >>> rl.scalarize(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3]), 0.8).x.tolist()
    [0.0]
    """
    return solve(problem, as_optimism(optimism), solver, tol, time_limit)[0]


def solve(
    problem: Problem,
    optimism: float | None,
    solver: str,
    tol: float,
    time_limit: float | None,
    demand: Demand | None = None,
) -> tuple[Solution, float]:
    """The solution, nominal if `optimism` is None, and the seconds that CVXPY spent compiling.

    Another `demand` at the same places may stand in for the problem's own.
    """
    space = space_of(problem)
    solver, tol, clock = checked(solver, tol, time_limit)
    demand = Demand.certain(problem.weight) if optimism is None else demand
    if demand and not demand.high.any():
        demand, optimism = None, 1.0  # every low weight is 0 too, so that cost is this one: 0 at any site
    minimiser = Minimiser(space.with_demand(demand) if demand else space, solver, clock)
    found = minimiser.minimise(mix_of(optimism or 0.0), tol, polish=True)
    gap = found.gap
    solution = Solution(
        x=found.x,
        value=found.value,
        bound=float(found.bound),
        gap=float(gap),
        cost_interval=interval(space.costs(found.x) if demand else found.costs),
        status=status_of(gap <= tol, clock, f"the gap is {gap:.2g} and tol is {tol:.2g}"),
        solver=found.solver,
        seconds=clock.elapsed,
        projection=space.projection,
    )
    return solution, minimiser.compile_seconds
