"""The efficient frontier of best-case against worst-case cost."""

from __future__ import annotations

from collections.abc import Callable

from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.frontier.solve import FRONTIER_TOL, solve_frontier
from robustloc.analyses.question import record_question
from robustloc.arrays import copy_floats
from robustloc.errors import InputError
from robustloc.model.criteria import validate_optimism
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space


def frontier(
    problem: Problem,
    tol: float | None = None,
    *,
    optimism: ArrayLike | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> Frontier:
    """The trade-off of problem (MP),  min (f^L(x), f^R(x)),  as sites that no other beats in both costs.

    Args:
        problem: Any region will do. Where it is not convex, the frontier may jump.
        tol: The error to prove, with each cost scaled by its range; 1e-4 if missing. 0 asks for the exact vertices of a
            polyhedral model.
        optimism: Values of t. The result then holds their sites and the two ends, and is refined further only if `tol`
            is given too.
        solver: "auto", or the name of a CVXPY solver.
        time_limit: Seconds for the whole call. Without it, a frontier that is not convex stops after 60.
        progress: Is called with the number of steps and the error so far.

    Returns:
        A `Frontier`, from which `at`, `knee`, `within` and `along` pick sites.

    >>> front = rl.frontier(rl.Problem([0, 4, 10], weight_low=[3, 1, 1], weight_high=[3, 1, 5]))
    >>> front.costs.round(6).tolist()
    [[14.0, 54.0], [18.0, 42.0], [36.0, 36.0]]
    """
    space = space_of(problem)
    adaptive = tol is not None or optimism is None
    solver, tol, context = validate_controls(
        solver, FRONTIER_TOL if tol is None else tol, time_limit, progress, zero_tol=True
    )
    if tol == 0:
        require_vertices(space)
    weights = [] if optimism is None else [validate_optimism(t) for t in copy_floats("optimism", optimism).ravel()]
    front = solve_frontier(problem, context, solver, tol if adaptive else None, weights)
    against = "" if not adaptive else f" and tol is {tol:.2g}" if front.error > tol else ", but its ends are not proven"
    warn_unless_proven(front.status, f"the frontier's error is {front.error:.2g}{against}")
    return record_question(front, problem, optimism=weights or None, solver=solver, tol=tol if adaptive else None)


def require_vertices(space: Space) -> None:
    """Refuses a tolerance of 0 unless the frontier has finitely many vertices."""
    if not space.polyhedral and not space.region.finite:
        raise InputError(
            "tol=0 asks for the exact vertices, but this frontier is curved or has to be searched for; give a positive "
            "tol, or use a polyhedral norm with a Box or Polytope region, or candidate Sites"
        )
