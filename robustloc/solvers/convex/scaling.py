"""The one place where a problem is centred and scaled for a solver."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.geometry.regions import EMPTY
from robustloc.model.instance import Instance

_RADIUS_SHARE = 1e-3
"""This share of the mean radius counts as distance, which gives a scale to customers who share one place."""


@dataclass(frozen=True, eq=False)
class Frame:
    """Solvers see (x − origin) / length. A distance in the norm is divided by `distance`."""

    origin: Array
    length: float
    distance: float


def find_centre(instance: Instance) -> Array:
    """Returns a feasible site near the centre of demand."""
    first = instance.coords[:, 0]
    moment = sum((coords - first[:, None]).dot(high) for coords, _, high, _ in instance.blocks())
    return make_feasible(instance, first + moment / instance.weights[1])


def choose_frame(instance: Instance) -> Frame:
    """Returns a feasible site near the centre of demand, and the mean distance from there to the demand."""
    weight, origin = instance.weights[1], find_centre(instance)
    worst = instance.costs(origin)[1]
    distance = float(worst - instance.radius_costs[1] * (1 - _RADIUS_SHARE)) / weight or 1.0
    return Frame(origin, distance / float(instance.norm.value(np.eye(instance.n)).mean()), distance)


def make_feasible(instance: Instance, x: Array) -> Array:
    """Returns x if the region allows it, and otherwise an allowed site, which is near x if one can be found there."""
    if (site := instance.feasible.find_point_near(x)) is not None:
        return site
    # From far away, a sliver of a region can be missed. Its balls' centres are better places to look from.
    for centre in [*instance.feasible.centres, np.zeros(instance.n)]:
        if (site := instance.feasible.find_point_near(centre)) is not None:
            return site
    raise InputError(EMPTY)
