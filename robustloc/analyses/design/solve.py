"""Finds today's network and the proposed one, and recomputes all their figures. Nothing here warns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from robustloc.analyses.controls import decide_status
from robustloc.analyses.design.anywhere.search import place_anywhere
from robustloc.analyses.design.brief import Brief, Proposal
from robustloc.analyses.design.candidates import choose_candidates
from robustloc.analyses.design.result import Design
from robustloc.arrays import Array
from robustloc.errors import InputError, SolverError
from robustloc.geometry.regions import Sites
from robustloc.model.scenarios import as_dense
from robustloc.solvers.context import Context
from robustloc.solvers.gap import measure_gap, trim_bound

CANDIDATES_TOL, ANYWHERE_TOL = 1e-3, 1e-2
"""The default gaps."""
_BASELINE_TIME, _SEARCH_TIME = 0.15, 0.97
"""The shares of the time that today's network may take, and of the rest that the search may."""


def solve_design(brief: Brief, tol: float, context: Context) -> Design:
    """The context is told the value and the bound so far.

    Raises `InputError` if no design meets the limits, and `SolverError` if the search ends without one.
    """
    context, limits = context.with_default_limit(), brief.limits
    if limits.count == (0, 0):  # Then the existing facilities are all the sites there are.
        brief = _keep_to_existing(brief, limits.close)
    if limits.count == limits.close == (0, 0):
        only = _measure_design(brief, choose_candidates(brief, tol, context), tol, context)
        return replace(only, baseline=only.value, today=only)

    start, today, shortfall = None, None, None
    if len(brief.standing.points):
        as_is, quiet = _keep_to_existing(brief, (0, 0)), context.share(_BASELINE_TIME).with_progress(None)
        try:
            start = choose_candidates(as_is, min(tol, CANDIDATES_TOL), quiet)
            today = _measure_design(as_is, start, tol, quiet)
        except (InputError, SolverError) as error:
            shortfall = str(error).partition(";")[0]
    search, propose = context.share(_SEARCH_TIME), place_anywhere if brief.anywhere else choose_candidates
    found = _measure_design(brief, propose(brief, tol, search, start), tol, search)
    if today and not len(found.closed) and found.existing == len(found.x) and found.value < today.value:
        today = found  # The search has found a better assignment to the same facilities.
    baseline = today.value if today else None
    return replace(found, baseline=baseline, today=today, today_shortfall=shortfall, seconds=context.elapsed)


def _keep_to_existing(brief: Brief, close: tuple[int, int]) -> Brief:
    limits, none = replace(brief.limits, count=(0, 0), close=close), brief.offered.select_rows(np.arange(0))
    return replace(brief, limits=limits, offered=none, anywhere=False)


def _measure_design(brief: Brief, proposal: Proposal, tol: float, context: Context) -> Design:
    problem, limits, standing = brief.problem, brief.limits, brief.standing
    sites = standing.select_rows(proposal.kept).extend(proposal.new)
    table, supply = brief.space.tabulate(sites.points), brief.measure_supply(sites.points)
    shares = _send_idle_to_nearest(brief, proposal.shares, table)
    pairs, legs = shares.tocoo(), supply.min(axis=1)
    distances = table[pairs.col, pairs.row]
    carried = brief.price[pairs.row] * pairs.data
    costs = {
        "outbound": float(carried @ distances + brief.surcharge.sum()),
        "inbound": float(limits.inbound * carried @ legs[pairs.col]),
        "fixed": float(sites.fixed.sum()),
    }
    value = sum(costs.values())
    bound = trim_bound(value, proposal.bound, value)
    gap = measure_gap(value, bound, value)
    near = (problem.weight[pairs.row] * pairs.data) @ (distances <= brief.reach)
    old = (
        Sites(standing.points, standing.names, fixed_cost=standing.fixed, capacity=standing.capacity)
        if standing.names
        else None
    )
    proven, unsure = gap <= tol, proposal.fewest not in (None, len(proposal.new.points))
    return Design(
        x=sites.points,
        names=sites.names,
        existing=len(proposal.kept),
        closed=np.setdiff1d(np.arange(len(standing.points)), proposal.kept),
        shares=shares,
        distances=problem.detour * distances,
        value=value,
        costs=costs,
        bound=bound,
        gap=gap,
        by_highs=proposal.by_highs,
        fewest=proposal.fewest,
        load=problem.weight @ shares,
        peak=as_dense(brief.loads @ shares).max(axis=0),
        capacity=sites.capacity,
        fixed_cost=sites.fixed,
        supplier=supply.argmin(axis=1) if brief.suppliers else None,
        supply_distance=problem.detour * legs,
        covered=None if limits.within is None else min(float(near / (problem.weight.sum() or 1.0)), 1.0),
        standing=old,
        suppliers=brief.suppliers,
        limits=limits,
        status="time_limit" if unsure or (proposal.timed_out and not proven) else decide_status(proven, context),
        seconds=context.elapsed,
        projection=brief.space.projection,
    )


def _send_idle_to_nearest(brief: Brief, shares: sp.csr_array, table: Array) -> sp.csr_array:
    """Customers who never have demand cost nothing anywhere, so a search leaves them with any facility."""
    pairs, idle = sp.coo_array(shares), brief.weight + np.asarray(brief.loads.sum(axis=0)) == 0
    kept, moved = ~idle[pairs.row] & (pairs.data > 0), np.flatnonzero(idle)
    places = np.append(pairs.row[kept], moved), np.append(pairs.col[kept], table[:, moved].argmin(axis=0))
    return sp.csr_array((np.append(pairs.data[kept], np.ones(len(moved))), places), shares.shape)
