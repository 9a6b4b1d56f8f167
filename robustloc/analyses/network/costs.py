"""What it costs to serve each customer from a distance, and a quick way to find the customers near many sites."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.geometry.grouping import group_by_size
from robustloc.geometry.surfaces import Surface
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context

ALL = slice(None)
CHUNK = 1 << 15
"""Pairs of a site and a customer worked on at once: enough to hide NumPy's overhead, few enough for the cache."""


class Pairs(NamedTuple):
    """Row `site[j]` of some sites is `d[j]` from customer `who[j]`. They are in the order of the sites."""

    site: Index
    who: Index
    d: Array


@dataclass(frozen=True, eq=False)
class ServiceCosts:
    """From a facility at the distance d, customer i costs  c_i(d) = slope_i d + hinge_i max(d − radius_i, 0).

    That is its share of the cost of `mix` in `space`, less a constant. Places and sites are in inner coordinates.
    `cap` is the cost at the nearest existing facility, or infinite. The argument `who` selects customers, along the
    last axis of the other arrays.
    """

    space: Space
    mix: Array
    places: Array
    slope: Array
    hinge: Array
    radius: Array
    cap: Array

    @classmethod
    def build(cls, space: Space, mix: Array, served: Array | None = None) -> ServiceCosts:
        """Leaves out the customers who cost nothing. `served` is how far each is from an existing facility."""
        slope, hinge, radius = mix[1] * space.demand.high, mix[0] * space.demand.low, space.demand.radius
        who = np.flatnonzero(slope + hinge)
        own = space.with_demand(space.demand.subset(who), space.places[who])
        free = cls(own, mix, own.places, slope[who], hinge[who], radius[who], np.full(len(who), np.inf))
        return free if served is None else replace(free, cap=free.evaluate(served[who]))

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def surface(self) -> Surface:
        return self.space.surface.rough

    @cached_property
    def embedded(self) -> Array:
        return self.surface.embed(self.places)

    @cached_property
    def weight(self) -> Array:
        """The steepest slope of each cost."""
        return self.slope + self.hinge

    @cached_property
    def hinged(self) -> bool:
        return bool(self.hinge.any())

    def evaluate(self, d: Array, who: Any = ALL) -> Array:
        cost = self.slope[who] * d
        return cost + self.hinge[who] * np.maximum(d - self.radius[who], 0.0) if self.hinged else cost

    def differentiate(self, d: Array, who: Any = ALL) -> Array:
        return self.slope[who] + self.hinge[who] * (d > self.radius[who]) if self.hinged else self.slope[who]

    def invert(self, costs: Array) -> Array:
        """The distance from which each customer costs at least so much."""
        beyond = (costs + self.hinge * self.radius) / self.weight
        return np.divide(costs, self.slope, out=beyond, where=costs < self.slope * self.radius) * (costs > 0)

    def measure_distances(self, sites: Array) -> Array:
        """A table of each site's distance to each customer."""
        return self.surface.distances(self.surface.embed(sites)[:, :, None], self.embedded[:, None])

    def measure_offsets(self, sites: Array, site: Index, who: Index) -> Array:
        """(n, pairs) steps at the sites that point away from the customers."""
        return self.surface.offsets(self.surface.embed(sites).take(site, axis=1), self.embedded.take(who, axis=1))

    def move_into_region(self, places: Array) -> Array:
        """An allowed site for each place, near it if possible."""
        if not (region := self.space.region):
            return places
        sites, allowed = region.nearest(places)
        sites[~allowed] = region.anchor
        return sites

    def select_cluster(self, who: Index) -> Space:
        """Some customers as a problem of one facility."""
        return self.space.with_demand(self.space.demand.subset(who), self.places[who])

    def find_pairs(self, sites: Array, reach: Array, context: Context, extra: Array | None = None) -> Pairs:
        """The pairs that are nearer than the customer's `reach` plus the site's `extra`.

        If the time runs out, pairs are missing. That is harmless in a heuristic, but a proof must check for it.
        """
        surface, (members, places, hubs, spread) = self.surface, self._neighbourhoods
        embedded, limits = surface.embed(sites), np.append(reach, -np.inf)[members]
        margin = np.zeros(len(sites)) if extra is None else extra
        # By the triangle inequality, a site farther than this from a group's hub reaches none of its members.
        outmost = ((spread + limits) * (1 + 1e-6)).max(axis=1)
        found, rows_at_once = [Pairs(members[0, :0], members[0, :0], np.empty(0))], max(1, 8 * CHUNK // len(members))
        for first in range(0, len(sites), rows_at_once):
            part = slice(first, first + rows_at_once)
            to_hubs = surface.distances(embedded[:, part, None], hubs[:, None])
            rows, groups = np.nonzero(to_hubs - margin[part, None] < outmost)
            for start in range(0, len(rows), step := max(1, CHUNK // members.shape[1])):
                if len(found) > 1 and context.expired:
                    return found[0]
                row, group = rows[start : start + step] + first, groups[start : start + step]
                d = surface.distances(embedded.take(row, axis=1)[:, :, None], places.take(group, axis=1))
                near = np.flatnonzero(d < (limits[group] if extra is None else limits[group] + extra[row, None]))
                found.append(Pairs(row[near // members.shape[1]], members[group].take(near), d.take(near)))
        return Pairs(*map(np.concatenate, zip(*found, strict=True)))

    @cached_property
    def _neighbourhoods(self) -> tuple[Index, Array, Array, Array]:
        """Up to 400 groups of neighbours: their members, padded with −1, places, central hubs, and distances to it."""
        size = max(8, -(-len(self) // 400))
        order = np.argsort(group_by_size(self.embedded, size), kind="stable")
        members = np.append(order, np.full(-len(self) % size, -1)).reshape(-1, size)
        places = self.embedded[:, np.where(members < 0, members[:, :1], members)]
        central = np.square(places - places.mean(axis=2, keepdims=True)).sum(axis=0).argmin(axis=1)
        hubs = places[:, np.arange(len(members)), central]
        return members, np.ascontiguousarray(places), hubs, self.surface.distances(hubs[:, :, None], places)
