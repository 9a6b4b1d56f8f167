"""The checked question that `design` answers, and its cost matrix for any list of new sites.

Serving all of customer i from a facility at y costs

    rate × detour × w_i × (d(y, a_i) + r_i + inbound × the distance from y to its nearest supplier),

with the stated weights and r = 0 for the nominal criterion, and the highest weights for minimax.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.design.result import Limits
from robustloc.arrays import Array, Index
from robustloc.errors import InputError
from robustloc.geometry.regions import Sites
from robustloc.model.problem import Problem, matrix_of, price_weights, scenarios_of, space_of
from robustloc.model.scenarios import as_dense
from robustloc.model.spaces import Globe, Space
from robustloc.solvers.discrete.model import SLACK, Cover, Model

MOST_PAIRS = 40_000_000
"""The search keeps several numbers for each pair of a customer and a site, which makes about 3 GB for so many."""
MOST_EXACT_GEODESICS = 200_000
"""More would take a good part of a second."""


class Facilities(NamedTuple):
    """Sites in the user's coordinates, each with a name, a fixed cost and a capacity. There may be none."""

    points: Array
    names: tuple[str, ...]
    fixed: Array
    capacity: Array

    def select_rows(self, rows: Index) -> Facilities:
        names = tuple(self.names[row] for row in rows)
        return Facilities(self.points[rows], names, self.fixed[rows], self.capacity[rows])

    def extend(self, others: Facilities) -> Facilities:
        fixed, capacity = np.append(self.fixed, others.fixed), np.append(self.capacity, others.capacity)
        return Facilities(np.vstack([self.points, others.points]), self.names + others.names, fixed, capacity)


class Proposal(NamedTuple):
    """A design as a search leaves it: the rows of the existing facilities that are `kept`, and the `new` ones.

    `shares` is sparse, with a column for each kept facility and then each new one. The other fields are as in `Design`.
    """

    kept: Index
    new: Facilities
    shares: Any
    value: float
    bound: float
    by_highs: bool = False
    fewest: int | None = None
    timed_out: bool = False


