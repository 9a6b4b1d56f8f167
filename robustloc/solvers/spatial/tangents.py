"""Lower bounds on a cost on cells, from the tangents of the distances at their centres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.model.spaces import Space
from robustloc.solvers.convex.geodesic import WORTH_ROUGH

_ROUGH_CELLS = 1e-4
"""In cells wider than this share of a quarter circle, the error of quick geodesics is small beside a tangent's."""


class Tangent(NamedTuple):
    """A cost's `values` (k,) and `gradients` (k, n) at the centres, and its `lower_bounds` (k, c) at the corners."""

    values: Array
    gradients: Array
    lower_bounds: Array


class Distances:
    """It holds the distances `d` (k, m) from each cell's centre to each customer, and their gradients `units`.

    Within the cell, each distance is at least d + unit·step − `loss`.
    """

    def __init__(self, space: Space, cells: Cells, rough: bool | None = None) -> None:
        surface = space.surface
        if rough is None:
            many = len(cells) * len(space.places) >= WORTH_ROUGH
            rough = surface.curved and many and bool(cells.radius.min() >= _ROUGH_CELLS * surface.quarter)
        self.rough, self._space, self._cells = rough and surface.curved, space, cells
        offsets = space.offsets(cells.centres, rough=self.rough)
        self.d = surface.norm.value(offsets)
        self.units = surface.norm.subgradient(offsets, self.d)
        self.loss = surface.bound_dip(self.d, cells.radius[:, None])
        if self.rough:
            in_length, in_direction = surface.rough.error
            self.loss = self.loss + in_length * self.d + in_direction * cells.radius[:, None]

    def compute_tangent(self, mix: Array) -> Tangent:
        """Bounds a mix's cost by its tangent in the distances. It is convex in them, and never falls as one grows."""
        values, slopes = self._space.demand.linearise_cost(mix, self.d)
        summed = self.units @ slopes if slopes.ndim == 1 else np.einsum("nkm,km->nk", self.units, slopes)
        lowered = values - (slopes * self.loss).sum(axis=1) if np.ndim(self.loss) else values
        return Tangent(values, summed.T, self._cells.tangents(lowered, summed.T))
