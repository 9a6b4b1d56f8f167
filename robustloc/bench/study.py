"""Runs every solver on one problem, in a process that can be stopped, and compares their values.

Each run gets a fresh copy of the problem, so none gains from another's work. Its solver has first solved a small
problem, so none pays for imports. The solvers take turns within each repeat, so a slow spell of the machine is shared.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import solve_and_time
from robustloc.analyses.efficient_sets.intervals import find_least_cost
from robustloc.bench.families import random_problem
from robustloc.bench.machine import name_version, summarise_machine
from robustloc.bench.worker import Worker, WorkerError
from robustloc.errors import InputError
from robustloc.model.criteria import Hurwicz, build_mix
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Matrix, Plane
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.gap import gap_scale

_GRACE = 2.0
"""Seconds beyond the limit in which a solver may still hand in what it has."""
_START_SECONDS = 120.0
"""The time allowed for starting a process and loading a solver."""
_THREAD = threading.local()

Source = Problem | Callable[[], Problem]
"""A problem, or a function that builds it when its turn comes."""


@dataclass(frozen=True)
class Plan:
    """What to do with each problem. With `list_unfit`, a solver that cannot take it gets a row that says so."""

    solvers: Sequence[str]
    optimism: float
    tol: float
    time_limit: float
    repeats: int
    solver_options: Mapping[str, backends.Options]
    list_unfit: bool


@dataclass(frozen=True)
class Run:
    """One solver on one problem, once. `benchmark` explains the fields."""

    instance: str
    m: int
    n: int
    norm: str
    solver: str
    status: str = "failed"
    compile_seconds: float | None = None
    solve_seconds: float | None = None
    value: float | None = None
    gap: float | None = None
    error: float | None = None
    reference: str = "best"
    message: str = ""
    repeat: int = 0
    seconds: float | None = None
    iterations: int | None = None
    not_given: str = ""
    version: str = ""
    machine: str = ""


def compare_solvers(name: str, source: Source, plan: Plan, worker: Worker | None = None) -> list[Run]:
    """Without a `worker`, the calling thread keeps one for as long as it lives, which suits an executor's threads."""
    worker = worker or vars(_THREAD).setdefault("worker", Worker())
    problem = source() if callable(source) else source
    if not isinstance(problem, Problem):
        raise InputError(f"the function for {name!r} must return a Problem, not {type(problem).__name__}")
    space = space_of(problem)
    norm = problem.norm if isinstance(problem.norm, str) else "block"
    norm = "matrix" if isinstance(space, Matrix) else norm
    exact = isinstance(space, Plane) and space.surface.n == 1 and space.region.convex
    blank = Run(name, len(problem.weight), space.surface.n, norm, "", reference="oracle" if exact else "best")

    runs, scales = [], []
    for repeat, solver in product(range(plan.repeats), plan.solvers):
        run = replace(blank, solver=solver, repeat=repeat, version=name_version(solver), machine=summarise_machine())
        if solver == AUTO or backends.fits(solver, space.cone):
            run, found = _run_once(replace(run, not_given=_list_not_given(solver)), problem, plan, worker)
            runs.append(run)
            scales += [gap_scale(found.value, found.cost_interval[1])] if found else []
        elif plan.list_unfit:
            runs.append(replace(run, status="unfit", message="it cannot take this kind of model"))
    if not scales:
        return runs
    best = min(run.value for run in runs if run.value is not None)
    if exact:
        best = find_least_cost(space.flat(np.zeros(1)).instance, build_mix(plan.optimism))
    return [run if run.value is None else replace(run, error=abs(run.value - best) / min(scales)) for run in runs]


def _list_not_given(solver: str) -> str:
    """The controls for which this solver has no option that the package knows."""
    known = backends.get_backend(solver)
    options = {"tolerance": known.tolerances, "time limit": known.time_option}
    return "" if solver == AUTO else " or ".join(control for control, option in options.items() if not option)


def _run_once(run: Run, problem: Problem, plan: Plan, worker: Worker) -> tuple[Run, Solution | None]:
    try:
        worker.call(_START_SECONDS, _warm_up, run.solver, space_of(problem).cone)
        found, compiling, counts = worker.call(plan.time_limit + _GRACE, _solve, problem, run.solver, plan)
    except TimeoutError:
        return replace(run, status="time_limit", message="stopped at the time limit with no answer"), None
    except WorkerError as error:
        return replace(run, message=str(error).removeprefix("SolverError: ")), None
    # A solver that has no time limit of its own must not gain from the grace.
    late = found.seconds > plan.time_limit
    measured = replace(
        run,
        status="time_limit" if late else found.status,
        value=found.value,
        gap=found.gap,
        seconds=found.seconds,
        compile_seconds=compiling,
        solve_seconds=found.seconds - compiling,
        iterations=sum(counts) if counts else None,
        message="" if run.solver in (AUTO, found.solver) else "the package's own search found this site",
    )
    return measured, found


@cache
def _warm_up(solver: str, cone: str) -> None:
    """Runs in the worker, once for each solver and kind of model, and loads all that a later run may import."""
    small = [(10, 2, "l1" if cone == "linear" else "l2")]
    for m, n, norm in [*small, (1000, 2, "l1"), (10, 8, "l1")] if solver == AUTO else small:
        with contextlib.suppress(Exception):  # the real run will report it
            solve_and_time(random_problem(m, n, norm=norm), Hurwicz(0.0), Context(), solver, 1e-6)


def _solve(problem: Problem, solver: str, plan: Plan) -> tuple[Solution, float, list[int]]:
    """Runs in the worker. Returns the solution, the seconds spent compiling, and the iterations of each stage."""
    counts: list[int] = []
    context = Context(plan.time_limit, solver_options=plan.solver_options, on_iterations=counts.append)
    return *solve_and_time(problem, Hurwicz(plan.optimism), context, solver, plan.tol), counts
