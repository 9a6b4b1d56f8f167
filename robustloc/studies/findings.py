"""All that is shown with a result and is not part of it. A new kind of result adds its studies here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from robustloc.analyses.assessment.solve import is_outside
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.network.result import Network
from robustloc.analyses.network.solve import measure_knee, solve_networks
from robustloc.analyses.regret.comparison import in_proportion
from robustloc.analyses.regret.result import Comparison, Regret
from robustloc.analyses.regret.stakes import measure_stakes
from robustloc.analyses.results import Interval, Result
from robustloc.model.criteria import MINIMAX, NOMINAL, Criterion, Hurwicz
from robustloc.model.problem import Problem, confined, matrix_of, space_of
from robustloc.solvers.context import Context
from robustloc.studies.landmarks import SPARE_SECONDS, solve_aside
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
    count_rule: str = ""
    """How a network's count was picked from a range: "knee", "straight", "fixed" or "loss"."""
    nominal: Solution | None = None
    """The nominal site, to compare with."""
    in_proportion: bool = False
    """Whether all ranges are in proportion, so that the minimax site is the nominal one."""
    drivers: Drivers = Drivers()  # noqa: RUF009
    forbidden: bool = False
    """Whether the user's own site lies outside the region."""
    restriction: Restriction | None = None
    roads: RoadEffect | None = None


def measure_result(problem: Problem, result: Result, asked: Findings, names: Sequence[str] = ()) -> Findings:
    """Adds what the result's files hold, which takes no search. `names` are those of the existing facilities."""
    if not isinstance(result, Network):
        return asked
    service = measure_service(problem, result, asked.criterion or MINIMAX, names)
    return replace(asked, service=service, count_rule=_name_count_rule(result, asked.fixed_cost, service.before))


def explain_result(
    problem: Problem, result: Result, found: Findings, context: Context, *, summary: bool = True
) -> Findings:
    """Adds what a picture of the result shows, and with `summary` also what only its summary says."""
    context = context.at_most(SPARE_SECONDS)
    compared = isinstance(result, Solution) and found.criterion != NOMINAL and not context.expired
    if isinstance(result, Frontier) or (summary and (compared or isinstance(result, Regret))):
        found = replace(found, nominal=solve_aside(problem, NOMINAL, context))
    if isinstance(result, Comparison):
        found, result = replace(found, forbidden=is_forbidden(problem, result)), result.least_regret
    if isinstance(result, Regret) and (result.status == "optimal" or not context.expired):
        found = replace(found, drivers=find_drivers(problem, result))
    if summary and problem.region and not context.expired:
        found = replace(found, restriction=price_restriction(problem, result, found.criterion, context))
    if summary and matrix_of(problem) and not context.expired:
        found = replace(found, roads=compare_with_straight_lines(problem, result, found.criterion, context))
    return replace(found, in_proportion=in_proportion(problem))


def price_restriction(problem: Problem, result: Result, criterion: Criterion | None, context: Context) -> Restriction:
    """What the region costs by the `criterion` that the result minimises, or else in the worst case."""
    if isinstance(result, Regret) and result.criterion == "regret":
        return price_region_for_regret(problem, result, context)
    if isinstance(result, Network):
        old, criterion = result.x[: result.existing], criterion or MINIMAX
        if matrix_of(problem):
            return Restriction(criterion, result, None)
        (free,) = solve_networks(confined(problem, ()), [len(result.x) - len(old)], criterion, context, old)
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


def is_forbidden(problem: Problem, comparison: Comparison) -> bool:
    """Whether the comparison has a site of the user's, and it lies outside the region."""
    last = comparison.rows[-1]
    return last.criterion == "given" and is_outside(space_of(problem), last.x, last.cost_interval[1])


def _name_count_rule(network: Network, fixed_cost: float | None, before: float) -> str:
    count = len(network.x) - network.existing
    if not network.curve:
        return ""
    if fixed_cost is not None:
        return "loss" if network.value + fixed_cost * count > before else "fixed"
    counts, values = [step.count for step in network.curve], [step.value for step in network.curve]
    depth = measure_knee(counts, values)[counts.index(count)]
    return "knee" if depth > _CLEAR_KNEE * (values[0] - values[-1]) else "straight"
