"""Upper bounds for many knapsacks at once: Dantzig's, and for whole items one from a core (Balas and Zemel).

Items have gains g > 0 and loads w, and a knapsack holds Q. For any μ ≥ 0, with r = g − μ w, a packing x gains

    Σ g x = μ Q + Σ max(r, 0) − loss,    loss = μ × the room left + Σ |r| over the items packed against the sign of r.

Dantzig's bound leaves out the loss, and takes for μ the ratio g / w of the item at which the greedy rule runs out of
room. For whole items, the least loss is bounded too. Every packing of the core, the few items of least |r|, is tried
with the others set by their signs. Any other packing loses at least the least |r| outside the core.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array, Index, Mask, sum_groups
from robustloc.solvers.discrete.model import SLACK


class Items(NamedTuple):
    """Each item's knapsack, in rising order, and its gain and load."""

    sites: Index
    gains: Array
    loads: Array


def pack_fractions(items: Items, capacities: Array) -> tuple[Array, Array, Array]:
    """Each knapsack's bound and μ, and the share of each item that the greedy rule packs."""
    (sites, gains, loads), k = items, len(capacities)
    ratios, shares = np.zeros(k), np.ones(len(sites))
    tight = np.flatnonzero((sum_groups(sites, loads, k) > capacities)[sites] & (loads > 0))
    if len(tight):
        tight = tight[_sort_within(sites[tight], loads[tight] / np.maximum(gains[tight], 1e-100))]
        site, load = sites[tight], loads[tight]
        totals = sum_groups(site, load, k)
        room = (capacities + totals.cumsum() - totals)[site] - load.cumsum() + load
        shares[tight] = np.clip(room / load, 0, 1)
        left_out = tight[room < load]
        critical = left_out[np.diff(sites[left_out], prepend=-1) > 0]
        ratios[sites[critical]] = gains[critical] / loads[critical]
    return ratios * capacities + sum_groups(sites, np.maximum(gains - ratios[sites] * loads, 0), k), ratios, shares


def pack_whole(items: Items, capacities: Array, ratios: Array, wanted: Mask, size: int) -> tuple[Array, Array]:
    """A lower bound on the loss of each `wanted` knapsack, and the best packing found, with a core of `size`."""
    sites, gains, loads = (values[wanted[items.sites]] for values in items)
    rows, ratios, capacities = (wanted.cumsum() - 1)[sites], ratios[wanted], capacities[wanted]
    reduced = gains - ratios[rows] * loads
    packed, n = reduced > 0, len(ratios)
    order, size = _sort_within(rows, np.abs(reduced)), 2 * min(size // 2, (np.bincount(rows).max() + 1) // 2)
    ranks = np.arange(len(rows)) - np.searchsorted(rows, np.arange(n))[rows]
    core, places = order[ranks < size], (rows[ranks < size], ranks[ranks < size])
    costs, changes, outside = np.zeros((n, size)), np.zeros((n, size)), np.full(n, np.inf)
    costs[places], changes[places] = np.abs(reduced[core]), np.where(packed[core], loads[core], -loads[core])
    np.minimum.at(outside, rows[ranks >= size], np.abs(reduced[order[ranks >= size]]))

    room = capacities - sum_groups(rows, loads * packed, n)
    least, flipped = _meet_in_the_middle(costs + ratios[:, None] * changes, -changes, room + SLACK * capacities)
    packed[core] ^= flipped[places]
    return np.minimum(least + ratios * room, outside), packed.astype(float)


def _meet_in_the_middle(costs: Array, loads: Array, room: Array) -> tuple[Array, Mask]:
    """For each row, the least cost of a subset whose load fits the room, and that subset (Horowitz and Sahni).

    The loads of the first half's subsets are sorted together with the room that the second half's subsets leave. A
    running minimum then gives each of the latter its best partner.
    """
    half, rows = costs.shape[1] // 2, np.arange(len(costs))
    subsets = _list_subsets(half)
    load, cost, never = loads[:, :half] @ subsets, costs[:, :half] @ subsets, np.full((len(costs), 2**half), np.inf)
    left, other_cost = room[:, None] - loads[:, half:] @ subsets, costs[:, half:] @ subsets
    order = np.hstack([load, left]).argsort(axis=1)
    flat = order + 2 * 2**half * rows[:, None]
    totals = np.minimum.accumulate(np.hstack([cost, never]).take(flat), axis=1)
    totals += np.hstack([never, other_cost]).take(flat)
    best = totals.argmin(axis=1)
    second = order[rows, best] % 2**half
    first = np.where(load <= left[rows, second][:, None], cost, np.inf).argmin(axis=1)
    return totals[rows, best], np.vstack([subsets[:, first], subsets[:, second]]).T > 0


def _sort_within(groups: Index, keys: Array) -> Index:
    """The order by group and then by key ≥ 0. One sort is far quicker than two, and no bound needs it to be exact."""
    return np.argsort(2 * groups + keys / (keys + (keys.min() + keys[len(keys) // 2] or 1.0)))


@cache
def _list_subsets(size: int) -> Array:
    return (np.arange(2**size) >> np.arange(size)[:, None] & 1).astype(float)
