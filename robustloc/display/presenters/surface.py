"""A cost at many sites in two dimensions, in a time that hardly grows with the number of customers.

Every cost here is  constant + Σ w_i max(d_i − r_i, 0).  Terms that lie close together are merged at their centre of
weight, which changes the sum only in the second order of their spread.
"""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array
from robustloc.display.presenters.ruler import Ruler
from robustloc.model.problem import Problem

MOST_TERMS = 800
_PAIRS_AT_ONCE = 30_000
"""Few enough for the temporaries to stay in the cache."""
_TRIFLE = 0.01
"""A nominal cost below this share of the worst case would leave no zone to see."""


class Surface:
    """The cost of an `optimism`, or the nominal cost for None, against its value at `site`.

    `least` is that value, `exact` says that no terms were merged, and no unit of distance changes the cost by more
    than `slope`.
    """

    def __init__(self, problem: Problem, optimism: float | None, site: Array) -> None:
        self.ruler, self.site = Ruler(problem), site
        linear = problem.weight if optimism is None else (1 - optimism) * problem.weight_high
        self._constant = 0.0 if optimism is None else float(linear @ problem.radius)
        weight = np.append(linear, (optimism or 0.0) * problem.weight_low)
        radius = np.append(np.zeros(len(linear)), problem.radius)
        terms = np.vstack([np.tile(self.ruler.embedded(problem.points), 2), radius / self.ruler.scale])
        terms, weight = terms[:, weight > 0], weight[weight > 0]
        self.exact = len(weight) <= MOST_TERMS
        if not self.exact:
            terms, weight = _merged(terms, weight)
        self._places, self._radius, self._weight = terms[:-1], terms[-1] * self.ruler.scale, weight
        if self.ruler.curved:
            self._places = self._places / np.linalg.norm(self._places, axis=0)
        self.slope = float(weight.sum())
        self.least = float(self.costs(site[None])[0]) if len(weight) else 0.0

    def costs(self, sites: Array) -> Array:
        inner, step = self.ruler.embedded(sites), _PAIRS_AT_ONCE // len(self._weight)
        sums = []
        for start in range(0, len(sites), step):
            distances = self.ruler.between(inner[:, start : start + step, None], self._places[:, None, :])
            sums.append(np.einsum("ij,j->i", np.maximum(distances - self._radius, 0), self._weight))
        return np.concatenate(sums) + self._constant

    def percent(self, sites: Array) -> Array:
        """How much dearer these sites are."""
        return 100 * (self.costs(sites) / self.least - 1)


class Envelope(Surface):
    """The larger of the nominal cost and the worst case, each as a multiple of its value at `site`."""

    def __init__(self, problem: Problem, site: Array) -> None:
        worst, nominal = Surface(problem, 0.0, site), Surface(problem, None, site)
        self._parts = [worst, nominal] if nominal.least > _TRIFLE * worst.least else [worst]
        self.ruler, self.site, self.exact, self.least = worst.ruler, site, worst.exact, worst.least
        self.slope = max(part.slope * self._scale(part) for part in self._parts)

    def _scale(self, part: Surface) -> float:
        return self.least / part.least if part.least else 1.0

    def costs(self, sites: Array) -> Array:
        return np.asarray(np.max([part.costs(sites) * self._scale(part) for part in self._parts], axis=0))


def _merged(terms: Array, weight: Array) -> tuple[Array, Array]:
    """The centres and weights of at most `MOST_TERMS` groups of the columns of `terms`.

    Each round halves the groups with the greatest weight × spread, across their widest axis.
    """
    group, count, columns = np.zeros(len(weight), dtype=int), 1, np.arange(len(weight))
    while True:
        total = np.bincount(group, weight, count)
        share = weight / total[group]
        centres: Array = np.array([np.bincount(group, share * row, count) for row in terms])
        offsets = terms - centres[:, group]
        spreads = np.sqrt([np.bincount(group, share * row * row, count) for row in offsets])
        harm = total * spreads.max(axis=0)
        halved = np.zeros(count, dtype=bool)
        halved[np.argsort(-harm)[: min(count // 2 + 1, MOST_TERMS - count)]] = True
        upper = halved[group] & (offsets[spreads.argmax(axis=0)[group], columns] > 0)
        labels = 2 * group + upper
        used = np.bincount(labels) > 0
        if used.sum() == count:
            return centres, total.astype(float)
        group, count = (used.cumsum() - 1)[labels], int(used.sum())
