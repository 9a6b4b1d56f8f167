"""The public calls that compare solvers and draw the comparison."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from robustloc.analyses.controls import validate_controls
from robustloc.analyses.criteria.solve import SITE_TOL
from robustloc.bench.families import require_whole
from robustloc.bench.study import Plan, Run, Source, compare_solvers
from robustloc.bench.worker import Worker
from robustloc.errors import InputError
from robustloc.model.criteria import validate_optimism
from robustloc.model.problem import Problem
from robustloc.solvers.convex import backends

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def benchmark(
    problems: Mapping[str, Source],
    solvers: Iterable[str] | None = None,
    *,
    optimism: float = 0.0,
    repeats: int = 1,
    tol: float = SITE_TOL,
    time_limit: float | None = 5.0,
    solver_options: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, str], None] | None = None,
) -> list[dict[str, Any]]:
    """Runs each solver on each problem, and judges every answer by the package's own bound.

    Solvers run in a process of their own. One that crashes or ignores its time limit is a row, and the study goes on.

    Args:
        problems: A dict of names to problems, or to functions that build them when their turn comes.
        solvers: "auto" and names of CVXPY solvers. By default, "auto" and each installed one that fits the problem.
        optimism: The criterion, from 0 (minimax) to 1 (best case).
        repeats: How often each solver solves each problem.
        tol: The gap that must be proven. A solver that falls short is asked again with tighter settings.
        time_limit: Seconds for each run. A solver that has not answered two seconds later is stopped.
        solver_options: CVXPY's keywords for each solver, as in `{"SCS": {"alpha": 1.8}}`. They override the package's.
            If only one CVXPY solver runs, its keywords alone will do.
        executor: Any `concurrent.futures` executor, such as a Dask client's `get_executor()`. Each problem is one
            task, so its runs share a machine. Leave each task a core of its own, or the times will mislead.
        progress: A function that is told how many problems are done, and the name of the next.

    Returns:
        A dict for each run, in the order of the problems, repeats and solvers. Its keys are:

        instance, m, n, norm, solver, repeat: What was run. Repeats count from 0.
        status, message: "optimal" if `tol` was proven in time; else "time_limit", "inaccurate", "failed" or "unfit".
        seconds: The sum of `compile_seconds`, which are CVXPY's, and `solve_seconds`, which include the proof.
        iterations: The solver's own count over all its attempts, or None if it gives none. For "auto" they are
            Newton steps and trust-region rounds, each of which is one pass over the customers or a sample of them.
        value, gap: The cost of the site, and the gap that was proven.
        error, reference: The relative excess of `value` over the exact "oracle" on a line, or else the "best" run.
        not_given: Whether the package could pass this solver no "tolerance" or no "time limit".
        version, machine: The solver's version, and the hardware and the other versions where it ran.

    >>> runs = rl.benchmark({"small": rl.random_problem(20)}, ["auto", "HIGHS"], time_limit=60)
    >>> [(run["solver"], run["status"]) for run in runs]
    [('auto', 'optimal'), ('HIGHS', 'unfit')]
    """
    if not isinstance(problems, Mapping) or not problems:
        raise InputError("problems must be a dict of names to problems, such as {'towns': rl.random_problem(100)}")
    for name, source in problems.items():
        if not isinstance(source, Problem) and not callable(source):
            raise InputError(f"{name!r} must be a Problem or a function that builds one, not {type(source).__name__}")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor, not {type(executor).__name__}")
    require_whole("repeats", repeats, 1)
    _, tol, context = validate_controls(backends.AUTO, tol, time_limit)
    names = _validate_solvers(solvers)
    options = _validate_options({} if solver_options is None else solver_options, names)
    limit = context.limit or math.inf
    plan = Plan(names, validate_optimism(optimism), tol, limit, int(repeats), options, list_unfit=solvers is not None)

    runs: list[Run] = []
    with closing(_run_study(problems, plan, executor)) as results:
        for done, name in enumerate(problems):
            if progress:
                progress(done, name)
            runs += next(results)
    return [asdict(run) for run in runs]


def plot_profile(runs: Iterable[Mapping[str, Any]], *, measure: str = "seconds", ax: Axes | None = None) -> Axes:
    """Draws the performance profile of Dolan and Moré (Mathematical Programming 91, 2002).

    For each solver, it shows the share of all instances that it proved within a factor τ of the best solver's time.
    The time is the median of the repeats, and one repeat without a proof fails the instance. So a curve that ends below
    1 shows failures, which the legend counts.

    Args:
        runs: What `benchmark` returned, or some of it. To compare settings, join two studies and rename a `solver`.
        measure: The key to compare, such as "seconds", "solve_seconds" or "iterations".
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes.

    >>> runs = [
    ...     {"instance": "one", "solver": "A", "status": "optimal", "seconds": 1.0},
    ...     {"instance": "one", "solver": "B", "status": "time_limit", "seconds": 5.0},
    ... ]
    >>> [text.get_text() for text in rl.plot_profile(runs).get_legend().get_texts()]
    ['A: 1 of 1 proven', 'B: 0 of 1 proven, 1 out of time']
    """
    from robustloc.bench.chart import draw_profile, tabulate_runs
    from robustloc.display.plots.style import prepare_axes

    table = tabulate_runs(runs, measure)
    ax = prepare_axes(ax)
    draw_profile(ax, table)
    return ax


def _run_study(
    problems: Mapping[str, Source], plan: Plan, executor: Executor | None
) -> Generator[list[Run], None, None]:
    """The runs of each problem in turn. However it ends, no further problem is started."""
    worker, futures = Worker(), []
    try:
        if executor is None:
            yield from (compare_solvers(name, source, plan, worker) for name, source in problems.items())
        else:
            futures += [executor.submit(compare_solvers, name, source, plan) for name, source in problems.items()]
            yield from (future.result() for future in futures)
    finally:
        worker.stop()
        for future in futures:
            future.cancel()


def _validate_solvers(solvers: Iterable[str] | None) -> tuple[str, ...]:
    if solvers is None:
        return backends.AUTO, *backends.list_installed()
    listed = solvers if isinstance(solvers, Iterable) and not isinstance(solvers, str) else [solvers]
    if not (names := tuple(dict.fromkeys(map(backends.validate_solver, listed)))):
        raise InputError("solvers is empty: name at least one, or leave it out for all")
    return names


def _validate_options(options: Any, solvers: tuple[str, ...]) -> dict[str, backends.Options]:
    """The options by the solver's proper name."""
    named = [solver for solver in solvers if solver != backends.AUTO]
    if isinstance(options, Mapping):
        if all(str(key).upper() in named and isinstance(own, Mapping) for key, own in options.items()):
            return {key.upper(): dict(own) for key, own in options.items()}
        if len(named) == 1 and not any(str(key).upper() in ("AUTO", *backends.list_installed()) for key in options):
            return {named[0]: dict(options)}
    raise InputError(
        "solver_options must map CVXPY solvers that run to their keywords, as in {'SCS': {'alpha': 1.8}}; "
        f"those that run are: {', '.join(named) or 'none'}"
    )
