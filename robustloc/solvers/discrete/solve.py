"""The entry to the search among candidates: from a model to a design and a bound."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from robustloc.arrays import Array, Index
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.aggregation import group_customers, merge_customers, spread_prices
from robustloc.solvers.discrete.heuristics import Heuristics
from robustloc.solvers.discrete.interchange import open_greedily
from robustloc.solvers.discrete.model import FREE, SLACK, Model, presolve
from robustloc.solvers.discrete.record import Record
from robustloc.solvers.discrete.relaxation import Multipliers, choose_sites, counts_allow
from robustloc.solvers.discrete.tree import Tree
from robustloc.solvers.discrete.tuning import Tuning
from robustloc.solvers.discrete.volume import scale_steps
from robustloc.solvers.gap import measure_gap, trim_bound
from robustloc.solvers.iteration import Stop, log_stop

_NOISE = 1e-7
"""HiGHS's tolerances, and the slack in the limits, can put a true bound this share above a design's cost."""


@dataclass(frozen=True)
class Answer:
    """What the search ended with.

    sites        the open sites in rising order, which is empty if no design was found
    shares       a SciPy sparse array with a row for each customer and a column for each open site, or None
    value        the design's cost, or inf
    bound        no design costs less; it is inf if there is none
    by_highs     whether the bound rests on HiGHS and not only on this package's arithmetic
    multipliers  the best of the Lagrangian relaxation, before any branching
    stop         PROVEN, INFEASIBLE, TIME_LIMIT (with or without a design), or STALLED at HiGHS's own tolerances
    """

    sites: Index
    shares: Any
    value: float
    bound: float
    by_highs: bool
    multipliers: Multipliers
    stop: Stop

    @property
    def gap(self) -> float:
        return measure_gap(self.value, self.bound, self.value) if len(self.sites) else math.inf


def solve_discrete(
    model: Model,
    tol: float,
    context: Context,
    *,
    seed: int = 0,
    start: Index | None = None,
    start_shares: Any = None,
    tuning: Tuning | None = None,
) -> Answer:
    """The best design to within the relative gap `tol`. The context's progress gets the value and the bound.

    `start` has the open sites of a design to start from, and `start_shares` may have its shares, with a column for each
    of them. A start that breaks a limit is only a hint.
    """
    model, tuning, context = presolve(model), tuning or Tuning(), context.with_default_limit()
    record, free = Record(model, tol, context), np.full(len(model.fixed), FREE)
    mix = None
    if model.capacities is not None:
        mix = np.zeros((len(model.totals), len(free)))
        mix[model.totals.argmax()] = 1
    prices = Multipliers(model.cheapest, 0.0, np.zeros(len(free)), mix)
    if _is_plainly_infeasible(model):
        record.raise_bound(math.inf)
        return _conclude(record, prices)
    record.raise_bound(float(model.cheapest.sum() + model.fixed[choose_sites(model, model.fixed, free)].sum()))

    heuristics = Heuristics(model, record, seed, tuning)
    if start is not None:
        if start_shares is not None:
            pairs = sp.coo_array(start_shares)
            shares = sp.csr_array((pairs.data, (pairs.row, start[pairs.col])), model.costs.shape)
            record.offer(model.make_plan(start, shares))
        heuristics.try_sites(np.unique(start), prices)
    if (merged := _start_from_groups(heuristics, context.share(0.3), seed)) is not None:
        prices = merged
    else:
        opened = open_greedily(model)
        if not model.coupled or not record.plan:
            heuristics.try_interchange(opened, opened | (opened.sum() * model.costs.size <= tuning.first_work), prices)
        sites = record.plan.sites if record.plan else np.flatnonzero(opened)
        prices = prices._replace(customers=_guess_prices(model, sites))
        if model.cover:
            prices = prices._replace(
                cover=float(np.sum(prices.customers - model.cheapest) / model.cover.demand.sum()) * 1.5
            )
    tree = Tree(model, record, heuristics, prices, tuning)
    tree.search()
    return _conclude(record, tree.multipliers)


def _start_from_groups(heuristics: Heuristics, context: Context, seed: int) -> Multipliers | None:
    """With capacities and many customers, solves the model with merged ones, tries its sites and returns its prices."""
    model, tuning = heuristics.model, heuristics.tuning
    if model.capacities is None or len(model.costs) <= 3 * tuning.groups:
        return None
    groups = group_customers(model, tuning.groups)
    if 2 * groups.max() > len(groups):
        return None
    tol, quiet = max(heuristics.record.tol, tuning.groups_tol), context.with_progress(None)
    found = solve_discrete(merge_customers(model, groups), tol, quiet, seed=seed, tuning=tuning)
    if not len(found.sites) or found.multipliers.mix is None:
        return None
    heuristics.try_sites(found.sites, found.multipliers)
    return found.multipliers._replace(customers=spread_prices(model, groups, found.multipliers.customers))


def solve_fewest(model: Model, context: Context, seed: int = 0) -> Answer:
    """The design with the fewest new sites. Its value and its bound count them."""
    is_new = np.arange(len(model.fixed)) >= model.existing
    counting = replace(model, costs=np.where(np.isfinite(model.costs), 0.0, np.inf), fixed=is_new.astype(float))
    return solve_discrete(counting, 1e-6, context.with_progress(None), seed=seed)


def _is_plainly_infeasible(model: Model) -> bool:
    if np.isinf(model.cheapest).any() or not counts_allow(model, np.full(len(model.fixed), FREE)):
        return True
    if not model.cover:
        return False
    within, demand, need = model.cover
    return bool(demand @ (within & np.isfinite(model.costs)).any(axis=1) < need - SLACK * demand.sum())


def _guess_prices(model: Model, sites: Index) -> Array:
    """Each customer's cost at these sites, drawn towards the mean, with its part of the fixed costs."""
    paid = np.minimum(model.by_site[sites].min(axis=0), model.dearest)
    parts = scale_steps(model)[:-1]
    height = paid - model.cheapest
    return (
        model.cheapest
        + height / 2
        + (height.sum() / 2 + max(height.sum() / 2, model.fixed[sites].sum())) * parts / parts.sum()
    )


def _conclude(record: Record, multipliers: Multipliers) -> Answer:
    plan, bound = record.plan, record.bound
    stop = Stop.TIME_LIMIT if record.context.expired else Stop.STALLED
    if plan:
        noise = _NOISE * plan.value if record.by_highs or record.model.coupled else 0.0
        bound = trim_bound(plan.value, bound, plan.value, noise)
        stop = Stop.PROVEN if measure_gap(plan.value, bound, plan.value) <= record.tol else stop
        found = plan.sites, plan.shares[:, plan.sites], plan.value
    else:
        found = np.zeros(0, np.intp), None, math.inf
        if bound >= record.cutoff:
            bound, stop = math.inf, Stop.INFEASIBLE
    log_stop("search among candidates", stop)
    return Answer(*found, bound, record.by_highs, multipliers, stop)
