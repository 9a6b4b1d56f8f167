"""What `design` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from robustloc.analyses.results import Result
from robustloc.arrays import Array, Index
from robustloc.geometry.regions import Sites


@dataclass(frozen=True)
class Limits:
    """What a design was asked to meet. `count` and `close` are the least and the most, and `count` may be None."""

    count: tuple[int, int] | None
    close: tuple[int, int]
    split: bool
    within: float | None
    cover: float
    inbound: float
    criterion: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Design(Result):
    """A network of k open facilities, who serves whom, and what it costs. All distances include the detour.

    Attributes:
        x: The open sites, (k, n): the existing ones that stay, and then the new ones.
        names: A name for each. Sites that had none are called "Existing 1", "Candidate 1" or "New 1".
        existing: How many of them existed.
        closed: The rows of the existing facilities that close.
        shares: A SciPy sparse (m, k) array with each facility's share of each customer.
        distances: The distance of each pair in `shares`, in the order of `shares.data`.
        value: The whole cost, recomputed from the sites and the shares.
        costs: Its parts "outbound", "inbound" and "fixed".
        bound: No design that meets the limits costs less.
        gap: `value` − `bound`, over `value`.
        by_highs: Whether the bound rests on HiGHS's branch and bound, and not only on this package's arithmetic.
        fewest: If the fewest new facilities were asked for, no design has fewer than this. Else None.
        load: Each facility's stated demand.
        peak: Its highest demand, over all the weights for which capacities must hold.
        capacity: Its capacity, or inf.
        fixed_cost: Its fixed cost.
        supplier: The row of its nearest supplier, or None if there are no suppliers.
        supply_distance: Its distance from that supplier, or 0.
        covered: The share of the stated demand that is served from within the service distance, or None without one.
        baseline: The cost of the existing facilities as they stand. It is None if there are none, or if no way was
            found for them to meet the limits.
        today: The `Design` that has that cost, or None.
        today_shortfall: If facilities exist and there is no baseline, a sentence that says why. Else None.
        standing: All existing facilities as named `Sites`, whether they close or not, or None.
        suppliers: The suppliers as named `Sites`, or None.
        limits: The `count`, `close`, `split`, `within`, `cover`, `inbound` and `criterion` that were asked for.

    >>> plots = rl.Sites([0, 10, 20], names=["West", "Middle", "East"], fixed_cost=4)
    >>> found = rl.design(rl.Problem([0, 2, 19], region=plots), existing=[9], close=1)
    >>> found.names, found.costs["fixed"], found.value, found.baseline
    (('West', 'East'), 8.0, 11.0, 26.0)
    """

    x: Array
    names: tuple[str, ...]
    existing: int
    closed: Index
    shares: Any
    distances: Array
    value: float
    costs: dict[str, float]
    bound: float
    gap: float
    by_highs: bool
    fewest: int | None
    load: Array
    peak: Array
    capacity: Array
    fixed_cost: Array
    supplier: Index | None
    supply_distance: Array
    covered: float | None
    baseline: float | None = None
    today: Design | None = field(default=None, repr=False)
    today_shortfall: str | None = None
    standing: Sites | None
    suppliers: Sites | None
    limits: Limits
