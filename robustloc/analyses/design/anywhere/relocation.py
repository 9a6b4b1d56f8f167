"""Moves all new facilities at once, each to a better site for its own customers, by pattern search.

It compares only costs, so it serves every norm and region, the globe, the nearest supplier and the service distance.
"""

from __future__ import annotations

import numpy as np

from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.analyses.design.brief import Brief, Proposal
from robustloc.arrays import Array, sum_groups
from robustloc.solvers.context import Context


class _Clusters:
    """The customers of each new facility. Sites are (trials, k, n), in inner coordinates."""

    def __init__(self, brief: Brief, proposal: Proposal) -> None:
        pairs = proposal.shares[:, len(proposal.kept) :].tocoo()
        self._brief, self._site, self._count = brief, pairs.col, len(proposal.new.points)
        self._places = brief.space.roughly_embedded.take(pairs.row, axis=1)
        self.price, self.demand = (values[pairs.row] * pairs.data for values in (brief.price, brief.problem.weight))

    def measure_distances(self, sites: Array) -> Array:
        surface = self._brief.space.surface.rough
        return surface.distances(surface.embed(sites).take(self._site, axis=2), self._places[:, None])

    def add_up(self, values: Array) -> Array:
        return np.array([sum_groups(self._site, row, self._count) for row in values])

    def evaluate(self, sites: Array, reach: float) -> tuple[Array, Array]:
        """Each site's cost, and the demand of its customers that is beyond `reach`."""
        d, brief = self.measure_distances(sites), self._brief
        legs = brief.measure_legs(sites.reshape(-1, sites.shape[2])).min(axis=1).reshape(sites.shape[:2])
        costs = self.add_up(self.price * (d + brief.limits.inbound * legs[:, self._site]))
        return costs, self.add_up(self.demand * (d > reach)) if np.isfinite(reach) else np.zeros(costs.shape)

    def find_nearest_customers(self, sites: Array, customers: Array) -> Array:
        """Each site replaced by the nearest of its `customers`' places, since an optimum is often just there."""
        order, nearest = np.argsort(-self.measure_distances(sites[None])[0]), sites.copy()
        nearest[self._site[order]] = customers[order]
        return nearest


def move_facilities(
    brief: Brief, proposal: Proposal, steps: int, random: np.random.Generator, context: Context
) -> Array:
    """New sites, in the user's coordinates, at which the same shares cost no more and still meet the cover."""
    space, surface, clusters = brief.space, brief.space.surface, _Clusters(brief, proposal)
    sites = space.inward(proposal.new.points).copy()
    k, n = sites.shape
    # Trials stay a little inside the service distance, so that exact distances find them within it too.
    reach = brief.reach * (1 - 1e-9 - 3 * surface.rough.error[0])
    costs, missed = (values[0] for values in clusters.evaluate(sites[None], brief.reach * (1 + surface.rough.error[0])))
    allowed = missed + max(brief.allowance - brief.measure_missed(proposal), 0.0) / k * (brief.limits.cover < 1)
    radius = 0.3 * costs / np.maximum(clusters.add_up(clusters.price[None])[0], 1e-300)
    drift, customers = np.zeros((k, n)), space.places[proposal.shares[:, len(proposal.kept) :].tocoo().row]
    for step in range(steps):
        if context.expired:
            break
        directions = random.normal(size=(TUNING.trials // 2 + n - 2, k, n))
        moves = directions * (radius / np.linalg.norm(directions, axis=2))[..., None]
        moves = np.concatenate([moves, drift - moves, 2 * drift[None]])
        trials = surface.move_sites(np.broadcast_to(sites, moves.shape), moves)
        if step % 8 == 0:
            trials[-1] = clusters.find_nearest_customers(sites, customers)
        trials, held = space.region.nearest(trials.reshape(-1, n))
        trials = trials.reshape(-1, k, n)
        found, lost = clusters.evaluate(trials, reach)
        found[(lost > allowed) | ~held.reshape(-1, k)] = np.inf
        best, better = trials[found.argmin(axis=0), np.arange(k)], found.min(axis=0) < costs
        drift = np.where(better[:, None], surface.steps(sites, best), 0.0)
        sites[better], costs = best[better], np.minimum(found.min(axis=0), costs)
        radius *= np.where(better, 0.9, 0.4)
    unmoved = (sites == space.inward(proposal.new.points)).all(axis=1)
    return np.where(unmoved[:, None], proposal.new.points, space.outward(sites))