@dataclass(frozen=True, eq=False)
class Brief:
    """`offered` has the candidates. If new sites may be `anywhere`, its one row gives their fixed cost and capacity.

    In a brief that is only `counting`, each new facility costs 1 and nothing else costs anything.
    """

    problem: Problem
    limits: Limits
    standing: Facilities
    offered: Facilities
    anywhere: bool
    suppliers: Sites | None
    seed: int
    counting: bool = False

    @property
    def space(self) -> Space:
        return space_of(self.problem)

    @property
    def seeks_fewest(self) -> bool:
        """Whether the number of new facilities is minimised first, and the cost only among designs with that number."""
        return self.limits.count is None and not self.offered.fixed.any()

    @property
    def weight(self) -> Array:
        """The demand that the criterion costs."""
        return self.problem.weight_high if self.limits.criterion == "minimax" else self.problem.weight

    @cached_property
    def price(self) -> Array:
        """What one unit of straight or tabulated distance costs for each customer."""
        return np.zeros(len(self.weight)) if self.counting else price_weights(self.problem, self.weight)

    @cached_property
    def surcharge(self) -> Array:
        """The part of each customer's cost that no site changes, which in the worst case comes from its radius."""
        return self.price * self.problem.radius * (self.limits.criterion == "minimax")

    @cached_property
    def loads(self) -> Any:
        """The (S, m) weights for which capacities hold, dense or sparse."""
        scenarios = scenarios_of(self.problem)
        return scenarios.weights if scenarios else self.weight[None]

    @property
    def reach(self) -> float:
        """The service distance before the detour, with room for rounding, or inf."""
        return np.inf if self.limits.within is None else self.limits.within / self.problem.detour * (1 + 1e-9)

    @property
    def need(self) -> float:
        """The stated demand that must be served from within reach."""
        return self.limits.cover * float(self.problem.weight.sum())

    @property
    def allowance(self) -> float:
        """The stated demand that may be served from out of reach."""
        return float(self.problem.weight.sum()) - self.need

    @cached_property
    def peaks(self) -> Array:
        """Each customer's highest load."""
        return as_dense(self.loads.max(axis=0)).ravel()

    @cached_property
    def farthest(self) -> Array:
        """How far each customer may be from its facility: within reach if the allowance has no room for it, or inf."""
        weight = self.problem.weight
        bound = (weight > self.allowance + SLACK * weight.sum()) & (not self.limits.split or self.allowance <= 0)
        return np.where(bound, self.reach, np.inf)

    @cached_property
    def plants(self) -> Array:
        """The suppliers in inner coordinates. There may be none."""
        return self.space.inward(self.suppliers.points) if self.suppliers else self.space.places[:0]

    @property
    def most_useful(self) -> int:
        """More new facilities anywhere lower no cost: each customer can then have its own, in and out of reach."""
        capacity = float(self.offered.capacity[0])
        if not self.limits.split or not capacity:
            return len(self.peaks)
        return 2 * len(self.peaks) + math.ceil(self.peaks.sum() / capacity)

    def count_facilities(self) -> Brief:
        """The brief whose cost is the number of new facilities."""
        standing = self.standing._replace(fixed=np.zeros(len(self.standing.points)))
        offered = self.offered._replace(fixed=np.ones(len(self.offered.points)))
        return replace(self, standing=standing, offered=offered, counting=True)

    def count_needed(self) -> int:
        """The fewest new facilities anywhere that, with those that may stay, hold the busiest scenario's load."""
        lacking = (
            self.loads.sum(axis=1).max() * (1 - 2 * SLACK)
            - np.sort(self.standing.capacity)[self.limits.close[0] :].sum()
        )
        return math.ceil(min(lacking / max(self.offered.capacity[0], 1e-200), 1e18)) if lacking > 0 else 0

    def offer_sites(self, sites: Array) -> Facilities:
        """New facilities at these places, where they may be anywhere."""
        names = tuple(f"New {row + 1}" for row in range(len(sites)))
        return self.offered.select_rows(np.zeros(len(sites), dtype=np.intp))._replace(points=sites, names=names)

    def require_memory(self, sites: int) -> None:
        if (pairs := len(self.price) * sites) > MOST_PAIRS:
            fewer = "ask for fewer facilities" if self.anywhere else "list fewer candidates"
            raise InputError(
                f"{len(self.price):,} customers and {sites:,} sites make {pairs:,} pairs, and design keeps at most "
                f"{MOST_PAIRS:,} in memory; {fewer}, or merge neighbouring customers"
            )

    def measure_missed(self, proposal: Proposal) -> float:
        """The stated demand that a design serves from out of reach."""
        if self.limits.within is None:
            return 0.0
        pairs, sites = proposal.shares.tocoo(), np.vstack([self.standing.points[proposal.kept], proposal.new.points])
        far = self.space.tabulate(sites)[pairs.col, pairs.row] > self.reach
        return float((self.problem.weight[pairs.row] * pairs.data) @ far)

    def measure_legs(self, sites: Array) -> Array:
        """`measure_supply` by the metric, for sites in inner coordinates."""
        surface = self.space.surface
        if not len(self.plants):
            return np.zeros((len(sites), 1))
        return surface.distances(surface.embed(sites)[:, :, None], surface.embed(self.plants)[:, None])

    def measure_supply(self, sites: Array) -> Array:
        """The (k, s) distances of sites from the suppliers, before the detour. Without suppliers, one column of 0."""
        if self.suppliers and (travel := matrix_of(self.problem)):
            return travel.measure_supply(sites, self.suppliers.points)
        return self.measure_legs(self.space.inward(sites))

    def _tabulate(self, sites: Array) -> Array:
        """The (k, m) distances. Many geodesics are quick ones less their error, and exact near the service distance."""
        space, rough = self.space, self.space.surface.rough
        if not isinstance(space, Globe) or len(sites) * len(self.price) <= MOST_EXACT_GEODESICS:
            return space.tabulate(sites)
        table = np.array([rough.distances(rough.embed(site[None]), space.roughly_embedded) for site in sites])
        table *= 1 - rough.error[0]
        site, who = np.nonzero((table <= self.reach) & (table * (1 + 3 * rough.error[0]) >= self.reach))
        table[site, who] = space.surface.distances(space.surface.embed(sites[site]), space.embedded[:, who])
        return table

    def build_model(self, new: Facilities, count: tuple[int, int], close: tuple[int, int]) -> Model:
        """The problem on a cost matrix whose sites are the existing facilities and then these new ones."""
        sites = self.standing.extend(new)
        self.require_memory(len(sites.points))
        distances, supply = self._tabulate(sites.points), self.measure_supply(sites.points).min(axis=1)
        cover = (
            None if self.limits.within is None else Cover((distances <= self.reach).T, self.problem.weight, self.need)
        )
        unrouted = np.isinf(distances) | np.isinf(supply)[:, None]
        costs = np.where(unrouted, 0.0, distances)
        costs += self.limits.inbound * np.where(np.isinf(supply), 0.0, supply)[:, None]
        costs *= self.price
        costs += self.surcharge
        costs[unrouted] = np.inf
        capacities, old = sites.capacity if np.isfinite(sites.capacity).any() else None, len(self.standing.points)
        return Model(costs.T, sites.fixed, count, capacities, self.loads, self.limits.split, old, close, cover)
