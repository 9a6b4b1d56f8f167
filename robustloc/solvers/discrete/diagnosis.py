"""Says which limit of an infeasible model cannot be met, and the nearest value that could be.

The plain causes are read from the data. For the others, the limits are lifted one at a time and the model is solved
again.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import SLACK, Model, densify
from robustloc.solvers.discrete.solve import Answer, solve_discrete, solve_fewest
from robustloc.solvers.iteration import Stop

_HALVINGS = 7
"""Steps of the bisection for the factor by which capacities must grow."""


class Limit(Enum):
    """What cannot be met. Each value says what a `Shortfall`'s `asked` and `nearest` then are."""

    COUNT = "the new sites asked for, and the nearest number possible"
    CLOSE = "the sites asked to close, and the most that can"
    ROUTE = "the number of customers, and how many have a route to some site"
    REACH = "the demand to cover, and what all sites together cover"
    SIZE = "the load of the first of the customers that fit nowhere, and the largest capacity that it has a route to"
    CAPACITY = "the load of the busiest scenario, and the most capacity that the counts allow"
    CONNECTION = "the most new sites allowed, and the fewest that give each customer a route"
    PACKING = "1, and a factor on all capacities at which the customers fit"
    COVER = "the demand to cover, and the most that the other limits allow"


@dataclass(frozen=True)
class Shortfall:
    """The data for an error message.

    nearest      NaN if no value that can be met was found in time
    customers    those at fault, for ROUTE, REACH and SIZE
    fewest       a number of new sites that meets all limits, or None if none was found
    split_helps  for SIZE and PACKING, whether all limits can be met by splitting customers
    proven       whether `limit` is surely at fault, and `nearest` and `fewest` are the best and not only possible
    """

    limit: Limit
    asked: float
    nearest: float
    customers: Index = field(default_factory=lambda: np.zeros(0, np.intp))
    fewest: int | None = None
    split_helps: bool = False
    proven: bool = True


def diagnose(model: Model, context: Context) -> Shortfall:
    """Why the search ended with `Stop.INFEASIBLE`. It takes no longer than the context allows, or ten seconds."""
    context, routed = context.with_default_limit(10).with_progress(None), np.isfinite(model.costs)
    m, candidates = len(routed), len(model.fixed) - model.existing
    if model.count[0] > candidates:
        return Shortfall(Limit.COUNT, model.count[0], candidates)
    if model.close[0] > (closable := model.existing - (min(model.count[1], candidates) == 0)):
        return Shortfall(Limit.CLOSE, model.close[0], closable) if model.existing else Shortfall(Limit.COUNT, 0, 1)
    if len(lost := np.flatnonzero(~routed.any(axis=1))):
        return Shortfall(Limit.ROUTE, m, m - len(lost), lost)
    if model.cover:
        within, demand, need = model.cover
        reached = (within & routed).any(axis=1)
        if demand @ reached < need - SLACK * demand.sum():
            return Shortfall(Limit.REACH, need, float(demand @ reached), np.flatnonzero(~reached & (demand > 0)))

    free = replace(model, costs=np.where(routed, 0.0, np.inf), fixed=np.zeros(len(model.fixed)))
    found = _blame_capacities(model) or _blame_by_solving(free, context.share(0.6))
    if found.limit in (Limit.SIZE, Limit.PACKING) and not model.split:
        found = replace(found, split_helps=_is_met(replace(free, split=True), context.share(0.3)))
    fewest = _solve_any_count(free, context)
    count = int(np.sum(fewest.sites >= model.existing)) if len(fewest.sites) else None
    return replace(found, fewest=count, proven=found.proven and fewest.stop is not Stop.TIME_LIMIT)


def _blame_capacities(model: Model) -> Shortfall | None:
    if model.capacities is None:
        return None
    loads = densify(model.loads.max(axis=0)).ravel()
    largest = np.where(np.isfinite(model.costs), model.capacities, 0).max(axis=1)
    if not model.split and len(large := np.flatnonzero(loads > largest * (1 + SLACK))):
        return Shortfall(Limit.SIZE, float(loads[large[0]]), float(largest[large[0]]), large)
    held = sum(np.sort(model.capacities[group])[::-1][:most].sum() for group, _, most in model.groups)
    if held * (1 + SLACK) < model.totals.max():
        return Shortfall(Limit.CAPACITY, float(model.totals.max()), float(held))
    return None


def _blame_by_solving(free: Model, context: Context) -> Shortfall:
    """Lifts the cover, and then the capacities, from a model without costs."""
    if free.cover:
        within, demand, need = free.cover
        missed = replace(free, costs=free.costs + demand[:, None] * ~within, cover=None)
        best = solve_discrete(missed, 1e-6, context.share(0.8))
        if best.stop is not Stop.INFEASIBLE:
            nearest = float(demand.sum() - best.value) if len(best.sites) else math.nan
            return Shortfall(Limit.COVER, need, nearest, proven=best.stop is Stop.PROVEN)
    bare = replace(free, cover=None, capacities=None)
    stop = Stop.INFEASIBLE if free.capacities is None else solve_discrete(bare, 1, context.share(0.3)).stop
    if free.capacities is None or stop is Stop.INFEASIBLE:
        fewest = _solve_any_count(bare, context)
        nearest = fewest.value if len(fewest.sites) else math.nan
        return Shortfall(Limit.CONNECTION, free.count[1], nearest, proven=fewest.stop is not Stop.TIME_LIMIT)
    factor = _find_factor(replace(free, cover=None), free.capacities, context)
    return Shortfall(Limit.PACKING, 1, factor, proven=stop is Stop.PROVEN and not context.expired)


def _find_factor(model: Model, capacities: Array, context: Context) -> float:
    """About the least factor on the capacities at which a design is found, by doubling and then bisection."""
    low, high = 1.0, 2.0
    while not _is_met(replace(model, capacities=high * capacities), context.share(0.3)):
        low, high = high, 2 * high
        if context.expired or high > 1e6:
            return math.nan
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        met = _is_met(replace(model, capacities=middle * capacities), context.share(0.3))
        low, high = (low, middle) if met else (middle, high)
    return high


def _is_met(model: Model, context: Context) -> bool:
    return len(solve_discrete(model, 1, context).sites) > 0


def _solve_any_count(free: Model, context: Context) -> Answer:
    """The fewest new sites that would do, whatever count was asked for."""
    return solve_fewest(replace(free, count=(0, len(free.fixed))), context)
