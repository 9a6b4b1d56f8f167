"""Lemmas 2.1 and 2.2: the demand that attains a site's worst case and its best case."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.results import Scenario
from robustloc.arrays import Array
from robustloc.model.instance import Instance
from robustloc.model.problem import Problem, as_site, space_of


def worst_scenario(problem: Problem, x: ArrayLike) -> Scenario:
    """The `Scenario` of a `problem` that costs most at the site `x`.

    By Lemma 2.1 it has the highest weights, and each point pushed straight away from x to the rim of its ball.

    >>> rl.worst_scenario(rl.Problem([0, 10], radius=1), [4]).points.ravel().tolist()
    [-1.0, 11.0]
    """
    site = as_site(problem, x)
    plane = space_of(problem).flat(site)
    return Scenario(points=plane.outward(pushed(plane.instance, plane.inward(site)).T), weights=problem.weight_high)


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


def pushed(instance: Instance, x: Array) -> Array:
    """b_i = a_i + r_i (a_i − x) / ‖a_i − x‖, as columns. A point at x moves against the pull of the others."""
    norm, offsets = instance.norm, instance.coords - x[:, None]
    d = norm.value(offsets)
    away = offsets / np.where(d > 0, d, 1.0)
    if not d.all():
        away[:, d == 0] = norm.extreme(-(norm.subgradient(offsets, d) @ instance.high)[:, None])
    return instance.coords + instance.radius * away
