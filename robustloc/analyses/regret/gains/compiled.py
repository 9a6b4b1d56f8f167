"""Many Euclidean balls in flat space. Their corners come from the compiled loop in `kernel.py`."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from robustloc.analyses.regret.gains.round import Corners, Round
from robustloc.arrays import Array

FEWEST_CUSTOMERS = 1000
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
        from robustloc.analyses.regret.gains.kernel import solve_corners

        # Numba compiles once for each layout of its arguments, so all get the same one.
        found, sites = np.zeros((len(sites), 5)), np.array(sites, order="C")
        solve_corners(sites, np.array(sizes, order="C"), float(precision), self._customers, self._angles, found)
        return Corners(*sizes.T, *found.T)
