"""Good layouts: a seeded start, Cooper's alternation, and swaps that close one facility and open another."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.network.assignment import Layout
from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.relocation import relocated
from robustloc.arrays import Array
from robustloc.solvers.context import Context

_SEED_TRIALS = 6
"""Each facility of a start is the best of so many random customers."""
_STEPS_A_TURN, _MAX_TURNS = 3, 60
_MAX_SWAP_PAIRS = 3_000_000
"""Trial sites times the customers or facilities that each must be priced against. It limits memory."""
_SHAKES, _FINE = (0.3, 0.3, 0.1, 0.1, 0.03, 0.03), 1e-9
"""How far sites are moved, as shares of their mean distances, and how finely they then settle."""
_ROUNDING = 1e-12


def allowed_near(customers: Customers, places: Array) -> Array:
    region = customers.space.region
    if not region:
        return places
    sites, held = region.nearest(places)
    sites[~held] = region.anchor
    return sites


def extended(customers: Customers, sites: Array, count: int, random: np.random.Generator, context: Context) -> Layout:
    """Adds sites up to `count`, each near a customer drawn in proportion to its cost, as k-means++ does."""
    cost = Layout.of(customers, sites).cost if len(sites) else customers.cap
    while len(sites) < count:
        odds = cost if np.isfinite(cost).all() and cost.any() else customers.weight
        if context.expired:
            rest = random.choice(len(odds), count - len(sites), p=odds / odds.sum())
            return Layout.of(customers, np.vstack([sites, allowed_near(customers, customers.places[rest])]))
        trials = allowed_near(customers, customers.places[random.choice(len(odds), _SEED_TRIALS, p=odds / odds.sum())])
        costs = np.minimum(customers.cost(customers.distances(trials)), cost)
        best = costs.sum(axis=1).argmin()
        sites, cost = np.vstack([sites, trials[best]]), costs[best]
    return Layout.of(customers, sites)


def alternated(customers: Customers, layout: Layout, tol: float, context: Context) -> Layout:
    """Cooper's method: moves the sites and assigns the customers by turns until a turn gains under the share `tol`."""
    for _ in range(_MAX_TURNS):
        if context.expired:
            break
        who = np.flatnonzero(layout.facility < len(layout.sites))
        before, layout = (
            layout,
            Layout.of(customers, relocated(customers, layout.sites, layout.facility[who], who, _STEPS_A_TURN)),
        )
        if before.value - layout.value <= tol * layout.value:
            break
    return layout


def shaken(customers: Customers, layout: Layout, random: np.random.Generator, context: Context) -> Layout:
    """Alternates from sites moved a little, which finds the optima that differ by a few customers on a border."""
    surface, count = customers.surface, len(layout.sites)
    for share in _SHAKES:
        weights = np.bincount(layout.facility, customers.weight, count + 1)[:count]
        lengths = np.bincount(layout.facility, layout.cost, count + 1)[:count] / (weights + 1e-300)
        ways = surface.norm.extreme(random.normal(size=layout.sites.shape).T).T
        sites = allowed_near(customers, surface.moved(layout.sites, share * lengths[:, None] * ways))
        found = alternated(customers, Layout.of(customers, sites), _FINE, context)
        layout = found if found.value < layout.value else layout
    return layout


def swapped(customers: Customers, layout: Layout, trials: Array) -> Layout | None:
    """The layout after the best swaps for trial sites that do not interfere with each other, or None if none gains.

    Opening j and closing f gains  Σ (c_i − c_ij)⁺ − Σ_{i of f} (c′_i − c_i) + Σ_{i of f} (c′_i − max(c_ij, c_i))⁺,
    where c_i and c′_i are a customer's cost and fallback (Resende and Werneck's form of Whitaker's method).
    """
    count = len(layout.sites)
    fallback = np.minimum(layout.fallback, layout.cost + 2 * layout.value)
    site, who, d = customers.pairs(trials, customers.reach(fallback))
    cost, own, facility = customers.cost(d, who), layout.cost[who], layout.facility[who]
    opening = np.bincount(site, np.maximum(own - cost, 0.0), len(trials))
    closing = np.bincount(layout.facility, fallback - layout.cost, count + 1)[:count]
    rescued = np.bincount(
        site * (count + 1) + facility, fallback[who] - np.maximum(cost, own), len(trials) * (count + 1)
    )
    gains = rescued.reshape(-1, count + 1)[:, :count] - closing
    closed = gains.argmax(axis=1)
    gains = gains[np.arange(len(trials)), closed] + opening
    rows = np.flatnonzero(gains > _ROUNDING * layout.value)
    if not len(rows):
        return None

    rows, starts = rows[np.argsort(-gains[rows], kind="stable")], np.searchsorted(site, np.arange(len(trials) + 1))
    sites, touched = layout.sites.copy(), np.zeros(count + 1, dtype=bool)
    for row in rows[: 20 * count]:
        part = slice(starts[row], starts[row + 1])
        if not touched[closed[row]] and not touched[drawn_from := facility[part][cost[part] < own[part]]].any():
            sites[closed[row]], touched[closed[row]], touched[drawn_from] = trials[row], True, True
    if (found := Layout.of(customers, sites)).value > layout.value - gains[rows[0]]:
        sites = layout.sites.copy()
        sites[closed[rows[0]]] = trials[rows[0]]
        found = Layout.of(customers, sites)
    return found if found.value < layout.value else None


def improved(customers: Customers, layout: Layout, trials: Array, tol: float, context: Context) -> Layout:
    """A local optimum of both kinds of move."""
    count = len(layout.sites)
    trials = trials[: max(_MAX_SWAP_PAIRS // max(4 * len(customers) // count, count), 1)]
    while not context.expired:
        while not context.expired and (found := swapped(customers, layout, trials)):
            layout = found
        before, layout = layout, alternated(customers, layout, tol, context)
        if before.value - layout.value <= tol * layout.value:
            break
    return layout
