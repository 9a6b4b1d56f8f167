"""Finds designs with sites anywhere. Nothing here proves a bound.

The search among candidates picks from a list of trial sites. Cooper's location–allocation then takes over: it moves
each facility for its customers, and assigns the customers anew, by turns.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.analyses.design.anywhere.relocation import move_facilities
from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.analyses.design.brief import Brief, Proposal
from robustloc.analyses.design.candidates import read_answer
from robustloc.arrays import Array
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.solve import solve_discrete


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
        before = proposal.value
        if (moved := relocate(brief, proposal, TUNING.rough_steps, tol, random, context)).value < before:
            proposal = moved
        if proposal.value >= before * (1 - TUNING.least_saving) or context.expired:
            break
    return proposal


def relocate(
    brief: Brief, proposal: Proposal, steps: int, tol: float, random: np.random.Generator, context: Context
) -> Proposal:
    """One turn of the alternation. The search among candidates checks the limits at the new sites."""
    if not (count := len(proposal.new.points)) or context.expired:
        return proposal
    sites = move_facilities(brief, proposal, steps, random, context)
    found = choose_sites(brief, sites, (count, count), tol, context.share(0.2), proposal)
    return found if found and found.value < proposal.value else proposal


def design_from_sites(
    brief: Brief,
    sites: Array,
    count: tuple[int, int],
    cutoff: float,
    tol: float,
    random: np.random.Generator,
    context: Context,
) -> Proposal | None:
    """A good design that starts among these sites, or None if it is plain that it will not cost less than `cutoff`.

    Customers are split until the facilities have settled, since that makes each assignment a linear program.
    """
    loose = brief if brief.counting else replace(brief, limits=replace(brief.limits, split=True))
    found = choose_sites(
        loose, sites, count, 1e-6 if brief.counting else TUNING.first_tol, context.share(TUNING.first_time)
    )
    if not found or brief.counting:
        return found
    found = alternate(loose, found, tol, random, context)
    if brief.limits.split or found.value >= cutoff:
        return found
    new = len(found.new.points)
    whole = choose_sites(brief, found.new.points, (new, new), tol, context.share(TUNING.first_time))
    return whole and alternate(brief, whole, tol, random, context)
