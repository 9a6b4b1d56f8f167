"""What hindsight would have achieved: the best allowed site in each of a list of scenarios, with a proven bound."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.demand import Demand
from robustloc.model.scenarios import as_dense
from robustloc.model.spaces import Matrix, Space
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser


class Hindsight(NamedTuple):
    """In scenario s the allowed site `sites[s]` costs `costs[s]`, and no allowed site costs less than `bounds[s]`."""

    sites: Array
    costs: Array
    bounds: Array


def cost_scenarios(weights: Any, distances: Array) -> Array:
    """Returns W d for an (S, m) matrix W. It is infinite just where a customer without a route has demand."""
    if not (cut_off := np.isinf(distances)).any():
        return weights @ distances
    return np.where(weights @ cut_off.astype(float) > 0, np.inf, weights @ np.where(cut_off, 0.0, distances))


def solve_hindsight(space: Space, weights: Any, solver: str, tol: float, context: Context) -> Hindsight:
    """Solves the Weber problem of each row of `weights`, starting from the best site for their mean.

    A scenario that has no demand, or for which no time is left, keeps that site and the bound 0.
    """
    context, count = context.with_progress(None), weights.shape[0]
    start = (
        Minimiser(space.with_weights(weights.sum(axis=0) / count), solver, context, finish=True).minimise(WORST, tol).x
    )
    found = Hindsight(np.tile(start, (count, 1)), cost_scenarios(weights, space.distances(start)), np.zeros(count))
    for row in np.flatnonzero(found.costs):
        if context.expired:
            break
        own = _build_scenario_space(space, as_dense(weights[row : row + 1])[0])
        best = Minimiser(own, solver, context, finish=True).minimise(WORST, tol, (start, start))
        found.sites[row], found.costs[row], found.bounds[row] = best.x, best.value, best.bound
    return found


def _build_scenario_space(space: Space, weight: Array) -> Space:
    """Returns the space of one scenario. It drops customers with no demand, so that a sparse history is quick."""
    if isinstance(space, Matrix) or weight.all():
        return space.with_weights(weight)
    rows = np.flatnonzero(weight)
    return replace(space, points=space.points[rows], places=space.places[rows], demand=Demand.certain(weight[rows]))
