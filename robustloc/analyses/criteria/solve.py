"""The best site by one criterion."""

from __future__ import annotations

import math

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.results import interval
from robustloc.arrays import Array, Index
from robustloc.model.criteria import Budgeted, Criterion
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.minimiser import Minimiser

SITE_TOL = 1e-8
"""The default gap for the cost of one site."""


def solve_criterion(
    problem: Problem, criterion: Criterion, context: Context, solver: str = AUTO, tol: float = SITE_TOL
) -> Solution:
    """Finds the best site. Even with no time left it returns an allowed site, whose status says so."""
    return solve_and_time(problem, criterion, context, solver, tol)[0]


def solve_and_time(
    problem: Problem, criterion: Criterion, context: Context, solver: str, tol: float
) -> tuple[Solution, float]:
    """Returns the solution, and the seconds that CVXPY spent compiling."""
    space, objective = space_of(problem), criterion.build_objective(problem)
    minimiser = Minimiser(objective.space, solver, context)
    found = minimiser.minimise(objective.mix, tol, polish=True)
    solution = Solution(
        x=found.x,
        value=found.value,
        bound=float(found.bound),
        gap=float(found.gap),
        cost_interval=interval(found.costs if objective.space is space else space.costs(found.x)),
        status=decide_status(found.gap <= tol, minimiser.context),
        solver=found.solver,
        departures=_rank_departures(problem, criterion, found.x) if isinstance(criterion, Budgeted) else None,
        seconds=context.elapsed,
        projection=space.projection,
    )
    return solution, minimiser.compile_seconds


def _rank_departures(problem: Problem, criterion: Budgeted, x: Array) -> Index:
    """Returns the rows of the customers who depart in the worst case at x, the dearest first."""
    coupling = criterion.build_coupling(problem)
    added = coupling.extra * space_of(problem).distances(x) + coupling.fixed
    taken = min(math.ceil(min(criterion.budget, len(added))), int(np.count_nonzero(added)))
    rows = np.argpartition(-added, taken - 1)[:taken] if taken else np.zeros(0, dtype=np.intp)
    return rows[np.lexsort((rows, -added[rows]))]
