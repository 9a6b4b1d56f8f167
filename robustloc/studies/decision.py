"""All that the report on one facility shows, solved on one context.

The advice comes first, and is proven to a tolerance that depends on the problem's size alone, so a busy machine only
takes longer to reach the same site. What merely explains the advice gets a few seconds, and may be left out.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.assessment.solve import is_outside
from robustloc.analyses.backtest.recent import RECENT
from robustloc.analyses.backtest.result import Backtest
from robustloc.analyses.backtest.solve import choose_holdout, solve_backtest
from robustloc.analyses.controls import combine_statuses
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import SITE_TOL, solve_criterion
from robustloc.analyses.frontier.result import Choice, Frontier
from robustloc.analyses.frontier.solve import solve_frontier
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.regret.solve import REGRET_TOL, solve_least_regret, solve_regret
from robustloc.analyses.results import Interval, Recommendation, Status
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.model.criteria import BEST_CASE, MINIMAX, NOMINAL, Criterion, Hurwicz, WorstScenario
from robustloc.model.problem import Problem, has_history, nominal_cost, scenarios_of, space_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.studies.findings import Drivers, Findings, find_drivers, price_restriction
from robustloc.studies.landmarks import SPARE_SECONDS
from robustloc.studies.past import Overstatement, add_hindsight, find_overstatement, study_past
from robustloc.studies.recommendation import (
    advise,
    advise_by_ranges,
    break_tie,
    is_certain,
    solve_recommendation,
)
from robustloc.studies.slider import list_stops
from robustloc.studies.zones import ZoneMap, trace_zones

_ADVICE_SHARE = 0.6
"""The advice gets this share of a time limit."""
_REGRET_TOLS = ((5_000, REGRET_TOL), (20_000, 1e-2), (300_000, 5e-2))
"""Up to so many customers, a regret is proven to this gap. The site settles long before its proof does."""
_PER_DIMENSION, _MOST_DIMENSIONS = 30, 4
"""Each dimension beyond the second counts as so many times the customers. Above the most, regret is out of reach."""
_MOST_ON_GLOBE = 50_000
"""Regret is also left out among more customers on the globe, where a proof takes about six times as long."""
_CROWD = 20_000
"""Among more customers, the sites that only serve for comparison get no regret, and there is no backtest."""
_FEWEST_PERIODS = 6
_SAME = 1e-6
"""Sites whose three costs agree to this share of the worst case are shown as one."""
_ASKED = "This criterion was asked for."
_TOO_LARGE = "It has the lowest worst case. At this size, regret is searched only with --criterion regret."


@dataclass(frozen=True, eq=False)
class Option:
    """A site to compare. Its `roles` are "recommended", "given", or the names of the criteria that choose it."""

    roles: tuple[str, ...]
    x: Array
    estimated: float
    cost_interval: Interval
    regret: Regret | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteStudy:
    """`solved` is the best site for the `criterion`, which is a worst case where the `advice` goes by regret.

    `options` start with the recommended site, which the user's own follows if there is one. `findings.past` replays
    them in that order. `stops` are the slider's sites from cautious to optimistic, and `stops[start]` is recommended.
    `status` covers the advice and all else that was asked for.
    """

    problem: Problem
    advice: Recommendation
    asked: bool
    criterion: Criterion
    solved: Solution
    nominal: Solution
    least_regret: Regret | None
    status: Status
    options: list[Option]
    findings: Findings
    overstatement: Overstatement | None
    backtest: Backtest | None
    frontier: Frontier
    zones: ZoneMap | None
    stops: list[Choice]
    start: int

    @property
    def given(self) -> Option | None:
        return next((option for option in self.options if "given" in option.roles), None)


def study_site(
    problem: Problem,
    criterion: Criterion | None,
    regret: bool,
    at: Array | None,
    solver: str,
    tol: float,
    context: Context,
) -> SiteStudy:
    """Solves in order of importance, so that a time limit cuts off what matters least.

    The user may have asked for a `criterion`, or for the least `regret`. `tol` is the frontier's.
    """

    def pick_solver() -> str:
        # A named solver that has no time may leave no site at all, and "auto" always has a first guess.
        return AUTO if context.expired else solver

    asked, advice, least = regret or criterion is not None, None, None
    regret_tol = _choose_regret_tol(problem)
    for_advice = context.share(_ADVICE_SHARE).with_default_limit()
    if regret:
        least = solve_least_regret(problem, for_advice, pick_solver(), regret_tol or _REGRET_TOLS[-1][1])
        advice = advise("regret", least, _ASKED)
    elif not asked and scenarios_of(problem):
        advice = solve_recommendation(problem, for_advice, pick_solver())
        criterion = {"nominal": NOMINAL, "recent": RECENT, "regret": WorstScenario()}[advice.criterion]
    elif not asked and (regret_tol or is_certain(problem)):
        advice, least = advise_by_ranges(problem, for_advice, pick_solver(), regret_tol or REGRET_TOL)
    criterion = criterion or MINIMAX
    found = solve_criterion(problem, criterion, context, pick_solver())
    nominal = found if criterion == NOMINAL else solve_criterion(problem, NOMINAL, context, pick_solver())
    frontier = solve_frontier(problem, context, pick_solver(), tol)
    solved = break_tie(found, criterion, frontier)
    advice = advice or advise(criterion.name, solved, _ASKED if asked else _TOO_LARGE)
    if advice.criterion == criterion.name and solved is not found:
        advice = replace(advice, x=solved.x, cost_interval=solved.cost_interval)
    status = combine_statuses(each.status for each in (advice, solved, nominal, frontier))

    by_regret, spare = advice.criterion == "regret", context.at_most(SPARE_SECONDS)
    sites = {"recommended": advice.x, "given": at, NOMINAL.name: nominal.x, MINIMAX.name: frontier.x[-1]}
    if not scenarios_of(problem) and problem.weight_low.any():  # with no low weight, any site is best at best
        sites[BEST_CASE.name] = frontier.x[0]
    options, findings = _list_options(problem, sites), Findings()
    if by_regret and least:
        options[0] = replace(options[0], regret=least)
        findings = Findings(drivers=Drivers() if spare.expired else find_drivers(problem, least))
    if at is not None and is_outside(space_of(problem), at, options[1].cost_interval[1]):
        findings = replace(findings, forbidden=[1])
    if problem.region and not spare.expired:
        price = price_restriction(problem, least if least and by_regret else solved, criterion, spare.share(0.5))
        findings = replace(findings, restriction=replace(price, borrowed=by_regret))
    overstatement = None
    if scenarios_of(problem):
        past = study_past(problem, [option.x[None] for option in options])
        findings = replace(findings, past=add_hindsight(problem, past, spare.share(0.5)))
        if regret or isinstance(criterion, Hurwicz):
            overstatement = find_overstatement(problem, advice.x[None])
    elif regret_tol and not is_certain(problem) and len(problem.points) <= _CROWD:
        options = _add_regrets(problem, options, spare, max(regret_tol, 1e-3))

    own = Choice(x=advice.x, cost_interval=options[0].cost_interval, optimism=math.nan)
    stops = [own] if scenarios_of(problem) else list_stops(frontier, own, len(problem.points), context)
    return SiteStudy(
        problem=problem,
        advice=advice,
        asked=asked,
        criterion=criterion,
        solved=solved,
        nominal=nominal,
        least_regret=least,
        status=status,
        options=options,
        findings=findings,
        overstatement=overstatement,
        backtest=_run_backtest(problem, spare),
        frontier=frontier,
        zones=trace_zones(problem, criterion, own.x, relative=by_regret),
        stops=stops,
        start=stops.index(own),
    )


def _choose_regret_tol(problem: Problem) -> float | None:
    """The gap to which a person would wait for a regret of this size, or None if there is none."""
    m, n = problem.points.shape
    if n > _MOST_DIMENSIONS or (problem.geographic and m > _MOST_ON_GLOBE):
        return None
    size = m * _PER_DIMENSION ** max(n - 2, 0)
    return next((gap for most, gap in _REGRET_TOLS if size <= most), None)


def _list_options(problem: Problem, sites: dict[str, Array | None]) -> list[Option]:
    """Prices the site of each role. Sites that cost the same share an option, but the user's own keeps its own."""
    options: list[Option] = []
    for role, x in sites.items():
        if x is None:
            continue
        new = Option((role,), x, nominal_cost(problem, x), problem.cost_interval(x))
        for k, old in enumerate(options):
            costs = [[each.estimated, *each.cost_interval] for each in (old, new)]
            if "given" not in (role, *old.roles) and np.ptp(costs, axis=0).max() <= _SAME * new.cost_interval[1]:
                options[k] = replace(old, roles=(*old.roles, role))
                break
        else:
            options.append(new)
    return options


def _add_regrets(problem: Problem, options: list[Option], context: Context, tol: float) -> list[Option]:
    """Gives each option its regret, for as long as there is time and if regret is offered for the problem."""
    options = list(options)
    for k, option in enumerate(options):
        if not option.regret and not context.expired and math.isfinite(option.cost_interval[1]):
            try:
                found = solve_regret(problem, option.x, context.share(1 / (len(options) - k)), tol)
            except InputError:
                break
            options[k] = replace(option, regret=found)
    return options


def _run_backtest(problem: Problem, context: Context) -> Backtest | None:
    """The backtest, if the history is long enough for one and it is proven in time."""
    history = scenarios_of(problem)
    if not history or not has_history(problem) or len(history) < _FEWEST_PERIODS or len(problem.points) > _CROWD:
        return None
    holdout = choose_holdout(len(history))
    if context.expired or not (history.totals[:-holdout].any() and history.totals[-holdout:].any()):
        return None
    criteria = ("nominal", "recent", "worst-period", "minimax")
    test = solve_backtest(problem, history, holdout, context, AUTO, SITE_TOL, criteria)
    return test if test.status == "optimal" else None
