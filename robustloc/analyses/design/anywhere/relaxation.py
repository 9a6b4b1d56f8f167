"""The Lagrangian bound for new facilities anywhere, all of which have the fixed cost f and the capacity Q.

Pay λ_i for serving customer i in place of requiring it, and charge ν ≥ 0 for each unit of demand that is served from
out of reach. A facility at y then gains g_i(y) = λ_i − c_i(y) − ν w_i [i out of reach] from customer i, and earns

    profit(y) = the largest Σ g_i(y) x_i over the shares x that fit its capacity.

This knapsack may use any mix of the scenarios, since a capacity that holds in each holds in their mean. With P the
highest profit of any allowed site, no design costs less than

    L = Σ λ_i − ν × allowance + the least p (f − P) over the allowed counts p
                              + the least Σ (f_j − profit_j) over the allowed sets of existing facilities.

A branching constraint on the number of facilities in a box has a multiplier β ≥ 0. It adds β × sign × count to L, and
β × sign to the profit within the box. L holds for all multipliers and mixes, so only P has to be proven.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.analyses.design.brief import Brief
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.arrays import Array, Index, Mask, sum_groups
from robustloc.solvers.discrete.knapsacks import Items, pack_fractions, pack_whole
from robustloc.solvers.discrete.model import CLOSED, FREE, OPEN, SLACK


class Columns(NamedTuple):
    """k `sites` in inner coordinates, each with its capacity and its (k, S) `mixes` of the scenarios."""

    sites: Array
    capacities: Array
    mixes: Array

    def select_rows(self, rows: Index | Mask | slice) -> Columns:
        return Columns(*(each[rows] for each in self))

    def extend(self, others: Columns) -> Columns:
        return Columns(*map(np.concatenate, zip(self, others, strict=True)))


class Pairs(NamedTuple):
    """Column `site[j]` serves customer `who[j]` at a cost, with demand that is `missed` by the cover, and a load."""

    site: Index
    who: Index
    costs: Array
    missed: Array
    loads: Array


class Packing(NamedTuple):
    """Each column's profit, and the `shares` that it takes of the pairs in these `rows`."""

    profits: Array
    rows: Index
    shares: Array


@dataclass(frozen=True, eq=False)
class Restrictions:
    """A node's designs: the least and most new facilities, the `state` of each existing one, and counts in boxes."""

    count: tuple[int, int]
    state: Index
    boxes: BoxConstraints


@dataclass(frozen=True, eq=False)
class Relaxation:
    """`multipliers` holds each λ_i, then ν, and then each β. `whole` says whether knapsacks keep customers whole."""

    brief: Brief
    restrictions: Restrictions
    multipliers: Array
    whole: bool

    @property
    def prices(self) -> Array:
        return self.multipliers[: len(self.brief.price)]

    @property
    def charge(self) -> float:
        return float(self.multipliers[len(self.brief.price)])

    @property
    def box_multipliers(self) -> Array:
        return self.multipliers[len(self.brief.price) + 1 :]

    @cached_property
    def right_sides(self) -> Array:
        """What one unit of each multiplier adds to L."""
        return np.r_[np.ones(len(self.prices)), -self.brief.allowance, self.restrictions.boxes.signed_count]

    @property
    def closures_left(self) -> tuple[int, int]:
        """The least and the most of the undecided existing facilities that close."""
        state, (least, most) = self.restrictions.state, self.brief.limits.close
        closed = int(np.sum(state == CLOSED))
        return max(least - closed, 0), min(most - closed, int(np.sum(state == FREE)))

    def compute_bound(self, old_profits: Array, highest: float) -> float:
        """L, given the existing facilities' profits, if no new site earns more than `highest`."""
        brief, state, (least, most) = self.brief, self.restrictions.state, self.closures_left
        net = brief.standing.fixed - old_profits
        dearest = np.sort(net[state == FREE])[::-1]
        old = net[state == OPEN].sum() + dearest[np.clip(np.sum(dearest > 0), least, most) :].sum()
        new = min(count * (brief.offered.fixed[0] - highest) for count in self.restrictions.count)
        return float(brief.surcharge.sum() + self.multipliers @ self.right_sides + old + new)

    def list_pairs(self, columns: Columns, ceilings: Array, size: Array | None = None) -> tuple[Pairs, Array]:
        """The pairs that may cost less than the customers' `ceilings`, and their distances from the columns' sites.

        With `size`, each column stands for all sites within that distance, and a pair has the least cost of them all.
        """
        brief, found = self.brief, []
        surface, space, price = brief.space.surface.rough, brief.space, brief.price
        legs = brief.measure_legs(columns.sites).min(axis=1)
        size = np.zeros(len(legs)) if size is None else size
        step, shrink = max(1, TUNING.chunk // len(price)), 1 - surface.error[0]
        for start in range(0, max(len(legs), 1), step):
            part = slice(start, start + step)
            d = surface.distances(surface.embed(columns.sites[part])[:, :, None], space.roughly_embedded[:, None])
            least = np.maximum(shrink * d - size[part, None], 0.0)
            costs = price * (least + brief.limits.inbound * np.maximum(legs[part] - size[part], 0.0)[:, None])
            listed = (costs < ceilings) & (least <= brief.farthest)
            if not brief.limits.split:
                listed &= brief.peaks <= columns.capacities[part, None] * (1 + SLACK)
            site, who = np.divmod(flat := np.flatnonzero(listed), len(price))
            missed = brief.problem.weight[who] * (least.take(flat) > brief.reach)
            loads = (columns.mixes[part] @ brief.loads)[site, who]
            found.append((site + start, who, costs.take(flat), missed, loads, d.take(flat)))
        *fields, distances = map(np.concatenate, zip(*found, strict=True))
        return Pairs(*fields), distances

    def pack_knapsacks(self, pairs: Pairs, capacities: Array) -> Packing:
        """Upper bounds on the profits, without those from boxes."""
        gains = self.prices.take(pairs.who) - pairs.costs - self.charge * pairs.missed
        rows = np.flatnonzero(gains > 0)
        items, room = Items(pairs.site[rows], gains[rows], pairs.loads[rows]), 2 * self.brief.peaks.sum()
        if capacities.min(initial=room) >= room:
            return Packing(sum_groups(items.sites, items.gains, len(capacities)), rows, np.ones(len(rows)))
        capacities = np.minimum(capacities, room)
        profits, ratios, shares = pack_fractions(items, capacities)
        if self.whole and (tight := ratios > 0).any():
            losses, shares[tight[items.sites]] = pack_whole(items, capacities, ratios, tight, TUNING.knapsack_core)
            profits[tight] -= losses
        return Packing(profits, rows, shares)

    def price_columns(self, columns: Columns, *, new: bool = True) -> Array:
        """Each column's profit. Only `new` facilities count in boxes."""
        profits = self.pack_knapsacks(self.list_pairs(columns, self.prices)[0], columns.capacities).profits
        return profits + self.restrictions.boxes.sign_sites(columns.sites) @ self.box_multipliers if new else profits
