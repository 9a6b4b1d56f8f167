"""The CVXPY solvers: their options, and the one place where their statuses are read."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.errors import InputError, SolverError
from robustloc.solvers.context import Context
from robustloc.solvers.convex.interrupts import interruptibly

if TYPE_CHECKING:
    import cvxpy as cp

AUTO = "auto"
_SCS_INTERRUPTED = -5


@dataclass(frozen=True)
class Backend:
    """How to ask one solver for an accuracy, and for a time limit.

    `powers` are tried in turn: the power of each point's weight that goes inside its norm. First-order solvers
    converge far better with all of it inside, and the simplex method with none.
    """

    accuracy: Callable[[float], dict[str, Any]] = lambda eps: {}
    time_option: str | None = None
    powers: tuple[float, ...] = (0.0, 1.0)


BACKENDS = {
    "CLARABEL": Backend(
        lambda eps: dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), eps), "time_limit", (0.0, 0.0, 0.5, 1.0)
    ),
    "SCS": Backend(
        lambda eps: {"eps_abs": eps, "eps_rel": eps, "max_iters": 50_000}, "time_limit_secs", (1.0, 1.0, 0.5, 0.0)
    ),
    "HIGHS": Backend(
        lambda eps: dict.fromkeys(("primal_feasibility_tolerance", "dual_feasibility_tolerance"), max(eps, 1e-10)),
        "time_limit",
        (0.0, 0.0, 0.5),
    ),
}


def backend(name: str) -> Backend:
    return BACKENDS.get(name, Backend())


@cache
def installed() -> tuple[str, ...]:
    import cvxpy as cp

    return tuple(cp.installed_solvers())


def canonical(solver: str) -> str:
    """A user's `solver` argument as "auto" or the name of an installed solver."""
    if isinstance(solver, str) and solver.lower() == AUTO:
        return AUTO
    if not isinstance(solver, str) or solver.upper() not in installed():
        raise InputError(f"solver {solver!r} is not installed; use 'auto' or one of {', '.join(installed())}")
    return solver.upper()


@cache
def fits(name: str, cone: str) -> bool:
    """Whether the solver takes constraints of this kind."""
    import cvxpy as cp

    x = cp.Variable(3)
    examples = {"linear": x[0] >= x[1], "second-order": cp.SOC(x[0], x[1:]), "power": cp.PowCone3D(*x, 0.6)}
    try:
        cp.Problem(cp.Minimize(x[0]), [examples[cone]]).get_problem_data(name)
    except cp.SolverError:
        return False
    return True


def require_fit(name: str, cone: str) -> None:
    if name != AUTO and not fits(name, cone):
        others = ", ".join(other for other in installed() if fits(other, cone))
        why = (
            ""
            if cone == "linear"
            else ": with a curved norm such as 'l2', or a Ball region, it is not a linear program"
        )
        raise InputError(f"solver {name} cannot take this model{why}; use 'auto' or one of {others}")


def run(program: cp.Problem, name: str, eps: float, context: Context) -> None:
    """Solves, or raises `SolverError`. Any status with a point will do: the certificate judges the point.

    It takes CVXPY's steps one by one, since `program.solve` warns of an inaccurate answer, and no thread can silence
    that warning without silencing the others.
    """
    import cvxpy as cp

    def solve() -> None:
        options = backend(name).accuracy(eps)
        data, chain, inverse = program.get_problem_data(name, solver_opts=options)
        if context.expired:
            raise cp.SolverError("no time was left after compiling")
        if (key := backend(name).time_option) and math.isfinite(context.left):
            options[key] = max(context.left, 1e-6)  # SCS reads 0 as no limit
        raw = chain.solve_via_data(program, data, solver_opts=options)
        info = raw.get("info") if isinstance(raw, dict) else None
        if isinstance(info, dict) and info.get("status_val") == _SCS_INTERRUPTED:  # SCS reports Ctrl-C as a status
            raise KeyboardInterrupt
        solution = chain.invert(raw, inverse)
        if solution.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE, cp.USER_LIMIT):
            raise cp.SolverError(f"it ended with the status {solution.status!r} on a model that has an optimum")
        program.unpack(solution)

    try:
        interruptibly(np.errstate(all="ignore")(solve))
    except (cp.SolverError, ValueError) as error:  # CVXPY raises ValueError for a HiGHS status that it lacks
        raise SolverError(f"{name} failed: {error}") from error
