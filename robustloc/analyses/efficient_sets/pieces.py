"""What `efficient_set` returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Result
from robustloc.model.arrays import Array

Pieces = list[Array]
"""Convex pieces, each a (k, n) array of its vertices. A polygon's come in order around it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class EfficientSet(Result):
    """E, WE, S^L (`best_case`) and S^R (`worst_case`). None stands for every feasible site.

    `error` is the distance between the pieces and the true sets, as a share of the data's extent.
    """

    efficient: Pieces
    weakly_efficient: Pieces | None
    best_case: Pieces | None
    worst_case: Pieces
    error: float
    exact: bool
