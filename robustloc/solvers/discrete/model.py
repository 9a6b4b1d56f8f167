"""The capacitated facility location problem on a cost matrix, and a design that meets its limits.

    minimise    Σ_j f_j y_j + Σ_ij c_ij x_ij         y_j is 1 if site j is open; x_ij is its share of customer i
    subject to  Σ_j x_ij = 1,  x_ij ≤ y_j            each customer is served, from open sites
                Σ_i w_si x_ij ≤ Q_j y_j              the capacities hold in each scenario s
                Σ_ij d_i [j out of reach] x_ij ≤ Σ_i d_i − need              enough demand is served from within reach
                so many new sites open, and so many existing ones close

The p-median, uncapacitated and covering problems are the cases with fewer limits.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from robustloc.arrays import Array, Index, Mask

SLACK = 1e-8
"""A capacity or a cover counts as met if it is missed by no more than this share, which rounding can cause."""

CLOSED, FREE, OPEN = -1, 0, 1
"""The states of a site in one part of the search."""


class Cover(NamedTuple):
    """At least `need` of the `demand` (m,) must be served through the pairs that are `within` (m, k) reach."""

    within: Mask
    demand: Array
    need: float

    @property
    def allowance(self) -> float:
        """The demand that may be served from out of reach."""
        return float(self.demand.sum() - self.need)


class Group(NamedTuple):
    """The existing sites or the new ones, and the least and the most of them that are open."""

    sites: slice
    least: int
    most: int


class Plan(NamedTuple):
    """A design: its open `sites` in rising order, its sparse (m, k) `shares` over all sites, and its cost."""

    sites: Index
    shares: Any
    value: float


@dataclass(frozen=True, eq=False)
class Model:
    """m customers and k sites. The caller has checked that no number is negative or NaN.

    costs       (m, k), for a customer's whole demand, with inf for no route
    fixed       (k,), paid for each open site
    count       the least and the most new sites that are open
    capacities  (k,), with inf for no limit, or None
    loads       (S, m), dense or SciPy sparse; the capacities hold for each row
    split       whether several sites may share a customer
    existing    the first so many sites stand already, and `count` does not include them
    close       the least and the most of those that close
    cover       a least demand to serve from within reach, or None
    """

    costs: Array
    fixed: Array
    count: tuple[int, int]
    capacities: Array | None = None
    loads: Any = None
    split: bool = False
    existing: int = 0
    close: tuple[int, int] = (0, 0)
    cover: Cover | None = None

    @cached_property
    def by_site(self) -> Array:
        """The costs as (k, m), in which those of one site are contiguous."""
        return np.ascontiguousarray(self.costs.T)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        old, k = self.existing, len(self.fixed)
        new = Group(slice(old, k), self.count[0], min(self.count[1], k - old))
        return (Group(slice(0, old), max(old - self.close[1], 0), old - self.close[0]), new) if old else (new,)

    @property
    def coupled(self) -> bool:
        """Whether a limit can keep a customer from its cheapest open site."""
        return self.capacities is not None or self.cover is not None

    @property
    def divisible(self) -> bool:
        """Whether the best design may have to split a customer."""
        return self.split and self.coupled

    @cached_property
    def cheapest(self) -> Array:
        return self.costs.min(axis=1)

    @cached_property
    def dearest(self) -> Array:
        return self.costs.max(axis=1, where=np.isfinite(self.costs), initial=0)

    @cached_property
    def fallback(self) -> Array:
        """What each customer costs at most, whichever site is open. It is inf if there are capacities."""
        return self.costs.max(axis=1) if self.capacities is None else np.full(len(self.costs), np.inf)

    @cached_property
    def missed(self) -> Array:
        """The demand that each pair would serve from out of reach, as (k, m)."""
        assert self.cover
        return np.ascontiguousarray(~self.cover.within.T) * self.cover.demand

    @cached_property
    def ceiling(self) -> float:
        """More than any design costs, so that a bound this high proves that there is none."""
        return 1.01 * float(self.dearest.sum() + self.fixed.sum()) or 1.0

    @cached_property
    def integral(self) -> bool:
        """Whether the least cost is a whole number, so that a bound may be rounded up."""
        rows = (row[np.isfinite(row)] for row in (self.fixed, *np.array_split(self.costs, 16)))
        whole = all(np.all(np.abs(row - np.rint(row)) <= 1e-14 * row) for row in rows)
        return whole and not self.divisible and self.ceiling < 1e10

    @cached_property
    def totals(self) -> Array:
        """The load of all customers in each scenario."""
        return np.asarray(self.loads.sum(axis=1))

    def make_plan(self, sites: Index, shares: Any) -> Plan | None:
        """The design with its cost, or None if it breaks a limit. Each design that the search keeps is checked here."""
        opened = np.zeros(len(self.fixed), bool)
        opened[sites] = True
        pairs = shares.tocoo()
        value = float(self.costs[pairs.row, pairs.col] @ pairs.data + self.fixed[opened].sum())
        met = np.isfinite(value) and opened[pairs.col].all() and np.abs(shares.sum(axis=1) - 1).max() <= SLACK
        met = met and all(least <= opened[group].sum() <= most for group, least, most in self.groups)
        if met and self.capacities is not None:
            met = np.all(densify(self.loads @ shares) <= self.capacities * (1 + SLACK))
        if met and self.cover:
            within, demand, need = self.cover
            met = (demand[pairs.row] * within[pairs.row, pairs.col]) @ pairs.data >= need - SLACK * demand.sum()
        return Plan(np.flatnonzero(opened), shares, value) if met else None


def densify(matrix: Any) -> Array:
    return matrix.toarray() if sp.issparse(matrix) else matrix


def count_needed(model: Model) -> int:
    """The fewest new sites whose capacities, with those that may stay, hold the busiest scenario's load.

    It is one more than there are if all of them together are too small.
    """
    assert model.capacities is not None
    old = model.existing
    kept = np.sort(model.capacities[:old])[model.close[0] :].sum()
    held = kept + np.r_[0, np.cumsum(np.sort(model.capacities[old:])[::-1])]
    return int(np.searchsorted(held * (1 + SLACK), model.totals.max()))


def presolve(model: Model) -> Model:
    """The same problem without the limits that cannot bind and the pairs that no design can use."""
    costs, capacities, cover, (least, most) = model.costs, model.capacities, model.cover, model.count
    if capacities is not None and model.loads is not None and capacities.min() < model.totals.max():
        # A finite capacity for every site spares the other files a special case.
        capacities = np.minimum(capacities, model.totals.max())
        least = max(least, count_needed(model))
        if not model.split:
            largest = densify(model.loads.max(axis=0)).ravel()
            costs = np.where(largest[:, None] > capacities * (1 + SLACK), np.inf, costs)
    else:
        capacities = None
    if cover:
        rounding = SLACK * cover.demand.sum()
        if not model.split or cover.allowance <= 0:
            costs = np.where(~cover.within & (cover.demand > cover.allowance + rounding)[:, None], np.inf, costs)
        at_risk = (~cover.within & np.isfinite(costs)).any(axis=1)
        if cover.demand[at_risk].sum() <= cover.allowance + rounding:
            cover = None
    loads = sp.csr_array(model.loads) if sp.issparse(model.loads) else model.loads
    least = max(least, int(model.existing <= model.close[0]))
    return replace(model, costs=costs, capacities=capacities, loads=loads, cover=cover, count=(least, most))
