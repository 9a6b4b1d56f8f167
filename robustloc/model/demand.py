"""The customers' ranges, and the two costs that they make of the distances. Nothing here knows of geometry."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.model.couplings import Coupling

BLOCK = 8192
"""A pass takes this many points at a time, so that its temporaries stay in the cache and BLAS starts no threads."""


@dataclass(frozen=True, eq=False)
class Demand:
    """Customer i lies within `radius[i]` of its place, and weighs between `low[i]` and `high[i]`.

    At the distances d_i, a site costs between the paper's (5.2) and (5.1):

        f^L = Σ low_i max(d_i − r_i, 0)        f^R = Σ high_i (d_i + r_i)

    A *mix* is a pair (t, 1 − t), and its *cost* is t f^L + (1 − t) f^R.

    A `coupling` takes the place of f^R. f^L is then 0, and `high` and `radius` describe a plain worst case that is
    nowhere above the coupled one.
    """

    low: Array
    high: Array
    radius: Array
    coupling: Coupling | None = None

    @classmethod
    def certain(cls, weight: Array) -> Demand:
        """Returns the ordinary Weber problem (P), as a worst case."""
        zero = np.zeros(len(weight))
        return cls(zero, weight, zero)

    @classmethod
    def coupled(cls, coupling: Coupling) -> Demand:
        slopes, constant = coupling.average
        return cls(np.zeros(len(slopes)), slopes, np.full(len(slopes), constant / (slopes.sum() or 1.0)), coupling)

    @cached_property
    def weights(self) -> Array:
        """The total lowest and highest weights, (Σ low, Σ high)."""
        return np.array([self.low.sum(), self.high.sum()])

    @cached_property
    def radius_costs(self) -> Array:
        """(Σ low r, Σ high r): the radii take at most the first off f^L, and add the second to f^R."""
        parts = [slice(start, start + BLOCK) for start in range(0, len(self.radius), BLOCK)]
        return np.array([sum((side[p].dot(self.radius[p]) for p in parts), 0.0) for side in (self.low, self.high)])

    def measure_steepness(self, mix: Array) -> float:
        """Returns the most that a mix's cost can grow while no distance grows by more than 1."""
        return float(mix[1] * self.coupling.steepness if self.coupling else mix.dot(self.weights))

    def subset(self, index: Any, share: float = 1.0) -> Demand:
        """Returns the demand of some customers. A coupling scales its limits by `share`, their part of the whole."""
        if self.coupling:
            return Demand.coupled(self.coupling.subset(index, share))
        low, high, radius = (np.ascontiguousarray(values[index]) for values in (self.low, self.high, self.radius))
        return Demand(low, high, radius)

    def costs(self, d: Array) -> Array:
        """Returns (f^L, f^R) at distances (..., m), as (..., 2)."""
        best = np.einsum("...i,i->...", np.maximum(d - self.radius, 0.0), self.low)
        worst = self.coupling.linearise_cost(d)[0] if self.coupling else np.einsum("...i,i->...", d, self.high)
        return np.stack([best, worst + (0.0 if self.coupling else self.radius_costs[1])], axis=-1)

    def linearise_cost(self, mix: Array, d: Array) -> tuple[Array, Array]:
        """Returns a mix's cost at distances (..., m), and its slope in each distance."""
        if self.coupling:
            value, slopes = self.coupling.linearise_cost(d)
            return mix[1] * value, mix[1] * slopes
        slopes = mix[1] * self.high
        value = d @ slopes + mix[1] * self.radius_costs[1]
        if mix[0]:
            active = mix[0] * self.low * (d > self.radius)
            value, slopes = value + np.einsum("...i,...i->...", active, d - self.radius), slopes + active
        return value, slopes

    def minorant(self, mix: Array, slopes: Array) -> tuple[Array, float]:
        """Returns slopes s no larger than those suggested, and a constant c, with a mix's cost ≥ s·d + c at d ≥ 0.

        With (α, β) the mix and s ≤ α low + β high:   α low max(d − r, 0) + β high d  ≥  s d − r max(s − β high, 0)
        """
        assert not self.coupling
        sure = mix[1] * self.high
        slopes = np.minimum(slopes, mix[0] * self.low + sure)
        return slopes, float(mix[1] * self.radius_costs[1] - self.radius @ np.maximum(slopes - sure, 0.0))

    def reach(self, mix: Array, cost: float) -> float:
        """Returns the farthest that two sites x and y can be apart, if each costs at most `cost`.

        For each term, ‖y − x‖ ≤ ‖y − a‖ + ‖x − a‖. Weigh and add these, and use d ≤ max(d − r, 0) + r.
        """
        (alpha, beta), (low, high), (shortened, lengthened) = mix, self.weights, self.radius_costs
        spread = max(cost + alpha * shortened - beta * lengthened, 0.0) + 4 * EPS * cost
        return float(2 * spread / weight) if (weight := alpha * low + beta * high) else 0.0
