"""Raises the Lagrangian bound, round by round: climb to better trial sites, now and then prove, and reprice."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.network import lagrangian, smoothing
from robustloc.analyses.network.assignment import Layout
from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.lagrangian import Prices
from robustloc.analyses.network.pool import Pool, working_size
from robustloc.analyses.network.zones import Zones
from robustloc.arrays import Array
from robustloc.solvers.context import Context

_FIRST_LEVEL, _GAP_SHARE, _FINEST_SHARE = 1e-2, 0.1, 0.03
"""The smoothing costs the bound a few times `level`. That starts here, stays below this share of the gap, and ends at
this share of the gap that is aimed for."""
_CONVERGED_SHARE = 0.02
"""Once the level has had to fall to this share of the gap, the gap is not the smoothing's."""
_BOX, _WIDEST_BOX, _LEAST_PRICE = 3.0, 0.3, 0.1
"""Prices may move by 3 √level of themselves, at most by 30%. Each counts a tenth of the mean more, so 0 can move."""
_SURPRISE = 5.0
"""If new sites beat the old by so many temperatures, the prices went beyond what the old ones stood for."""
_NARROWER, _WIDER, _NARROWEST = 0.8, 1.2, 0.2
_PROGRESS = 0.2
"""A round that gains less than this share of the level is idle."""
_ROUNDS_A_PROOF = 4
_PROOF_SHARE = 0.1
"""A proof may leave this share of the gap."""


def first_prices(customers: Customers, layout: Layout) -> Prices:
    """Each price lies between the customer's cost and its fallback, so that all facilities earn about the same."""
    count = len(layout.sites)
    spare = np.minimum(layout.fallback - layout.cost, layout.value)
    earnings = np.bincount(layout.facility, spare, count + 1)
    aim = np.median(earnings[:count]) / 2
    shares = aim / np.maximum(earnings, aim + 1e-300)
    own = np.minimum(layout.cost + spare * shares[layout.facility], customers.cap)
    return Prices(customers, count, Zones.none(customers.surface.n), own, np.empty(0))


@dataclass(eq=False)
class Ascent:
    """`bound` is proven. `estimate` is what the best prices so far would prove if the pool missed nothing."""

    prices: Prices
    pool: Pool
    bound: float = 0.0
    estimate: float = -np.inf
    level: float = _FIRST_LEVEL
    rounds: int = 0
    converged: bool = False
    _box: float = 1.0
    _idle: float = 0.0
    _seconds: float = 0.0
    """The longest that a round has taken."""

    def branch(self, zones: Zones, gap: float) -> Ascent:
        prices = replace(self.prices, zones=zones, tolls=np.append(self.prices.tolls, 0.0))
        return Ascent(prices, self.pool, self.bound, level=_GAP_SHARE * gap, _seconds=self._seconds)

    def step(self, value: float, aim: float, random: np.random.Generator, context: Context) -> None:
        """One round, against the best layout's `value`. `aim` is the gap that would do."""
        prices, pool, started = self.prices, self.pool, context.elapsed
        self.rounds += 1
        takings = prices.takings(pool.sites)
        expected = takings[0, : len(pool.shares) or None].max()
        fresh = (
            pool.sites[:0]
            if prices.customers.space.region.candidates
            else prices.climbed(pool.seeds(takings[0], prices.count, random))
        )
        theirs = prices.takings(fresh)
        top = max(takings[0].max(), theirs[0].max(initial=-np.inf))

        gap = value - prices.bound(top)
        settled = self.level * value <= max(_CONVERGED_SHARE * gap, _FINEST_SHARE * aim) and self._idle >= 1
        if (
            gap <= aim * (1 - 2 * _PROOF_SHARE)
            or settled
            or not self.rounds % _ROUNDS_A_PROOF
            or context.left < 3 * self._seconds
        ):
            bound, found = lagrangian.proven(prices, top, _PROOF_SHARE * max(gap, 2 * aim), context)
            self.bound = max(self.bound, bound)
            found = (
                prices.climbed(found)
                if len(found) and not prices.customers.space.region.candidates and not context.expired
                else found
            )
            fresh, theirs = np.vstack([fresh, found]), np.hstack([theirs, prices.takings(found)])
            top = max(top, theirs[0].max(initial=-np.inf))
            self.converged = settled and value - bound <= (1 + 3 * _PROOF_SHARE) * max(gap, aim)
        if context.expired:
            return

        self._adapt(value, aim, prices.bound(top), (top - expected) * prices.count)
        temperature, size = self.level * value / prices.count, working_size(prices)
        pool = pool.joined(takings, fresh, theirs, temperature, size)
        floor = _LEAST_PRICE * np.minimum(
            prices.customers.weight * (value / prices.customers.weight.sum()), value / prices.count
        )
        box = self._box * min(_BOX * np.sqrt(self.level), _WIDEST_BOX) * (prices.own + floor)
        self.prices, shares = smoothing.repriced(prices, pool.sites[:size], box, temperature, context)
        self.pool, self._seconds = replace(pool, shares=shares), max(self._seconds, context.elapsed - started)

    def _adapt(self, value: float, aim: float, estimate: float, surprise: float) -> None:
        """Narrows the box after a surprise, and lowers the level once the estimate stops rising."""
        surprised = self.rounds > 1 and surprise > _SURPRISE * self.level * value
        self._box = max(self._box * _NARROWER, _NARROWEST) if surprised else min(self._box * _WIDER, 1.0)
        rose = estimate > self.estimate + _PROGRESS * self.level * value
        self.estimate, self._idle = (
            max(self.estimate, estimate),
            0.0 if rose else self._idle + (0.25 if surprised else 1.0),
        )
        finest = max(_CONVERGED_SHARE / 2 * (value - self.estimate), _FINEST_SHARE * aim) / value
        if self._idle >= 1 and self.level > 2 * finest:
            self.level, self._idle = self.level / 2, 0.0
        elif self._idle >= 1:
            self.level = finest
        self.level = max(min(self.level, _GAP_SHARE * (1 - estimate / value)), _FINEST_SHARE * aim / value)


def rounded(ascent: Ascent, random: np.random.Generator) -> Array:
    """Up to `count` trial sites with large shares, no two of which take mostly the same customers."""
    from scipy.sparse import csr_array

    prices, pool = ascent.prices, ascent.pool
    rows = np.argsort(-pool.shares, kind="stable")[: 8 * prices.count]
    sites, shares = pool.sites[rows], pool.shares[rows] * random.uniform(0.7, 1.3, len(rows))
    site, who, d = prices.customers.pairs(sites, prices.reach)
    margins = prices.own[who] - prices.customers.cost(d, who)
    # Near copies of one site share its facility. They are alike by the cosine of their margins.
    margins /= np.sqrt(np.bincount(site, margins**2, len(sites)))[site] + 1e-300
    taken = csr_array((margins, (site, who)), shape=(len(sites), len(prices.own)))
    alike = taken @ taken.T
    support = (alike > 0.9) @ shares + shares / 10
    chosen: list[int] = []
    blocked = np.zeros(len(sites), dtype=bool)
    for row in np.argsort(-support, kind="stable"):
        if not blocked[row] and len(chosen) < prices.count:
            chosen.append(row)
            part = slice(alike.indptr[row], alike.indptr[row + 1])
            blocked[alike.indices[part][alike.data[part] > 0.3]] = True
    return sites[chosen]
