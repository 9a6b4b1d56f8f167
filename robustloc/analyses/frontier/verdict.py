"""What `assess` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from robustloc.analyses.results import Interval, Result
from robustloc.model.arrays import Array

Verdict = Literal["efficient", "weakly_efficient", "dominated"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment(Result):
    """The `verdict` on the site `x`. Unless it is efficient, `better` is an efficient site that beats it."""

    x: Array
    cost_interval: Interval
    verdict: Verdict
    better: Array | None
    better_cost_interval: Interval | None
