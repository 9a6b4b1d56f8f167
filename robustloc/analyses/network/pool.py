"""The trial sites that stand for all sites while prices are sought. It grows by climbing, as columns are generated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.analyses.network.lagrangian import Prices
from robustloc.arrays import Array

_WORKING_PER_FACILITY, _WORKING_EXTRA, _WORKING_PAIRS = 30, 100, 3_000_000
"""How many sites the prices are fitted to. Too few let prices exploit the gaps, and too many slow each step."""
_RESERVE = 5
"""So many times more are remembered, and only priced once a round."""
_BUSIEST, _SCOUTS = 2, 4
"""Climbs a round for each facility: from the sites with the largest shares, and from others, the better ones first."""
_AGEING, _FADING = 3.0, 0.1
"""A site's rank drifts back each round by so many temperatures, and by this share of the way to its present slack."""


@dataclass(frozen=True, eq=False)
class Pool:
    """`sites` in the order of `rank`, which is about the least that each has lately fallen short of the top profit.

    The first of them are at work, and hold these `shares` of the facilities.
    """

    sites: Array
    rank: Array
    shares: Array

    @classmethod
    def of(cls, sites: Array) -> Pool:
        return cls(sites, np.zeros(len(sites)), np.zeros(0))

    def busiest(self, count: int) -> Array:
        return self.sites[np.argsort(-self.shares, kind="stable")[:count]]

    def seeds(self, profits: Array, count: int, random: np.random.Generator) -> Array:
        scouts = np.argsort(-profits)[(len(profits) * random.random(_SCOUTS * count + 20) ** 2).astype(int)]
        return self.sites[np.unique(np.append(np.argsort(-self.shares)[: _BUSIEST * count + 10], scouts))]

    def joined(self, takings: Array, fresh: Array, their_takings: Array, temperature: float, limit: int) -> Pool:
        """With fresh sites, but for those that take just the same as a better one."""
        (profits, marks), known = np.hstack([takings, their_takings]), len(self.sites)
        slack = np.maximum(takings[0].max() - profits, 0.0)
        drifted = self.rank + _AGEING * temperature + _FADING * np.maximum(slack[:known] - self.rank, 0.0)
        rank = np.minimum(np.append(drifted, slack[known:]), slack)
        order = np.lexsort((np.arange(len(marks)), -np.round(profits / (0.1 * temperature)), marks.round(9)))
        first = np.zeros(len(marks), dtype=bool)
        first[order[np.append(True, np.diff(marks.round(9)[order]) != 0)]] = True
        rows = np.flatnonzero(first | (np.arange(len(marks)) < known))
        rows = rows[np.argsort(rank[rows], kind="stable")[: _RESERVE * limit]]
        return Pool(np.vstack([self.sites, fresh])[rows], rank[rows], np.zeros(0))


def working_size(prices: Prices) -> int:
    affordable = _WORKING_PAIRS * prices.count // (2 * len(prices.customers))
    return min(_WORKING_PER_FACILITY * prices.count + _WORKING_EXTRA, max(affordable, 4 * prices.count))
