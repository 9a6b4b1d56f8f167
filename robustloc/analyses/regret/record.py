"""What `regret` and `minimax_regret` return."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustloc.analyses.regret.hindsight import Witness
from robustloc.analyses.regret.least import Balance
from robustloc.analyses.results import Interval, Result, Scenario
from robustloc.model.arrays import Array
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
    _balance: Balance = field(default=(), repr=False)
    """The scenarios that hold a least-regret site in place. It is empty for a site that was given."""


def stakes(problem: Problem, found: Regret) -> Array:
    """For each customer, how much less the site would lose if the customer were as stated.

    A least-regret site loses alike in several scenarios, which count by their multipliers.
    """
    space = space_of(problem)
    own = Witness(space.inward(found.scenario.points), found.scenario.weights, space.inward(found.hindsight), 0.0)
    total = np.zeros(len(problem.weight))
    for multiplier, witness in found._balance or [(1.0, own)]:
        moved, y = space.with_demand(space.demand, witness.places), space.outward(witness.y)
        there, stated = (each.distances(found.x) - each.distances(y) for each in (moved, space))
        total += multiplier * np.maximum(witness.weights * there - problem.weight * stated, 0.0)
    return total
