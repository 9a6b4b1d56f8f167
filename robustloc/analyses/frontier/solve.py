"""The frontier of a problem, with its status. Nothing here warns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.frontier.archive import allowed_way
from robustloc.analyses.frontier.chords import COARSE, FINE
from robustloc.analyses.frontier.restricted import Traced, restricted
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.frontier.trace import Progress, Trace
from robustloc.model.criteria import mix_of
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.minimiser import Minimiser

FRONTIER_TOL = 1e-4


def solve_frontier(
    problem: Problem,
    context: Context,
    solver: str = AUTO,
    tol: float | None = FRONTIER_TOL,
    optimism: Sequence[float] = (),
) -> Frontier:
    """A `tol` of None asks only for the two ends and the sites of the `optimism` values."""
    space = space_of(problem)
    found = traced(space, solver, context, tol, [t for t in optimism if 0 < t < 1], context.progress)
    proven = found.error <= tol if tol is not None else found.solved and not context.expired
    return Frontier(
        x=found.x,
        costs=found.costs,
        optimism=found.optimism,
        joined=found.joined,
        error=found.error,
        exact=found.error == 0 and (space.polyhedral or not found.joined.any()),
        status=decide_status(proven, context),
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
