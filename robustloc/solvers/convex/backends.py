"""The CVXPY solvers: their options, and the one place where their statuses are read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.errors import InputError, SolverError
from robustloc.solvers.context import Context
from robustloc.solvers.convex.interrupts import run_interruptibly

if TYPE_CHECKING:
    import cvxpy as cp

AUTO = "auto"
WITH_POINT = ("optimal", "optimal_inaccurate", "user_limit")
"""CVXPY's statuses that come with a point."""
_SCS_INTERRUPTED = -5
_LONGEST_LIMIT = 2e6
"""A limit of more seconds is not passed on, since its milliseconds would overflow a 32-bit integer."""

Options = Mapping[str, Any]


@dataclass(frozen=True)
class Backend:
    """How to ask one solver for an accuracy and for a time limit. A solver that has no such option leaves it empty."""

    package: str = ""
    """The distribution that provides the solver, whose version a benchmark records."""
    tolerances: tuple[str, ...] = ()
    """The options that are set to the accuracy."""
    time_option: str = ""
    group: str = ""
    """The keyword under which CVXPY wants this solver's options, if they are not keywords themselves."""
    finest: float = 0.0
    """The least tolerance that the solver accepts, or below which it breaks down."""
    milliseconds: bool = False
    """Whether the time limit is a whole number of milliseconds, and not seconds."""
    defaults: Options = field(default_factory=dict)
    powers: tuple[float, ...] = (0.0, 1.0)
    """The powers of each point's weight that go inside its norm, which are tried in turn. First-order solvers converge
    far better with all of the weight inside, and the simplex method with none."""

    def build_options(self, eps: float, seconds: float, own: Options) -> dict[str, Any]:
        """Returns CVXPY's keywords for an accuracy and a time limit. The user's `own` options take precedence."""
        options = {**self.defaults, **dict.fromkeys(self.tolerances, max(eps, self.finest))}
        if self.time_option and seconds < _LONGEST_LIMIT:
            seconds = max(seconds, 1e-6)  # SCS reads 0 as no limit
            options[self.time_option] = math.ceil(1000 * seconds) if self.milliseconds else seconds
        if self.group:
            return {**own, self.group: {**options, **own.get(self.group, {})}}
        return {**options, **own}


_HIGHS = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")
_HIGHS_GAPS = ("mip_rel_gap", "mip_abs_gap")
_ECOS = Backend("ecos", ("abstol", "reltol", "feastol"))
_EPS = ("eps_abs", "eps_rel")
_MOSEK = tuple(
    f"MSK_DPAR_INTPNT_{cone}TOL_{measure}" for cone in ("", "CO_") for measure in ("PFEAS", "DFEAS", "REL_GAP")
)
_SIMPLEX = ("simplex.tolerances.feasibility", "simplex.tolerances.optimality")
_CPLEX = (*_SIMPLEX, "barrier.convergetol", "barrier.qcpconvergetol")
_GUROBI = ("FeasibilityTol", "OptimalityTol", "BarConvTol", "BarQCPConvTol")
_SCIP = ("numerics/feastol", "numerics/dualfeastol")

