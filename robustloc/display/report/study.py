"""Everything that the report has to compute, on one context. Nothing here is worded or drawn."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls
from robustloc.analyses.criteria.calls import nominal, scalarize
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.efficient_sets.result import EfficientSet
from robustloc.analyses.frontier.calls import frontier
from robustloc.analyses.frontier.result import Choice, Frontier
from robustloc.analyses.network.request import optimism_of
from robustloc.analyses.regret.calls import compare
from robustloc.analyses.regret.result import Comparison
from robustloc.analyses.results import interval
from robustloc.arrays import Array
from robustloc.display.plots.scene import has_map, seconds_left, sets_to_draw
from robustloc.display.presenters import asides, restriction
from robustloc.display.presenters.kinds.regret import restriction_of_regret
from robustloc.display.presenters.summary import Part, is_certain
from robustloc.errors import AccuracyWarning, InputError
from robustloc.model.criteria import mix_of
from robustloc.model.problem import Problem, as_site, space_of
from robustloc.solvers.context import SEARCH_SECONDS, Context
from robustloc.solvers.gap import gap_scale

FRONTIER_TOL = 1e-3
SITE_TOL = 1e-8
REGRET_SECONDS, _REGRET_SHARE = 6.0, 0.6
"""The comparison gets this share of a time limit. Unless regret was asked for by name, it stops after so long."""
_FEWEST_STEPS, _MOST_STEPS = 30, 150
_CROWD = 20_000
"""Among more customers the frontier's own sites stand for the efficient sets, which would trace it once more."""
_PRICED = 1_000_000
"""Each stop between the frontier's own sites costs a pass over the customers. This many distances are allowed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """The `criterion` is "regret", "nominal", or "weighted" for the cost of the `optimism`.

    `solved` is the best site for that cost, or with regret the minimax site. `unsettled` says that regret was the first
    choice, and ran out of time. `stops` are the slider's sites from cautious to optimistic, and `stops[start]` is the
    recommended one. `proven` covers all but a comparison that was not asked for.
    """

    problem: Problem
    criterion: str
    optimism: float | None
    solved: Solution
    tie_broken: bool
    unsettled: bool
    proven: bool
    given: Array | None
    nominal: Solution
    comparison: Comparison | None
    restriction: list[Part]
    frontier: Frontier
    sets: EfficientSet | None
    stops: list[Choice]
    start: int

    @property
    def recommended(self) -> Choice:
        return self.stops[self.start]


def study_of(
    problem: Problem,
    criterion: str | None = None,
    optimism: float | None = None,
    at: ArrayLike | None = None,
    solver: str = "auto",
    tol: float | None = None,
    time_limit: float | None = None,
) -> Study:
    """Solves in order of importance, so that a time limit cuts off what matters least.

    Without a criterion or an optimism it recommends the least-regret site, if that is shown to be at least as little
    wrong as the minimax site.
    """
    space_of(problem)
    insisted, open_, given = criterion == "regret", not criterion and optimism is None, at is not None
    t = optimism_of("minimax" if insisted or not criterion else str(criterion), optimism)
    site = None if at is None else as_site(problem, at)
    solver, tol, context = validate_controls(solver, FRONTIER_TOL if tol is None else tol, time_limit, zero_tol=True)

    def controls() -> dict[str, Any]:
        # A named solver that has no time may leave no site at all, and "auto" always has a first guess.
        return {"solver": "auto" if context.expired else solver, "time_limit": seconds_left(context)}

    found = None if t is None else scalarize(problem, t, tol=SITE_TOL, **controls())
    plain = nominal(problem, tol=SITE_TOL, **controls())
    comparison = None
    if insisted or given or not is_certain(problem):
        comparison = _compared(problem, site, controls()["solver"], context, insisted)
    traced = frontier(problem, tol, **controls())
    solved = plain if found is None or t is None else _untied(found, traced, t)
    least = comparison._least if comparison and (insisted or (open_ and _settled(comparison))) else None
    own = Choice(
        x=(least or solved).x,
        cost_interval=(least or solved).cost_interval,
        optimism=math.nan if least or t is None else t,
    )
    stops = _with(own, _stops(traced, min(_FEWEST_STEPS, _PRICED // len(problem.points)), context))

    spare, parts = Context(min(context.left, asides.SECONDS)), []
    if problem.region and not spare.expired:
        known = restriction.Found(solved.x, solved.value, solved.status == "optimal")
        cost = restriction.cost(t)
        parts = (
            restriction_of_regret(problem, least, spare) if least else restriction.describe(problem, cost, spare, known)
        )
    results = [solved, plain, traced, *([least] if least and insisted else [])]
    return Study(
        problem=problem,
        criterion="regret" if least else "nominal" if t is None else "weighted",
        optimism=t,
        solved=solved,
        tie_broken=solved is not found,
        unsettled=open_ and bool(comparison) and not least,
        proven=all(result.status == "optimal" for result in results),
        given=site,
        nominal=plain,
        comparison=comparison,
        restriction=parts,
        frontier=traced,
        sets=_sets(problem, context),
        stops=stops,
        start=stops.index(own),
    )


def _compared(problem: Problem, at: Array | None, solver: str, context: Context, insisted: bool) -> Comparison | None:
    """None if regret is not offered for the problem, and was not asked for."""
    seconds = _REGRET_SHARE * seconds_left(context)
    if insisted:
        return compare(problem, at, solver=solver, time_limit=SEARCH_SECONDS if math.isinf(seconds) else seconds)
    try:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):  # the page shows the bounds
            return compare(problem, at, solver=solver, time_limit=min(seconds, REGRET_SECONDS))
    except InputError:
        return None


def _settled(comparison: Comparison) -> bool:
    least = comparison._least
    cautious = next(row for row in comparison.rows if row.criterion == "minimax")
    return least.status == "optimal" or least.value < cautious.regret_bound


def _sets(problem: Problem, context: Context) -> EfficientSet | None:
    """The efficient sets, if they can be had in full. Otherwise the map shows the frontier's sites."""
    if not has_map(problem) or len(problem.points) > _CROWD or context.expired:
        return None
    sets = sets_to_draw(problem, seconds_left(context))
    return sets if sets and sets.status == "optimal" else None


