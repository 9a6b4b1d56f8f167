"""The customers as the search for several facilities sees them: a place, and a cost that rises with distance."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustloc.arrays import Array, Index, summed
from robustloc.geometry.surfaces import Surface
from robustloc.model.spaces import Space

ALL = slice(None)
CHUNK = 1 << 15
"""Pairs of a site and a customer worked on at once: enough to hide NumPy's overhead, few enough for the cache."""
_MOST_LEAVES, _SMALLEST_LEAF = 400, 8
"""More leaves cost more to test against each site, and larger ones bring more customers that are out of reach."""


class Pairs(NamedTuple):
    """Row `site[j]` of some sites is `d[j]` from customer `who[j]`. They are in the order of the sites."""

    site: Index
    who: Index
    d: Array


@dataclass(frozen=True, eq=False)
class Customers:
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
    def of(cls, space: Space, mix: Array, served: Array | None) -> Customers:
        """Those with a weight in the mix. `served` is how far each is from an existing facility."""
        slope, hinge, radius = mix[1] * space.demand.high, mix[0] * space.demand.low, space.demand.radius
        who = np.flatnonzero(slope + hinge)
        own = space.with_demand(space.demand.subset(who), space.places[who])
        free = cls(own, mix, own.places, slope[who], hinge[who], radius[who], np.full(len(who), np.inf))
        return free if served is None else replace(free, cap=free.cost(served[who]))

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

    def cost(self, d: Array, who: Any = ALL) -> Array:
        cost = self.slope[who] * d
        return cost + self.hinge[who] * np.maximum(d - self.radius[who], 0.0) if self.hinged else cost

    def steepness(self, d: Array, who: Any = ALL) -> Array:
        """The derivative of `cost`."""
        return self.slope[who] + self.hinge[who] * (d > self.radius[who]) if self.hinged else self.slope[who]

    def reach(self, prices: Array) -> Array:
        """The distance from which each customer costs at least its price."""
        beyond = (prices + self.hinge * self.radius) / self.weight
        return np.divide(prices, self.slope, out=beyond, where=prices < self.slope * self.radius) * (prices > 0)

    def distances(self, sites: Array, who: Any = ALL) -> Array:
        """(k, customers)."""
        return self.surface.distances(self.surface.embed(sites)[:, :, None], self.embedded[:, None, who])

    def cluster(self, who: Index) -> Space:
        """Some customers as a problem of one facility."""
        return self.space.with_demand(self.space.demand.subset(who), self.places[who])

    def pairs(self, sites: Array, reach: Array, extra: Array | None = None) -> Pairs:
        """All pairs that are nearer than the customer's `reach`, and the site's `extra`."""
        surface, (members, places, hubs, spread) = self.surface, self._leaves
        embedded, limits = surface.embed(sites), np.append(reach, -np.inf)[members]
        margin = np.zeros(len(sites)) if extra is None else extra
        outmost = ((spread + limits) * (1 + 1e-6)).max(axis=1)
        found, rows_at_once = [Pairs(members[0, :0], members[0, :0], np.empty(0))], max(1, 8 * CHUNK // len(members))
        for first in range(0, len(sites), rows_at_once):
            part = slice(first, first + rows_at_once)
            rows, leaves = np.nonzero(
                surface.distances(embedded[:, part, None], hubs[:, None]) - margin[part, None] < outmost
            )
            for start in range(0, len(rows), step := max(1, CHUNK // members.shape[1])):
                row, leaf = rows[start : start + step] + first, leaves[start : start + step]
                d = surface.distances(embedded.take(row, axis=1)[:, :, None], places.take(leaf, axis=1))
                near = np.flatnonzero(d < (limits[leaf] if extra is None else limits[leaf] + extra[row, None]))
                found.append(Pairs(row[near // members.shape[1]], members[leaf].take(near), d.take(near)))
        return Pairs(*map(np.concatenate, zip(*found, strict=True)))

    def offsets(self, sites: Array, site: Index, who: Index) -> Array:
        """(n, pairs) steps at the sites that point away from the customers."""
        return self.surface.offsets(self.surface.embed(sites).take(site, axis=1), self.embedded.take(who, axis=1))

    @cached_property
    def _leaves(self) -> tuple[Index, Array, Array, Array]:
        """Neighbours in groups of one size, padded with −1; their places; each group's hub; their distances from it."""
        members = grouped(self.embedded, max(_SMALLEST_LEAF, -(-len(self) // _MOST_LEAVES)))
        places = self.embedded[:, np.where(members < 0, members[:, :1], members)]
        central = np.square(places - places.mean(axis=2, keepdims=True)).sum(axis=0).argmin(axis=1)
        hubs = places[:, np.arange(len(members)), central]
        return members, np.ascontiguousarray(places), hubs, self.surface.distances(hubs[:, :, None], places)

    def coarse(self, size: int) -> tuple[Customers, Index]:
        """Groups of `size` neighbours as one customer each, and each customer's group."""
        members = grouped(self.embedded, size)
        group = np.empty(len(self), dtype=np.intp)
        group[members[members >= 0]] = np.nonzero(members >= 0)[0]
        slope, hinge, cap = (summed(group, values) for values in (self.slope, self.hinge, self.cap))
        radius = summed(group, self.hinge * self.radius) / np.where(hinge > 0, hinge, 1.0)
        first = self.places[members[:, 0]]
        steps = self.surface.steps(first[group], self.places) * self.weight[:, None]
        mean = np.column_stack([summed(group, step) for step in steps.T]) / (slope + hinge)[:, None]
        return Customers(self.space, self.mix, self.surface.moved(first, mean), slope, hinge, radius, cap), group


def grouped(points: Array, size: int) -> Index:
    """The columns' numbers in rows of `size`, by halving along the longest side. The last row is padded with −1."""
    pending, rows = [np.arange(points.shape[1])], []
    while pending:
        part = pending.pop()
        if len(part) <= size:
            rows.append(np.append(part, np.full(size - len(part), -1)))
            continue
        own = points[:, part]
        half = max(1, -(-len(part) // size) // 2) * size
        order = np.argpartition(own[np.ptp(own, axis=1).argmax()], half)
        pending += [part[order[half:]], part[order[:half]]]
    return np.array(rows)
