"""Greedy construction, and the fast interchange of Whitaker as Resende and Werneck arrange it.

Both send each customer to its cheapest open site. With d1 and d2 its least and second least cost, opening j and closing
r saves gain_j − loss_r + extra_rj, where

    gain_j = Σ_i max(d1_i − c_ij, 0) − f_j
    loss_r = Σ_{i at r} (d2_i − d1_i) − f_r
    extra_rj = Σ_{i at r, c_ij < d2_i} (d2_i − max(c_ij, d1_i))

so one pass over the pairs with c_ij < d2_i prices every move.
"""

from __future__ import annotations

import heapq

import numpy as np

from robustloc.arrays import Array, Index, Mask, sum_groups
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import Model


def open_greedily(model: Model) -> Mask:
    """Opens the site that saves most, while one saves anything or the counts ask for more.

    Savings only fall as sites open, so a site is priced again only when it is at the top of the heap (Minoux).
    """
    opened = np.zeros(len(model.fixed), bool)
    paid = np.where(np.isfinite(model.costs).all(axis=1), model.dearest, model.ceiling)
    for group, least, most in model.groups:
        heap, count = [(-np.inf, site) for site in range(group.start, group.stop)], 0
        while count < most:
            site = heapq.heappop(heap)[1]
            change = model.fixed[site] - np.maximum(paid - model.by_site[site], 0).sum()
            if heap and change > heap[0][0]:
                heapq.heappush(heap, (change, site))
            elif change >= 0 and count >= least and opened.any():
                break
            else:
                opened[site], paid, count = True, np.minimum(paid, model.by_site[site]), count + 1
    return opened


def interchange(model: Model, sites: Index, costs: Array, fixed: Array, opened: Mask, context: Context) -> Index:
    """The open sites once no opening, closing or exchange among `sites` saves anything.

    `costs` has a row, and `fixed` and `opened` an entry, for each of `sites`. They may include charges that stand for
    the capacities and the cover. Beyond those, a move only has to leave enough capacity in all.
    """
    (k, m), opened = costs.shape, opened.copy()
    everyone, is_new = np.arange(m), sites >= model.existing
    unserved = 2 * (costs.max(axis=0, where=np.isfinite(costs), initial=0).sum() + np.abs(fixed).sum()) + 1e-300
    while not context.expired:
        current = np.flatnonzero(opened)
        offers = np.minimum(costs[current], unserved)
        nearest = offers.argmin(axis=0)
        first = offers[nearest, everyone]
        offers[nearest, everyone] = unserved
        second = offers.min(axis=0)
        site, customer = np.divmod(np.flatnonzero(costs < second), m)
        cost, paid = costs[site, customer], first[customer]

        # The last row of the savings closes nothing, and the last column opens nothing.
        gain = np.r_[sum_groups(site, np.maximum(paid - cost, 0), k) - fixed, 0]
        loss = np.r_[sum_groups(nearest, second - first, len(current)) - fixed[current], 0]
        extra = second[customer] - np.maximum(cost, paid)
        savings = sum_groups(nearest[customer] * (k + 1) + site, extra, len(loss) * (k + 1)).reshape(-1, k + 1)
        savings += gain - loss[:, None]
        if model.capacities is not None:
            sizes = model.capacities[sites]
            lacking = model.totals.max() - sizes[current].sum()
            after = np.maximum(lacking + np.r_[sizes[current], 0][:, None] - np.r_[sizes, 0], 0)
            savings += unserved * (max(lacking, 0) - after) / sizes.max(initial=1e-300)
        savings[:, current] = -np.inf
        for (_, least, most), members in zip(model.groups[::-1], (is_new, ~is_new), strict=False):
            leaves, enters, count = np.r_[members[current], False], np.r_[members, False], members[current].sum()
            if count <= least:
                savings[np.ix_(leaves, ~enters)] = -np.inf
            if count >= most:
                savings[np.ix_(~leaves, enters)] = -np.inf
        if len(current) == 1:
            savings[0, k] = -np.inf
        out, into = divmod(int(savings.argmax()), k + 1)
        if savings[out, into] <= 1e-10 * first.sum() + 1e-13 * np.abs(loss).max():
            break
        opened[current[out : out + 1]], opened[into : into + 1] = False, True
    return sites[opened]
