"""The one rule for which site is advised, and the sentence that says why.

- With a history, it is the nominal site, unless the recent site was clearly cheaper in held-out periods. The ranges of
  a history let every customer peak at once, and sites that guard against that were dearer on public histories.
- With named futures, it is the site of least regret among them.
- With stated ranges, it is the site of least regret within them.

Only a time limit can make the advice depend on the machine. The reason then says so, and `unsettled` is set.
"""

from __future__ import annotations

from dataclasses import replace

from robustloc.analyses.backtest.recent import RECENT
from robustloc.analyses.backtest.solve import choose_holdout, solve_backtest
from robustloc.analyses.controls import combine_statuses
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import SITE_TOL, solve_criterion
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.regret import gains
from robustloc.analyses.regret.over_scenarios import solve_scenario_regret
from robustloc.analyses.regret.result import Comparison, Regret, Row
from robustloc.analyses.regret.solve import REGRET_TOL, solve_least_regret, solve_regret
from robustloc.analyses.results import Recommendation, Status, interval
from robustloc.errors import InputError
from robustloc.model.criteria import BEST_CASE, MINIMAX, NOMINAL, Criterion, build_mix
from robustloc.model.problem import Problem, scenarios_of, space_of
from robustloc.model.scenarios import Scenarios
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.gap import gap_scale

_FEWEST_HELD_OUT = 3
_WORTH_A_MOVE = 0.001
"""The recent site must have saved this share of the cost, however sure a smaller saving is."""
CERTAIN = "The data state no uncertainty, so the cheapest site is the best one by every criterion."


def is_certain(problem: Problem) -> bool:
    """Whether the problem states no uncertainty, so that all criteria agree."""
    return bool(not problem.radius.any() and (problem.weight_low == problem.weight_high).all())


def solve_recommendation(
    problem: Problem, context: Context, solver: str = AUTO, tol: float = REGRET_TOL
) -> Recommendation:
    """The advice for any problem. `tol` is the gap of a regret."""
    context, scenarios = context.with_default_limit(), scenarios_of(problem)
    if scenarios and scenarios.history:
        advice = _advise_by_history(problem, scenarios, context, solver)
    elif scenarios:
        least = solve_scenario_regret(problem, scenarios, None, context, solver, tol)
        advice = _advise_least_regret(least, f"In each of the {len(scenarios):,} scenarios")
    else:
        advice, _ = advise_by_ranges(problem, context, solver, tol)
    return replace(advice, seconds=context.elapsed, projection=space_of(problem).projection)


def read_recommendation(problem: Problem, comparison: Comparison) -> Recommendation:
    """The advice for a problem without scenarios, from the sites that a comparison has solved already."""
    nominal, cautious = comparison.rows[:2]
    if is_certain(problem):
        return advise(NOMINAL.name, nominal, CERTAIN)
    return _weigh_regrets(comparison.least_regret, cautious, cautious.regret_bound)


def advise(criterion: str, site: Solution | Regret | Row, reason: str) -> Recommendation:
    return Recommendation(
        criterion=criterion, x=site.x, reason=reason, cost_interval=site.cost_interval, status=site.status, seconds=0.0
    )


def fall_back(cautious: Solution | Row, status: Status | None) -> Recommendation:
    """The minimax site, when the search for the least regret ended with this `status`, or is not offered (None)."""
    if status is None:
        reason = "It has the lowest worst case, and regret is not offered for this problem."
        return advise(MINIMAX.name, cautious, reason)
    reason = f"It has the lowest worst case, and no site was shown to have less regret{_explain_stop(status)}."
    return replace(advise(MINIMAX.name, cautious, reason), status=status, unsettled=True)


