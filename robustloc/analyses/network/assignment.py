"""Who serves whom, for given sites. Each customer goes to its nearest facility.

This is the one place that assigns, so capacities or limits on distance would change it alone.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustloc.analyses.network.customers import CHUNK, Customers
from robustloc.arrays import Array, Index
from robustloc.geometry.surfaces import Surface
from robustloc.model.spaces import Space


def two_nearest(surface: Surface, sites: Array, places: Array) -> tuple[Index, Array, Array]:
    """For embedded places: the row of the nearest site, its distance, and that of the next. Ties go to the first."""
    embedded, m = surface.embed(sites)[:, None], places.shape[1]
    nearest, first, second = np.empty(m, dtype=np.intp), np.empty(m), np.empty(m)
    for start in range(0, m, step := max(1, CHUNK // len(sites))):
        part = slice(start, start + step)
        d = surface.distances(embedded, places[:, part, None])
        rows, nearest[part] = np.arange(len(d)), d.argmin(axis=1)
        first[part], d[rows, nearest[part]] = d[rows, nearest[part]], np.inf
        second[part] = d[rows, d.argmin(axis=1)]
    return nearest, first, second


def assigned(space: Space, sites: Array) -> tuple[Index, Array]:
    """For sites in the user's coordinates: the row of each customer's nearest, and its true distance."""
    surface, sites = space.surface, space.inward(sites)
    nearest, first, second = two_nearest(surface.rough, sites, space.roughly_embedded)
    if not surface.curved:
        return nearest, first
    close = np.flatnonzero(second <= first * (1 + 4 * surface.rough.error[0]))
    nearest[close] = two_nearest(surface, sites, space.embedded[:, close])[0]
    return nearest, surface.distances(surface.embed(sites[nearest]), space.embedded)


@dataclass(frozen=True, eq=False)
class Layout:
    """New `sites`, and for each customer its `facility`, its `cost`, and its `fallback` cost without that facility.

    The facility of a customer that an existing one serves is len(sites).
    """

    sites: Array
    facility: Index
    cost: Array
    fallback: Array

    @classmethod
    def of(cls, customers: Customers, sites: Array) -> Layout:
        nearest, first, second = two_nearest(customers.surface, sites, customers.embedded)
        own, cap = customers.cost(first), customers.cap
        other = customers.cost(second) if len(sites) > 1 else np.full(len(own), np.inf)
        kept = own >= cap
        return cls(
            sites,
            np.where(kept, len(sites), nearest),
            np.minimum(own, cap),
            np.where(kept, cap, np.minimum(other, cap)),
        )

    @cached_property
    def value(self) -> float:
        return float(self.cost.sum())
