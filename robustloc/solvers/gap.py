"""The one rule for the gap between a value that is reached and a lower bound that is proven.

    gap = (value − bound) / max(value, 1% of the worst case)

A true bound is never above the value. Rounding can put it a little above, and `trim_bound` removes just that much. A
bound that is higher still is false, so its gap is infinite and meets no tolerance. Never clamp a bound in another way:
`min(bound, value)` would turn a broken proof into "optimal".
"""

from __future__ import annotations

import math

ROUNDING = 1e-12
"""The relative error that sums over many customers can leave in a value or a bound."""


def gap_scale(value: float, worst_case: float) -> float:
    """Gaps are relative to the value, or to 1% of the worst case so that they mean something at a value of 0."""
    return max(value, 0.01 * worst_case, 1e-300)


def trim_bound(value: float, bound: float, worst_case: float, noise: float = 0.0) -> float:
    """The value, if only rounding and the known absolute error `noise` put the bound above it. Otherwise the bound."""
    return value if value < bound <= value + ROUNDING * max(abs(value), worst_case) + noise else bound


def measure_gap(value: float, bound: float, worst_case: float, noise: float = 0.0) -> float:
    """The relative gap, which is infinite for a bound that is false or not a number."""
    bound = trim_bound(value, bound, worst_case, noise)
    return (value - bound) / gap_scale(value, worst_case) if bound <= value else math.inf
