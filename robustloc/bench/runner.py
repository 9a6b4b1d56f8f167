"""Runs solvers in a process of their own, so that one that crashes or ignores its time limit is only a row."""

from __future__ import annotations

import multiprocessing
import signal
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Self

import numpy as np

from robustloc.analyses.controls import validate_controls
from robustloc.analyses.criteria.calls import minimax
from robustloc.analyses.criteria.solve import solve_and_time
from robustloc.analyses.efficient_sets.intervals import least_cost
from robustloc.bench.families import Case, made_up
from robustloc.errors import SolverError
from robustloc.model.criteria import Hurwicz, mix_of
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.gap import gap_scale

_GRACE = 2.0
"""Seconds beyond the limit in which a solver may still hand in what it has."""


@dataclass(frozen=True)
class Plan:
    """`solvers` of None means "auto" and every installed solver."""

    solvers: Sequence[str] | None
    optimism: float
    tol: float
    time_limit: float


@dataclass(frozen=True)
class Run:
    """`error` is the relative excess of `value` over `reference`: the "oracle" on a line, else the "best" value."""

    instance: str
    m: int
    n: int
    norm: str
    solver: str
    status: str
    compile_seconds: float | None = None
    solve_seconds: float | None = None
    value: float | None = None
    gap: float | None = None
    error: float | None = None
    reference: str = "best"
    message: str = ""


def _serve(pipe: Connection, plan: Plan) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends this process
    warnings.simplefilter("ignore")
    for m in (10, 1000):  # so that no run pays for imports
        minimax(made_up(m, 2, "l1", 0))
    while True:
        problem, solver = pipe.recv()
        pipe.send("started")
        try:
            pipe.send(solve_and_time(problem, Hurwicz(plan.optimism), Context(plan.time_limit), solver, plan.tol))
        except Exception as error:  # whatever a third-party solver raises is that run's result
            pipe.send(str(error) if isinstance(error, SolverError) else repr(error))


class Runner:
    def __init__(self, plan: Plan) -> None:
        names = plan.solvers or (backends.AUTO, *backends.installed())
        self._plan = plan
        self._solvers = [validate_controls(name.strip(), plan.tol, plan.time_limit)[0] for name in names]
        self._worker: tuple[BaseProcess, Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def compare(self, case: Case) -> list[Run]:
        """One run for each solver that fits the instance."""
        problem = case.build()
        space, (m, n) = space_of(problem), problem.points.shape
        norm = problem.norm if isinstance(problem.norm, str) else "block"
        runs, scales = [], []
        for solver in self._solvers:
            run = Run(case.name, m, n, norm, solver, "failed", reference="oracle" if n == 1 else "best")
            if solver != backends.AUTO and not backends.fits(solver, space.cone):
                if self._plan.solvers:
                    runs.append(replace(run, status="unfit", message="it cannot take this kind of model"))
                continue
            answer = self._ask(problem, solver)
            if answer is None:
                runs.append(replace(run, status="time_limit", message="stopped at the time limit with no answer"))
            elif isinstance(answer, str):
                runs.append(replace(run, message=answer))
            else:
                found, compiling = answer
                times = {"compile_seconds": compiling, "solve_seconds": found.seconds - compiling}
                runs.append(replace(run, status=found.status, value=found.value, gap=found.gap, **times))
                scales.append(gap_scale(found.value, found.cost_interval[1]))
        if not scales:
            return runs
        best = min(run.value for run in runs if run.value is not None)
        if n == 1:
            best = least_cost(space.flat(np.zeros(1)).instance, mix_of(self._plan.optimism))
        return [run if run.value is None else replace(run, error=abs(run.value - best) / min(scales)) for run in runs]

    def _ask(self, problem: Problem, solver: str) -> Any:
        """The solution with its compile time, an error's text, or None if the worker had to be stopped."""
        if not self._worker:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._plan), daemon=True)
            process.start()
            theirs.close()
            self._worker = process, ours
        pipe, answer = self._worker[1], None
        try:
            pipe.send((problem, solver))
            pipe.recv()
            if pipe.poll(min(self._plan.time_limit + _GRACE, 1e6)):
                return pipe.recv()
        except (EOFError, OSError):
            answer = "the solver's process died"
        self._stop()
        return answer

    def _stop(self) -> None:
        if self._worker:
            process, pipe = self._worker
            process.kill()
            process.join()
            pipe.close()
            self._worker = None
