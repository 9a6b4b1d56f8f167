"""Many round balls. Their corners come from the compiled loop in `kernel.py`."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from robustloc.analyses.regret.gains.round import Corners, Round
from robustloc.analyses.regret.gains.triangles import bound_flat_error
from robustloc.arrays import Array

FEWEST_CUSTOMERS, FEWEST_ON_GLOBE = 1000, 4000
"""Fewer customers take less time with NumPy than Numba takes to load."""


class CompiledRound(Round):
    work = 0.05
    pairs_at_once = 2_000_000

    @cached_property
    def _customers(self) -> Array:
        rows = [self.distances, self.radius, self._low, self._high, self._leeway, self.space.places.T, self._units]
        return np.ascontiguousarray(np.vstack(rows))

    def values(self, sites: Array, slack: float = np.inf) -> Array:
        found = self._solve_corners(sites, np.zeros((len(sites), 2)), self.precision, slack)
        return found.gain - found.error

    def _solve_corners(self, sites: Array, sizes: Array, precision: float, slack: float) -> Corners:
        return Corners(*sizes.T, *self._run_kernel(sites, sizes, precision).T)

    def _run_kernel(self, sites: Array, sizes: Array, precision: float) -> Array:
        from robustloc.analyses.regret.gains.kernel import solve_corners

        # Numba compiles once for each layout of its arguments, so all get the same one.
        found, sites = np.zeros((len(sites), 5)), np.array(sites, order="C")
        solve_corners(sites, np.array(sizes, order="C"), float(precision), self._customers, self._angles, found)
        return found


class FlattenedRound(CompiledRound):
    """Geodesic balls, whose triangles are solved as flat ones wherever the error of that is affordable.

    The distances from a customer to x and y, and the angle between them, are the true ones. Only the way across the
    ball is flattened, and `bound_flat_error` says how much that can change a distance.
    """

    pairs_at_once = Round.pairs_at_once

    def _solve_corners(self, sites: Array, sizes: Array, precision: float, slack: float) -> Corners:
        surface, (in_length, in_direction) = self.surface, self.surface.error
        apart = surface.distances(surface.embed(self.x[None]), surface.embed(sites))
        # No customer is farther than this from x or from a cell. Within a quarter circle, d(x, y) is convex in y.
        farthest = (1 + in_length) * (self.distances.max() + apart + 2 * sizes[:, 0])
        widest, (weight, radii, squares) = self.radius.max(), self._moments
        error = 2 * (squares * bound_flat_error(farthest + widest, self._sphere) + in_length * farthest * weight)
        error += 4 * in_direction * radii
        if farthest.max() + widest > surface.quarter or error.max() > max(slack, precision * weight):
            return Round._solve_corners(self, sites, sizes, precision, slack)
        found = np.empty((len(sites), 5))
        for row, site in enumerate(sites):
            # Each customer is placed so that its step to the origin is its true step to the site.
            self._customers[5:7] = -self.measure_offsets(site[None])[:, 0]
            found[row] = self._run_kernel(np.zeros((1, 2)), sizes[row, None], precision)[0]
        found[:, 1] += error
        return Corners(*sizes.T, *found.T)

    @cached_property
    def _moments(self) -> Array:
        """Σ hi_i, Σ hi_i r_i and Σ hi_i r_i²."""
        return np.array([self._high @ self.radius**power for power in range(3)])
