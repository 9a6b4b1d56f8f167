"""Chooses the method for a problem's frontier, and returns the result with its status. Nothing here warns."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.frontier.archive import find_site_between
from robustloc.analyses.frontier.candidates import price_candidates, select_frontier
from robustloc.analyses.frontier.chords import COARSE, FINE, Resolution
from robustloc.analyses.frontier.nonconvex import search_frontier, solve_sums
from robustloc.analyses.frontier.oracle import SpaceOracle
from robustloc.analyses.frontier.result import Curve, Frontier
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO

FRONTIER_TOL = 1e-4


def solve_frontier(
    problem: Problem,
    context: Context,
    solver: str = AUTO,
    tol: float | None = FRONTIER_TOL,
    optimism: Sequence[float] = (),
) -> Frontier:
    """Finds the frontier. A `tol` of None asks only for the two ends and the sites of the `optimism` values."""
    space, inner = space_of(problem), [t for t in optimism if 0 < t < 1]
    if space.region.finite:
        context = context.with_default_limit()
        curve = _sort_candidates(space, solver, context, tol, inner)
    else:
        # If the frontier for the region's convex parts is convex and allowed, it is the frontier.
        sandwich = Sandwich(SpaceOracle(space.relaxed, solver, context), FINE if tol == 0 else COARSE)
        traced = _trace_if_allowed(space, sandwich, tol, inner)
        context = sandwich.oracle.context if traced else sandwich.oracle.context.with_default_limit()
        curve = traced or search_frontier(space, sandwich, solver, context, tol, inner)

    # A small error is not enough. Until both ends are proven, the ranges that scale it are not known.
    required = curve.sums if tol is None else curve.sums[:2]
    proven = all(found.meets(COARSE) and found.gap < np.inf for found in required)
    return Frontier(
        x=curve.x,
        costs=curve.costs,
        optimism=curve.optimism,
        joined=curve.joined,
        error=curve.error,
        exact=curve.error == 0 and (space.polyhedral or not curve.joined.any()),
        status=decide_status(proven and (not context.expired if tol is None else curve.error <= tol), context),
        seconds=context.elapsed,
        projection=space.projection,
        _space=space,
        _path=None if space.region.convex else partial(find_site_between, space),
    )


def _trace_if_allowed(space: Space, sandwich: Sandwich, tol: float | None, optimism: list[float]) -> Curve | None:
    """Refines the sandwich, unless the costs turn out not to be convex or an obstacle is in the way."""
    region, oracle = space.region, sandwich.oracle
    if not (oracle.convex and (region.convex or region.holds(space.inward(sandwich.sites)).all())):
        return None
    sandwich.add_optimism(optimism)
    if tol is not None:
        sandwich.refine(tol)
    path = space.inward(sandwich.sites)
    if not (
        oracle.convex and (region.convex or (region.holds(path).all() and region.joins(path[:-1], path[1:]).all()))
    ):
        return None
    weights, joined = np.array([point.mix[0] for point in sandwich.points]), np.ones(len(path) - 1, dtype=bool)
    return Curve(sandwich.sites, sandwich.costs, weights, joined, sandwich.error, sandwich.solved)


def _sort_candidates(space: Space, solver: str, context: Context, tol: float | None, optimism: list[float]) -> Curve:
    """Finds the frontier of candidate sites by sorting their costs.

    The two ends are solved first, which is quick and bounds the candidates that there is no time to price.
    """
    sums, listed = solve_sums(space, solver, context, [], optimism), space.region.listed
    priced = np.empty((0, 2)) if tol is None else price_candidates(space, context)
    sites = np.vstack([space.inward(np.array([found.x for found in sums])), listed[: len(priced)]])
    costs = np.vstack([*(found.costs for found in sums), priced])
    ideal = np.array([[sums[0].bound, sums[1].bound]]) if len(priced) < len(listed) else np.empty((0, 2))
    resolution = Resolution(0.0, float(costs[0, 1]), max(sums[0].noise, sums[1].noise))
    rows, staircase, error = select_frontier(costs, ideal, resolution)
    context.report(len(priced), error)
    x = np.array([space.outward(site) for site in sites[rows]])
    return Curve(x, staircase.costs, staircase.optimism, staircase.joined, error, sums)
