"""What `regret`, `minimax_regret` and `compare` return."""

from __future__ import annotations

from dataclasses import dataclass, field

from robustloc.analyses.regret.adversary import Witness
from robustloc.analyses.results import Interval, ReadOnly, Recommendation, Result, Scenario, Status
from robustloc.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Regret(Result):
    """A site, and the most that it can lose against the site that hindsight would pick.

    Attributes:
        x: The site.
        value: A proven ceiling on its regret in any scenario.
        bound: From `regret`, a regret that `x` reaches. From `minimax_regret`, no allowed site's worst is lower.
        gap: `value` − `bound`, over the larger of `value` and 1% of the worst case.
        cost_interval: The site's best and worst case.
        scenario: The one found to hurt most.
        hindsight: The best allowed site in that scenario.
        criterion: "regret" for the site of least regret, and "given" for a site that was given.
        over: Whether the regret is over the "ranges" or the "scenarios". Over those, the gap's worst case is theirs.
        scenario_name: Over scenarios, the name of the one that hurts most. Otherwise None.
        binding: The scenarios that hold a least-regret site in place. It is empty for a given site, and not in files.

    >>> found = rl.regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]), [0])
    >>> round(found.value, 2), found.scenario.weights.tolist(), found.hindsight.tolist()
    (20.0, [1.0, 3.0], [10.0])
    """

    x: Array
    value: float
    bound: float
    gap: float
    cost_interval: Interval
    scenario: Scenario
    hindsight: Array
    criterion: str = "given"
    over: str = "ranges"
    scenario_name: str | None = None
    binding: tuple[Witness, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Row(ReadOnly):
    """One site of a `Comparison`, which describes the fields."""

    criterion: str
    x: Array
    nominal_cost: float
    cost_interval: Interval
    regret: float
    regret_bound: float
    regret_percent: float | None
    status: Status


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(Result):
    """Sites side by side.

    Attributes:
        rows: One for each site. It has the `criterion` ("nominal", "minimax", "best-case", "regret" or "given"), the
            site `x`, its `nominal_cost` and `cost_interval`, a proven ceiling on its `regret`, a `regret_bound` that
            it reaches, and a `status`. `regret_percent` is of the least nominal cost, and None if that is 0.
        recommended: What `recommend` advises. With scenarios, that need not be one of the rows.
        least_regret: The `Regret` behind the row "regret", with its scenario. It is not in files.

    >>> table = rl.compare(rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3]))
    >>> [row.criterion for row in table.rows], table.rows[0].x.tolist(), round(table.rows[0].regret_percent)
    (['nominal', 'minimax', 'best-case', 'regret'], [0.0], 200)
    """

    rows: tuple[Row, ...]
    least_regret: Regret = field(repr=False)
    recommended: Recommendation | None = None
