"""The best design with new facilities anywhere, by branch and price.

A node is divided by the number of new facilities, by whether an existing one closes, or by the number in a box. The
bound is the least over all nodes, open or not. The incumbent's cost never enters it, so a false bound would show.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from robustloc.analyses.design.anywhere.column_generation import Node
from robustloc.analyses.design.anywhere.designs import (
    choose_sites,
    design_from_shares,
    design_from_sites,
    list_first_sites,
    list_midpoints,
    relocate,
)
from robustloc.analyses.design.anywhere.relaxation import Columns, Relaxation, Restrictions
from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.analyses.design.brief import Brief, Proposal
from robustloc.analyses.design.shortfalls import NO_DESIGN_YET, explain_shortfall
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.arrays import Array
from robustloc.errors import InputError, SolverError
from robustloc.geometry.cells.boxes import MOST_DIMENSIONS
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import FREE, SLACK
from robustloc.solvers.gap import trim_bound

_NOISE = 1e-7
"""The slack that the limits allow for rounding can put a true bound this share above a design's cost."""


def place_anywhere(brief: Brief, tol: float, context: Context, today: Proposal | None = None) -> Proposal:
    """Raises `InputError` if no design meets the limits, and `SolverError` if none is found in time."""
    random = np.random.default_rng(brief.seed)
    least, most = brief.limits.count or (0, brief.most_useful)
    sites, fewest, found = list_first_sites(brief, least, random), None, None
    count = (least, min(most, max(brief.most_useful, least)))
    if not brief.seeks_fewest:
        found = design_from_sites(brief, sites, count, tol / 5, random, context)
    if today and least == brief.limits.close[0] == 0 and (not found or today.value < found.value):
        found = today
    if not found or brief.seeks_fewest:
        start, needed = _find_fewest(brief, sites, count, random, context)
        if brief.seeks_fewest:
            fewest, count = needed, (needed, len(start.new.points))
        trials = np.vstack([start.new.points, sites])
        found = choose_sites(brief, trials, count, TUNING.first_tol, context.share(TUNING.first_time), start)
        if not found:
            raise SolverError(NO_DESIGN_YET)
    tree = BranchAndPrice(brief, count, found, tol, random, context.share(0.95))
    bound = tree.search(sites)
    best, timed_out = tree.best or found, tree.context.expired
    for _ in range(2):
        best = relocate(brief, best, TUNING.fine_steps, tol / 5, random, context)
    bound = trim_bound(best.value, bound, best.value, _NOISE * best.value)
    return _name_by_load(brief, best)._replace(bound=bound, by_highs=False, fewest=fewest, timed_out=timed_out)


def _find_fewest(
    brief: Brief, sites: Array, count: tuple[int, int], random: np.random.Generator, context: Context
) -> tuple[Proposal, int]:
    """A design with an allowed count of new facilities, or the fewest if that is asked, and a bound on that count."""
    counting, share = brief.count_facilities(), context.share(0.5 if brief.seeks_fewest else 0.9).with_progress(None)
    widest, most = (count[0], max(brief.most_useful, count[0])), count[1]
    found = choose_sites(counting, sites, widest, 1e-6, share.share(0.3))
    if brief.limits.within is None and found:
        # No limit then depends on where the sites are, so the bound among these holds anywhere.
        bound = found.bound
    elif not found and (brief.count_needed() > most or _has_oversized_customer(brief)):
        bound = math.inf
    else:
        tree = BranchAndPrice(counting, widest, found, 0.0, random, share, None if brief.seeks_fewest else most)
        bound, found = tree.search(sites), tree.best
    if found and len(found.new.points) <= most:
        return found, max(math.ceil(bound - 1e-6), 0)
    if bound <= most + 1e-6:
        raise SolverError(NO_DESIGN_YET)
    if found and brief.limits.within is not None:  # The remedies are nearer if they can use well-placed sites.
        tree = BranchAndPrice(counting, widest, found, 0.0, random, share.at_most(TUNING.remedy_seconds))
        tree.search(sites)
        sites = np.vstack([(tree.best or found).new.points, sites, list_midpoints(brief, sites, random)])
    listed = replace(brief, offered=brief.offer_sites(sites))
    raise InputError(explain_shortfall(listed, listed.build_model(listed.offered, count, brief.limits.close), context))


def _has_oversized_customer(brief: Brief) -> bool:
    largest = brief.standing.extend(brief.offered).capacity.max()
    return not brief.limits.split and bool(brief.peaks.max() > largest * (1 + SLACK))


def _name_by_load(brief: Brief, proposal: Proposal) -> Proposal:
    """The same design with its new facilities numbered by falling load."""
    old = len(proposal.kept)
    order = np.argsort(-(brief.weight @ proposal.shares)[old:], kind="stable")
    shares = proposal.shares[:, np.append(np.arange(old), old + order)]
    return proposal._replace(new=brief.offer_sites(proposal.new.points[order]), shares=shares)


