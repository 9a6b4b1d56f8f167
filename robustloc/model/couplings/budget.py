"""The budget of uncertainty of Bertsimas and Sim: only a given number of customers go wrong at once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.model.couplings.coupling import Coupling, ScreenedModel
from robustloc.model.couplings.largest import mark_largest, select_ranked, sum_largest

if TYPE_CHECKING:
    from cvxpy import Expression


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

    @cached_property
    def steepness(self) -> float:
        return float(self.stated.sum() + min(self.extra.sum(), self.count * self.extra.max()))

    def mark_departures(self, d: Array) -> Array:
        """Returns the z of the worst case."""
        return mark_largest(self.extra * d + self.fixed, min(self.count, len(self.stated)))

    def linearise_cost(self, d: Array) -> tuple[Array, Array]:
        z = self.mark_departures(d)
        slopes = self.stated + z * self.extra
        return np.einsum("...i,...i->...", slopes, d) + z @ self.fixed, slopes

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        departures = cp.multiply(self.extra * lengths / size, distances) + self.fixed / size
        return cp.sum(cp.multiply(self.stated * lengths / size, distances)) + sum_largest(departures, self.count)

    def subset(self, index: Any, share: float = 1.0) -> Budget:
        return Budget(self.stated[index], self.extra[index], self.fixed[index], self.count * share)

    def screen_customers(self, d: Array, rim: float, kinked: Mask, units: Array | None = None) -> ScreenedModel:
        e, play, m = self.extra * d + self.fixed, self.extra * rim, len(d)
        least, greatest = e - play, e + play
        # Customer i surely departs if fewer than ⌊Γ⌋ others can exceed it, and surely not if ⌈Γ⌉ others must.
        departs = (
            least > select_ranked(greatest, int(self.count) + 1) if int(self.count) < m else np.ones(m, dtype=bool)
        )
        stays = greatest < select_ranked(least, min(math.ceil(self.count), m)) if self.count else ~departs
        near = kinked | ~(departs | stays)
        index = near.nonzero()[0]
        left = self.count - np.count_nonzero(departs & ~near)
        value, slopes = self.linearise_cost(d)
        return ScreenedModel(
            float(value), slopes, index, Budget(self.stated[index], self.extra[index], self.fixed[index], left)
        )
