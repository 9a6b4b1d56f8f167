"""The efficient frontier of best-case against worst-case cost."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import status_of, validate_controls
from robustloc.analyses.frontier.archive import allowed_way
from robustloc.analyses.frontier.chords import COARSE, FINE
from robustloc.analyses.frontier.restricted import Traced, restricted
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.frontier.trace import Progress, Trace
from robustloc.arrays import floats
from robustloc.errors import InputError
from robustloc.model.criteria import mix_of, validate_optimism
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser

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
    solver, tol, context = validate_controls(solver, DEFAULT_TOL if tol is None else tol, time_limit, zero_tol=True)
    if tol == 0 and not space.polyhedral and not space.region.candidates:
        raise InputError(
            "tol=0 asks for the exact vertices, but this frontier is curved or has to be searched for; give a positive "
            "tol, or use a polyhedral norm with a Box or Polytope region, or candidate Sites"
        )
    own = [] if optimism is None else [validate_optimism(t) for t in floats("optimism", optimism).ravel()]
    found = traced(space, solver, context, tol if adaptive else None, [t for t in own if 0 < t < 1], progress)

    proven = found.error <= tol if adaptive else found.solved and not context.expired
    shortfall = f"the frontier's error is {found.error:.2g}" + (f" and tol is {tol:.2g}" if adaptive else "")
    return Frontier(
        x=found.x,
        costs=found.costs,
        optimism=found.optimism,
        joined=found.joined,
        error=found.error,
        exact=found.error == 0 and (space.polyhedral or not found.joined.any()),
        status=status_of(proven, context, shortfall),
        seconds=context.elapsed,
        projection=space.projection,
        _space=space,
        _path=None if space.region.convex else partial(allowed_way, space),
    )


def traced(
    space: Space, solver: str, context: Context, tol: float | None, own: list[float], progress: Progress | None
) -> Traced:
    """By weighted sums within the region's convex parts. That is all, if the cost is convex and all is allowed."""
    trace = None
    if not space.region.candidates:
        trace = Trace.begun(
            Minimiser(space.relaxed, solver, context, finish=True), FINE if tol == 0 else COARSE, progress
        )
    if trace and trace.minimiser.convex and _allowed(space, trace):
        found = [trace.solve(mix_of(t), tol=COARSE / 10, polish=True) for t in own if not context.expired]
        if len(trace.points) > 1:
            trace.add(found)
        if tol is not None:
            trace.refine(tol)
        if trace.minimiser.convex and _allowed(space, trace, joined=True):
            optimism, solved = (
                np.array([point.mix[0] for point in trace.points]),
                all(s.meets(COARSE) for s in trace.solved),
            )
            joined = np.ones(len(trace.points) - 1, dtype=bool)
            return Traced(trace.sites, trace.costs, optimism, joined, float(trace.errors().max()), solved)
    return restricted(space, trace, solver, context, tol, own, progress)


def _allowed(space: Space, trace: Trace, joined: bool = False) -> bool:
    if space.region.convex:
        return True
    sites = space.inward(trace.sites)
    return bool(space.region.holds(sites).all() and (not joined or space.region.joins(sites[:-1], sites[1:]).all()))
