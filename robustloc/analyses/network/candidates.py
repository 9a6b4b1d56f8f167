"""`locate` among candidate sites is the p-median problem on a table of costs, which the discrete engine solves."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.network.tuning import TUNING
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.model.criteria import Objective
from robustloc.model.spaces import Matrix, Space
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop


def fits_table(space: Space) -> bool:
    """Whether the sites are candidates, and a table of their distances is given or quick to make.

    Otherwise branch and price takes them, since it measures only between neighbours.
    """
    if isinstance(space, Matrix) or not space.region.finite:
        return space.region.finite
    work = len(space.region.listed) * len(space.places) * (TUNING.geodesic_work if space.surface.curved else 1)
    return work <= TUNING.largest_table


class CandidateTable:
    """The cost of each customer at each candidate, or at the nearest `existing` facility where that is less."""

    def __init__(self, objective: Objective, existing: Array) -> None:
        (space, (optimism, caution)), demand = objective, objective.space.demand
        assert space.region.candidates
        self._sites = space.region.candidates.points
        d = np.minimum(space.tabulate(self._sites), space.tabulate(existing).min(axis=0, initial=np.inf))
        routed = np.isfinite(d)
        d[~routed] = 0.0
        costs = optimism * demand.low * np.maximum(d - demand.radius, 0.0) + caution * demand.high * (d + demand.radius)
        self._costs = np.where(routed, costs, np.inf).T

    def solve(self, count: int, tol: float, seed: int, context: Context) -> tuple[Array, float, bool]:
        """The best `count` candidates found, a lower bound for any so many, and whether that rests on HiGHS."""
        from robustloc.solvers.discrete.model import Model
        from robustloc.solvers.discrete.solve import solve_discrete

        answer = solve_discrete(Model(self._costs, np.zeros(len(self._sites)), (count, count)), tol, context, seed=seed)
        if not len(answer.sites):
            sites = f"{count:,} new site{'s' * (count > 1)} with a route to every customer"
            if answer.stop is Stop.INFEASIBLE:
                raise InputError(f"there is no choice of {sites}; raise the count")
            raise InputError(f"the time limit was reached before {sites} turned up; raise the count or the limit")
        return self._sites[answer.sites], answer.bound, answer.by_highs
