"""Raises the Lagrangian bound of one node by stabilised column generation. A column is a trial site for a facility.

Each round prices new columns at the present multipliers: heuristically, and now and then exactly, which proves a bound.
The master problem in smoothing.py then finds better multipliers for the columns at hand, within a trust region. It also
gives each column a share of the facilities: a fractional solution, which is rounded for incumbents and branched on.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.analyses.network.lagrangian import Relaxation, prove_bound
from robustloc.analyses.network.smoothing import solve_master
from robustloc.analyses.network.tuning import TUNING, scale_with_count
from robustloc.arrays import Array
from robustloc.solvers.context import Context


def guess_multipliers(placement: Placement) -> Relaxation:
    """Each multiplier lies between the customer's cost and its fallback, so that all facilities earn about the same."""
    costs, count, (facility, cost, fallback) = placement.costs, len(placement.sites), placement.assignment
    spare = np.minimum(fallback - cost, placement.value)
    earnings = np.bincount(facility, spare, count + 1)
    aim = np.median(earnings[:count]) / 2
    multipliers = np.minimum(cost + spare * (aim / np.maximum(earnings, aim + 1e-300))[facility], costs.cap)
    return Relaxation(costs, count, BoxConstraints.empty(costs.surface.n), multipliers, np.empty(0))


def count_active_columns(relaxation: Relaxation) -> int:
    affordable = TUNING.most_pairs * relaxation.count // (2 * len(relaxation.costs))
    return min(scale_with_count(TUNING.active_columns, relaxation.count), max(affordable, 4 * relaxation.count))


@dataclass(frozen=True, eq=False)
class ColumnPool:
    """Columns, by rising `slack`: about the least that each has lately fallen short of the highest profit.

    The first of them are active in the master problem, where they hold these `shares` of the facilities.
    """

    sites: Array
    slack: Array | float = 0.0
    shares: Array = field(default_factory=lambda: np.zeros(0))

    def select_most_used(self, count: int) -> Array:
        return self.sites[np.argsort(-self.shares, kind="stable")[:count]]

    def select_starts(self, profits: Array, count: int, random: np.random.Generator) -> Array:
        """The columns that heuristic pricing starts from."""
        ranks = (len(profits) * random.random(scale_with_count(TUNING.random_starts, count)) ** 2).astype(int)
        used = np.argsort(-self.shares)[: scale_with_count(TUNING.used_starts, count)]
        return self.sites[np.unique(np.append(used, np.argsort(-profits)[ranks]))]

    def add_columns(self, fresh: Array, priced: Array, tau: float, most: int) -> ColumnPool:
        """Keeps the `most` of least slack. `priced` holds the profits and checksums of the old and the fresh columns.

        A fresh column is left out if a better one takes just the same customers.
        """
        profits, checksums, old = priced[0], priced[1].round(9), len(self.sites)
        now = np.maximum(profits[:old].max() - profits, 0.0)
        aged = self.slack + TUNING.ageing * tau + TUNING.forgetting * np.maximum(now[:old] - self.slack, 0.0)
        slack = np.minimum(np.append(aged, now[old:]), now)
        order, kept = np.lexsort((-np.round(profits / (0.1 * tau)), checksums)), np.arange(len(profits)) < old
        kept[order[np.append(True, np.diff(checksums[order]) != 0)]] = True
        rows = np.flatnonzero(kept)[np.argsort(slack[kept], kind="stable")[:most]]
        return ColumnPool(np.vstack([self.sites, fresh])[rows], slack[rows])


