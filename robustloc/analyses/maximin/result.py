"""What `maximin` returns."""

from __future__ import annotations

from dataclasses import dataclass

from robustloc.analyses.results import Result, Scenario
from robustloc.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Maximin(Result):
    """The scenario that is dearest even at its own best site.

    Attributes:
        x: That best site.
        value: Its cost in the scenario.
        bound: No scenario forces more.
        gap: `bound` − `value`, over `value`.
        minimax_value: The least worst case, which is never below `value`.
        theorem_applies: Whether a minimax site off the uncertain demand points was found, so that Theorem 3.3 gave
            the scenario.
        scenario: The places and weights.

    >>> game = rl.maximin(rl.Problem([0, 10], [1, 3], radius=1))
    >>> round(game.value, 6), round(game.minimax_value, 6), game.theorem_applies
    (12.0, 14.0, False)
    """

    x: Array
    value: float
    bound: float
    gap: float
    minimax_value: float
    theorem_applies: bool
    scenario: Scenario
