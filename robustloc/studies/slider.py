"""The sites that the report's slider stops at, from cautious to optimistic."""

from __future__ import annotations

import math

import numpy as np

from robustloc.analyses.frontier.result import Choice, Frontier
from robustloc.solvers.context import Context

_FEWEST_STOPS, _MOST_STOPS = 30, 150
_PRICED = 1_000_000
"""Each stop between the frontier's own sites costs a pass over the customers. This many distances are allowed."""
_SAME = 1e-7
"""Costs that agree to this share of the worst case are equal."""


def list_stops(frontier: Frontier, own: Choice, customers: int, context: Context) -> list[Choice]:
    """Stops along the frontier, with the recommended site `own` among them.

    Each step lowers the best case and raises the worst case. A site of least regret need not be on the frontier, so
    stops that beat it in both are left out. If an end does, the site has no place between them, and is the only stop.
    """
    stops = _walk_frontier(frontier, min(_FEWEST_STOPS, _PRICED // customers), context)
    changes = np.array([stop.cost_interval for stop in stops]) - own.cost_interval
    changes[np.abs(changes) <= _SAME * own.cost_interval[1]] = 0.0
    if any((change < 0).all() for change in changes[[0, -1]]):
        return [own]
    cautious = [stop for stop, (best, worst) in zip(stops, changes, strict=True) if best > 0 > worst]
    optimistic = [stop for stop, (best, worst) in zip(stops, changes, strict=True) if best < 0 < worst]
    return [*_keep_trade_offs(cautious), own, *_keep_trade_offs(optimistic)]


def _walk_frontier(frontier: Frontier, fewest: int, context: Context) -> list[Choice]:
    """The frontier's own sites, and sites between joined ones that are far apart, each priced where it lies."""
    count = len(frontier.x)
    rows = np.unique(np.linspace(0, count - 1, min(count, _MOST_STOPS)).round().astype(int))[::-1]
    changes = np.abs(np.diff(frontier.costs[rows], axis=0))
    lengths = np.linalg.norm(changes / changes.sum(axis=0), axis=1)
    stops = []
    for k, row in enumerate(rows):
        stops.append(frontier.along(row))
        if k == len(lengths) or context.expired or not frontier.joined[rows[k + 1] : row].all():
            continue
        steps = math.ceil(fewest * lengths[k] / lengths.sum() - 1e-9)
        stops += [frontier.along(row + (rows[k + 1] - row) * step / steps) for step in range(1, steps)]
    return stops


def _keep_trade_offs(stops: list[Choice]) -> list[Choice]:
    """The stops that no other beats in both costs, by rising worst case. Round an obstacle, some are beaten."""
    kept: list[Choice] = []
    for stop in sorted(stops, key=lambda stop: stop.cost_interval[::-1]):
        if not kept or stop.cost_interval[0] < kept[-1].cost_interval[0]:
            kept.append(stop)
    return kept
