"""All that is shown with a result and is not part of it. A new kind of result adds its studies here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from robustloc.analyses.assessment.result import Assessment
from robustloc.analyses.assessment.solve import is_outside
from robustloc.analyses.backtest.result import Backtest
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.design.result import Design
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.network.result import Network
from robustloc.analyses.network.solve import count_useful_sites, measure_knee, solve_networks
from robustloc.analyses.regret.comparison import has_proportional_weights
from robustloc.analyses.regret.result import Comparison, Regret
from robustloc.analyses.regret.stakes import measure_stakes
from robustloc.analyses.results import Interval, Recommendation, Result
from robustloc.arrays import Array
from robustloc.model.criteria import MINIMAX, NOMINAL, Criterion, Hurwicz, WorstScenario
from robustloc.model.problem import Problem, matrix_of, replace_region, scenarios_of, space_of
from robustloc.solvers.context import Context
from robustloc.studies.design import DesignService, measure_design_service, solve_today_without_service
from robustloc.studies.landmarks import SPARE_SECONDS, solve_aside
from robustloc.studies.past import Overstatement, Past, add_hindsight, find_overstatement, study_past
from robustloc.studies.restriction import Restriction, price_region, price_region_for_regret
from robustloc.studies.roads import RoadEffect, measure_road_effect
from robustloc.studies.service import Service, measure_service

_MOST_DRIVERS, _ENOUGH = 5, 0.8
"""At most so many customers are named as drivers, and only until they make up this share of the regret."""
_CLEAR_KNEE = 0.1
"""A knee lies below the line between the curve's ends by at least this share of the curve's fall."""


class Drivers(NamedTuple):
    """The `rows` of the few customers whose departures make most of a regret, and their joint `share` of it."""

    rows: Sequence[int] = ()
    share: float = 0.0


@dataclass(frozen=True, eq=False)
class Findings:
    """The first two fields say what was asked, which only a command knows. The studies fill in the others."""

    criterion: Criterion | None = None
    fixed_cost: float | None = None
    service: Service | None = None
    design: DesignService | None = None
    count_rule: str = ""
    """How a network's count was picked from a range: "knee" or "straight" without a fixed cost. With one it is "fixed",
    or "loss" if no count pays, or "falling" or "rising" if the cheapest is the last or the first of the range."""
    nominal: Solution | None = None
    """The nominal site, to compare with."""
    in_proportion: bool = False
    """Whether all ranges are in proportion, so that the minimax site is the nominal one."""
    drivers: Drivers = Drivers()  # noqa: RUF009
    forbidden: Sequence[int] = ()
    """The rows of a comparison whose site is the user's own, and lies outside the region."""
    past: Past | None = None
    """With scenarios, the replays of the sites that `_list_shown` names, and then that of the `nominal` site."""
    restriction: Restriction | None = None
    roads: RoadEffect | None = None


def measure_result(problem: Problem, result: Result, asked: Findings, names: Sequence[str] = ()) -> Findings:
    """Adds what the result's files hold, which takes no search. `names` are those of the existing facilities."""
    if isinstance(result, Design):
        return _compare_design(problem, result, result.today, asked)
    if not isinstance(result, Network):
        return asked
    service = measure_service(problem, result, asked.criterion or MINIMAX, names)
    past = study_past(problem, [result]) if scenarios_of(problem) else None
    return replace(
        asked, service=service, past=past, count_rule=_name_count_rule(problem, result, asked, service.before)
    )


def explain_result(
    problem: Problem, result: Result, found: Findings, context: Context, *, summary: bool = True
) -> Findings:
    """Adds what a picture of the result shows, and with `summary` also what only its summary says."""
    if isinstance(result, Solution | Frontier) and result.extended:
        return found  # its costs hold the user's terms, so they cannot be compared with those of other sites
    context = context.at_most(SPARE_SECONDS)
    if isinstance(result, Design):
        today = solve_today_without_service(problem, result, context)
        return _compare_design(problem, result, today, found) if today else found
    compared = isinstance(result, Solution) and found.criterion != NOMINAL and not context.expired
    if isinstance(result, Frontier) or (summary and (compared or isinstance(result, Regret))):
        found = replace(found, nominal=solve_aside(problem, NOMINAL, context))
    if scenarios_of(problem) and not found.past and (shown := _list_shown(result)):
        past = study_past(problem, shown + ([found.nominal.x[None]] if found.nominal else []))
        found = replace(
            found, past=past if isinstance(result, Backtest) else add_hindsight(problem, past, context.share(0.5))
        )
    if isinstance(result, Comparison):
        found, result = replace(found, forbidden=find_forbidden(problem, result)), result.least_regret
    if isinstance(result, Regret) and (result.status == "optimal" or not context.expired):
        found = replace(found, drivers=find_drivers(problem, result))
    if summary and problem.region and not context.expired and not isinstance(result, Backtest):
        found = replace(found, restriction=price_restriction(problem, result, found.criterion, context))
    if summary and matrix_of(problem) and not context.expired:
        found = replace(found, roads=compare_with_straight_lines(problem, result, found.criterion, context))
    return replace(found, in_proportion=has_proportional_weights(problem))


