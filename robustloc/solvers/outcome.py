"""What every minimiser is given and gives back."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from robustloc.model.arrays import Array


def mix_of(optimism: float) -> Array:
    return np.array([optimism, 1.0 - optimism])


def gap_scale(value: float, worst_case: float) -> float:
    """Gaps are relative to the value, or to 1% of the worst case so that they mean something at a value of 0."""
    return max(value, 0.01 * worst_case, 1e-300)


class Clock:
    """One time budget, passed inward to everything that a call does."""

    def __init__(self, limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._limit = math.inf if limit is None else limit

    def allow(self, seconds: float) -> None:
        """Ends the budget this many seconds from now."""
        self._limit = self.elapsed + seconds

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        return self._limit - self.elapsed

    @property
    def expired(self) -> bool:
        return self.left <= 0


@dataclass(frozen=True, eq=False)
class Outcome:
    """A feasible site, its two costs, and a proven lower bound on the least cost of `mix`.

    `noise` is the error that rounding alone leaves in that cost, so no gap below it can be asked for.
    """

    mix: Array
    x: Array
    costs: Array
    bound: float
    noise: float
    solver: str

    @property
    def value(self) -> float:
        return float(self.mix @ self.costs)

    @property
    def gap(self) -> float:
        return abs(self.value - self.bound) / gap_scale(self.value, float(self.costs[1]))

    def allowance(self, tol: float) -> float:
        """The absolute gap that `tol` allows."""
        return max(tol * gap_scale(self.value, float(self.costs[1])), self.noise)

    def meets(self, tol: float) -> bool:
        return self.value - self.bound <= self.allowance(tol)

    def raised(self, bound: float) -> Outcome:
        """The same site with the better of the two bounds. A bound that is not a number is ignored."""
        return replace(self, bound=min(bound, self.value)) if bound > self.bound else self

    def merged(self, newer: Outcome) -> Outcome:
        """The better site with the better bound."""
        best = newer if newer.value <= self.value + self.noise else self
        return best.raised(max(self.bound, newer.bound))
