"""All that the report on one facility shows, solved on one context."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.backtest.recent import RECENT
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import solve_criterion
from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.frontier.result import Choice, Frontier
from robustloc.analyses.frontier.solve import solve_frontier
from robustloc.analyses.regret.comparison import solve_comparison
from robustloc.analyses.regret.result import Comparison
from robustloc.analyses.results import Recommendation, Status
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.model.criteria import MINIMAX, NOMINAL, Criterion, Hurwicz, WorstScenario
from robustloc.model.problem import Problem, scenarios_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.studies.findings import Drivers, Findings, find_drivers, find_forbidden, price_restriction
from robustloc.studies.landmarks import SPARE_SECONDS, trace_sets
from robustloc.studies.recommendation import (
    CERTAIN,
    advise,
    break_tie,
    fall_back,
    is_certain,
    read_recommendation,
    solve_recommendation,
)
from robustloc.studies.zones import ZoneMap, trace_zones

_REGRET_SECONDS, _REGRET_SHARE = 6.0, 0.6
"""The comparison gets this share of a time limit. Unless regret was asked for by name, it stops after so long."""
_ASKED = "This criterion was asked for."
_FEWEST_STOPS, _MOST_STOPS = 30, 150
_CROWD = 20_000
"""Among more customers the frontier's own sites stand for the efficient sets, which would trace it once more."""
_PRICED = 1_000_000
"""Each stop between the frontier's own sites costs a pass over the customers. This many distances are allowed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteStudy:
    """`solved` is the best site for the `criterion`, which is a worst case where the `advice` goes by regret.

    `stops` are the slider's sites from cautious to optimistic, and `stops[start]` is the recommended one. `status`
    covers all but a comparison that was not asked for.
    """

    problem: Problem
    advice: Recommendation
    criterion: Criterion
    solved: Solution
    tie_broken: bool
    status: Status
    given: Array | None
    nominal: Solution
    comparison: Comparison | None
    findings: Findings
    frontier: Frontier
    sets: EfficientSet | None
    zones: ZoneMap | None
    stops: list[Choice]
    start: int

    @property
    def recommended(self) -> Choice:
        return self.stops[self.start]

    @property
    def proven(self) -> bool:
        return self.status == "optimal"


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

    asked, advice = regret or criterion is not None, None
    if scenarios_of(problem) and not asked:
        advice = solve_recommendation(problem, context.share(_REGRET_SHARE), pick_solver())
        criterion = {"nominal": NOMINAL, "recent": RECENT, "regret": WorstScenario()}[advice.criterion]
    criterion = criterion or MINIMAX
    found = solve_criterion(problem, criterion, context, pick_solver())
    nominal = found if criterion == NOMINAL else solve_criterion(problem, NOMINAL, context, pick_solver())
    comparison, late = None, context.expired and not is_certain(problem)
    if regret or at is not None or not (late or is_certain(problem)):
        comparison = _compare_sites(problem, at, pick_solver(), context.share(_REGRET_SHARE), regret)
    frontier = solve_frontier(problem, context, pick_solver(), tol)
    solved = break_tie(found, criterion, frontier)
    if regret and comparison:
        advice = advise("regret", comparison.least_regret, _ASKED)
    elif asked or (not advice and is_certain(problem)):
        advice = advise(criterion.name, solved, _ASKED if asked else CERTAIN)
    elif not advice and comparison:
        advice = read_recommendation(problem, comparison)
    advice = advice or fall_back(solved, "time_limit" if late else None)

    by_regret = advice.criterion == "regret"
    site = comparison.least_regret if comparison and by_regret and advice.over == "ranges" else solved
    chosen = advice if by_regret else solved
    optimism = criterion.optimism if not by_regret and isinstance(criterion, Hurwicz) else math.nan
    own = Choice(x=chosen.x, cost_interval=chosen.cost_interval, optimism=optimism)
    stops = _insert_stop(own, _list_stops(frontier, min(_FEWEST_STOPS, _PRICED // len(problem.points)), context))
    priced = problem.region and not context.expired
    price = price_restriction(problem, site, criterion, context.at_most(SPARE_SECONDS)) if priced else None
    findings = Findings(
        restriction=price and replace(price, borrowed=by_regret),
        drivers=find_drivers(problem, comparison.least_regret) if comparison and not advice.unsettled else Drivers(),
        forbidden=find_forbidden(problem, comparison) if comparison else (),
    )
    sets = trace_sets(problem, context) if len(problem.points) <= _CROWD else None
    statuses = [each.status for each in (solved, nominal, frontier)]
    statuses += [advice.status] * (regret or advice.over != "ranges")
    return SiteStudy(
        problem=problem,
        advice=advice,
        criterion=criterion,
        solved=solved,
        tie_broken=solved is not found,
        status=next((status for status in statuses if status != "optimal"), "optimal"),
        given=at,
        nominal=nominal,
        comparison=comparison,
        findings=findings,
        frontier=frontier,
        sets=sets if sets and sets.status == "optimal" else None,
        zones=trace_zones(problem, criterion, own.x, relative=by_regret),
        stops=stops,
        start=stops.index(own),
    )


def _compare_sites(problem: Problem, at: Array | None, solver: str, context: Context, asked: bool) -> Comparison | None:
    """The comparison, or None if regret is not offered for the problem and was not `asked` for."""
    try:
        return solve_comparison(problem, at, context if asked else context.at_most(_REGRET_SECONDS), solver)
    except InputError:
        if asked:
            raise
        return None


def _list_stops(traced: Frontier, fewest: int, context: Context) -> list[Choice]:
    """The frontier's own sites, and sites between joined ones that are far apart, each priced where it lies."""
    count = len(traced.x)
    rows = np.unique(np.linspace(0, count - 1, min(count, _MOST_STOPS)).round().astype(int))[::-1]
    changes = np.abs(np.diff(traced.costs[rows], axis=0))
    lengths = np.linalg.norm(changes / changes.sum(axis=0), axis=1)
    stops = []
    for k, row in enumerate(rows):
        stops.append(traced.along(row))
        if k == len(lengths) or context.expired or not traced.joined[rows[k + 1] : row].all():
            continue
        steps = math.ceil(fewest * lengths[k] / lengths.sum() - 1e-9)
        stops += [traced.along(row + (rows[k + 1] - row) * step / steps) for step in range(1, steps)]
    return stops


def _insert_stop(own: Choice, stops: list[Choice]) -> list[Choice]:
    """Puts `own` in its place, instead of any stop that it equals or beats, or of the end that it stands for."""
    best, worst = np.array(own.cost_interval) - 1e-8 * own.cost_interval[1]
    if own.optimism in (0, 1):
        stops = stops[:-1] if own.optimism else stops[1:]
    others = [stop for stop in stops if stop.cost_interval[0] < best or stop.cost_interval[1] < worst]
    return sorted([own, *others], key=lambda stop: -stop.cost_interval[0])
