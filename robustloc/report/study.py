"""Everything that the report has to compute, on one clock. Nothing here is worded or drawn."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustloc.analyses.controls import checked
from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.criteria.weighted_sums import nominal, scalarize
from robustloc.analyses.efficient_sets.pieces import EfficientSet
from robustloc.analyses.frontier.curve import Choice, Frontier
from robustloc.analyses.frontier.tradeoff import frontier
from robustloc.analyses.results import as_optimism, interval
from robustloc.model.problem import Problem, space_of
from robustloc.plots.scene import has_map, seconds_left, sets_to_draw
from robustloc.solvers.outcome import Clock, gap_scale, mix_of

FRONTIER_TOL = 1e-3
SITE_TOL = 1e-8
_FEWEST_STEPS, _MOST_STEPS = 30, 150
_CROWD = 20_000
"""Among more customers the frontier's own sites stand for the efficient sets, which would trace it once more."""
_PRICED = 1_000_000
"""Each stop between the frontier's own sites costs a pass over the customers. This many distances are allowed."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """`stops` are the slider's sites from cautious to optimistic, and `stops[start]` is the recommended one."""

    problem: Problem
    optimism: float
    recommended: Solution
    tie_broken: bool
    nominal: Solution
    frontier: Frontier
    sets: EfficientSet | None
    stops: list[Choice]
    start: int

    @property
    def proven(self) -> bool:
        return self.recommended.status == self.nominal.status == self.frontier.status == "optimal"


def study_of(
    problem: Problem, optimism: float | None, solver: str, tol: float | None, time_limit: float | None
) -> Study:
    """Solves in order of importance, so that a time limit cuts off what matters least."""
    space_of(problem)
    t = 0.0 if optimism is None else as_optimism(optimism)
    solver, tol, clock = checked(solver, FRONTIER_TOL if tol is None else tol, time_limit, zero_tol=True)

    def controls() -> dict[str, Any]:
        # A named solver that has no time may leave no site at all, and "auto" always has a first guess.
        return {"solver": "auto" if clock.expired else solver, "time_limit": seconds_left(clock)}

    found = scalarize(problem, t, tol=SITE_TOL, **controls())
    plain = nominal(problem, tol=SITE_TOL, **controls())
    traced = frontier(problem, tol, **controls())
    recommended = _untied(found, traced, t)
    own = Choice(x=recommended.x, cost_interval=recommended.cost_interval, optimism=t)
    stops = _with(own, _stops(traced, min(_FEWEST_STEPS, _PRICED // len(problem.points)), clock))
    return Study(
        problem=problem,
        optimism=t,
        recommended=recommended,
        tie_broken=recommended is not found,
        nominal=plain,
        frontier=traced,
        sets=_sets(problem, clock),
        stops=stops,
        start=stops.index(own),
    )


def _sets(problem: Problem, clock: Clock) -> EfficientSet | None:
    """The efficient sets, if they can be had in full. Otherwise the map shows the frontier's sites."""
    if not has_map(problem) or len(problem.points) > _CROWD or clock.expired:
        return None
    sets = sets_to_draw(problem, seconds_left(clock))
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


def _stops(traced: Frontier, fewest: int, clock: Clock) -> list[Choice]:
    """The frontier's own sites, and sites between joined ones that are far apart, each priced where it lies."""
    count = len(traced.x)
    rows = np.unique(np.linspace(0, count - 1, min(count, _MOST_STEPS)).round().astype(int))[::-1]
    changes = np.abs(np.diff(traced.costs[rows], axis=0))
    lengths = np.linalg.norm(changes / changes.sum(axis=0), axis=1)
    stops = []
    for k, row in enumerate(rows):
        stops.append(traced.along(row))
        if k == len(lengths) or clock.expired or not traced.joined[rows[k + 1] : row].all():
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
