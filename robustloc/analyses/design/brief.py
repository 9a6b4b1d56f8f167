"""The checked question that `design` answers, and its cost matrix for any list of new sites.

Serving all of customer i from a facility at y costs

    rate × detour × w_i × (d(y, a_i) + r_i + inbound × the distance from y to its nearest supplier),

with the stated weights and r = 0 for the nominal criterion, and the highest weights for minimax.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.design.result import Limits
from robustloc.arrays import Array, Index
from robustloc.errors import InputError
from robustloc.geometry.regions import Sites
from robustloc.model.problem import Problem, matrix_of, price_weights, scenarios_of, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.discrete.model import Cover, Model

MOST_PAIRS = 40_000_000
"""The search keeps several numbers for each pair of a customer and a site, which makes about 3 GB for so many."""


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


@dataclass(frozen=True, eq=False)
class Brief:
    """`offered` has the candidates. If new sites may be `anywhere`, its one row gives their fixed cost and capacity."""

    problem: Problem
    limits: Limits
    standing: Facilities
    offered: Facilities
    anywhere: bool
    suppliers: Sites | None
    seed: int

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
        return price_weights(self.problem, self.weight)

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
        return np.inf if self.limits.within is None else self.limits.within / self.problem.detour * (1 + 1e-12)

    @property
    def need(self) -> float:
        """The stated demand that must be served from within reach."""
        return self.limits.cover * float(self.problem.weight.sum())

    def measure_supply(self, sites: Array) -> Array:
        """The (k, s) distances of sites from the suppliers, before the detour. Without suppliers, one column of 0."""
        if self.suppliers is None:
            return np.zeros((len(sites), 1))
        if travel := matrix_of(self.problem):
            return travel.measure_supply(sites, self.suppliers.points)
        surface = self.space.surface
        ends = (surface.embed(self.space.inward(points)) for points in (sites, self.suppliers.points))
        return surface.distances(next(ends)[:, :, None], next(ends)[:, None])

    def build_model(self, new: Facilities, count: tuple[int, int], close: tuple[int, int]) -> Model:
        """The problem on a cost matrix whose sites are the existing facilities and then these new ones."""
        sites, m = self.standing.extend(new), len(self.price)
        if m * len(sites.points) > MOST_PAIRS:
            raise InputError(
                f"{m:,} customers and {len(sites.points):,} sites make {m * len(sites.points):,} pairs, and design "
                f"keeps at most {MOST_PAIRS:,} in memory; list fewer candidates, or merge neighbouring customers"
            )
        distances, supply = self.space.tabulate(sites.points), self.measure_supply(sites.points).min(axis=1)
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
