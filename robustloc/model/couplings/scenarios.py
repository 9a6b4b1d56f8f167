"""The costliest of a list of scenarios, or the mean of the costliest few: the conditional value at risk."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.model.couplings.coupling import Coupling, ScreenedModel
from robustloc.model.couplings.largest import mark_largest, select_ranked, sum_largest
from robustloc.model.scenarios import as_dense

if TYPE_CHECKING:
    from cvxpy import Expression


@dataclass(frozen=True, eq=False)
class WorstScenarios(Coupling):
    """The mean of the `count` largest of the costs W_s·d + c_s, where a fraction counts in part.

        max over Σ z = count, with z in [0, 1], of  Σ z_s (W_s·d + c_s) / count

    A count of 1 is the worst scenario, and (1 − level) S is the CVaR at that level. `weights` is the (S, m) matrix W,
    dense or sparse.
    """

    weights: Any
    constants: Array
    count: float = 1.0

    @cached_property
    def average(self) -> tuple[Array, float]:
        return self.weights.sum(axis=0) / len(self.constants), float(self.constants.mean())

    @property
    def steepness(self) -> float:
        return float(self._totals.max())

    @cached_property
    def _totals(self) -> Array:
        return self.weights.sum(axis=1)

    @cached_property
    def _transposed(self) -> Any:
        return self.weights.T

    def weigh_scenarios(self, d: Array) -> tuple[Array, Array]:
        """At distances (..., m), returns the cost in each scenario, and the share z / count by which it counts."""
        costs = (self.weights @ d.T).T + self.constants
        return costs, mark_largest(costs, self.count) / self.count

    def linearise_cost(self, d: Array) -> tuple[Array, Array]:
        costs, shares = self.weigh_scenarios(d)
        return (costs * shares).sum(axis=-1), (self._transposed @ shares.T).T

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        def express_cost(row: int) -> Expression:  # a matrix product would mislead CVXPY's bounds for HiGHS
            slopes = as_dense(self.weights[row : row + 1])[0] * lengths / size
            used = np.flatnonzero(slopes)
            return cp.sum(cp.multiply(slopes[used], distances[used])) if len(used) else cp.Constant(0.0)

        costs = cp.hstack([express_cost(row) for row in range(len(self.constants))]) + self.constants / size
        return cp.max(costs) if self.count == 1 else sum_largest(costs, self.count) / self.count

    def subset(self, index: Any, share: float = 1.0) -> WorstScenarios:
        return WorstScenarios(self.weights[:, index], self.constants * share, self.count)

    def screen_customers(self, d: Array, rim: float, kinked: Mask, units: Array | None = None) -> ScreenedModel:
        # A scenario cannot count if ⌈count⌉ others must cost more. Every customer stays.
        (costs, shares), play = self.weigh_scenarios(d), self._totals * rim
        rows = np.flatnonzero(costs + play >= select_ranked(costs - play, math.ceil(self.count)))
        fewer = (
            WorstScenarios(self.weights[rows], self.constants[rows], self.count) if 2 * len(rows) < len(costs) else self
        )
        return ScreenedModel(float(costs @ shares), self._transposed @ shares, np.arange(len(d)), fewer)
