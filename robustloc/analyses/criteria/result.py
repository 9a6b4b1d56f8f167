"""What a single-site criterion returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Interval, Result
from robustloc.arrays import Array, Index


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Result):
    """One site by one criterion.

    Attributes:
        x: The site, (n,).
        value: Its criterion, recomputed at `x`.
        bound: No allowed site has a lower value.
        gap: `value` − `bound`, over the larger of `value` and 1% of the worst case.
        cost_interval: Its best and worst case, (f^L(x), f^R(x)).
        solver: What found it: a CVXPY solver, "cuts" for the package's own method, or "search".
        departures: With a budget, the rows of the customers who depart in its worst case, the dearest first.
        extended: Whether it solves a `Formulation` with the user's terms. Its costs then include them, and the package
            has no bound: `bound` is −∞ and `gap` is ∞.

    >>> found = rl.minimax(rl.Problem([0, 4, 10], radius=1))
    >>> found.x.tolist(), found.cost_interval, found.status
    ([4.0], (8.0, 13.0), 'optimal')
    """

    x: Array
    value: float
    bound: float
    gap: float
    cost_interval: Interval
    solver: str
    departures: Index | None = None
    extended: bool = False
