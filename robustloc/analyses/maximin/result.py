"""What `maximin` returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Result, Scenario
from robustloc.model.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Maximin(Result):
    """In `scenario` even the best site, `x`, costs `value`. No scenario forces more than `bound`.

    `theorem_applies` says that a minimax site off the uncertain demand points was found, so that Theorem 3.3
    gave the scenario.
    """

    x: Array
    value: float
    bound: float
    gap: float
    minimax_value: float
    theorem_applies: bool
    scenario: Scenario