def _compare_design(problem: Problem, design: Design, today: Design | None, found: Findings) -> Findings:
    past = study_past(problem, [design, today] if today else [design]) if scenarios_of(problem) else None
    return replace(found, design=measure_design_service(problem, design, today), past=past)


def check_ranges(problem: Problem, result: Result, criterion: Criterion | None) -> Overstatement | None:
    """How far the ranges overstate the scenarios, if they do and if the result was chosen by their worst case."""
    by_ranges = isinstance(result, Comparison) or (isinstance(result, Regret) and result.over == "ranges")
    by_ranges = by_ranges or (isinstance(criterion, Hurwicz) and isinstance(result, Solution | Network))
    return find_overstatement(problem, _list_shown(result)[0]) if by_ranges and scenarios_of(problem) else None


def _list_shown(result: Result) -> list[Array | Network]:
    """What a summary replays in the scenarios. A comparison has its recommended site first, and then its rows."""
    if isinstance(result, Comparison):
        return [each.x[None] for each in (result.recommended or result.least_regret, *result.rows)]
    if isinstance(result, Backtest):
        return [result.rows[0].x[None]]
    if isinstance(result, Solution | Regret | Assessment | Recommendation):
        return [result.x[None]]
    return [result] if isinstance(result, Network) else []


def price_restriction(problem: Problem, result: Result, criterion: Criterion | None, context: Context) -> Restriction:
    """What the region costs by the `criterion` that the result minimises, or else in the worst case."""
    if isinstance(result, Regret) and result.over == "scenarios":
        return replace(price_region(problem, WorstScenario(), context), borrowed=True)
    if isinstance(result, Regret) and result.criterion == "regret":
        return price_region_for_regret(problem, result, context)
    if isinstance(result, Network):
        old, criterion = result.x[: result.existing], criterion or MINIMAX
        if matrix_of(problem):
            return Restriction(criterion, result, None)
        (free,) = solve_networks(replace_region(problem, ()), [len(result.x) - len(old)], criterion, context, old)
        return Restriction(criterion, result, free)
    best = result if criterion and isinstance(result, Solution) else None
    return price_region(problem, criterion or MINIMAX, context, best)


def compare_with_straight_lines(
    problem: Problem, result: Result, criterion: Criterion | None, context: Context
) -> RoadEffect | None:
    """By the result's own criterion if that is a plain sum over customers, and otherwise by the nominal cost."""
    if isinstance(result, Network):
        return measure_road_effect(problem, criterion or MINIMAX, result.x, result.existing, context)
    criterion = criterion if isinstance(criterion, Hurwicz) else NOMINAL
    return measure_road_effect(problem, criterion, solve_aside(problem, criterion, context).x[None], 0, context)


def find_drivers(problem: Problem, found: Regret) -> Drivers:
    stakes = measure_stakes(problem, found)
    if not stakes.any() or not clean_regret(found.bound, found.cost_interval):
        return Drivers()
    rows = np.argsort(-stakes, kind="stable")[:_MOST_DRIVERS]
    shares = stakes[rows] / stakes.sum()
    count = int(np.searchsorted(shares.cumsum(), _ENOUGH)) + 1
    return Drivers(rows[:count].tolist(), float(shares[:count].sum()))


def clean_regret(value: float, cost_interval: Interval) -> float:
    """Rounds a regret to 0 if it is within the tolerance to which a regret of 0 is proven."""
    return value if value > 1e-6 * cost_interval[1] else 0.0


def find_forbidden(problem: Problem, comparison: Comparison) -> list[int]:
    """The rows whose site is the user's own, and lies outside the region."""
    given = [(k, row) for k, row in enumerate(comparison.rows) if row.criterion == "given"]
    return [k for k, row in given if is_outside(space_of(problem), row.x, row.cost_interval[1])]


def _name_count_rule(problem: Problem, network: Network, asked: Findings, before: float) -> str:
    count, fixed_cost = len(network.x) - network.existing, asked.fixed_cost
    if not network.curve:
        return ""
    if fixed_cost is not None:
        if network.value + fixed_cost * count > before:
            return "loss"
        # One more facility can pay only if there is a site for it, and more cost is left than it would add.
        last = count == network.curve[-1].count and network.value > fixed_cost
        if last and count < count_useful_sites((asked.criterion or MINIMAX).build_objective(problem))[0]:
            return "falling"
        return "rising" if count == network.curve[0].count > 1 else "fixed"
    counts, values = [step.count for step in network.curve], [step.value for step in network.curve]
    depth = measure_knee(counts, values)[counts.index(count)]
    return "knee" if depth > _CLEAR_KNEE * (values[0] - values[-1]) else "straight"
