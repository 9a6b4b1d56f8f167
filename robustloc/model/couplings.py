"""Worst cases in which the customers do not each go wrong by themselves.

Each is a convex function of the distances d that never falls as one of them grows: the largest of many functions
slopes·d + constant with slopes ≥ 0. That is all that the solvers need, so they serve every coupling in every space.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, Index, Mask
from robustloc.model.scenarios import as_dense

if TYPE_CHECKING:
    from cvxpy import Expression


class Coupling(ABC):
    @property
    @abstractmethod
    def average(self) -> tuple[Array, float]:
        """One of the functions, with a positive slope wherever any has one, and a constant of at least 0."""

    @abstractmethod
    def linearised(self, d: Array) -> tuple[Array, Array]:
        """The cost at distances (..., m), and the slopes of a function that attains it."""

    @abstractmethod
    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        """The cost over `size` in CVXPY, where d = lengths × distances."""

    @abstractmethod
    def subset(self, index: Any, share: float = 1.0) -> Coupling:
        """The cost of some customers, who stand for this `share` of those that count."""

    @abstractmethod
    def screened(self, d: Array, slopes: Array, rim: float, kinked: Mask) -> tuple[Index, Coupling]:
        """The customers that are `kinked`, or whose slope can change while no distance changes by more than `rim`.

        Their coupling comes with them. With the others' `slopes` held, it is exact so far and too low beyond.
        """


@dataclass(frozen=True, eq=False)
class Budget(Coupling):
    """At most `count` customers depart from their stated weight and place, and a fraction counts in part.

    A departure adds e_i = hi_i (d_i + r_i) − w_i d_i = extra_i d_i + fixed_i. With shares z_i in [0, 1]:

        f_Γ = max over Σ z ≤ Γ of  Σ w_i d_i + Σ z_i e_i
    """

    stated: Array
    extra: Array
    fixed: Array
    count: float

    @cached_property
    def average(self) -> tuple[Array, float]:
        share = min(self.count / max(len(self.stated), 1), 1.0)
        return self.stated + share * self.extra, share * float(self.fixed.sum())

    def linearised(self, d: Array) -> tuple[Array, Array]:
        z = mark_largest(self.extra * d + self.fixed, self.count)
        slopes = self.stated + z * self.extra
        return np.einsum("...i,...i->...", slopes, d) + z @ self.fixed, slopes

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        departures = cp.multiply(self.extra * lengths / size, distances) + self.fixed / size
        return cp.sum(cp.multiply(self.stated * lengths / size, distances)) + sum_largest(departures, self.count)

    def subset(self, index: Any, share: float = 1.0) -> Budget:
        return Budget(self.stated[index], self.extra[index], self.fixed[index], self.count * share)

    def screened(self, d: Array, slopes: Array, rim: float, kinked: Mask) -> tuple[Index, Budget]:
        e, play, m = self.extra * d + self.fixed, self.extra * rim, len(d)
        least, greatest = e - play, e + play
        # Customer i surely departs if fewer than ⌊Γ⌋ others can exceed it, and surely not if ⌈Γ⌉ others must.
        departs = least > _ranked(greatest, int(self.count) + 1) if int(self.count) < m else np.ones(m, dtype=bool)
        stays = greatest < _ranked(least, min(math.ceil(self.count), m)) if self.count else ~departs
        near = kinked | ~(departs | stays)
        index = near.nonzero()[0]
        left = self.count - np.count_nonzero(departs & ~near)
        return index, Budget(self.stated[index], self.extra[index], self.fixed[index], left)


def mark_largest(values: Array, count: float) -> Array:
    """Along the last axis: 1 for each of the `count` largest values, the count's fraction for the next, and else 0."""
    size, whole = values.shape[-1], int(count)
    if whole >= size:
        return np.ones_like(values)
    marks = np.zeros_like(values)
    order = np.argpartition(values, size - whole - 1, axis=-1)[..., size - whole - 1 :]
    np.put_along_axis(marks, order, np.append(count - whole, np.ones(whole)), axis=-1)
    return marks


def sum_largest(terms: Expression, count: float) -> Expression:
    """The sum of the `count` largest terms in CVXPY, where a fraction counts in part."""
    import cvxpy as cp

    whole, fraction = divmod(min(count, terms.size), 1)
    parts = [(share, int(k)) for share, k in ((1 - fraction, whole), (fraction, whole + 1)) if share and k]
    return sum((share * cp.sum_largest(terms, k) for share, k in parts), cp.Constant(0.0))


def _ranked(values: Array, rank: int) -> float:
    """The largest value for rank 1, and so on."""
    return float(np.partition(values, len(values) - rank)[len(values) - rank])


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

    @cached_property
    def _totals(self) -> Array:
        return self.weights.sum(axis=1)

    @cached_property
    def _transposed(self) -> Any:
        return self.weights.T

    def weigh_scenarios(self, d: Array) -> tuple[Array, Array]:
        """At distances (..., m): the cost in each scenario, and the share z / count by which it counts."""
        costs = (self.weights @ d.T).T + self.constants
        return costs, mark_largest(costs, self.count) / self.count

    def linearised(self, d: Array) -> tuple[Array, Array]:
        costs, shares = self.weigh_scenarios(d)
        return (costs * shares).sum(axis=-1), (self._transposed @ shares.T).T

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        def cost_of(row: int) -> Expression:  # a matrix product would mislead CVXPY's bounds for HiGHS
            slopes = as_dense(self.weights[row : row + 1])[0] * lengths / size
            used = np.flatnonzero(slopes)
            return cp.sum(cp.multiply(slopes[used], distances[used])) if len(used) else cp.Constant(0.0)

        costs = cp.hstack([cost_of(row) for row in range(len(self.constants))]) + self.constants / size
        return cp.max(costs) if self.count == 1 else sum_largest(costs, self.count) / self.count

    def subset(self, index: Any, share: float = 1.0) -> WorstScenarios:
        return WorstScenarios(self.weights[:, index], self.constants * share, self.count)

    def screened(self, d: Array, slopes: Array, rim: float, kinked: Mask) -> tuple[Index, WorstScenarios]:
        # A scenario cannot count if ⌈count⌉ others must cost more. Every customer stays.
        costs, play = self.weights @ d + self.constants, self._totals * rim
        rows = np.flatnonzero(costs + play >= _ranked(costs - play, math.ceil(self.count)))
        fewer = (
            WorstScenarios(self.weights[rows], self.constants[rows], self.count) if 2 * len(rows) < len(costs) else self
        )
        return np.arange(len(d)), fewer
