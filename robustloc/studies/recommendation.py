"""The one rule for which site is advised."""

from __future__ import annotations

from dataclasses import dataclass, replace

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import SITE_TOL
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.regret.result import Comparison, Regret
from robustloc.analyses.results import interval
from robustloc.model.criteria import BEST_CASE, MINIMAX, Criterion, mix_of
from robustloc.model.problem import Problem
from robustloc.solvers.gap import gap_scale


@dataclass(frozen=True, eq=False)
class Recommendation:
    """The `site` that is advised, and the name of the `criterion` that it minimises.

    `unsettled` says that the least regret was the first choice, and ran out of time.
    """

    criterion: str
    site: Solution | Regret
    unsettled: bool = False


def is_certain(problem: Problem) -> bool:
    """Whether the problem states no uncertainty, so that all criteria agree."""
    return bool(not problem.radius.any() and (problem.weight_low == problem.weight_high).all())


def recommend_site(
    asked: str | None, best: Solution, comparison: Comparison | None, late: bool = False
) -> Recommendation:
    """The site of the criterion that was `asked` for by name. `best` is that site, or else the minimax site.

    If none was asked for, it is the least-regret site, provided that this is proven or is shown to have less regret
    than the minimax site. Otherwise it is the minimax site. `late` says that there was no time for a comparison.
    """
    if not comparison or asked not in (None, "regret"):
        return Recommendation(asked or MINIMAX.name, best, unsettled=late and not asked)
    least = comparison.least_regret
    cautious = next(row for row in comparison.rows if row.criterion == MINIMAX.name)
    if asked or least.status == "optimal" or least.value < cautious.regret_bound:
        return Recommendation("regret", least)
    return Recommendation(MINIMAX.name, best, unsettled=True)


def break_tie(found: Solution, criterion: Criterion, frontier: Frontier) -> Solution:
    """A site that minimises one case alone may be needlessly bad in the other. Then the frontier's end replaces it."""
    if criterion not in (MINIMAX, BEST_CASE):
        return found
    end, optimism = (-1, 0.0) if criterion == MINIMAX else (0, 1.0)
    costs = frontier.costs[end]
    value = float(mix_of(optimism) @ costs)
    gap = abs(value - found.bound) / gap_scale(value, float(costs[1]))
    if gap > max(found.gap, SITE_TOL) or costs.sum() >= sum(found.cost_interval) * (1 - 1e-6):
        return found
    return replace(found, x=frontier.x[end], value=value, gap=gap, cost_interval=interval(costs))
