"""Finds designs with sites anywhere. Nothing here proves a bound.

The search among candidates picks from a list of trial sites. Cooper's location–allocation then takes over: it moves
each facility for its customers, and assigns the customers anew, by turns.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.analyses.design.anywhere.column_generation import Node
from robustloc.analyses.design.anywhere.relocation import move_facilities
from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.analyses.design.brief import Brief, Proposal
from robustloc.analyses.design.candidates import read_answer
from robustloc.arrays import Array
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.assignment import assign_customers
from robustloc.solvers.discrete.model import presolve
from robustloc.solvers.discrete.relaxation import Multipliers
from robustloc.solvers.discrete.solve import solve_discrete
from robustloc.solvers.discrete.tuning import Tuning


def list_first_sites(brief: Brief, least: int, random: np.random.Generator) -> Array:
    """At least so many allowed sites at or near customers, in the user's coordinates.

    Some are spread out, by Gonzalez's farthest-first traversal, until every customer is within reach of one. The others
    are drawn by demand. A customer who fills several facilities is listed so many times.
    """
    space, m, capacity = brief.space, len(brief.price), float(brief.offered.capacity[0])
    copies = np.floor(brief.peaks / capacity if capacity else np.zeros(m))
    needed = max(least, float((brief.loads.sum(axis=1)).max()) / capacity if capacity else 0)
    brief.require_memory(int(min(3 * needed, needed + m)))
    size = int(max(min(TUNING.first_sites, TUNING.first_pairs / m), 3 * needed, 8))
    rows = np.arange(m)
    if m > size:
        spread, nearest = list[int](), np.where(brief.problem.weight + brief.peaks > 0, np.inf, 0.0)
        while len(spread) < size // 4 or (
            nearest.max() > 0.7 * brief.reach and len(spread) * m < 10 * TUNING.first_pairs
        ):
            spread.append(int(nearest.argmax()))
            nearest = np.minimum(nearest, space.distances(space.points[spread[-1]]))
        keys = random.exponential(size=m) / (brief.weight + 1e-9 * brief.peaks.max())
        rows = np.union1d(spread, np.argsort(keys)[: size - size // 4])
    rows = np.append(rows, np.repeat(np.arange(m), copies.astype(int) * brief.limits.split))
    sites, allowed = space.region.nearest(space.places[np.resize(rows, max(len(rows), least))])
    if not allowed.all():
        sites[~allowed] = space.region.anchor
    return space.outward(sites)


def list_midpoints(brief: Brief, sites: Array, random: np.random.Generator) -> Array:
    """Allowed sites halfway between random pairs of these. They serve two far customers from the least distance."""
    space, ends = brief.space, brief.space.inward(sites)[random.integers(len(sites), size=(2, TUNING.first_sites))]
    middles, allowed = space.region.nearest(space.surface.move_sites(ends[0], space.surface.steps(*ends) / 2))
    return np.unique(space.outward(middles[allowed]), axis=0)


def choose_sites(
    brief: Brief, sites: Array, count: tuple[int, int], tol: float, context: Context, start: Proposal | None = None
) -> Proposal | None:
    """A design among these sites, or None if none is found. The new sites of a `start` must be the first of them."""
    offered = brief.offer_sites(sites)
    model = brief.build_model(offered, count, brief.limits.close)
    opened = start and np.append(start.kept, model.existing + np.arange(len(start.new.points)))
    quiet = context.with_progress(None)
    answer = solve_discrete(model, tol, quiet, seed=brief.seed, start=opened, start_shares=start and start.shares)
    return read_answer(brief, offered, answer) if len(answer.sites) else None


def alternate(brief: Brief, proposal: Proposal, tol: float, random: np.random.Generator, context: Context) -> Proposal:
    """A design that costs no more, with as many new facilities. Each assignment is solved to the gap `tol`."""
    for _ in range(TUNING.turns):
        before, proposal = proposal.value, relocate(brief, proposal, TUNING.rough_steps, tol, random, context)
        if proposal.value >= before * (1 - TUNING.least_saving) or context.expired:
            break
    return proposal


def relocate(
    brief: Brief, proposal: Proposal, steps: int, tol: float, random: np.random.Generator, context: Context
) -> Proposal:
    """One turn of the alternation, or the same design if that saves nothing."""
    if not len(proposal.new.points) or context.expired:
        return proposal
    moved = proposal._replace(new=brief.offer_sites(move_facilities(brief, proposal, steps, random, context)))
    found = reassign(brief, moved, tol, context)
    return found if found and found.value < proposal.value else proposal


def reassign(brief: Brief, proposal: Proposal, tol: float, context: Context) -> Proposal | None:
    """The same facilities with new shares, or with their own if they have some that are better and meet the limits."""
    count, staying = len(proposal.new.points), replace(brief, standing=brief.standing.select_rows(proposal.kept))
    model = presolve(staying.build_model(proposal.new, (count, count), (0, 0)))
    sites, prices = np.arange(len(model.fixed)), Multipliers(model.cheapest, 0.0, np.zeros(len(model.fixed)), None)
    own = model.make_plan(sites, proposal.shares) if proposal.shares is not None else None
    best = assign_customers(model, sites, prices, own.value if own else np.inf, tol, context.share(0.5), Tuning())
    plan = min(filter(None, (own, best)), key=lambda each: each.value, default=None)
    return plan and proposal._replace(shares=plan.shares, value=plan.value)


def design_from_sites(
    brief: Brief, sites: Array, count: tuple[int, int], tol: float, random: np.random.Generator, context: Context
) -> Proposal | None:
    """A good design that starts among these sites, or None if none is found."""
    if brief.counting:
        return choose_sites(brief, sites, count, 1e-6, context.share(TUNING.first_time))
    loose = _loosen(brief, min(count[1], len(sites) // 4) + len(brief.standing.points))
    small = len(brief.price) * len(sites) <= TUNING.small_pairs
    found = choose_sites(loose, sites, count, tol if small else TUNING.first_tol, context.share(TUNING.first_time))
    return found and _settle(brief, loose, found, tol, random, context)


def design_from_shares(
    brief: Brief, node: Node, cutoff: float, tol: float, random: np.random.Generator, context: Context
) -> Proposal | None:
    """A good design that starts from a node's shares, rounded at random, or None if it would not be below `cutoff`."""
    restrictions, (least, most), old = node.relaxation.restrictions, brief.limits.close, len(node.kept)
    closed = int(np.clip(np.floor(old - node.kept.sum() + random.random()), least, most))
    kept = np.sort(np.argsort(node.kept + 0.5 * random.random(old))[closed:])
    count = int(np.clip(np.floor(node.shares.sum() + random.random()), *restrictions.count))
    sites, left, rows = node.pool.sites, node.shares + 1e-9, list[int]()
    surface = brief.space.surface.rough
    for _ in range(count):  # Each facility that is drawn uses up one whole share of the columns nearest to it.
        rows.append(int(np.argmin(random.exponential(size=len(left)) / left**2)))
        order = np.argsort(surface.distances(surface.embed(sites[rows[-1:]]), surface.embed(sites)))
        left[order] = np.clip(left[order].cumsum() - 1, 1e-9, left[order])
    if not count + len(kept):
        return None
    loose, new = _loosen(brief, count + len(kept)), brief.offer_sites(brief.space.outward(sites[rows]))
    found = reassign(loose, Proposal(kept, new, None, np.inf, 0.0), tol, context)
    return found and _settle(brief, loose, found, tol, random, context, cutoff)


def _loosen(brief: Brief, facilities: int) -> Brief:
    """With many customers for each facility, splitting them changes the cost little and makes assigning quick."""
    crowded = len(brief.price) > TUNING.few * facilities
    return replace(brief, limits=replace(brief.limits, split=True)) if crowded and not brief.limits.split else brief


def _settle(
    brief: Brief,
    loose: Brief,
    start: Proposal,
    tol: float,
    random: np.random.Generator,
    context: Context,
    cutoff: float = np.inf,
) -> Proposal | None:
    """Alternates under the `loose` brief, and then makes the customers whole if they must be."""
    found = alternate(loose, start, tol, random, context.share(0.5))
    if loose is brief:
        return found
    whole = reassign(brief, found._replace(shares=None), tol, context) if found.value < cutoff else None
    return whole and relocate(brief, whole, TUNING.rough_steps, tol, random, context)
