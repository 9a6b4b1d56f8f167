"""Lemmas 2.1 and 2.2: the demand that attains a site's worst case and its best case."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.results import Scenario
from robustloc.arrays import Array
from robustloc.model.criteria import Budgeted, Criterion, WorstCase, parse_worst_case
from robustloc.model.instance import Instance
from robustloc.model.problem import Problem, as_site, price_weights, space_of


def worst_scenario(
    problem: Problem, x: ArrayLike, *, budget: float | None = None, over: str | WorstCase = "ranges"
) -> Scenario:
    """The `Scenario` of a `problem` that costs most at the site `x`.

    By Lemma 2.1 it has the highest weights, and each point pushed straight away from x to the rim of its ball.

    `budget` and `over` are as in `minimax`, and the scenario then costs what that criterion says. A customer who
    departs in part has a weight and a place part of the way. Over a `CVaR` the weights are the mean of the costliest
    scenarios. Over an `Ordered` each is the customer's highest weight times its rank.

    >>> rl.worst_scenario(rl.Problem([0, 10], radius=1), [4]).points.ravel().tolist()
    [-1.0, 11.0]
    >>> rl.worst_scenario(rl.Problem([0, 10], radius=1), [4], over="centre").weights.tolist()
    [0.0, 1.0]
    """
    site, criterion = as_site(problem, x), parse_worst_case(budget, over)
    plane = space_of(problem).flat(site)
    instance, at = plane.instance, plane.inward(site)
    weights, radius = _find_worst_demand(problem, criterion, instance.distances(at))
    instance = replace(instance, demand=replace(instance.demand, radius=radius))
    return Scenario(points=plane.outward(push_points(instance, at).T), weights=weights)


def _find_worst_demand(problem: Problem, criterion: Criterion, d: Array) -> tuple[Array, Array]:
    """Returns the weights of the worst case at the distances d, and how far each customer moves."""
    if isinstance(criterion, WorstCase):
        return criterion.build_coupling(problem).linearise_cost(d)[1] / price_weights(problem, 1.0), problem.radius
    if isinstance(criterion, Budgeted):
        # A share z of a departure costs (1 − z) w d + z hi (d + r): the mixed weight, moved by z hi r over that weight.
        shares = criterion.build_coupling(problem).mark_departures(d)
        departed = shares * problem.weight_high
        weights = (1 - shares) * problem.weight + departed
        return weights, problem.radius * (departed / np.where(weights > 0, weights, 1.0))
    return problem.weight_high, problem.radius


def best_scenario(problem: Problem, x: ArrayLike) -> Scenario:
    """The `Scenario` of a `problem` that costs least at the site `x`.

    By Lemma 2.2 it has the lowest weights, and each point drawn straight towards x as far as its ball allows.

    >>> rl.best_scenario(rl.Problem([0, 10], radius=1), [4]).points.ravel().tolist()
    [1.0, 9.0]
    """
    site = as_site(problem, x)
    plane = space_of(problem).flat(site)
    instance, at = plane.instance, plane.inward(site)[:, None]
    offsets = at - instance.coords
    d = instance.norm.value(offsets)
    drawn = np.where(d <= instance.radius, at, instance.coords + offsets * (instance.radius / np.where(d > 0, d, 1.0)))
    return Scenario(points=plane.outward(drawn.T), weights=problem.weight_low)


def push_points(instance: Instance, x: Array) -> Array:
    """Pushes each point away from x to the rim of its ball, b_i = a_i + r_i (a_i − x) / ‖a_i − x‖, as columns.

    A point at x itself moves against the pull of the others.
    """
    norm, offsets = instance.norm, instance.coords - x[:, None]
    d = norm.value(offsets)
    away = offsets / np.where(d > 0, d, 1.0)
    if not d.all():
        away[:, d == 0] = norm.extreme(-(norm.subgradient(offsets, d) @ instance.high)[:, None])
    return instance.coords + instance.radius * away
