"""Heuristics that find good placements: random seeding, Cooper's alternation, swaps, and small perturbations."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.tuning import TUNING
from robustloc.analyses.network.weiszfeld import move_sites
from robustloc.arrays import Array
from robustloc.solvers.context import Context
from robustloc.solvers.gap import ROUNDING
from robustloc.solvers.minimiser import Minimiser


def add_sites(
    costs: ServiceCosts, sites: Array, count: int, random: np.random.Generator, context: Context
) -> Placement:
    """Adds sites up to `count`, each near a customer drawn in proportion to its cost, as k-means++ does."""
    cost = Placement(costs, sites).assignment.cost if len(sites) and not context.expired else costs.cap
    while len(sites) < count:
        odds = cost if np.isfinite(cost).all() and cost.any() else costs.weight
        hurried = context.expired  # With no time left, all missing sites are drawn at once.
        drawn = random.choice(len(odds), count - len(sites) if hurried else TUNING.seeding_trials, p=odds / odds.sum())
        trials = costs.move_into_region(costs.places[drawn])
        if hurried:
            return Placement(costs, np.vstack([sites, trials]))
        table = np.minimum(costs.evaluate(costs.measure_distances(trials)), cost)
        best = table.sum(axis=1).argmin()
        sites, cost = np.vstack([sites, trials[best]]), table[best]
    return Placement(costs, sites)


def alternate(placement: Placement, context: Context, tol: float = TUNING.alternation_tol) -> Placement:
    """Cooper's method: moves the sites and assigns the customers by turns until a turn saves under the share `tol`."""
    costs = placement.costs
    for _ in range(TUNING.alternation_turns):
        if context.expired:
            break
        before, facility = placement, placement.assignment.facility
        who = np.flatnonzero(facility < len(before.sites))
        placement = Placement(costs, move_sites(costs, before.sites, facility[who], who, context))
        if context.expired or before.value - placement.value <= tol * placement.value:
            break
    return placement


def alternate_exactly(placement: Placement, solver: str, context: Context) -> Placement:
    """Cooper's method with an exact solve for each facility whose customers have changed. It is the last step."""
    costs, solved = placement.costs, dict[int, bytes]()
    for _ in range(min(TUNING.exact_turns, max(TUNING.exact_work // len(costs), 1))):
        if context.expired:
            break
        sites, facility = placement.sites.copy(), placement.assignment.facility
        order = np.argsort(facility, kind="stable")
        clusters = np.split(order, np.searchsorted(facility[order], np.arange(1, len(sites) + 1)))[:-1]
        changed = [(row, who) for row, who in enumerate(clusters) if len(who) and solved.get(row) != who.tobytes()]
        if not changed:
            break
        for row, who in changed:
            if context.expired:
                break
            space, solved[row] = costs.select_cluster(who), who.tobytes()
            near = space.outward(sites[row])
            found = Minimiser(space, solver, context, finish=True).minimise(costs.mix, 1e-9, (near, near), polish=True)
            if found.value <= costs.mix @ space.costs(near) + found.noise:
                sites[row] = space.inward(found.x)
        placement = Placement(costs, sites)
    return placement


def perturb_sites(placement: Placement, random: np.random.Generator, context: Context) -> Placement:
    """Alternates from sites moved a little, which finds the optima that differ by a few customers on a border."""
    costs, surface, count = placement.costs, placement.costs.surface, len(placement.sites)
    for share in TUNING.perturbations:
        if context.expired:
            break
        facility, cost, _ = placement.assignment
        weights, totals = (np.bincount(facility, each, count + 1)[:count] for each in (costs.weight, cost))
        directions = surface.norm.extreme(random.normal(size=placement.sites.shape).T).T
        sites = surface.move_sites(placement.sites, share * (totals / (weights + 1e-300))[:, None] * directions)
        found = alternate(Placement(costs, costs.move_into_region(sites)), context, 1e-9)
        placement = found if found.value < placement.value else placement
    return placement


def swap_sites(placement: Placement, trials: Array, context: Context) -> Placement | None:
    """The placement after the best swaps for trial sites that do not interfere with each other, or None if none gains.

    Opening j and closing f gains  Σ (c_i − c_ij)⁺ − Σ_{i of f} (c′_i − c_i) + Σ_{i of f} (c′_i − max(c_ij, c_i))⁺,
    where c_i and c′_i are a customer's cost and fallback (Resende and Werneck's form of Whitaker's method).
    """
    costs, count, now = placement.costs, len(placement.sites), placement.assignment
    fallback = np.minimum(now.fallback, now.cost + 2 * placement.value)
    site, who, d = costs.find_pairs(trials, costs.invert(fallback), context)
    cost, own, facility = costs.evaluate(d, who), now.cost[who], now.facility[who]
    opening, spared = np.bincount(site, np.maximum(own - cost, 0.0), len(trials)), fallback[who] - np.maximum(cost, own)
    closing = np.bincount(now.facility, fallback - now.cost, count + 1)[:count]
    regained = np.bincount(site * (count + 1) + facility, spared, len(trials) * (count + 1))
    gains = regained.reshape(-1, count + 1)[:, :count] - closing
    closed, gains = gains.argmax(axis=1), gains.max(axis=1) + opening
    if not len(rows := np.flatnonzero(gains > ROUNDING * placement.value)):
        return None

    rows, starts = rows[np.argsort(-gains[rows], kind="stable")], np.searchsorted(site, np.arange(len(trials) + 1))
    sites, touched = placement.sites.copy(), np.zeros(count + 1, dtype=bool)
    for row in rows[: 20 * count]:
        part = slice(starts[row], starts[row + 1])
        if not touched[closed[row]] and not touched[drawn_from := facility[part][cost[part] < own[part]]].any():
            sites[closed[row]], touched[closed[row]], touched[drawn_from] = trials[row], True, True
    if (found := Placement(costs, sites)).value > placement.value - gains[rows[0]]:  # The best swap alone gains more.
        sites = placement.sites.copy()
        sites[closed[rows[0]]] = trials[rows[0]]
        found = Placement(costs, sites)
    return found if found.value < placement.value else None


def find_local_optimum(placement: Placement, trials: Array, context: Context) -> Placement:
    """Swaps for the trial sites and alternates, until neither gains."""
    count = len(placement.sites)
    trials = trials[: max(TUNING.most_pairs // max(4 * len(placement.costs) // count, count), 1)]
    while not context.expired:
        while not context.expired and (found := swap_sites(placement, trials, context)):
            placement = found
        before, placement = placement, alternate(placement, context)
        if context.expired or before.value - placement.value <= TUNING.alternation_tol * placement.value:
            break
    return placement
