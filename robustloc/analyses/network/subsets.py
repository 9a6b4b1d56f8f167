"""A dozen customers, exactly: the best partition into clusters, by dynamic programming over all subsets.

Each subset's cost starts as a lower bound. The best partition under those bounds is a bound itself, and its clusters
are then solved, which raises their bounds. This repeats until the best partition has only solved clusters.
"""

from __future__ import annotations

from functools import cache
from itertools import count as counter

import numpy as np

from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.lagrangian import cover_reach
from robustloc.arrays import Array, Index
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.spatial.tangents import Distances


@cache
def _list_splits(m: int) -> tuple[Index, Index, Index]:
    """Every pair of disjoint subsets as bits, in the order of their unions, and where each union's pairs start."""
    part = rest = np.zeros(1, dtype=np.intp)
    for bit in 1 << np.arange(m):
        part, rest = np.concatenate([part, part + bit, part]), np.concatenate([rest, rest, rest + bit])
    order = np.argsort(part + rest, kind="stable")
    return part[order], rest[order], np.searchsorted((part + rest)[order], np.arange((1 << m) + 1))


def _bound_subsets(costs: ServiceCosts, members: Array) -> Array:
    """A lower bound on each subset's cost, from its customers' tangents on a grid of cells."""
    region, surface = costs.space.region, costs.space.surface
    if surface.n > 3 and not region.finite:
        return np.zeros(len(members))
    # A subset's best site is within this reach of one of its customers, or else one fixed site would beat it.
    reach = np.maximum(costs.measure_distances(costs.move_into_region(costs.places[:1]))[0], costs.radius)
    [cover] = region.cover(lambda: cover_reach(costs, reach, 2000))
    bounds = np.full(len(members), np.inf)
    for start in range(0, len(cover.roots), step := 256):
        cells = cover.cells(cover.roots[start : start + step])
        if len(cells := cells[(region.cuts(cells).min(axis=2) <= 0).all(axis=0)]):
            at = Distances(costs.space, cells, rough=False)
            change = cells.steps @ at.units.transpose(1, 0, 2) - (at.loss + cells.sag[:, None])[:, None]
            slopes = np.broadcast_to(costs.differentiate(at.d), at.d.shape)
            tangents = costs.evaluate(at.d)[:, None] + slopes[:, None] * change
            bounds = np.minimum(bounds, (members @ tangents.reshape(-1, len(costs)).T).min(axis=1))
    return np.maximum(bounds, 0.0)


def _combine_clusters(least_costs: Array, left: Array, count: int, m: int) -> tuple[float, list[int]]:
    """The least cost of up to `count` clusters, and those clusters. A subset outside them costs what `left` says."""
    part, rest, starts = _list_splits(m)
    tables = [left]
    for _ in range(count - 1):
        tables.append(np.minimum.reduceat(least_costs[part] + tables[-1][rest], starts[:-1]))
    whole, clusters, totals = (1 << m) - 1, [], []
    for table in tables[::-1]:
        own = slice(starts[whole], starts[whole + 1])
        sums = least_costs[part[own]] + table[rest[own]]
        totals.append(float(sums.min()))
        clusters.append(int(part[own][sums.argmin()]))
        whole -= clusters[-1]
    return totals[0], [cluster for cluster in clusters if cluster]


def _solve_cluster(costs: ServiceCosts, who: Index, solver: str, context: Context) -> tuple[Array, float]:
    """The best site for a cluster, and a bound on its cost."""
    space = costs.select_cluster(who)
    found = Minimiser(space, solver, context, finish=True).minimise(costs.mix, 1e-9)
    return space.inward(found.x), found.bound - costs.mix[1] * space.demand.radius_costs[1]


def serve_each_alone(costs: ServiceCosts, solver: str, context: Context) -> tuple[Placement, float]:
    """A facility for each of any number of customers, and a bound."""
    sites, least = costs.move_into_region(costs.places).copy(), np.zeros(len(costs))
    for row in np.flatnonzero(~costs.space.region.holds(costs.places)):
        if context.expired:
            break
        sites[row], least[row] = _solve_cluster(costs, np.array([row]), solver, context)
    return Placement(costs, sites), float(np.minimum(least, costs.cap).sum())


def find_best_partition(placement: Placement, solver: str, context: Context) -> tuple[Placement, float]:
    """The best placement of as many sites, or this one if time runs out, and a bound."""
    costs, m, count = placement.costs, len(placement.costs), len(placement.sites)
    members = (np.arange(1 << m)[:, None] >> np.arange(m) & 1).astype(float)
    least_costs = _bound_subsets(costs, members)
    sites: dict[int, Array] = {}
    left = np.where(members, costs.cap, 0.0).sum(axis=1)
    part, rest, starts = _list_splits(m)
    for step in counter(1):
        bound, clusters = _combine_clusters(least_costs, left, count, m)
        log_step("subsets", step, placement.value, bound, f"{len(sites)} solved")
        if context.expired or not (unsolved := [cluster for cluster in clusters if cluster not in sites]):
            break
        for cluster in unsolved:
            sites[cluster], least = _solve_cluster(costs, np.flatnonzero(members[cluster]), solver, context)
            least_costs[cluster] = max(least_costs[cluster], least)
        # A cluster costs at least as much as its two parts.
        least_costs = np.maximum.reduceat(least_costs[part] + least_costs[rest], starts[:-1])
    log_stop("subsets", Stop.TIME_LIMIT if context.expired else Stop.PROVEN)
    solved = [sites[cluster] for cluster in clusters if cluster in sites]
    best = Placement(costs, np.vstack([*solved, placement.sites])[:count])
    return best if best.value <= placement.value else placement, bound
