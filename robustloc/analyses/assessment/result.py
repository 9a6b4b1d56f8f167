"""What `assess` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from robustloc.analyses.results import Interval, Result
from robustloc.arrays import Array

Verdict = Literal["efficient", "weakly_efficient", "dominated"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment(Result):
    """The verdict on one site.

    Attributes:
        x: The site.
        cost_interval: Its best and worst case.
        verdict: "dominated" if some allowed site is better in both costs, "weakly_efficient" if one is better in one
            cost and no worse in the other, and else "efficient".
        better: Such a site that is itself efficient, or None.
        better_cost_interval: Its best and worst case, or None.

    >>> rl.assess(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3]), [4]).verdict
    'efficient'
    """

    x: Array
    cost_interval: Interval
    verdict: Verdict
    better: Array | None
    better_cost_interval: Interval | None
