"""A dozen customers, exactly: the best partition into clusters, by dynamic programming over all subsets.

Each subset's cost starts as a lower bound. The best partition under those bounds is a bound itself, and its clusters
are then solved, until a partition comes back whose clusters all are.
"""

from __future__ import annotations

from functools import cache
from itertools import count as counter

import numpy as np

from robustloc.analyses.network.assignment import Layout
from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.lagrangian import covering
from robustloc.analyses.network.local_search import allowed_near
from robustloc.arrays import Array, Index
from robustloc.geometry.cells import Points
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.spatial.tangents import Distances

MOST_CUSTOMERS = 12
"""The table has 3ᵐ entries."""
_CELLS, _CELLS_AT_ONCE = 2000, 256
_CLUSTER_TOL = 1e-9


@cache
def _splits(m: int) -> tuple[Index, Index, Index]:
    """Every pair of disjoint subsets as bits, in the order of their unions, and where each union's pairs start."""
    part = rest = np.zeros(1, dtype=np.intp)
    for bit in 1 << np.arange(m):
        part, rest = np.concatenate([part, part + bit, part]), np.concatenate([rest, rest, rest + bit])
    order = np.argsort(part + rest, kind="stable")
    return part[order], rest[order], np.searchsorted((part + rest)[order], np.arange((1 << m) + 1))


def _first_bounds(customers: Customers, members: Array) -> Array:
    """For each subset, the least of its customers' tangents on a grid of cells."""
    region, surface = customers.space.region, customers.space.surface
    if surface.n > 3 and not region.candidates:
        return np.zeros(len(members))
    # Against any allowed site, a subset's best site is no farther from at least one of its customers.
    reach = np.maximum(customers.distances(allowed_near(customers, customers.places[:1]))[0], customers.radius)
    cover = (
        Points(surface, region.listed) if region.candidates else covering(customers, reach * (1 + 1e-6)).refined(_CELLS)
    )
    bounds = np.full(len(members), np.inf)
    for start in range(0, len(cover.roots), _CELLS_AT_ONCE):
        cells = cover.cells(cover.roots[start : start + _CELLS_AT_ONCE])
        if len(cells := cells[(region.cuts(cells).min(axis=2) <= 0).all(axis=0)]):
            at = Distances(customers.space, cells, rough=False)
            change = cells.steps @ at.units.transpose(1, 0, 2) - (at.loss + cells.sag[:, None])[:, None]
            floors = (
                customers.cost(at.d)[:, None] + np.broadcast_to(customers.steepness(at.d), at.d.shape)[:, None] * change
            )
            bounds = np.minimum(bounds, (members @ floors.reshape(-1, len(customers)).T).min(axis=1))
    return np.maximum(bounds, 0.0)


def _best_partition(costs: Array, left: Array, count: int, m: int) -> tuple[float, list[int]]:
    """The least cost of up to `count` clusters, where the rest cost what is `left`; and those clusters."""
    part, rest, starts = _splits(m)
    tables = [left]
    for _ in range(count - 1):
        tables.append(np.minimum.reduceat(costs[part] + tables[-1][rest], starts[:-1]))
    whole, clusters, totals = (1 << m) - 1, [], []
    for table in tables[::-1]:
        own = slice(starts[whole], starts[whole + 1])
        sums = costs[part[own]] + table[rest[own]]
        totals.append(float(sums.min()))
        clusters.append(int(part[own][sums.argmin()]))
        whole -= clusters[-1]
    return totals[0], [cluster for cluster in clusters if cluster]


def _best_for(customers: Customers, who: Index, solver: str, context: Context) -> tuple[Array, float]:
    """The best site for a cluster, and a bound on its cost."""
    space = customers.cluster(who)
    found = Minimiser(space, solver, context, finish=True).minimise(customers.mix, _CLUSTER_TOL)
    return space.inward(found.x), found.bound - customers.mix[1] * space.demand.allowances[1]


def singly(customers: Customers, solver: str, context: Context) -> tuple[Layout, float]:
    """A facility for each of any number of customers, and a bound."""
    sites, least = allowed_near(customers, customers.places).copy(), np.zeros(len(customers))
    for row in np.flatnonzero(~customers.space.region.holds(customers.places)):
        if not context.expired:
            sites[row], least[row] = _best_for(customers, np.array([row]), solver, context)
    return Layout.of(customers, sites), float(np.minimum(least, customers.cap).sum())


def solved(customers: Customers, layout: Layout, solver: str, context: Context) -> tuple[Layout, float]:
    """The best layout of as many sites, or of this one if time runs out, and a bound."""
    m, count = len(customers), len(layout.sites)
    members = (np.arange(1 << m)[:, None] >> np.arange(m) & 1).astype(float)
    costs = _first_bounds(customers, members)
    sites: dict[int, Array] = {}
    left = np.where(members, customers.cap, 0.0).sum(axis=1)
    part, rest, starts = _splits(m)
    for step in counter(1):
        bound, clusters = _best_partition(costs, left, count, m)
        log_step("subsets", step, layout.value, bound, f"{len(sites)} solved")
        if context.expired or not (unsolved := [cluster for cluster in clusters if cluster not in sites]):
            break
        for cluster in unsolved:
            sites[cluster], least = _best_for(customers, np.flatnonzero(members[cluster]), solver, context)
            costs[cluster] = max(costs[cluster], least)
        costs = np.maximum.reduceat(costs[part] + costs[rest], starts[:-1])  # a cluster costs at least its two parts
    log_stop("subsets", Stop.TIME_LIMIT if context.expired else Stop.PROVEN)
    best = Layout.of(
        customers, np.vstack([*(sites[cluster] for cluster in clusters if cluster in sites), layout.sites])[:count]
    )
    return best if best.value <= layout.value else layout, bound
