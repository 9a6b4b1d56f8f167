"""Travel that is given as a matrix of distances or times, in place of a metric that computes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.arrays import LARGEST, Array, Index, Mask, ReadOnly, copy_floats
from robustloc.errors import InputError
from robustloc.geometry.regions import Region, Sites


@dataclass(frozen=True, eq=False)
class DistanceMatrix(ReadOnly):
    """`table[j, i]` is the way from `sites[j]` to customer i, and is infinite where there is no route.

    It may hold more sites than the candidates, such as facilities that exist. If it is not `located`, the sites are
    just the numbers of columns. `unit` names what it measures, such as "km" or "min", if that is known.

    If it knows the ways from some `suppliers`, `supply[j, s]` is the way from `suppliers[s]` to `sites[j]`.
    """

    sites: Array
    table: Array
    located: bool = True
    unit: str | None = None
    suppliers: Array | None = None
    supply: Array | None = None

    @cached_property
    def _rows(self) -> dict[tuple[float, ...], int]:
        return {tuple(site): row for row, site in enumerate(self.sites.tolist())}

    def find_rows(self, sites: Array) -> Index:
        try:
            return np.array([self._rows[tuple(site)] for site in sites.tolist()], dtype=np.intp)
        except KeyError as error:
            raise InputError(f"the table of distances has no site {list(error.args[0])}") from None

    def measure(self, sites: Array) -> Array:
        """Returns the (k, m) distances from k of its sites."""
        return self.table[self.find_rows(sites)]

    def measure_supply(self, sites: Array, suppliers: Array) -> Array:
        """Returns the (k, s) distances to k of its sites from s of its suppliers."""
        known = [] if self.suppliers is None else self.suppliers.tolist()
        if self.supply is None or any(place not in known for place in suppliers.tolist()):
            raise InputError(
                "the table of distances lacks the ways from the suppliers to the sites; read it from roads together "
                "with the suppliers, or add each site's inbound distance to its distances and leave out suppliers"
            )
        return self.supply[self.find_rows(sites)][:, [known.index(place) for place in suppliers.tolist()]]

    def check(self, candidates: Sites | None, counted: Mask, names: Sequence[str] | None) -> None:
        """Raises `InputError` unless it holds the candidates, and a route to each customer who is `counted`."""
        if not candidates:
            raise InputError(_NEEDS_SITES)
        if self.table.shape[1] != len(counted):
            raise InputError(f"distances has {self.table.shape[1]} rows, but there are {len(counted)} customers")
        self.find_rows(candidates.points)
        if len(cut_off := np.flatnonzero(counted & np.isinf(self.table.min(axis=0)))):
            who = ", ".join((names and names[row]) or f"customer {row}" for row in cut_off[:8])
            more = f" and {len(cut_off) - 8:,} more" if len(cut_off) > 8 else ""
            raise InputError(f"no site has a route to {who}{more}")
        if len(self._rows) < len(self.sites):
            twins = self.find_rows(self.sites)
            for row in np.flatnonzero(twins != np.arange(len(twins))):
                if not np.array_equal(self.table[row], self.table[twins[row]]):
                    raise InputError(
                        f"two sites at {self.sites[row].tolist()} have different distances; "
                        "a site is known by its place, so give each its own"
                    )


_NEEDS_SITES = "a matrix of distances needs a region of candidate Sites, with a column for each"


def find_sites(region: Sequence[Region]) -> Sites:
    """Returns the list of candidates among a region's parts, with those that other parts forbid."""
    if sites := next((part for part in region if isinstance(part, Sites)), None):
        return sites
    raise InputError(_NEEDS_SITES)


def validate_distances(distances: Any) -> Array:
    """Returns a user's (m, k) matrix as a (k, m) table."""
    table = copy_floats("distances", distances).T
    if table.ndim != 2 or not table.size:
        raise InputError(f"distances must have a row for each customer and a column for each site, not {table.T.shape}")
    if (bad := ~(((table >= 0) & (table <= LARGEST)) | np.isposinf(table))).any():
        column, row = np.argwhere(bad)[0]
        raise InputError(
            f"distances[{row}, {column}] is {table[column, row]:g}; a distance is from 0 up, or inf for no route"
        )
    return table


def match_matrix(distances: Any, region: Sequence[Region], located: bool) -> DistanceMatrix:
    """Returns a user's (m, k) matrix as travel from the k candidates of a region."""
    if isinstance(distances, DistanceMatrix):
        return distances
    sites, table = find_sites(region).points, validate_distances(distances)
    if len(table) != len(sites):
        raise InputError(f"distances has {len(table)} columns, but there are {len(sites)} candidate sites")
    return DistanceMatrix(sites, table, located)