def _advise_by_history(problem: Problem, history: Scenarios, context: Context, solver: str) -> Recommendation:
    period, holdout = history.period or "period", choose_holdout(len(history))
    criterion: Criterion = NOMINAL
    status: Status = "optimal"
    if holdout < _FEWEST_HELD_OUT or not (history.totals[:-holdout].any() and history.totals[-holdout:].any()):
        evidence = "the history is too short to show that another site would do better"
    else:
        for_test = context.with_progress(None).share(0.7)
        test = solve_backtest(problem, history, holdout, for_test, solver, SITE_TOL, ("nominal", "recent"))
        recent, status = test.rows[1], test.status
        side = "less" if recent.excess < 0 else "more"
        excess, margin = (_round(100 * abs(share), 2) for share in (recent.excess, recent.margin))
        figure = f"{excess}% (±{margin}%) {side} than one fitted to the mean"
        tested = f"in the last {holdout:,} {period}s, which were held out,"
        evidence = f"{tested} a site fitted to recent demand cost {figure}"
        if status != "optimal":
            evidence = f"no site was shown to do better in later {period}s{_explain_stop(status)}"
        elif recent.verdict == "cheaper" and recent.excess <= -_WORTH_A_MOVE:
            criterion, evidence = RECENT, f"{tested} a site fitted that way cost {figure}"
        elif abs(recent.excess) < 1e-6:
            evidence = f"{tested} a site fitted to recent demand cost the same"
        elif recent.verdict != "dearer":
            evidence += ", which is noise" if recent.verdict == "noise" else ", which is too little to move for"
    found = solve_criterion(problem, criterion, context, solver)
    lead = f"It is the cheapest site for the mean {period}, and"
    if criterion == RECENT:
        lead = f"Demand is moving, so recent {period}s count more:"
    advice = advise(criterion.name, found, f"{lead} {evidence}.")
    return replace(
        advice, over="scenarios", status=combine_statuses([status, found.status]), unsettled=status != "optimal"
    )


def advise_by_ranges(
    problem: Problem, context: Context, solver: str, tol: float
) -> tuple[Recommendation, Regret | None]:
    """The advice for a problem without scenarios, and the least regret that was found on the way, if any."""
    if is_certain(problem):
        return advise(NOMINAL.name, solve_criterion(problem, NOMINAL, context, solver), CERTAIN), None
    try:
        gains.choose_class(space_of(problem))
    except InputError:
        return fall_back(solve_criterion(problem, MINIMAX, context, solver), None), None
    least = solve_least_regret(problem, context.share(0.8), solver, tol)
    if least.status == "optimal":
        return _advise_least_regret(least), least
    cautious = solve_criterion(problem, MINIMAX, context.share(0.5))
    return _weigh_regrets(least, cautious, solve_regret(problem, cautious.x, context, tol).bound), least


def _weigh_regrets(least: Regret, cautious: Solution | Row, reached: float) -> Recommendation:
    """The least-regret site if it is proven, or loses less than the minimax site is known to (`reached`)."""
    if least.status == "optimal" or least.value < reached:
        return _advise_least_regret(least)
    return fall_back(cautious, least.status)


def _advise_least_regret(least: Regret, scope: str = "Whatever happens within the stated ranges,") -> Recommendation:
    loss = _round(least.value if least.value > 1e-6 * least.cost_interval[1] else 0.0, 4)
    reason = f"{scope} it costs at most {loss} more than the site that hindsight would pick, and "
    if least.status == "optimal":
        reason += "no site can promise less."
    else:
        reason += f"no site can promise less than {_round(least.bound, 4)}{_explain_stop(least.status)}."
    return replace(advise("regret", least, reason), over=least.over, unsettled=least.status != "optimal")


def _explain_stop(status: Status) -> str:
    if status == "time_limit":
        return " before time ran out, so a longer time limit or a faster machine may change this advice"
    return " as far as the search could prove"


def _round(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):,.12g}"


def break_tie(found: Solution, criterion: Criterion, frontier: Frontier) -> Solution:
    """A site that minimises one case alone may be needlessly bad in the other. Then the frontier's end replaces it."""
    if criterion not in (MINIMAX, BEST_CASE):
        return found
    end, optimism = (-1, 0.0) if criterion == MINIMAX else (0, 1.0)
    costs = frontier.costs[end]
    value = float(build_mix(optimism) @ costs)
    gap = abs(value - found.bound) / gap_scale(value, float(costs[1]))
    if gap > max(found.gap, SITE_TOL) or costs.sum() >= sum(found.cost_interval) * (1 - 1e-6):
        return found
    return replace(found, x=frontier.x[end], value=value, gap=gap, cost_interval=interval(costs))
