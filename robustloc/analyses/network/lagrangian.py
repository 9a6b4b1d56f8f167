"""The bound. For any prices λ_i, none above the customer's cost at an existing facility, and p new facilities:

    optimum  ≥  Σ λ_i − p · max over allowed y of g(y),    where g(y) = Σ max(λ_i − c_i(y), 0).

g(y) is the profit of a facility at y that is paid λ_i by each customer it takes. In a branch with `Zones`, each zone
has a price ν ≥ 0 too: it adds ν · sign · count to the sum, and ν · sign to g within the zone.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.local_search import allowed_near
from robustloc.analyses.network.relocation import relocated
from robustloc.analyses.network.zones import Zones
from robustloc.arrays import Array, summed
from robustloc.geometry.cells import Boxes, Cells, Cover, Points
from robustloc.geometry.cells.boxes import MOST_DIMENSIONS
from robustloc.solvers.context import Context
from robustloc.solvers.spatial.engine import Goal, Search, batch_for

_TURNS, _STEPS_A_TURN = 2, 3
"""A climb takes its customers anew so many times. Later rounds go on from where it stops."""
_PAIRS_AT_ONCE = 500_000
_TRIALS = 4
"""So many of a batch's best centres are moved into the region, if they are not there, and tried."""


@dataclass(frozen=True, eq=False)
class Prices:
    customers: Customers
    count: int
    zones: Zones
    own: Array
    """λ."""
    tolls: Array
    """ν."""

    @cached_property
    def reach(self) -> Array:
        return self.customers.reach(self.own)

    def bound(self, profit: float) -> float:
        """The bound, if no site has a higher profit."""
        return float(self.own.sum() + self.tolls @ (self.zones.sign * self.zones.count) - self.count * profit)

    def profits(self, sites: Array) -> Array:
        return self.takings(sites)[0]

    def takings(self, sites: Array) -> Array:
        """(2, k): each site's profit, and a number that tells apart the sets of customers and zones that sites take."""
        customers, signs = self.customers, self.zones.signs(sites)
        totals = np.array([signs @ self.tolls, signs @ np.sin(1 + np.arange(len(self.zones)) ** 2.0)])
        marks = np.sin(np.arange(1.0, len(customers) + 1) ** 2)
        for start in range(0, len(sites), step := max(1, _PAIRS_AT_ONCE * self.count // len(customers))):
            site, who, d = customers.pairs(part := sites[start : start + step], self.reach)
            for total, values in zip(totals, (self.own[who] - customers.cost(d, who), marks[who]), strict=True):
                total[start : start + step] += summed(site, values, len(part))
        return totals

    def climbed(self, seeds: Array) -> Array:
        """Allowed sites of higher profit, each the best site for the customers that it takes."""
        sites = seeds
        for _ in range(_TURNS):
            site, who, _ = self.customers.pairs(sites, self.reach)
            sites = relocated(self.customers, sites, site, who, _STEPS_A_TURN)
        return allowed_near(self.customers, self.zones.kept(seeds, sites)) if len(self.zones) else sites


class Profit(Goal):
    """Proves the highest profit, as the least −g. The sites that it finds above a known `profit` go to `found`."""

    name = "profit"

    def __init__(self, prices: Prices, profit: float, tolerance: float) -> None:
        self._prices, self._known, self._tolerance, self.value = prices, profit, tolerance, -profit
        self.found: list[Array] = []
        self.batch = 4 * batch_for(2 * len(prices.customers) / prices.count)

    @property
    def tolerance(self) -> float:
        return self._tolerance

    def shown(self, bound: float) -> tuple[float, float]:
        return self._prices.bound(-self.value), self._prices.bound(-bound)

    def lower_bounds(self, cells: Cells) -> Array:
        """With each c_i replaced by its tangent at the centre, g is higher and convex, so a corner bounds the cell."""
        prices, customers, surface = self._prices, self._prices.customers, self._prices.customers.surface
        in_length, in_direction = surface.error
        size = cells.radius / surface.norm.inradius(surface.n)
        site, who, d = customers.pairs(cells.centres, prices.reach * (1 + 2 * in_length), size + 1e-300)
        margins, steep = prices.own[who] - customers.cost(d, who), customers.steepness(d, who)
        self._try(cells.centres, summed(site, np.maximum(margins, 0.0), len(cells)))

        slopes = surface.norm.subgradient(customers.offsets(cells.centres, site, who), d) * steep
        if surface.curved:
            radius = cells.radius[site]
            margins += steep * (surface.dip(d, radius) + cells.sag[site] + in_length * d + in_direction * radius)
        counts, ceilings = np.bincount(site, minlength=len(cells)), []
        for steps in cells.steps.transpose(1, 2, 0):
            at_corner = margins - np.einsum("nj,nj->j", np.repeat(steps, counts, axis=1), slopes)
            ceilings.append(summed(site, np.maximum(at_corner, 0.0, out=at_corner), len(cells)))
        return -(np.array(ceilings) + prices.zones.highest_signs(cells) @ prices.tolls).T

    def _try(self, centres: Array, profits: Array) -> None:
        prices = self._prices
        profits = profits + prices.zones.signs(centres) @ prices.tolls
        rows = np.flatnonzero(profits > self._known - (self._tolerance if prices.customers.space.region else 0.0))
        if not len(rows):
            return
        sites = centres[rows[np.argsort(-profits[rows])][: max(_TRIALS, prices.count // 4)]]
        sites = allowed_near(prices.customers, sites)
        profits = prices.profits(sites)
        self.found.append(sites[profits > self._known])
        self.value = min(self.value, -float(profits.max()))


def proven(prices: Prices, profit: float, gap: float, context: Context) -> tuple[float, Array]:
    """The bound, to within `gap` of the best for these prices, and sites found whose profit is above the known one."""
    customers, region = prices.customers, prices.customers.space.region
    nowhere = float(prices.tolls @ np.maximum(prices.zones.sign, 0.0))
    goal, highest = Profit(prices, profit, gap / prices.count), float(prices.own.sum()) + nowhere
    if cover := _within_reach(prices):
        searched = Search(goal, region.relaxed if region.candidates else region, context).run([cover])
        # Beyond the cover a facility takes no customer.
        highest = min(highest, max(-searched.bound, -np.inf if region.candidates else nowhere))
    return prices.bound(highest), np.vstack([customers.places[:0], *goal.found])


def _within_reach(prices: Prices) -> Cover | None:
    customers, surface, region = prices.customers, prices.customers.space.surface, prices.customers.space.region
    if region.candidates:
        return Points(surface, region.listed)
    if surface.n > MOST_DIMENSIONS:
        return None
    return covering(customers, prices.reach * (1 + 1e-6)).refined(4 * prices.count)


def covering(customers: Customers, reach: Array) -> Boxes:
    """Boxes that hold every site within its `reach` of some customer."""
    surface, places = customers.space.surface, customers.places
    half = surface.around(places, reach * surface.norm.circumradius(surface.n))
    if surface.curved:  # count longitudes from the first customer, so that the date line cuts no country in two
        places = np.column_stack([(places[:, 0] - places[0, 0] + 180) % 360 - 180 + places[0, 0], places[:, 1]])
    return Boxes.between(surface, (places - half).min(axis=0), (places + half).max(axis=0))
