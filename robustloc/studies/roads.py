"""What a table of distances changes against straight lines, for a problem that has coordinates too."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.analyses.network.assignment import assign_customers
from robustloc.analyses.network.solve import solve_networks
from robustloc.arrays import Array
from robustloc.model.criteria import Criterion
from robustloc.model.problem import Problem, has_coordinates, matrix_of, space_of
from robustloc.solvers.context import Context


class RoadEffect(NamedTuple):
    """`detour` is the median of the table's distance over the straight one, from each customer to its facility. It is
    None if the table does not hold lengths in the problem's unit.

    `excess` is the share by which the sites that straight lines would choose cost more by the table. It is infinite if
    they lack a route, and None if there was no time to prove that choice.
    """

    detour: float | None
    excess: float | None


def measure_road_effect(
    problem: Problem, criterion: Criterion, sites: Array, existing: int, context: Context
) -> RoadEffect | None:
    """`sites` is the answer by the table, of which the first so many are `existing` facilities."""
    if not (travel := matrix_of(problem)) or not has_coordinates(problem):
        return None
    straight = problem.replace(distances=None)
    facility, by_table = assign_customers(space_of(problem), sites)
    direct = space_of(straight).tabulate(sites)[facility, np.arange(len(facility))]
    apart = (direct > 0) & np.isfinite(by_table)
    comparable = apart.any() and travel.unit in (None, problem.unit)
    detour = float(np.median(by_table[apart] / direct[apart])) if comparable else None

    (rival,) = solve_networks(straight, [len(sites) - existing], criterion, context, sites[:existing])
    costed, mix = criterion.build_objective(problem)
    ours, theirs = (
        float(mix @ costed.demand.costs(d)) if np.isfinite(d).all() else np.inf
        for d in (by_table, assign_customers(costed, rival.x)[1])
    )
    return RoadEffect(detour, max(theirs / ours - 1, 0.0) if rival.status == "optimal" and 0 < ours < np.inf else None)
