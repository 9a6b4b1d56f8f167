"""What the real periods of a history, or the named futures, say about a result and about the ranges made from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from robustloc.analyses.design.result import Design
from robustloc.analyses.network.result import Network
from robustloc.analyses.regret.hindsight import solve_hindsight
from robustloc.analyses.replay.result import Replay
from robustloc.analyses.replay.solve import add_regrets, replay_design, replay_sites
from robustloc.arrays import Array, Index
from robustloc.model.problem import Problem, price_weights, require_scenarios, space_of
from robustloc.model.scenarios import Scenarios
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO

_FEWEST_PERIODS = 8
_CLEAR = 3.5
"""A slope over time is named if it is so many standard errors. Periods are not independent, so two would be too few."""
_LEAST_TREND, _LEAST_DRIFT = 0.1, 0.05
"""Over the whole history, volume must change by this share of its mean, and its centre by this share of its spread."""
_FAR_ABOVE = 1.5
_HINDSIGHT_TOL = 1e-6
_MOST_CELLS = 1_000_000
"""Hindsight takes a solve for each period, so a summary leaves it out of a history that fills more cells."""


@dataclass(frozen=True, eq=False)
class Past:
    """A replay of each site or network that is shown, and how demand has changed over a history.

    `trend` is the rise in volume in each period, as a share of its mean, or 0. `drift` is how far the centre of demand
    has moved from the first period to the last, as a step (east and north on the globe), or None. `no_hindsight`
    says why the replays of single sites have no regrets, if they were wanted.
    """

    replays: Sequence[Replay]
    trend: float = 0.0
    drift: Array | None = None
    no_hindsight: Literal["size", "time"] | None = None


class Overstatement(NamedTuple):
    """The total `demand` and the `cost` in the ranges' worst case, each with the most that any real scenario has."""

    demand: tuple[float, float]
    cost: tuple[float, float]


def study_past(problem: Problem, shown: Sequence[Array | Network | Design]) -> Past:
    """It solves nothing. Each of `shown` is a network, a design, or (k, n) sites."""
    scenarios = require_scenarios(problem, "replay")
    past = Past([replay_design(problem, x) if isinstance(x, Design) else replay_sites(problem, x) for x in shown])
    if not scenarios.history or np.count_nonzero(scenarios.totals) < _FEWEST_PERIODS:
        return past
    return replace(past, trend=_find_trend(scenarios), drift=_find_drift(problem, scenarios, past.replays[0].x[0]))


def add_hindsight(problem: Problem, past: Past, context: Context) -> Past:
    """Gives the replays of single sites their regrets, if the history is small enough and they are proven in time."""
    weights = require_scenarios(problem, "replay").weights
    if any(len(each.x) > 1 for each in past.replays):
        return past
    if weights.size > _MOST_CELLS or context.expired:
        return replace(past, no_hindsight="size" if weights.size > _MOST_CELLS else "time")
    hindsight = solve_hindsight(space_of(problem), price_weights(problem, weights), AUTO, _HINDSIGHT_TOL, context)
    replays = [add_regrets(each, hindsight, _HINDSIGHT_TOL, context) for each in past.replays]
    proven = all(each.status == "optimal" for each in replays)
    return replace(past, replays=replays) if proven else replace(past, no_hindsight="time")


def find_overstatement(problem: Problem, shown: Array | Network) -> Overstatement | None:
    """Whether the highest weights, all at once, are far beyond every real scenario. Radii are left out of both.

    Demand counts as well as cost, since a network that is built for the worst case may have no cost left to compare.
    """
    scenarios = require_scenarios(problem, "replay")
    peak = replay_sites(problem, shown, Scenarios(problem.weight_high[None], ("",)))
    found = Overstatement(
        (float(problem.weight_high.sum()), float(scenarios.totals.max())),
        (float(peak.costs[0]), float(replay_sites(problem, shown).costs.max())),
    )
    return found if any(stated > _FAR_ABOVE * real for stated, real in found) else None


def _find_trend(history: Scenarios) -> float:
    trend = float(_fit_slope(np.arange(len(history)), history.totals[:, None])[0] / history.totals.mean())
    return trend if abs(trend) * len(history) >= _LEAST_TREND else 0.0


def _find_drift(problem: Problem, history: Scenarios, near: Array) -> Array | None:
    """The centre of demand is the weighted mean of the places, on the map around the site `near`."""
    space, rows, weight = space_of(problem), np.flatnonzero(history.totals), history.weights.sum(axis=0)
    places = -space.offsets(space.inward(near)[None], rough=True)[:, 0].T
    places = places - np.average(places, axis=0, weights=weight)
    centres = (history.weights @ places)[rows] / history.totals[rows, None]
    drift = _fit_slope(rows, centres) * (rows[-1] - rows[0])
    spread = np.average(np.linalg.norm(places, axis=1), weights=weight)
    return drift if np.linalg.norm(drift) > _LEAST_DRIFT * spread and np.ptp(places[weight > 0], axis=0).any() else None


def _fit_slope(rows: Index, values: Array) -> Array:
    """The least-squares slope of (S, n) values over their `rows`, or zeros if noise in its direction explains it."""
    times, values = rows - rows.mean(), values - values.mean(axis=0)
    slope = times @ values / (times @ times)
    residuals = (values - np.outer(times, slope)) @ slope
    error = np.sqrt(residuals @ residuals / (len(times) - 2) / (times @ times))
    return slope * (slope @ slope > _CLEAR * error)
