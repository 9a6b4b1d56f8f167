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

    def shares(self, d: Array) -> Array:
        """The z of the worst case."""
        return self._largest(self.extra * d + self.fixed)

    def _largest(self, e: Array) -> Array:
        m, whole = e.shape[-1], int(self.count)
        if whole >= m:
            return np.ones_like(e)
        z = np.zeros_like(e)
        order = np.argpartition(e, m - whole - 1, axis=-1)[..., m - whole - 1 :]
        np.put_along_axis(z, order, np.append(self.count - whole, np.ones(whole)), axis=-1)
        return z

    def linearised(self, d: Array) -> tuple[Array, Array]:
        z = self.shares(d)
        slopes = self.stated + z * self.extra
        return np.einsum("...i,...i->...", slopes, d) + z @ self.fixed, slopes

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        departures = cp.multiply(self.extra * lengths / size, distances) + self.fixed / size
        whole = min(int(self.count), len(lengths))
        fraction = min(self.count, len(lengths)) - whole
        counts = [(share, count) for share, count in ((1 - fraction, whole), (fraction, whole + 1)) if share and count]
        stated = cp.sum(cp.multiply(self.stated * lengths / size, distances))
        return sum((share * cp.sum_largest(departures, count) for share, count in counts), stated)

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


def _ranked(values: Array, rank: int) -> float:
    """The largest value for rank 1, and so on."""
    return float(np.partition(values, len(values) - rank)[len(values) - rank])


@dataclass(frozen=True, eq=False)
class WorstOf(Coupling):
    """The largest of a few costs Σ weights_i d_i + constants_s, where `scenario[i]` is the s that place i counts in."""

    weights: Array
    scenario: Index
    constants: Array

    @cached_property
    def average(self) -> tuple[Array, float]:
        return self.weights / len(self.constants), float(self.constants.mean())

    @cached_property
    def _matrix(self) -> Any:
        from scipy.sparse import csr_array

        m = len(self.weights)
        return csr_array((self.weights, (self.scenario, np.arange(m))), shape=(len(self.constants), m))

    def linearised(self, d: Array) -> tuple[Array, Array]:
        totals = (self._matrix @ d.T).T + self.constants
        return totals.max(axis=-1), self.weights * (self.scenario == totals.argmax(axis=-1)[..., None])

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        terms = cp.multiply(self.weights * lengths / size, distances)
        groups = (np.flatnonzero(self.scenario == s) for s in range(len(self.constants)))
        sums = [cp.sum(terms[rows]) if len(rows) else cp.Constant(0.0) for rows in groups]
        return cp.max(cp.hstack(sums) + self.constants / size)

    def subset(self, index: Any, share: float = 1.0) -> WorstOf:
        return WorstOf(self.weights[index], self.scenario[index], self.constants * share)

    def screened(self, d: Array, slopes: Array, rim: float, kinked: Mask) -> tuple[Index, WorstOf]:
        return np.arange(len(d)), self
