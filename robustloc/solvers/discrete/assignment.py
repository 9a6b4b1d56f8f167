"""Assigns the customers to given sites, and moves the sites to suit them (Cooper's location–allocation).

With split customers the assignment is a transportation problem. With whole ones it is a generalised assignment problem,
whose linear relaxation splits only a few. It is made whole on the pairs of least reduced cost.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from robustloc.arrays import Array, Index, Mask
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.milp import Program, serve_cheapest
from robustloc.solvers.discrete.model import CLOSED, OPEN, SLACK, Model, Plan, densify
from robustloc.solvers.discrete.relaxation import Multipliers, price_pairs
from robustloc.solvers.discrete.tuning import Tuning


class _Transport(NamedTuple):
    """A split assignment: its linear program, its shares and cost, and the reduced cost of each pair."""

    program: Program
    shares: Any
    value: float
    reduced: Array


def mark_cheapest(model: Model, sites: Index, costs: Array, count: int) -> Mask:
    """A (k, m) mask of each customer's `count` cheapest among `sites`, for each of which `costs` has a row."""
    pairs = np.zeros(model.by_site.shape, bool)
    rows = np.argpartition(costs, min(count, len(sites)) - 1, axis=0)[:count]
    pairs[sites[rows], np.arange(costs.shape[1])] = True
    return pairs


def assign_customers(
    model: Model, sites: Index, prices: Multipliers, cutoff: float, gap: float, context: Context, tuning: Tuning
) -> Plan | None:
    """A good design with these sites, or with others that suit its customers better.

    It is None if none is found, or if it is plain that it would not cost less than `cutoff`.
    """
    plan = model.make_plan(sites, serve_cheapest(model, sites))
    if plan or not model.coupled or model.by_site[sites].min(axis=0).sum() + model.fixed[sites].sum() >= cutoff:
        return plan
    best, moving = None, context.share(0.2)
    while found := _solve_transport(model, sites, prices, context, tuning):
        if best and found.value >= best.value:
            break
        settled = best is not None and found.value >= best.value * (1 - gap)
        best, moved = found, _move_sites(model, sites, found.shares)
        if settled or np.array_equal(moved, sites) or moving.expired:
            break
        sites = moved
    if best is None or best.value >= cutoff:
        return None
    if model.split:
        return model.make_plan(np.flatnonzero(best.program.state == OPEN), best.shares)
    return _make_whole(model, best, gap, context, tuning)


def _make_whole(model: Model, split: _Transport, gap: float, context: Context, tuning: Tuning) -> Plan | None:
    """Rounds the shares. If that fails or costs much, HiGHS chooses among the pairs of least reduced cost."""
    program, shares, value, reduced = split
    rounded = program.round_shares(shares, context, tuning.roundings)
    if rounded and rounded.value * (1 - 2 * gap) <= value:
        return rounded
    pairs = (shares + rounded.shares if rounded else shares).T.toarray() > 0
    order = np.argsort(np.where(pairs[program.sites, program.customers], np.inf, reduced))
    for extra in (tuning.borderline_pairs, 8 * tuning.borderline_pairs):
        pairs[program.sites[order[:extra]], program.customers[order[:extra]]] = True
        narrow = Program(model, program.state, pairs, tuning)
        plan = narrow.solve(context.share(0.1 if rounded else 0.5), gap, np.inf, rounded, tuning.heuristic_nodes).plan
        if plan or rounded or extra >= len(order):
            break
    return plan or rounded


def _solve_transport(
    model: Model, sites: Index, prices: Multipliers, context: Context, tuning: Tuning
) -> _Transport | None:
    """The best split assignment to each customer's nearest few sites, or failing that to any of them."""
    state = np.full(len(model.fixed), CLOSED)
    state[sites] = OPEN
    if model.capacities is not None and model.capacities[sites].sum() * (1 + SLACK) < model.totals.max():
        return None
    if model.cover:
        within, demand, need = model.cover
        if demand @ within[:, sites].any(axis=1) < need - SLACK * demand.sum():
            return None
    costs = price_pairs(model, prices, sites)
    for count in sorted({min(tuning.nearest_open, len(sites)), len(sites)}):
        program = Program(model, state, mark_cheapest(model, sites, costs, count), tuning)
        if found := program.relax(context):
            return _Transport(program, *found)
    return None


def _move_sites(model: Model, sites: Index, shares: Any) -> Index:
    """The best sites for the groups of customers as they are. An existing site is replaced only by an existing one."""
    served = shares[:, sites].T
    costs = served @ model.costs + model.fixed
    costs[(sites < model.existing)[:, None] != (np.arange(len(model.fixed)) < model.existing)] = np.inf
    if model.capacities is not None:
        costs[densify(model.loads @ served.T).max(axis=0)[:, None] > model.capacities * (1 + SLACK)] = np.inf
    if model.cover:
        covered = served @ (model.cover.demand[:, None] * model.cover.within)
        costs[covered < covered[np.arange(len(sites)), sites][:, None]] = np.inf
    return np.sort(linear_sum_assignment(np.minimum(costs, 2 * model.ceiling))[1])
