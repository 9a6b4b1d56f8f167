"""Exact pricing: a proven ceiling on the profit of every allowed site, by spatial branch and bound.

On a cell, replace each distance by its tangent at the centre, and count each customer as within reach who is so from
any point of the cell. That can only raise the gains. The leg from the nearest supplier becomes a least of tangents, so
each gain is convex in the site. The knapsack is the largest of sums of such gains, so it is convex too, and its values
at the corners bound it on the whole cell. Each corner has its own multiplier for the capacity.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from robustloc.analyses.design.anywhere.relaxation import Columns, Pairs, Relaxation
from robustloc.analyses.design.anywhere.tuning import TUNING
from robustloc.arrays import Array, Index
from robustloc.geometry.cells import Boxes, Cells
from robustloc.geometry.cells.boxes import MOST_DIMENSIONS
from robustloc.geometry.surfaces import Surface
from robustloc.solvers.context import Context
from robustloc.solvers.spatial.engine import Goal, Search, choose_batch_size

_FIRST_BOXES = 64


class Pricing(Goal):
    """Minimises −profit. A cell takes the mix of the nearest column in the `pool`, whose highest profit is `known`.

    Columns that beat it are kept in `found`.
    """

    name = "pricing"

    def __init__(self, relaxation: Relaxation, pool: Columns, known: float, tolerance: float) -> None:
        self._relaxation, self._pool, self._known, self._tolerance = relaxation, pool, known, tolerance
        self.value, self.found = -known, pool.select_rows(slice(0))
        self.batch = choose_batch_size(len(relaxation.prices) / 3)

    @property
    def tolerance(self) -> float:
        return self._tolerance

    def lower_bounds(self, cells: Cells) -> Array:
        relaxation, brief = self._relaxation, self._relaxation.brief
        surface, columns = brief.space.surface.rough, self._make_columns(cells.centres)
        size = cells.radius / surface.norm.inradius(surface.n)
        pairs = relaxation.list_pairs(columns, relaxation.prices, size)[0]
        ways = _bound_distances(surface, cells, pairs.site, brief.space.roughly_embedded.take(pairs.who, axis=1))
        if len(plants := brief.plants):
            cell, plant = np.divmod(np.arange(len(cells) * len(plants)), len(plants))
            legs = _bound_distances(surface, cells, cell, surface.embed(plants[plant]))
            ways += brief.limits.inbound * legs.reshape(len(ways), len(cells), -1).min(axis=2)[:, pairs.site]
        corners = (pairs._replace(costs=costs) for costs in ways * brief.price[pairs.who])
        ceilings = np.array([relaxation.pack_knapsacks(corner, columns.capacities).profits for corner in corners])
        ceilings += relaxation.restrictions.boxes.sign_cells(cells) @ relaxation.box_multipliers
        self._try_sites(cells.centres[np.argsort(-ceilings.min(axis=0))[: 4 + len(cells) // 16]])
        return -ceilings.T

    def _try_sites(self, sites: Array) -> None:
        sites, allowed = self._relaxation.brief.space.region.nearest(sites)
        columns = self._make_columns(sites[allowed])
        profits = self._relaxation.price_columns(columns)
        self.found = self.found.extend(columns.select_rows(profits > self._known))
        self.value = min(self.value, -float(profits.max(initial=-np.inf)))

    def _make_columns(self, sites: Array) -> Columns:
        pool, surface = self._pool, self._relaxation.brief.space.surface.rough
        nearest = np.zeros(len(sites), dtype=np.intp)
        if pool.mixes.shape[1] > 1:
            nearest = surface.distances(surface.embed(sites)[:, :, None], surface.embed(pool.sites)[:, None]).argmin(1)
        return pool.select_rows(nearest)._replace(sites=sites)


def _bound_distances(surface: Surface, cells: Cells, cell: Index, places: Array) -> Array:
    """(corners, pairs): at the corners of each `cell`, an affine function that is below its distance to a place."""
    offsets = surface.offsets(surface.embed(cells.centres).take(cell, axis=1), places)
    d = surface.norm.value(offsets)
    slopes = surface.norm.subgradient(offsets, d)
    if surface.curved:  # Allow for the globe's curvature and for the error of quick geodesics.
        (in_length, in_direction), radius = surface.error, cells.radius[cell]
        d = d - (surface.bound_dip(d, radius) + cells.sag[cell] + 2 * in_direction * (d + radius) + in_length * d)
    return d + np.einsum("cnj,nj->cj", cells.steps.transpose(1, 2, 0).take(cell, axis=2), slopes)


def prove_profit(
    relaxation: Relaxation, pool: Columns, known: float, slack: float, context: Context
) -> tuple[float, Columns]:
    """A profit that no allowed site exceeds, about `slack` above the highest, and columns that beat the `known` one."""
    brief, pricing = relaxation.brief, Pricing(relaxation, pool, known, slack)
    from_boxes = float(relaxation.box_multipliers @ np.maximum(relaxation.restrictions.boxes.sign, 0.0))
    highest = _pack_everywhere(relaxation, pool, slice(None), 0.0) + from_boxes
    if brief.space.surface.n <= MOST_DIMENSIONS:
        search = Search(pricing, brief.space.region, context).run([_cover_reach(relaxation)], TUNING.proof_steps)
        # Beyond the cells, a site gains only from customers who cost nothing to carry, and they are out of its reach.
        free = np.flatnonzero((brief.price == 0) & np.isinf(brief.farthest))
        beyond = _pack_everywhere(relaxation, pool, free, float(np.isfinite(brief.reach))) + from_boxes
        highest = min(highest, max(-search.cell_bound, beyond))
    return highest, pricing.found


def _pack_everywhere(relaxation: Relaxation, pool: Columns, customers: Any, missed: float) -> float:
    """The profit from these customers if they cost nothing, and this share of their demand were out of reach."""
    brief, who = relaxation.brief, np.arange(len(relaxation.prices))[customers]
    loads = (pool.mixes[:1] @ brief.loads)[0, who]
    pairs = Pairs(0 * who, who, np.zeros(len(who)), missed * brief.problem.weight[who], loads)
    return float(relaxation.pack_knapsacks(pairs, pool.capacities[:1]).profits[0])


def _cover_reach(relaxation: Relaxation) -> Boxes:
    """Boxes that hold every site at which some customer is within reach, or costs less than its multiplier."""
    brief = relaxation.brief
    surface, places = brief.space.surface, brief.space.places
    reach = np.full(len(places), brief.reach if np.isfinite(brief.reach) else 0.0)
    np.divide(relaxation.prices, brief.price, out=reach, where=brief.price > 0)
    reach = np.minimum(reach, brief.farthest)
    half = surface.enclose_steps(places, reach * (1 + 1e-6) * surface.norm.circumradius(surface.n))
    if surface.curved:  # Count longitudes from the first customer, so that the date line cuts no country in two.
        places = np.column_stack([(places[:, 0] - places[0, 0] + 180) % 360 - 180 + places[0, 0], places[:, 1]])
    return Boxes.between(surface, (places - half).min(axis=0), (places + half).max(axis=0)).split_roots(_FIRST_BOXES)
