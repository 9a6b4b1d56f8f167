"""Travel that is given as a matrix of distances or times, in place of a metric that computes them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustloc.arrays import Array, Index, ReadOnly
from robustloc.errors import InputError


@dataclass(frozen=True, eq=False)
class DistanceMatrix(ReadOnly):
    """`table[j, i]` is the way from `sites[j]` to customer i, and is infinite where there is no route."""

    sites: Array
    table: Array

    @cached_property
    def _rows(self) -> dict[tuple[float, ...], int]:
        return {tuple(site): row for row, site in enumerate(self.sites.tolist())}

    def find_rows(self, sites: Array) -> Index:
        try:
            return np.array([self._rows[tuple(site)] for site in sites.tolist()], dtype=np.intp)
        except KeyError as error:
            raise InputError(f"the table of distances has no site {list(error.args[0])}") from None

    def measure(self, sites: Array) -> Array:
        """The (k, m) distances from k of its sites."""
        return self.table[self.find_rows(sites)]
