"""Costs given sites in each scenario. It knows of travel only through distances, so it serves every space."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.design.result import Design
from robustloc.analyses.network.result import Network
from robustloc.analyses.network.service import measure_distances
from robustloc.analyses.regret.hindsight import Hindsight, cost_scenarios
from robustloc.analyses.replay.result import Replay
from robustloc.arrays import Array, Index, sum_groups
from robustloc.model.problem import Problem, price_weights, require_scenarios, space_of
from robustloc.model.scenarios import Scenarios, as_dense
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.gap import measure_gap


def replay_sites(problem: Problem, sites: Array | Network, scenarios: Scenarios | None = None) -> Replay:
    """A network keeps its assignment. Among (k, n) sites each customer goes to the nearest, and a tie to the first."""
    from scipy.sparse import csr_array

    space = space_of(problem)
    if isinstance(sites, Network):
        x, nearest, distance = sites.x, sites.assignment, measure_distances(space, sites)
    else:
        x, (nearest, distance) = sites, _find_nearest(space, sites)
    m = len(nearest)
    shares = csr_array((np.ones(m), (np.arange(m), nearest)), shape=(m, len(x)))
    return replay_service(problem, x, shares, distance, scenarios)


def replay_design(problem: Problem, design: Design) -> Replay:
    """A design keeps its shares. Its costs include the legs from the suppliers and the fixed costs."""
    pairs, legs = design.shares.tocoo(), design.limits.inbound * design.supply_distance / problem.detour
    ways = space_of(problem).tabulate(design.x)[pairs.col, pairs.row] + legs[pairs.col]
    found = replay_service(problem, design.x, design.shares, sum_groups(pairs.row, pairs.data * ways))
    return replace(found, costs=found.costs + design.costs["fixed"])


def replay_service(
    problem: Problem, sites: Array, shares: Any, distance: Array, scenarios: Scenarios | None = None
) -> Replay:
    """Site k serves the share `shares[i, k]` of customer i, whose goods travel `distance[i]` on average.

    The `scenarios` are the problem's own unless others are given.
    """
    scenarios = scenarios or require_scenarios(problem, "replay")
    return Replay(
        x=sites,
        names=scenarios.names,
        costs=price_weights(problem, cost_scenarios(scenarios.weights, distance)),
        loads=as_dense(scenarios.weights @ shares),
        status="optimal",
        seconds=0.0,
        projection=space_of(problem).projection,
    )


def add_regrets(replay: Replay, hindsight: Hindsight, tol: float, context: Context) -> Replay:
    """Adds what hindsight would have saved to the replay of one site. That is negative only for a forbidden site."""
    costliest = float(max(hindsight.costs.max(), np.nan_to_num(replay.costs, posinf=0.0).max()))
    gap = max(
        measure_gap(cost, bound, costliest) for cost, bound in zip(hindsight.costs, hindsight.bounds, strict=True)
    )
    regrets = replay.costs - hindsight.costs
    regrets[(regrets < 0) & (replay.costs >= hindsight.bounds)] = 0.0
    return replace(replay, regrets=regrets, hindsight=hindsight.sites, status=decide_status(gap <= tol, context))


def _find_nearest(space: Space, sites: Array) -> tuple[Index, Array]:
    nearest, least = np.zeros(len(space.places), dtype=np.intp), space.distances(sites[0])
    for row in range(1, len(sites)):
        distance = space.distances(sites[row])
        nearest, least = np.where(distance < least, row, nearest), np.minimum(distance, least)
    return nearest, least
