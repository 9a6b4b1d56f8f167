"""Which customers drive a site's regret."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.regret.adversary import Witness
from robustloc.analyses.regret.result import Regret
from robustloc.arrays import Array
from robustloc.geometry.surfaces import Surface
from robustloc.model.problem import Problem, price_weights, space_of


def measure_stakes(problem: Problem, found: Regret) -> Array:
    """Returns, for each customer, how much less the site would lose if the customer were as stated.

    A least-regret site loses alike in its binding scenarios, which count by their multipliers in the master
    problem. For a given site, only the result's own scenario counts.
    """
    space = space_of(problem)
    weights, nominal = (price_weights(problem, each) for each in (found.scenario.weights, problem.weight))
    given = Witness(space.inward(found.scenario.points), weights, space.inward(found.hindsight), 0.0)
    scenarios = [(1.0, given)]
    if found.binding:
        scenarios = _weigh_scenarios(space.surface.rough, space.inward(found.x), found.binding)
    d, total = space.distances(found.x), np.zeros(len(problem.weight))
    for multiplier, witness in scenarios:
        moved, y = space.with_demand(space.demand, witness.places), space.outward(witness.y)
        there, stated = moved.distances(found.x) - moved.distances(y), d - space.distances(y)
        total += multiplier * np.maximum(witness.weights * there - nominal * stated, 0.0)
    return total


def _weigh_scenarios(surface: Surface, x: Array, binding: tuple[Witness, ...]) -> list[tuple[float, Witness]]:
    """Returns (multiplier, scenario) pairs. The multipliers sum to 1, and best cancel the slopes at x."""
    from scipy.optimize import nnls

    offsets = (surface.offsets(surface.embed(x[None]), surface.embed(witness.places)) for witness in binding)
    slopes = [surface.norm.slope(z, surface.norm.value(z), w.weights) for z, w in zip(offsets, binding, strict=True)]
    system = np.vstack([np.transpose(slopes) / (np.abs(slopes).max() or 1.0), np.ones(len(binding))])
    multipliers = nnls(system, np.eye(len(system))[-1])[0]
    return [(float(multipliers[row] / multipliers.sum()), binding[row]) for row in np.flatnonzero(multipliers)]
