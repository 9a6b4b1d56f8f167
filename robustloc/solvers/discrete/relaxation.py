"""Lagrangian relaxation of the assignment rows (Cornuéjols, Fisher and Nemhauser; Geoffrion and McBride).

Pay λ_i for serving customer i in place of requiring it, and charge ν ≥ 0 for each unit of demand served from out of
reach. The sites then decide alone. With g_ij = λ_i − c_ij − ν d_i [j out of reach], an open site earns at most

    profit_j = μ_j Q_j + Σ_i max(g_ij − μ_j w_ij, 0)        for any μ_j ≥ 0,

where w_ij is customer i's load in any mix of the scenarios: a capacity that holds in each holds in their mean. The best
μ_j is the critical ratio of a fractional knapsack, and whole customers take a little off the profit (knapsacks.py).
So no design costs less than

    L = Σ_i λ_i − ν × allowance + the least Σ_j (f_j − profit_j) over the sets of sites that the counts allow.

That holds for all multipliers, so a poor search for them gives a weak bound and never a false one. Only pairs with
c_ij < λ_i earn anything. Those below a limit for each customer are listed, and λ_i is kept below that limit.

Without capacities, a customer may also pay its dearest cost, and the charge, without any site. That only adds designs,
and puts min(λ_i, that price) for λ_i in L. The pairs that cost just as much are then needless, and in a covering
problem they are nearly all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import EPS, Array, Index, Mask, sum_groups
from robustloc.solvers.discrete.knapsacks import Items, pack_fractions, pack_whole
from robustloc.solvers.discrete.model import CLOSED, FREE, OPEN, Model, densify


class Multipliers(NamedTuple):
    """λ (m,), ν, μ (k,) and each site's mix (S, k) of the scenarios, which is None without capacities."""

    customers: Array
    cover: float
    capacity: Array
    mix: Array | None


class Relaxed(NamedTuple):
    """The relaxation's solution: L, its multipliers, each f_j − profit_j, the sites it opens, and a subgradient.

    `losses` are what whole customers take off each profit. The subgradient has an entry for each λ_i, and then one
    for ν.
    """

    bound: float
    multipliers: Multipliers
    net_costs: Array
    losses: Array
    chosen: Mask
    subgradient: Array


def choose_sites(model: Model, net_costs: Array, state: Index) -> Mask:
    """The set of sites with the least net cost that the counts and the states allow."""
    chosen = state == OPEN
    for group, least, most in model.groups:
        free, forced = np.flatnonzero(state[group] == FREE) + group.start, np.count_nonzero(chosen[group])
        values = net_costs[free]
        count = min(max(np.count_nonzero(values < 0), least - forced), most - forced)
        if count > 0:
            chosen[free[np.argpartition(values, count - 1)[:count]]] = True
    return chosen


def counts_allow(model: Model, state: Index) -> bool:
    return all(
        max(least, np.sum(state[group] == OPEN)) <= min(most, np.sum(state[group] != CLOSED))
        for group, least, most in model.groups
    )


def measure_penalties(model: Model, relaxed: Relaxed, state: Index) -> Array:
    """How much L rises if a free site is decided the other way. It is 0 for a site that is not free.

    The site is exchanged with the marginal one of its group, or the count changes by one if it may.
    """
    penalties = np.zeros(len(state))
    for group, least, most in model.groups:
        values, chosen, free = relaxed.net_costs[group], relaxed.chosen[group], state[group] == FREE
        drop = min(-values[free & chosen].max(initial=-np.inf), 0 if chosen.sum() < most else np.inf)
        add = min(values[free & ~chosen].min(initial=np.inf), 0 if chosen.sum() > least else np.inf)
        penalties[group] = np.where(free, np.where(chosen, add - values, values + drop), 0)
    return penalties


def price_pairs(model: Model, multipliers: Multipliers, sites: Index) -> Array:
    """c_ij with the charges for capacity and cover, as a row for each of these sites."""
    costs = model.by_site[sites]
    if multipliers.mix is not None:
        costs += (multipliers.mix[:, sites] * multipliers.capacity[sites]).T @ model.loads
    if model.cover:
        costs += multipliers.cover * model.missed[sites]
    return costs


def bound_pairs(model: Model, relaxed: Relaxed, penalties: Array, sites: Index) -> Array:
    """For each of these sites and each customer, a bound on the designs in which that site serves all of it.

    The site must be open. Its profit falls by c_ij − λ_i at least, and lies at least the priced cost less λ_i below the
    profit from split customers.
    """
    prices = relaxed.multipliers
    costs = np.maximum(price_pairs(model, prices, sites) - relaxed.losses[sites, None], model.by_site[sites])
    return relaxed.bound + np.where(relaxed.chosen, 0, penalties)[sites, None] + np.maximum(costs - prices.customers, 0)


