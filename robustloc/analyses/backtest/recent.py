"""The criterion that follows demand which drifts: an exponentially weighted mean of the periods."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from robustloc.arrays import Array
from robustloc.model.criteria import WORST, Criterion, Objective
from robustloc.model.problem import Problem, price_weights, require_scenarios, space_of

HALF_LIFE = 1 / 8
"""A period counts half as much as one that is this share of the history later."""


def average_recent(weights: Any) -> Array:
    """Returns Σ q_s W_s, where the shares q_s sum to 1 and are in proportion to 2^(−age of s / half-life)."""
    count = weights.shape[0]
    shares = 0.5 ** (np.arange(count)[::-1] / (HALF_LIFE * count))
    return weights.T @ (shares / shares.sum())


@dataclass(frozen=True)
class Recent(Criterion):
    """The cost at the stated places, for the demand of recent periods."""

    name, words = "recent", "cost for recent demand"

    def build_objective(self, problem: Problem) -> Objective:
        weight = average_recent(require_scenarios(problem, "the recent site").weights)
        return Objective(space_of(problem).with_weights(price_weights(problem, weight)), WORST)


RECENT = Recent()
