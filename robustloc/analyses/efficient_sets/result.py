"""What `efficient_set` returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Result
from robustloc.arrays import Array

Pieces = list[Array]
"""Convex pieces, each a (k, n) array of its vertices. A polygon's come in order around it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class EfficientSet(Result):
    """Sets of sites, each a list of convex pieces, and each piece its vertices as rows. None is every allowed site.

    Attributes:
        efficient: E, the sites that no other beats in one cost without losing in the other.
        weakly_efficient: WE, the sites that no other beats in both costs.
        best_case: S^L, the sites with the lowest best case.
        worst_case: S^R, the sites with the lowest worst case.
        error: The distance between the pieces and the true sets, as a share of the data's extent.
        exact: Whether the pieces are the sets themselves.

    >>> rl.efficient_set(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])).worst_case[0].tolist()
    [[10.0]]
    """

    efficient: Pieces
    weakly_efficient: Pieces | None
    best_case: Pieces | None
    worst_case: Pieces
    error: float
    exact: bool