class Relaxation:
    """L for the designs that agree with `state`, at λ ≤ `limits` and ν ≥ `least_charge`."""

    def __init__(
        self, model: Model, state: Index, limits: Array, least_charge: float, mix: Array | None, core: int
    ) -> None:
        self.model, self.state, self.limits, self.mix, self.core = model, state, limits, mix, core
        self.margin = 0.0 if any(least < most for _, least, most in model.groups) else -np.inf
        live = np.flatnonzero(state != CLOSED)
        few, self.least_charge = 4 * len(live) < len(state), least_charge
        costs, limits = model.by_site[live] if few else model.by_site, np.minimum(limits, model.fallback)
        if model.cover:
            missed = model.missed[live] if few else model.missed
            near = (costs + least_charge * missed < self.limits) & ((costs < model.fallback) | (missed == 0))
        else:
            near = costs < limits
        near = near if few else near[live]
        rows, self.customers = np.divmod(np.flatnonzero(near), len(limits))
        self.sites = live[rows]
        self.costs = model.by_site[self.sites, self.customers]
        self.starts = np.searchsorted(self.sites, np.arange(len(state) + 1))
        self.listed = np.flatnonzero(np.diff(self.starts))
        if mix is not None:
            self.loads = self._mix_loads(mix)
        if model.cover:
            self.missed = model.missed[self.sites, self.customers]

    def evaluate(self, prices: Array, charge: float) -> Relaxed:
        """The solution at λ = `prices` and ν = `charge`, both brought within their limits."""
        model, prices, charge = self.model, np.minimum(prices, self.limits), max(charge, self.least_charge)
        gains = self._measure_gains(prices, charge)
        if self.mix is None:
            ratios, profits, losses = np.zeros((3, len(self.state)))
            profits[self.listed] = np.add.reduceat(np.maximum(gains, 0, out=gains), self.starts[self.listed])
            chosen = choose_sites(model, model.fixed - profits, self.state)
            pairs = self._list_pairs(np.flatnonzero(chosen))
            shares = (gains[pairs] > 0).astype(float)
        else:
            profits, ratios, losses, pairs, shares = self._pack_knapsacks(gains, self.loads)
            chosen = choose_sites(model, model.fixed - profits, self.state)
            shares *= chosen[self.sites[pairs]]
        subgradient = 1 - sum_groups(self.customers[pairs], shares, len(prices) + 1)
        allowance = model.cover.allowance if model.cover else 0.0
        fallback = model.fallback + charge * model.cover.demand if model.cover else model.fallback
        subgradient[:-1] -= prices > fallback
        subgradient[-1] = 0.0
        if model.cover:
            subgradient[-1] = self.missed[pairs] @ shares + model.cover.demand @ (prices > fallback) - allowance
        net_costs = model.fixed - profits
        rounding = 64 * EPS * (np.abs(prices).sum() + profits[chosen].sum() + charge * abs(allowance))
        bound = float(np.minimum(prices, fallback).sum() - charge * allowance + net_costs[chosen].sum() - rounding)
        return Relaxed(bound, Multipliers(prices, charge, ratios, self.mix), net_costs, losses, chosen, subgradient)

    def improve_mix(self, multipliers: Multipliers, step: float) -> None:
        """Moves each site's mix towards the scenario that its knapsack overloads most, if that lowers its profit."""
        if self.mix is None or len(self.mix) == 1:
            return
        gains = self._measure_gains(multipliers.customers, multipliers.cover)
        profits, _, _, pairs, shares = self._pack_knapsacks(gains, self.loads)
        taken = np.zeros(self.model.by_site.shape)
        taken[self.sites[pairs], self.customers[pairs]] = shares
        mix = (1 - step) * self.mix
        mix[densify(self.model.loads @ taken.T).argmax(axis=0), np.arange(len(taken))] += step
        loads = self._mix_loads(mix)
        better = self._pack_knapsacks(gains, loads)[0] < profits
        self.mix, self.loads = np.where(better, mix, self.mix), np.where(better[self.sites], loads, self.loads)

    def _mix_loads(self, mix: Array) -> Array:
        if len(mix) == 1:
            return densify(self.model.loads)[0, self.customers]
        return (mix[:, self.listed].T @ self.model.loads)[np.searchsorted(self.listed, self.sites), self.customers]

    def _measure_gains(self, prices: Array, charge: float) -> Array:
        gains = prices.take(self.customers)
        gains -= self.costs
        return gains - charge * self.missed if self.model.cover else gains

    def _list_pairs(self, sites: Index) -> Index:
        sizes = self.starts[sites + 1] - self.starts[sites]
        return np.repeat(self.starts[sites + 1] - sizes.cumsum(), sizes) + np.arange(sizes.sum())

    def _pack_knapsacks(self, gains: Array, loads: Array) -> tuple[Array, Array, Array, Index, Array]:
        """Each site's profit, its μ_j and its loss from whole customers, and the pairs that gain with their shares."""
        model, pairs = self.model, np.flatnonzero(gains > 0)
        assert model.capacities is not None
        items = Items(self.sites[pairs], gains[pairs], loads[pairs])
        profits, ratios, shares = pack_fractions(items, model.capacities)
        losses = np.zeros(len(profits))
        if self.core and not model.split:
            # The loss matters only at a site that could still be chosen if the others lost their split customers.
            at_most = model.fixed - sum_groups(items.sites, items.gains * (shares == 1), len(profits))
            margin = at_most[choose_sites(model, at_most, self.state) & (self.state == FREE)].max(initial=-np.inf)
            wanted = (ratios > 0) & ((model.fixed - profits <= max(margin, self.margin)) | (self.state == OPEN))
            if wanted.any():
                found = pack_whole(items, model.capacities, ratios, wanted, self.core)
                losses[wanted], shares[wanted[items.sites]] = found
        return profits - losses, ratios, losses, pairs, shares
