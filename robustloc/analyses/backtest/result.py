"""What `backtest` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from robustloc.analyses.results import Result, Status
from robustloc.arrays import Array, ReadOnly

Verdict = Literal["cheaper", "dearer", "noise"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial(ReadOnly):
    """One criterion of a `Backtest`, which describes the fields."""

    criterion: str
    x: Array
    costs: Array
    excess: float
    margin: float
    verdict: Verdict
    status: Status


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest(Result):
    """Criteria that were fitted on earlier periods, and costed on later ones.

    Attributes:
        rows: One for each `criterion`, with "nominal" first. It has the site `x`, the `status` of that fit, and its
            `costs` in the held-out periods. `excess` is their mean over the nominal site's, less 1, and is known to
            ± `margin`. The `verdict` is "cheaper" or "dearer" if the excess is beyond the margin, and else "noise".
        fitted: The names of the periods on which the sites were fitted.
        held_out: The names of the later periods.

    >>> test = rl.backtest(rl.Problem([0, 10], scenarios=[[3, 1]] * 5 + [[1, 2]] * 7), holdout=4)
    >>> [(row.criterion, row.excess, row.verdict) for row in test.rows[:2]]
    [('nominal', 0.0, 'noise'), ('recent', -0.5, 'cheaper')]
    """

    rows: tuple[Trial, ...]
    fitted: tuple[str, ...]
    held_out: tuple[str, ...]
