"""The Lagrangian bound. For p new facilities and any multipliers λ_i, none above the cost at an existing facility:

    optimum  ≥  Σ λ_i − p · max over allowed y of g(y),    where g(y) = Σ max(λ_i − c_i(y), 0).

g(y) is the profit of a facility at y that is paid λ_i by each customer it takes, and maximising it is the pricing
problem. Each branching constraint has a multiplier ν ≥ 0 too. It adds ν · sign · count to the sum, and ν · sign to g
within its box. The bound holds however the multipliers were found, so only `prove_bound` has to be exact.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from robustloc.analyses.network.branching import BoxConstraints
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.tuning import TUNING
from robustloc.analyses.network.weiszfeld import move_sites
from robustloc.arrays import Array, sum_groups
from robustloc.geometry.cells import Boxes, Cells
from robustloc.geometry.cells.boxes import MOST_DIMENSIONS
from robustloc.solvers.context import Context
from robustloc.solvers.spatial.engine import Goal, Search, choose_batch_size


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The Lagrangian relaxation for `count` facilities, at the `multipliers` λ and the `box_multipliers` ν."""

    costs: ServiceCosts
    count: int
    boxes: BoxConstraints
    multipliers: Array
    box_multipliers: Array

    @cached_property
    def reach(self) -> Array:
        """The distance within which each customer adds to a site's profit."""
        return self.costs.invert(self.multipliers)

    @cached_property
    def box_profit(self) -> float:
        """No site earns more than this from the boxes."""
        return float(self.box_multipliers @ np.maximum(self.boxes.sign, 0.0))

    def compute_bound(self, profit: float) -> float:
        """The bound, if no site has a higher profit."""
        return float(self.multipliers.sum() + self.box_multipliers @ self.boxes.signed_count - self.count * profit)

    def price_sites(self, sites: Array, context: Context) -> Array:
        """(2, k): each site's profit, and a checksum of the customers and boxes that it earns from."""
        costs, signs = self.costs, self.boxes.sign_sites(sites)
        totals = np.array([signs @ self.box_multipliers, signs @ np.sin(1 + np.arange(len(self.boxes)) ** 2.0)])
        codes = np.sin(np.arange(1.0, len(costs) + 1) ** 2)
        for start in range(0, len(sites), step := max(1, TUNING.most_pairs // 6 * self.count // len(costs))):
            site, who, d = costs.find_pairs(part := sites[start : start + step], self.reach, context)
            for total, values in zip(totals, (self.multipliers[who] - costs.evaluate(d, who), codes[who]), strict=True):
                total[start : start + step] += sum_groups(site, values, len(part))
        return totals

    def raise_profits(self, starts: Array, context: Context) -> Array:
        """Heuristic pricing: twice moves each site towards the best site for the customers that it takes.

        Among candidates it returns nothing, since exact pricing tries them all.
        """
        sites = starts
        if self.costs.space.region.finite or context.expired or not len(starts):
            return starts[:0]
        for _ in range(2):
            site, who, _ = self.costs.find_pairs(sites, self.reach, context)
            sites = move_sites(self.costs, sites, site, who, context)
        return self.costs.move_into_region(self.boxes.hold_back(starts, sites)) if len(self.boxes) else sites


class Pricing(Goal):
    """Exact pricing, as a spatial branch and bound on −g. Sites that beat the `known` profit are kept in `found`."""

    name = "pricing"

    def __init__(self, relaxation: Relaxation, known: float, tolerance: float, context: Context) -> None:
        self._relaxation, self._known, self._tolerance, self._context = relaxation, known, tolerance, context
        self.value, self.found = -known, [relaxation.costs.places[:0]]
        self.ceiling = float(relaxation.multipliers.sum()) + relaxation.box_profit  # No profit is higher.
        pairs = 2 * len(relaxation.costs) / relaxation.count
        self.batch = min(4 * choose_batch_size(pairs), 1 + int(TUNING.most_pairs / 4 / pairs))

    @property
    def tolerance(self) -> float:
        return self._tolerance

    def get_log_figures(self, bound: float) -> tuple[float, float]:
        return self._relaxation.compute_bound(-self.value), self._relaxation.compute_bound(-bound)

    def lower_bounds(self, cells: Cells) -> Array:
        """With each c_i replaced by its tangent at the centre, g is higher and convex, so a corner bounds the cell."""
        relaxation, costs, surface = self._relaxation, self._relaxation.costs, self._relaxation.costs.surface
        in_length, in_direction = surface.error
        size = cells.radius / surface.norm.inradius(surface.n) + 1e-300
        site, who, d = costs.find_pairs(cells.centres, relaxation.reach * (1 + 2 * in_length), self._context, size)
        if self._context.expired:  # Pairs may be missing.
            return np.full(cells.steps.shape[:2], -self.ceiling)
        margins, steep = relaxation.multipliers[who] - costs.evaluate(d, who), costs.differentiate(d, who)
        self._try_centres(cells.centres, sum_groups(site, np.maximum(margins, 0.0), len(cells)))

        slopes = surface.norm.subgradient(costs.measure_offsets(cells.centres, site, who), d) * steep
        if surface.curved:  # Allow for the globe's curvature and for the error of quick geodesics.
            radius = cells.radius[site]
            margins += steep * (surface.bound_dip(d, radius) + cells.sag[site] + in_length * d + in_direction * radius)
        counts, ceilings = np.bincount(site, minlength=len(cells)), []
        for steps in cells.steps.transpose(1, 2, 0):
            at_corner = margins - np.einsum("nj,nj->j", np.repeat(steps, counts, axis=1), slopes)
            ceilings.append(sum_groups(site, np.maximum(at_corner, 0.0, out=at_corner), len(cells)))
        return -(np.array(ceilings) + relaxation.boxes.sign_cells(cells) @ relaxation.box_multipliers).T

    def _try_centres(self, centres: Array, profits: Array) -> None:
        """Moves the most profitable centres into the region and prices them there."""
        relaxation, costs = self._relaxation, self._relaxation.costs
        profits = profits + relaxation.boxes.sign_sites(centres) @ relaxation.box_multipliers
        if len(rows := np.flatnonzero(profits > self._known - (self._tolerance if costs.space.region else 0.0))):
            sites = costs.move_into_region(centres[rows[np.argsort(-profits[rows])][: max(4, relaxation.count // 4)]])
            profits = relaxation.price_sites(sites, self._context)[0]
            self.found.append(sites[profits > self._known])
            self.value = min(self.value, -float(profits.max()))


class ScreenedPricing(Pricing):
    """Exact pricing that first bounds each cell by a `screen`: fewer customers, who pay no site less.

    All customers are needed only in the cells that the screen cannot close, however finely they are split.
    """

    def __init__(self, relaxation: Relaxation, screen: Relaxation, known: float, tolerance: float, context: Context):
        super().__init__(relaxation, known, tolerance, context)
        self._screen = Pricing(screen, known, tolerance, context)
        self._exact_batch, self.batch = self.batch, self._screen.batch

    def lower_bounds(self, cells: Cells) -> Array:
        bounds = self._screen.lower_bounds(cells)
        least = bounds.min(axis=1) + self.tolerance
        rows = np.flatnonzero((self._screen.value <= least) & (least < self.value))
        for start in range(0, len(rows), self._exact_batch):
            part = rows[start : start + self._exact_batch]
            exact = super().lower_bounds(cells[part])
            if self._context.expired:
                break
            bounds[part] = exact
        return bounds


def prove_bound(
    relaxation: Relaxation, known: float, slack: float, context: Context, screen: Relaxation | None = None
) -> tuple[float, Array]:
    """A bound within `slack` of the best for these multipliers, and sites whose profit is above the `known` one."""
    costs, region, aim = relaxation.costs, relaxation.costs.space.region, (known, slack / relaxation.count, context)
    pricing = ScreenedPricing(relaxation, screen, *aim) if screen else Pricing(relaxation, *aim)
    highest, boxes = pricing.ceiling, partial(cover_reach, costs, relaxation.reach, 4 * relaxation.count)
    if covers := region.cover(boxes if costs.surface.n <= MOST_DIMENSIONS else lambda: None):
        # Outside the boxes a facility takes no customer, but may still earn from a branching constraint.
        outside = -np.inf if region.finite else relaxation.box_profit
        in_cells = -Search(pricing, region, context).run(covers).cell_bound
        highest = min(highest, max(in_cells, outside, -pricing.value))  # The cells need not reach the `known` profit.
    return relaxation.compute_bound(highest), np.vstack(pricing.found)


def cover_reach(costs: ServiceCosts, reach: Array, count: int) -> Boxes:
    """At least `count` boxes that together hold every site within its `reach` of some customer."""
    surface, places = costs.space.surface, costs.places
    half = surface.enclose_steps(places, reach * (1 + 1e-6) * surface.norm.circumradius(surface.n))
    if surface.curved:  # Count longitudes from the first customer, so that the date line cuts no country in two.
        places = np.column_stack([(places[:, 0] - places[0, 0] + 180) % 360 - 180 + places[0, 0], places[:, 1]])
    return Boxes.between(surface, (places - half).min(axis=0), (places + half).max(axis=0)).split_roots(count)
