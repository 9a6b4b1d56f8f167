"""What every minimiser is given and gives back."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustloc.model.arrays import Array, frozen


def mix_of(optimism: float) -> Array:
    return np.array([optimism, 1.0 - optimism])


WORST = frozen(mix_of(0.0))
"""The mix that is the worst case alone."""
SEARCH_SECONDS = 60.0
"""A search that may not end stops after so long, unless the caller gave a limit."""


def gap_scale(value: float, worst_case: float) -> float:
    """Gaps are relative to the value, or to 1% of the worst case so that they mean something at a value of 0."""
    return max(value, 0.01 * worst_case, 1e-300)


def gap_of(value: float, bound: float, worst_case: float) -> float:
    return max(value - bound, 0.0) / gap_scale(value, worst_case)


class Clock:
    """One time budget, passed inward to everything that a call does."""

    def __init__(self, limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._limit, self._open = math.inf if limit is None else limit, limit is None

    def default_to(self, seconds: float = SEARCH_SECONDS) -> None:
        """If no limit has been set, ends the budget this many seconds from now."""
        if self._open:
            self._limit, self._open = self.elapsed + seconds, False

    def share(self, fraction: float) -> Clock:
        """A budget for one part of the work: a fraction of what is left."""
        return Clock(None if self._open else fraction * self.left)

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

    @cached_property
    def value(self) -> float:
        return float(self.mix.dot(self.costs))

    @property
    def gap(self) -> float:
        return abs(self.value - self.bound) / gap_scale(self.value, float(self.costs[1]))

    def allowance(self, tol: float) -> float:
        """The absolute gap that `tol` allows."""
        return max(tol * gap_scale(self.value, float(self.costs[1])), self.noise)

    def meets(self, tol: float) -> bool:
        return self.value - self.bound <= self.allowance(tol)

    def with_bound(self, bound: float) -> Outcome:
        """The same site with the better of the two bounds. A bound that is not a number is ignored."""
        if not bound > self.bound:
            return self
        return Outcome(self.mix, self.x, self.costs, min(bound, self.value), self.noise, self.solver)

    def merged(self, newer: Outcome) -> Outcome:
        """The better site with the better bound."""
        best = newer if newer.value <= self.value + self.noise else self
        return best.with_bound(max(self.bound, newer.bound))
