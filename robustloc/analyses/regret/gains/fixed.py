"""Customers whose places are certain, under any norm and in any dimension:  g_i = ‖x − a_i‖ − ‖y − a_i‖."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.regret.gains.base import Ceilings, Gains
from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.solvers.spatial.tangents import Distances


class Fixed(Gains):
    work = 0.5

    def values(self, sites: Array) -> Array:
        d, error = self.norm.value(self.towards(sites)), self.surface.error[0]
        return self.total(self.own * (1 - error) - d * (1 + error))

    def ceilings(self, cells: Cells) -> Ceilings:
        """With each ‖y − a_i‖ replaced by its tangent at the centre, G is higher and convex, so a corner bounds it."""
        distances, error = Distances(self.space, cells, self.rough), self.surface.error[0]
        g = self.own * (1 + error) - distances.d
        highest = g + distances.loss + cells.sag[:, None] if self.surface.curved else g
        corners = self.total(highest[:, None] - cells.steps @ distances.units.transpose(1, 0, 2))
        return Ceilings(corners, cells.centres, self.total(g - error * (2 * self.own + distances.d) if error else g))

    def moves(self, y: Array) -> Array:
        return np.zeros(self.space.places.shape)
