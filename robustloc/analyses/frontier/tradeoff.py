"""The efficient frontier of best-case against worst-case cost."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import checked, status_of
from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.frontier.trace import COARSE, FINE, Progress, Trace
from robustloc.analyses.results import as_optimism
from robustloc.errors import InputError
from robustloc.model.arrays import floats
from robustloc.model.problem import Problem, space_of
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import mix_of

DEFAULT_TOL = 1e-4


def frontier(
    problem: Problem,
    tol: float | None = None,
    *,
    optimism: ArrayLike | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Frontier:
    """The trade-off of problem (MP), min (f^L, f^R), traced until its proven error is within `tol` (1e-4).

    `tol=0` asks for the exact vertices of a polyhedral model. Given a list of `optimism` values, the result holds
    their sites and the two ends, and is refined further only if `tol` is given too. `progress` is called with the
    number of solves and the error so far.
    """
    space = space_of(problem)
    adaptive = tol is not None or optimism is None
    solver, tol, clock = checked(solver, DEFAULT_TOL if tol is None else tol, time_limit, zero_tol=True)
    if tol == 0 and not space.polyhedral:
        raise InputError(
            "tol=0 asks for the exact vertices, but with the Euclidean norm or a Ball region the frontier is "
            "curved; give a positive tol, or use a polyhedral norm and region"
        )
    own = [] if optimism is None else [as_optimism(t) for t in floats("optimism", optimism).ravel()]

    trace = Trace(Minimiser(space, solver, clock, finish=True), COARSE if tol else FINE, progress)
    found = [trace.solve(mix_of(t), tol=COARSE / 10, polish=True) for t in own if 0 < t < 1 and not clock.expired]
    if len(trace.points) > 1:
        trace.add(found)
    if adaptive:
        trace.refine(tol)

    error = float(trace.errors().max())
    proven = error <= tol if adaptive else not clock.expired and all(s.meets(COARSE) for s in trace.solved)
    shortfall = f"the frontier's error is {error:.2g}" + (f" and tol is {tol:.2g}" if adaptive else "")
    return Frontier(
        x=np.array([point.x for point in trace.points]),
        costs=np.array([point.costs for point in trace.points]),
        optimism=np.array([point.mix[0] for point in trace.points]),
        error=error,
        exact=error == 0 and (space.polyhedral or len(trace.points) == 1),
        status=status_of(proven, clock, shortfall, convex=trace.minimiser.convex),
        seconds=clock.elapsed,
        projection=space.projection,
        _space=space,
    )
