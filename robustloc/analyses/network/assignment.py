"""Who serves whom, for given sites. Each customer goes to its nearest facility, and a tie goes to the first."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustloc.analyses.network.costs import CHUNK, ServiceCosts
from robustloc.arrays import Array, Index
from robustloc.geometry.geodesy import METRES, POLAR_RADIUS
from robustloc.geometry.surfaces import Surface
from robustloc.model.spaces import Matrix, Space


def find_two_nearest(surface: Surface, sites: Array, places: Array) -> tuple[Index, Array, Array]:
    """For places embedded in a rough surface: the row of the nearest site, its distance, and that of the next."""
    if len(sites) <= 64 or len(sites) * places.shape[1] < 1e6:  # then a tree would cost more than it saves
        return _compare_sites(surface, sites, places)
    from scipy.spatial import KDTree

    # A k-d tree lists the sites that are nearest in a straight line. No distance is below `least` times that line, so
    # a customer is settled once its second site is nearer than any unlisted one can be. The others get longer lists.
    least = POLAR_RADIUS / METRES[str(surface.unit)] if surface.curved else 1 / surface.norm.circumradius(surface.n)
    _, distinct, copies = np.unique(sites, axis=0, return_index=True, return_counts=True)
    tree, pending, size = KDTree(surface.embed(sites[distinct]).T), np.arange(places.shape[1]), 4
    nearest, first, second = np.empty_like(pending), np.empty(len(pending)), np.empty(len(pending))
    while len(pending) and 8 * size < len(distinct) and size * len(pending) < 4e6:
        lines, listed = tree.query(places[:, pending].T, size)
        found = _compare_sites(surface, sites, places[:, pending], np.sort(distinct[listed], axis=1))
        nearest[pending], first[pending], second[pending] = found
        pending, size = pending[found[2] >= 0.999 * least * lines[:, -1]], 3 * size
    rows, first[pending], second[pending] = _compare_sites(surface, sites[np.sort(distinct)], places[:, pending])
    nearest[pending] = np.sort(distinct)[rows]
    return nearest, first, np.where(np.isin(nearest, distinct[copies > 1]), first, second)


def _compare_sites(
    surface: Surface, sites: Array, places: Array, listed: Index | None = None
) -> tuple[Index, Array, Array]:
    """`find_two_nearest` by measuring the distance to all sites, or to those `listed` for each place."""
    embedded, m = surface.embed(sites), places.shape[1]
    nearest, first, second = np.empty(m, dtype=np.intp), np.empty(m), np.empty(m)
    for start in range(0, m, step := max(1, CHUNK // (len(sites) if listed is None else listed.shape[1]))):
        part = slice(start, start + step)
        compared = embedded[:, None] if listed is None else embedded.take(listed[part], axis=1)
        d = surface.distances(compared, places[:, part, None])
        rows, nearest[part] = np.arange(len(d)), d.argmin(axis=1)
        first[part], d[rows, nearest[part]] = d[rows, nearest[part]], np.inf
        second[part] = d[rows, d.argmin(axis=1)]
    return nearest if listed is None else listed[np.arange(m), nearest], first, second


def assign_customers(space: Space, sites: Array) -> tuple[Index, Array]:
    """For sites in the user's coordinates: the row of each customer's nearest, and its true distance."""
    if isinstance(space, Matrix):
        table = space.tabulate(sites)
        return table.argmin(axis=0), table.min(axis=0)
    distinct = np.sort(np.unique(sites, axis=0, return_index=True)[1])
    surface, sites = space.surface, space.inward(sites[distinct])
    nearest, first, second = find_two_nearest(surface.rough, sites, space.roughly_embedded)
    if surface.curved:  # Exact geodesics decide where the quick ones are too close to call.
        close = np.flatnonzero(second <= first * (1 + 4 * surface.rough.error[0]))
        nearest[close] = _compare_sites(surface, sites, space.embedded[:, close])[0]
        first = surface.distances(surface.embed(sites[nearest]), space.embedded)
    return distinct[nearest], first


class Assignment(NamedTuple):
    """Each customer's `facility`, its `cost`, and its `fallback` cost if that facility closed."""

    facility: Index
    cost: Array
    fallback: Array


@dataclass(frozen=True, eq=False)
class Placement:
    """A solution within the search: the `sites` of the new facilities. Customers are assigned on first use."""

    costs: ServiceCosts
    sites: Array

    @cached_property
    def assignment(self) -> Assignment:
        """A customer who stays with an existing facility has the facility number len(sites)."""
        costs, count = self.costs, len(self.sites)
        nearest, first, second = find_two_nearest(costs.surface, self.sites, costs.embedded)
        own, other = costs.evaluate(first), costs.evaluate(second) if count > 1 else np.inf
        facility = np.where(own >= costs.cap, count, nearest)
        return Assignment(facility, np.minimum(own, costs.cap), np.minimum(other, costs.cap))

    @cached_property
    def value(self) -> float:
        return float(self.assignment.cost.sum())
