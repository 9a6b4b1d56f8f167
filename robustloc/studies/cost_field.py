"""A cost at many sites in two dimensions, in a time that hardly grows with the number of customers.

Every cost here is  constant + Σ w_i max(d_i − r_i, 0).  Terms that lie close together are merged at their centre of
weight, which changes the sum only in the second order of their spread.
"""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.grouping import group_by_spread, merge_groups
from robustloc.model.criteria import MINIMAX, NOMINAL, Criterion
from robustloc.model.problem import Problem
from robustloc.studies.ruler import Ruler

MOST_TERMS = 800
_PAIRS_AT_ONCE = 30_000
"""Few enough for the temporaries to stay in the cache."""
_TRIFLE = 0.01
"""A nominal cost below this share of the worst case would leave no zone to see."""


class CostField:
    """The cost of a `criterion` at any site, against its value at `site`.

    `least` is that value, `exact` says that no terms were merged, and no unit of distance changes the cost by more
    than `slope`.
    """

    def __init__(self, problem: Problem, criterion: Criterion, site: Array) -> None:
        self.ruler, self.site = Ruler(problem), site
        space, mix = criterion.build_objective(problem)
        demand = space.demand
        linear = mix[1] * demand.high
        self._constant = float(linear @ demand.radius)
        weight = np.append(linear, mix[0] * demand.low)
        radius = np.append(np.zeros(len(linear)), demand.radius)
        terms = np.vstack([np.tile(self.ruler.embed(problem.points), 2), radius / self.ruler.scale])
        terms, weight = terms[:, weight > 0], weight[weight > 0]
        self.exact = len(weight) <= MOST_TERMS
        if not self.exact:
            terms, weight = merge_groups(terms, weight, group_by_spread(terms, weight, MOST_TERMS))
        self._places, self._radius, self._weight = terms[:-1], terms[-1] * self.ruler.scale, weight
        if self.ruler.curved:
            self._places = self._places / np.linalg.norm(self._places, axis=0)
        self.slope = float(weight.sum())
        self.least = float(self.costs(site[None])[0]) if len(weight) else 0.0

    def costs(self, sites: Array) -> Array:
        inner, step = self.ruler.embed(sites), _PAIRS_AT_ONCE // len(self._weight)
        sums = []
        for start in range(0, len(sites), step):
            distances = self.ruler.measure(inner[:, start : start + step, None], self._places[:, None, :])
            sums.append(np.einsum("ij,j->i", np.maximum(distances - self._radius, 0), self._weight))
        return np.concatenate(sums) + self._constant

    def percent(self, sites: Array) -> Array:
        """How much dearer these sites are."""
        return 100 * (self.costs(sites) / self.least - 1)


class Envelope(CostField):
    """The larger of the nominal cost and the worst case, each as a multiple of its value at `site`."""

    def __init__(self, problem: Problem, site: Array) -> None:
        worst, nominal = CostField(problem, MINIMAX, site), CostField(problem, NOMINAL, site)
        self._parts = [worst, nominal] if nominal.least > _TRIFLE * worst.least else [worst]
        self.ruler, self.site, self.exact, self.least = worst.ruler, site, worst.exact, worst.least
        self.slope = max(part.slope * self._scale(part) for part in self._parts)

    def _scale(self, part: CostField) -> float:
        return self.least / part.least if part.least else 1.0

    def costs(self, sites: Array) -> Array:
        return np.asarray(np.max([part.costs(sites) * self._scale(part) for part in self._parts], axis=0))