BACKENDS = {
    "CLARABEL": Backend(
        "clarabel", ("tol_gap_abs", "tol_gap_rel", "tol_feas"), "time_limit", powers=(0.0, 0.0, 0.5, 1.0)
    ),
    "SCS": Backend("scs", _EPS, "time_limit_secs", defaults={"max_iters": 50_000}, powers=(1.0, 1.0, 0.5, 0.0)),
    "HIGHS": Backend("highspy", (*_HIGHS, *_HIGHS_GAPS), "time_limit", finest=1e-10, powers=(0.0, 0.0, 0.5)),
    "SCIPY": Backend("scipy", _HIGHS, "time_limit", "scipy_options", finest=1e-10),
    "OSQP": Backend("osqp", _EPS, "time_limit", defaults={"max_iter": 50_000}, powers=(1.0, 1.0, 0.5, 0.0)),
    "ECOS": _ECOS,
    "ECOS_BB": _ECOS,
    "CVXOPT": Backend("cvxopt", ("abstol", "reltol", "feastol"), finest=1e-8),
    "GLPK": Backend("cvxopt", ("tol_bnd", "tol_dj"), "tm_lim", "glpk", milliseconds=True),
    "GLPK_MI": Backend("cvxopt", (), "tm_lim", milliseconds=True),
    "PIQP": Backend("piqp", (*_EPS, "eps_duality_gap_abs", "eps_duality_gap_rel")),
    "PROXQP": Backend("proxsuite", _EPS),
    "QOCO": Backend("qoco", ("abstol", "reltol")),
    "SCIP": Backend("pyscipopt", _SCIP, "limits/time", "scip_params", finest=1e-9),
    "GLOP": Backend("ortools", (), "time_limit_sec"),
    "PDLP": Backend("ortools", (), "time_limit_sec"),
    "MOSEK": Backend("mosek", _MOSEK, "MSK_DPAR_OPTIMIZER_MAX_TIME", "mosek_params"),
    "GUROBI": Backend("gurobipy", _GUROBI, "TimeLimit", finest=1e-9),
    "CPLEX": Backend("cplex", _CPLEX, "timelimit", "cplex_params", finest=1e-9),
    "COPT": Backend("coptpy", ("FeasTol", "DualTol"), "TimeLimit", finest=1e-9),
}


def get_backend(name: str) -> Backend:
    return BACKENDS.get(name) or Backend(name.lower())


@cache
def list_installed() -> tuple[str, ...]:
    import cvxpy as cp

    return tuple(cp.installed_solvers())


def validate_solver(solver: str) -> str:
    """Returns a user's `solver` argument as "auto" or the name of an installed solver."""
    if isinstance(solver, str) and solver.lower() == AUTO:
        return AUTO
    if not isinstance(solver, str) or solver.upper() not in list_installed():
        raise InputError(f"solver {solver!r} is not installed; use 'auto' or one of {', '.join(list_installed())}")
    return solver.upper()


@cache
def fits(name: str, cone: str) -> bool:
    """Tells whether the solver takes constraints of this kind."""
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
        others = ", ".join(other for other in list_installed() if fits(other, cone))
        why = (
            ""
            if cone == "linear"
            else ": with a curved norm such as 'l2', a Ball region or an Ellipsoid, it is not a linear program"
        )
        raise InputError(f"solver {name} cannot take this model{why}; use 'auto' or one of {others}")


def run(program: cp.Problem, name: str, eps: float, context: Context) -> None:
    """Solves, or raises `SolverError`. Any status with a point will do: the certificate judges the point."""
    if (status := attempt(program, name, eps, context)) not in WITH_POINT:
        raise SolverError(f"{name} failed: it ended with the status {status!r} on a model that has an optimum")


def attempt(program: cp.Problem, name: str, eps: float, context: Context) -> str:
    """Solves, and returns CVXPY's status. If that is one `WITH_POINT`, the program's variables hold the point.

    It takes CVXPY's steps one by one, since `program.solve` warns of an inaccurate answer, and no thread can silence
    that warning without silencing the others.
    """
    import cvxpy as cp

    statuses = []

    def solve() -> None:
        build, own = get_backend(name).build_options, context.solver_options.get(name, {})
        data, chain, inverse = program.get_problem_data(name, solver_opts=build(eps, math.inf, own))
        if context.expired:
            raise cp.SolverError("no time was left after compiling")
        raw = chain.solve_via_data(program, data, solver_opts=build(eps, context.left, own))
        info = raw.get("info") if isinstance(raw, dict) else None
        if isinstance(info, dict) and info.get("status_val") == _SCS_INTERRUPTED:  # SCS reports Ctrl-C as a status
            raise KeyboardInterrupt
        solution = chain.invert(raw, inverse)
        if (iterations := solution.attr.get("num_iters")) is not None:
            context.count_iterations(int(iterations))
        statuses.append(str(solution.status))
        if solution.status in WITH_POINT:
            program.unpack(solution)

    try:
        run_interruptibly(np.errstate(all="ignore")(solve))
    except (cp.SolverError, ValueError) as error:  # CVXPY raises ValueError for a HiGHS status that it lacks
        raise SolverError(f"{name} failed: {error}") from error
    return statuses[0]