class BranchAndPrice:
    """`best` is the incumbent, which may be missing only if the brief is `counting`.

    With `enough`, such a search ends as soon as it is known whether so many new facilities can meet the limits.
    """

    def __init__(
        self,
        brief: Brief,
        count: tuple[int, int],
        best: Proposal | None,
        tol: float,
        random: np.random.Generator,
        context: Context,
        enough: int | None = None,
    ) -> None:
        self.brief, self.count, self.best, self.tol = brief, count, best, tol
        self.random, self.context, self.enough = random, context, enough

    @property
    def value(self) -> float:
        return self.best.value if self.best else (self.enough or self.count[1]) + 1.0

    @property
    def cutoff(self) -> float:
        """A node with this bound needs no more search."""
        if not self.brief.counting:
            return self.value * (1 - 0.99 * self.tol)
        if self.enough is None:
            return self.value - 1 + 1e-3
        return -math.inf if self.value <= self.enough else self.enough + 1e-3

    def search(self, sites: Array) -> float:
        """The bound. `sites` are the first columns, in the user's coordinates."""
        waiting, ended, solved, rounded = [self._make_root(sites)], list[Node](), 0, 0
        while waiting and not self.context.expired:
            node = min(waiting, key=lambda each: each.bound)
            if node.bound >= self.cutoff:
                break
            self._raise_bound(node, waiting + ended, first=not solved)
            waiting.remove(node)
            divisible = node.bound < self.cutoff and self.brief.space.surface.n <= MOST_DIMENSIONS
            children, solved = node.branch(self.value) if divisible else [], solved + 1
            # Designs cost more than bounds and improve ever more rarely, so their number grows like a square root.
            if solved == 1 or (node.bound < self.cutoff and (not children or rounded**2 < 4 * solved)):
                self._round_shares(node)
                rounded += 1
            waiting, ended = waiting + children, ended if children else [*ended, node]
        return min(node.bound for node in waiting + ended)

    def _raise_bound(self, node: Node, leaves: list[Node], *, first: bool) -> None:
        for _ in range(TUNING.root_rounds if first else TUNING.node_rounds):
            node.run_round(self.value, self.cutoff, self.random, self.context)
            if (
                first
                and node.bound < self.cutoff
                and not (node.rounds % TUNING.rounding_period or self.context.expired)
            ):
                self._round_shares(node)
            bound = min(each.bound for each in leaves)
            self.context.report(self.value, trim_bound(self.value, bound, self.value, _NOISE * self.value))
            if node.converged or node.bound >= self.cutoff or self.context.expired:
                return

    def _round_shares(self, node: Node) -> None:
        """Looks for designs near the node's fractional one. A service distance needs sites that are chosen together."""
        brief, tol, random, context = self.brief, self.tol / 5, self.random, self.context
        for _ in range(0 if brief.counting else TUNING.roundings):
            if not context.expired:
                self._offer(design_from_shares(brief, node, self.value, tol, random, context))
        if brief.limits.within is not None and node.bound < self.cutoff and not context.expired:
            keys = random.exponential(size=len(node.shares)) / (node.shares + 1e-12)
            rows = np.argsort(keys)[: len(keys) if brief.counting else int(6 * node.shares.sum()) + 12]
            sites = node.pool.sites[np.repeat(rows, np.ceil(node.shares[rows] + 1e-9).astype(int))]
            count = self.count if brief.counting else node.relaxation.restrictions.count
            self._offer(design_from_sites(brief, brief.space.outward(sites), count, tol, random, context))

    def _offer(self, found: Proposal | None) -> None:
        if found and (not self.best or found.value < self.value):
            self.best = found

    def _make_root(self, sites: Array) -> Node:
        """Each first multiplier is the customer's cost in the incumbent, plus its part of what the facilities earn."""
        brief, space, (least, most), best = self.brief, self.brief.space, self.count, self.best
        old, fixed, m = len(brief.standing.points), float(brief.offered.fixed[0]), len(brief.price)
        least = max(least, int(old <= brief.limits.close[0]), min(brief.count_needed(), most))
        if fixed:  # A design with more facilities costs more than the incumbent.
            most = max(min(most, int(self.value / fixed * (1 + 1e-9))), least)
        opened = np.vstack([brief.standing.points[best.kept], best.new.points]) if best else sites
        d = space.tabulate(opened).min(axis=0)
        length = float(brief.peaks @ d / brief.peaks.sum()) or float(space.distances(opened[0]).mean()) or 1.0
        legs = brief.limits.inbound * brief.measure_legs(space.places).min(axis=1)
        prices = (
            brief.price * (d / 2 + length + legs) + fixed * min(len(opened), most) * brief.peaks / brief.peaks.sum()
        )
        restrictions = Restrictions((least, most), np.full(old, FREE), BoxConstraints.empty(space.surface.n))
        whole = not brief.limits.split and m <= TUNING.crowd * len(opened)
        new = best.new.points if best else sites[:1]
        shares = np.append(np.ones(len(new)), np.zeros(len(sites)))
        standing, pool = (
            self._make_columns(brief.standing.points, brief.standing.capacity),
            self._make_columns(np.vstack([new, sites]), brief.offered.capacity),
        )
        # Where only facilities cost anything, the cover is all that makes one worth opening.
        charge = 2 * prices.sum() / brief.need if brief.counting and np.isfinite(brief.reach) and brief.need else 0.0
        relaxation = Relaxation(brief, restrictions, np.append(prices, charge), whole)
        plain = replace(relaxation, multipliers=np.zeros(m + 1)).compute_bound(np.zeros(old), 0.0)
        return Node(relaxation, standing, pool, np.ones(old), shares, length, plain)

    def _make_columns(self, sites: Array, capacities: Array) -> Columns:
        scenarios = self.brief.loads.shape[0]
        mixes = np.full((len(sites), scenarios), 1 / scenarios)
        return Columns(self.brief.space.inward(sites), np.broadcast_to(capacities, len(sites)), mixes)
