"""What `regret` and `minimax_regret` return."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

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
    _least: bool = field(default=False, repr=False)
    """Whether the site was chosen for its regret, and not given."""


def stakes(problem: Problem, found: Regret) -> Array:
    """For each customer, how much less the site would lose in that scenario if the customer were as stated."""
    space = space_of(problem)
    moved = space.with_demand(space.demand, space.inward(found.scenario.points))
    there, stated = (own.distances(found.x) - own.distances(found.hindsight) for own in (moved, space))
    return np.maximum(found.scenario.weights * there - problem.weight * stated, 0.0)
