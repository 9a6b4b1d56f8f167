"""The frontier of a list of candidate sites, which needs nothing but the two costs of each."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.frontier.archive import price_sites
from robustloc.analyses.frontier.chords import Resolution
from robustloc.analyses.frontier.staircase import Staircase, find_undominated
from robustloc.arrays import Array, Index
from robustloc.model.spaces import Matrix, Space
from robustloc.solvers.context import Context


def price_candidates(space: Space, context: Context) -> Array:
    """Returns the (k, 2) costs of the candidates, or of the first few if time runs out.

    One with no route has infinite ones.
    """
    if not isinstance(space, Matrix):
        return price_sites(space, space.region.listed, context)
    return np.reshape(
        [space.costs(space.outward(site)) for site in space.region.listed if not context.expired], (-1, 2)
    )


def select_frontier(costs: Array, lower_bounds: Array, resolution: Resolution) -> tuple[Index, Staircase, float]:
    """Returns the efficient rows of (k, 2) `costs`, their staircase, and the error that it leaves.

    A candidate that is not among the rows costs at least some row of `lower_bounds`, which is empty if all are there.
    """
    rows = resolution.merge_ties(costs, find_undominated(costs, resolution.noise))
    staircase = Staircase(costs[rows], np.zeros(len(rows) - 1, dtype=bool), resolution.measure_ranges(costs[rows]))
    return rows, staircase, float(staircase.measure_depths(lower_bounds[:, None] + resolution.zero).max(initial=0.0))
