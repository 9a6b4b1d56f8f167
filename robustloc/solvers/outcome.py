"""What every minimiser gives back."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from robustloc.arrays import Array
from robustloc.solvers.gap import gap_scale, measure_gap, trim_bound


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
        return measure_gap(self.value, self.bound, float(self.costs[1]), self.noise)

    def allowance(self, tol: float) -> float:
        """Returns the absolute gap that `tol` allows."""
        return max(tol * gap_scale(self.value, float(self.costs[1])), self.noise)

    def meets(self, tol: float) -> bool:
        """Tells whether the search may stop.

        A false bound stops it too, and `gap` then shows that nothing is proven.
        """
        return self.value - self.bound <= self.allowance(tol)

    def with_bound(self, bound: float) -> Outcome:
        """Returns the same site with the better of the two bounds. A bound that is not a number is ignored."""
        if not bound > self.bound:
            return self
        bound = trim_bound(self.value, bound, float(self.costs[1]), self.noise)
        return Outcome(self.mix, self.x, self.costs, bound, self.noise, self.solver)

    def merge_with(self, newer: Outcome) -> Outcome:
        """Returns the better of the two sites, with the better of the two bounds."""
        best = newer if newer.value <= self.value + self.noise else self
        return best.with_bound(max(self.bound, newer.bound))
