"""What `locate` returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Interval, Result
from robustloc.arrays import Array, Index


@dataclass(frozen=True)
class Step:
    """One point of a `Network`'s curve."""

    count: int
    value: float
    bound: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Network(Result):
    """Several facilities, and who serves whom.

    Attributes:
        x: The sites, (k, n): the existing ones first, and then the new ones by falling load.
        existing: How many of them existed.
        assignment: For each customer, the row of its nearest facility.
        load: Each facility's lowest and highest demand, (k, 2).
        value: The criterion, recomputed for these sites.
        bound: No choice of as many new sites has a lower value.
        gap: `value` − `bound`, over the larger of `value` and 1% of the worst case.
        cost_interval: The best and worst case of this assignment.
        curve: If a range of counts was given, the `count`, `value` and `bound` of each. Else None.
        by_highs: Whether the bound rests in part on HiGHS's branch and bound, as it may among candidates.

    >>> network = rl.locate(rl.Problem([0, 1, 2, 50], weight_low=1, weight_high=2), 2)
    >>> network.x.ravel().tolist(), network.assignment.tolist(), network.load.tolist()
    ([1.0, 50.0], [0, 0, 0, 1], [[3.0, 6.0], [1.0, 2.0]])
    """

    x: Array
    existing: int
    assignment: Index
    load: Array
    value: float
    bound: float
    gap: float
    cost_interval: Interval
    curve: tuple[Step, ...] | None = None
    by_highs: bool = False
