"""Customers whose places are certain, under any norm and in any dimension:  g_i = ‖x − a_i‖ − ‖y − a_i‖."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.regret.gains.base import Gains, UpperBounds
from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.solvers.spatial.tangents import Distances


class Fixed(Gains):
    work = 0.5

    def values(self, sites: Array, slack: float = np.inf) -> Array:
        d, error = self.norm.value(self.measure_offsets(sites)), self.surface.error[0]
        return self.sum_gains(self.distances * (1 - error) - d * (1 + error))

    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        """With each ‖y − a_i‖ replaced by its tangent at the centre, G is higher and convex, so a corner bounds it."""
        distances, error = Distances(self.space, cells, self.rough), self.surface.error[0]
        g = self.distances * (1 + error) - distances.d
        highest = g + distances.loss + cells.sag[:, None] if self.surface.curved else g
        corners = self.sum_gains(highest[:, None] - cells.steps @ distances.units.transpose(1, 0, 2))
        if self.norm.polyhedral:
            corners = self.level_ridges(cells, corners, self._linearise)
        return UpperBounds(
            corners, cells.centres, self.sum_gains(g - error * (2 * self.distances + distances.d) if error else g)
        )

    def _linearise(self, sites: Array, steps: Array) -> Array:
        d = self.norm.value(offsets := self.measure_offsets(sites))
        return self.sum_gains(
            (self.distances - d)[:, None] - steps @ self.norm.subgradient(offsets, d).transpose(1, 0, 2)
        )

    def find_moves(self, y: Array, slack: float = np.inf) -> Array:
        return np.zeros(self.space.places.shape)
