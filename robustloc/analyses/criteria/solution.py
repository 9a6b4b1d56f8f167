"""What a single-site criterion returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Interval, Result
from robustloc.model.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Result):
    """A site `x` with its criterion's `value`. No feasible site has a value below `bound`."""

    x: Array
    value: float
    bound: float
    gap: float
    cost_interval: Interval
    solver: str