def _untied(found: Solution, traced: Frontier, t: float) -> Solution:
    """A site that minimises one cost alone may be needlessly bad in the other. The frontier's end is not."""
    if 0 < t < 1:
        return found
    end = 0 if t else -1
    costs = traced.costs[end]
    value = float(mix_of(t) @ costs)
    gap = abs(value - found.bound) / gap_scale(value, float(costs[1]))
    if gap > max(found.gap, SITE_TOL) or costs.sum() >= sum(found.cost_interval) * (1 - 1e-6):
        return found
    return replace(found, x=traced.x[end], value=value, gap=gap, cost_interval=interval(costs))


def _stops(traced: Frontier, fewest: int, context: Context) -> list[Choice]:
    """The frontier's own sites, and sites between joined ones that are far apart, each priced where it lies."""
    count = len(traced.x)
    rows = np.unique(np.linspace(0, count - 1, min(count, _MOST_STEPS)).round().astype(int))[::-1]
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


def _with(own: Choice, stops: list[Choice]) -> list[Choice]:
    """Puts `own` in its place, instead of any stop that it equals or beats, or of the end that it stands for."""
    best, worst = np.array(own.cost_interval) - 1e-8 * own.cost_interval[1]
    if own.optimism in (0, 1):
        stops = stops[:-1] if own.optimism else stops[1:]
    others = [stop for stop in stops if stop.cost_interval[0] < best or stop.cost_interval[1] < worst]
    return sorted([own, *others], key=lambda stop: -stop.cost_interval[0])
