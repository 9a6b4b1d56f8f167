"""What `regret` and `minimax_regret` return."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustloc.analyses.regret.hindsight import Witness
from robustloc.analyses.results import Interval, Result, Scenario
from robustloc.arrays import Array
from robustloc.geometry.surfaces import Surface
from robustloc.model.problem import Problem, space_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Regret(Result):
    """A site, and the most that it can lose against the site that hindsight would pick.

    Attributes:
        x: The site.
        value: A proven ceiling on its regret in any scenario.
        bound: From `regret`, a regret that `x` reaches. From `minimax_regret`, no allowed site's worst is lower.
        gap: `value` − `bound`, over the larger of `value` and 1% of the worst case.
        cost_interval: The site's best and worst case.
        scenario: The one found to hurt most.
        hindsight: The best allowed site in that scenario.

    >>> found = rl.regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]), [0])
    >>> round(found.value, 2), found.scenario.weights.tolist(), found.hindsight.tolist()
    (20.0, [1.0, 3.0], [10.0])
    """

    x: Array
    value: float
    bound: float
    gap: float
    cost_interval: Interval
    scenario: Scenario
    hindsight: Array
    _tied: tuple[Witness, ...] = field(default=(), repr=False)
    """The scenarios that hold a least-regret site in place. It is empty for a site that was given."""


def stakes(problem: Problem, found: Regret) -> Array:
    """For each customer, how much less the site would lose if the customer were as stated.

    A least-regret site loses alike in several scenarios, which count by their multipliers.
    """
    space = space_of(problem)
    given = Witness(space.inward(found.scenario.points), found.scenario.weights, space.inward(found.hindsight), 0.0)
    scenarios = _weighed(space.surface.rough, space.inward(found.x), found._tied) if found._tied else [(1.0, given)]
    d, total = space.distances(found.x), np.zeros(len(problem.weight))
    for multiplier, witness in scenarios:
        moved, y = space.with_demand(space.demand, witness.places), space.outward(witness.y)
        there, stated = moved.distances(found.x) - moved.distances(y), d - space.distances(y)
        total += multiplier * np.maximum(witness.weights * there - problem.weight * stated, 0.0)
    return total


def _weighed(surface: Surface, x: Array, tied: tuple[Witness, ...]) -> list[tuple[float, Witness]]:
    """The scenarios that count, after multipliers of sum 1 under which their slopes at x best cancel."""
    from scipy.optimize import nnls

    offsets = (surface.offsets(surface.embed(x[None]), surface.embed(witness.places)) for witness in tied)
    slopes = [surface.norm.slope(z, surface.norm.value(z), w.weights) for z, w in zip(offsets, tied, strict=True)]
    system = np.vstack([np.transpose(slopes) / (np.abs(slopes).max() or 1.0), np.ones(len(tied))])
    multipliers = nnls(system, np.eye(len(system))[-1])[0]
    return [(float(multipliers[row] / multipliers.sum()), tied[row]) for row in np.flatnonzero(multipliers)]
