"""The single-site criteria. Each minimises t·f^L + (1 − t)·f^R for some weights and some t."""

from __future__ import annotations

from robustloc.analyses.controls import checked, status_of
from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.results import as_optimism, interval
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import mix_of


def nominal(problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None) -> Solution:
    """The site that ignores the uncertainty, problem (P):  min Σ weight_i ‖x − a_i‖."""
    return solve(problem, None, solver, tol, time_limit)[0]


def minimax(problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None) -> Solution:
    """The site with the lowest worst case. By Theorem 3.1:  min Σ high_i ‖x − a_i‖ + Σ high_i r_i."""
    return solve(problem, 0.0, solver, tol, time_limit)[0]


def best_case(
    problem: Problem, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Solution:
    """The site with the lowest best case, problem (6.8):  min Σ low_i max(‖x − a_i‖ − r_i, 0)."""
    return solve(problem, 1.0, solver, tol, time_limit)[0]


def scalarize(
    problem: Problem, optimism: float, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Solution:
    """A compromise:  min t·f^L(x) + (1 − t)·f^R(x), for `optimism` t from 0 (minimax) to 1 (best case)."""
    return solve(problem, as_optimism(optimism), solver, tol, time_limit)[0]


def solve(
    problem: Problem, optimism: float | None, solver: str, tol: float, time_limit: float | None
) -> tuple[Solution, float]:
    """The solution, nominal if `optimism` is None, and the seconds that CVXPY spent compiling."""
    space = space_of(problem)
    solver, tol, clock = checked(solver, tol, time_limit)
    if optimism is None and not problem.weight.any():
        optimism = 1.0  # every low weight is 0 too, so that cost is the nominal one: 0 at any site
    minimiser = Minimiser(space.certain(problem.weight) if optimism is None else space, solver, clock)
    found = minimiser.minimise(mix_of(optimism or 0.0), tol, polish=True)
    shortfall = f"the gap is {found.gap:.2g} and tol is {tol:.2g}"
    solution = Solution(
        x=found.x,
        value=found.value,
        bound=float(found.bound),
        gap=float(found.gap),
        cost_interval=interval(space.costs(found.x) if optimism is None else found.costs),
        status=status_of(found.gap <= tol, clock, shortfall, convex=minimiser.convex),
        solver=found.solver,
        seconds=clock.elapsed,
        projection=space.projection,
    )
    return solution, minimiser.compile_seconds