@dataclass(eq=False)
class Node:
    """One node of the branch and bound. Its `bound` is proven for all placements that meet its box constraints."""

    relaxation: Relaxation
    pool: ColumnPool
    bound: float = 0.0
    level: float = TUNING.first_level  # How strongly the master problem is smoothed.
    proof: Relaxation | None = None  # The multipliers that proved the bound, which may be those of an ancestor.
    rounds: int = 0
    converged: bool = False  # Whether more rounds are unlikely to raise the bound.
    _estimate: float = -np.inf  # What the best multipliers so far would prove if no column were missing.
    _trust: float = 1.0  # The share of the full trust radius that is in use.
    _stalls: float = 0.0  # The rounds since the estimate last rose.
    _seconds: float = 0.0  # The longest that a round has taken.

    def branch(self, value: float) -> list[Node]:
        """Two children that together allow all that this node does, or none if its shares are whole numbers."""
        relaxation, pool = self.relaxation, self.pool
        cases = relaxation.boxes.branch(relaxation.costs.surface, pool.sites[: len(pool.shares)], pool.shares)
        extended, level = np.append(relaxation.box_multipliers, 0.0), TUNING.highest_level * (1 - self.bound / value)
        children = (replace(relaxation, boxes=case, box_multipliers=extended) for case in cases)
        return [Node(child, pool, self.bound, level, self.proof, _seconds=self._seconds) for child in children]

    def restart(self, relaxation: Relaxation, bound: float = 0.0) -> Node:
        """A root for other customers at nearly the same places. It keeps the columns, the smoothing and the trust."""
        return Node(relaxation, self.pool, bound, self.level, _trust=self._trust)

    def run_round(self, value: float, aim: float, random: np.random.Generator, context: Context) -> None:
        """Prices columns and solves the master problem. `value` is the incumbent's, and `aim` the gap that would do."""
        relaxation, pool, started = self.relaxation, self.pool, context.elapsed
        costs, count, self.rounds, self.converged = relaxation.costs, relaxation.count, self.rounds + 1, False
        priced = relaxation.price_sites(pool.sites, context)
        expected = priced[0, : len(pool.shares) or None].max()
        fresh = relaxation.raise_profits(pool.select_starts(priced[0], count, random), context)
        priced = np.hstack([priced, relaxation.price_sites(fresh, context)])

        gap = value - relaxation.compute_bound(priced[0].max())
        finest = max(TUNING.converged_level * gap, TUNING.lowest_level * aim)
        stalled = self.level * value <= finest and self._stalls >= 1
        due = not self.rounds % TUNING.proof_period or context.left < 3 * self._seconds
        if (stalled or due or gap <= aim * (1 - 2 * TUNING.proof_slack)) and not context.expired:
            bound, found = prove_bound(relaxation, priced[0].max(), TUNING.proof_slack * max(gap, 2 * aim), context)
            if bound > self.bound:
                self.bound, self.proof = bound, relaxation
            self.converged = stalled and value - bound <= (1 + 3 * TUNING.proof_slack) * max(gap, aim)
            found = better if len(better := relaxation.raise_profits(found, context)) else found
            fresh, priced = np.vstack([fresh, found]), np.hstack([priced, relaxation.price_sites(found, context)])
        if context.expired:
            return

        self._adapt(value, aim, relaxation.compute_bound(priced[0].max()), (priced[0].max() - expected) * count)
        tau, active = self.level * value / count, count_active_columns(relaxation)
        pool = pool.add_columns(fresh, priced, tau, TUNING.reserve * active)
        # The radius is relative to each multiplier plus a tenth of a typical one, so that a multiplier of 0 can move.
        sizes = relaxation.multipliers + 0.1 * np.minimum(costs.weight * (value / costs.weight.sum()), value / count)
        radius = self._trust * min(TUNING.trust_radius[0] * np.sqrt(self.level), TUNING.trust_radius[1]) * sizes
        self.relaxation, shares = solve_master(relaxation, pool.sites[:active], radius, tau, context)
        self.pool, self._seconds = replace(pool, shares=shares), max(self._seconds, context.elapsed - started)

    def _adapt(self, value: float, aim: float, estimate: float, shortfall: float) -> None:
        """Cuts the trust radius if new columns cost the bound a large `shortfall`, and smooths less after a stall."""
        cut, growth, least = TUNING.trust_factors
        overshot = self.rounds > 1 and shortfall > TUNING.overshoot * self.level * value
        self._trust = max(self._trust * cut, least) if overshot else min(self._trust * growth, 1.0)
        rose = estimate > self._estimate + TUNING.least_gain * self.level * value
        self._estimate = max(self._estimate, estimate)
        self._stalls = 0.0 if rose else self._stalls + (0.25 if overshot else 1.0)
        finest = max(TUNING.converged_level / 2 * (value - self._estimate), TUNING.lowest_level * aim) / value
        if self._stalls >= 1:
            self.level, self._stalls = (self.level / 2, 0.0) if self.level > 2 * finest else (finest, self._stalls)
        highest, lowest = TUNING.highest_level * (1 - estimate / value), TUNING.lowest_level * aim / value
        self.level = max(min(self.level, highest), lowest)

    def round_shares(self, random: np.random.Generator, context: Context) -> Array:
        """Up to `count` columns with large shares, no two of which take mostly the same customers."""
        from scipy.sparse import csr_array

        relaxation, pool, costs = self.relaxation, self.pool, self.relaxation.costs
        rows = np.argsort(-pool.shares, kind="stable")[: 8 * relaxation.count]
        sites, shares = pool.sites[rows], pool.shares[rows] * random.uniform(0.7, 1.3, len(rows))
        site, who, d = costs.find_pairs(sites, relaxation.reach, context)
        # Near copies of one site split its facility between them. They are alike by the cosine of their margins.
        margins = relaxation.multipliers[who] - costs.evaluate(d, who)
        margins /= np.sqrt(np.bincount(site, margins**2, len(sites)))[site] + 1e-300
        taken = csr_array((margins, (site, who)), shape=(len(sites), len(costs)))
        alike, chosen, blocked = taken @ taken.T, list[int](), np.zeros(len(sites), dtype=bool)
        for row in np.argsort(-((alike > 0.9) @ shares + shares / 10), kind="stable"):
            if not blocked[row] and len(chosen) < relaxation.count:
                chosen.append(row)
                part = slice(alike.indptr[row], alike.indptr[row + 1])
                blocked[alike.indices[part][alike.data[part] > 0.3]] = True
        return sites[chosen]
