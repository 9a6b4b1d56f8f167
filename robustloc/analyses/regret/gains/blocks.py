"""Many geodesic balls, a block of customers at a time, so that the work on each block stays in the processor's cache.

G is a sum over the customers, so its values and its upper bounds are the sums of those of the blocks.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from robustloc.analyses.regret.gains.base import Gains, UpperBounds
from robustloc.analyses.regret.gains.compiled import FlattenedRound
from robustloc.analyses.regret.gains.round import Round
from robustloc.analyses.regret.gains.tuning import TUNING
from robustloc.arrays import Array
from robustloc.geometry.cells import Cells


class RoundBlocks(Gains):
    work = 0.5
    """Most corners are known already, and each block has an overhead for each batch."""

    @cached_property
    def _blocks(self) -> list[Round]:
        space, m = self.space, len(self.radius)
        parts = np.array_split(np.arange(m), -(-m // TUNING.block_size))
        spaces = (space.with_demand(space.demand.subset(part), space.places[part]) for part in parts)
        return [FlattenedRound(each, self.x, self.precision, self.rough, self.context) for each in spaces]

    def values(self, sites: Array, slack: float = np.inf) -> Array:
        return np.sum([block.values(sites, slack / len(self._blocks)) for block in self._blocks], axis=0)

    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        found = [block.upper_bounds(cells, slack / len(self._blocks)) for block in self._blocks]
        corners, sites, values, error = map(np.array, zip(*found, strict=True))
        return UpperBounds(corners.sum(axis=0), sites[0], values.sum(axis=0), error.sum(axis=0))

    def find_moves(self, y: Array, slack: float = np.inf) -> Array:
        return np.vstack([block.find_moves(y, slack / len(self._blocks)) for block in self._blocks])
