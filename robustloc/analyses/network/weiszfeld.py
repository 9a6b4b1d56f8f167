"""Moves many sites at once, each towards the best site for its own customers. It is quick, and proves nothing.

The step is Weiszfeld's, −g / Σ (w_i / d_i), with a length that adapts. Where a step fails at a kink, the next one
follows the shortest vector between the two subgradients, which runs along the kink.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.tuning import TUNING
from robustloc.arrays import Array, Index, Mask, sum_groups
from robustloc.solvers.context import Context


class _Local(NamedTuple):
    """For each site: its cost, a subgradient, Σ w_i / d_i, and the customer with over half of that sum, or −1."""

    cost: Array
    slope: Array
    curvature: Array
    dominant: Index


def _evaluate_sites(costs: ServiceCosts, sites: Array, site: Index, who: Index) -> _Local:
    norm, count = costs.surface.norm, len(sites)
    offsets = costs.measure_offsets(sites, site, who)
    d = norm.value(offsets)
    steep = costs.differentiate(d, who)
    slope = np.array([sum_groups(site, row, count) for row in norm.subgradient(offsets, d) * steep])
    pulls = np.divide(steep, d, out=np.zeros(len(d)), where=(away := d > 0))
    if not away.all():  # Customers at the site itself cancel the slope, up to their weight.
        tip = sum_groups(site[~away], steep[~away], count)
        slope *= 1 - tip / np.maximum(norm.dual(slope), tip + 1e-300)
    curvature, dominant = sum_groups(site, pulls, count), np.full(count, -1)
    strong = np.flatnonzero(pulls > 0.5 * curvature[site])
    dominant[site[strong]] = who[strong]
    return _Local(sum_groups(site, costs.evaluate(d, who), count), slope.T, curvature, dominant)


def move_sites(costs: ServiceCosts, sites: Array, site: Index, who: Index, context: Context) -> Array:
    """Allowed sites that cost no more, where customer `who[j]` belongs to row `site[j]`."""
    surface, region = costs.surface, costs.space.region
    sites, here = sites.copy(), _evaluate_sites(costs, sites, site, who)
    scale = float(surface.norm.value(np.eye(surface.n)).mean()) ** 2
    first, growth, cut, greatest = TUNING.step_factors  # These are multiples of Weiszfeld's own step.
    pace, tried = np.full(len(sites), first), np.full(len(sites), -1)
    for _ in range(TUNING.weiszfeld_steps):
        if context.expired:
            break
        trial = surface.move_sites(sites, here.slope * (-pace / (scale * here.curvature + 1e-300))[:, None])
        still = ~here.slope.any(axis=1)
        trial[still] = sites[still]
        # A dominant customer keeps the steps short, so its own place is tried once.
        jumps = (here.dominant >= 0) & (here.dominant != tried) & ~still
        trial[jumps], tried[jumps] = costs.places[here.dominant[jumps]], here.dominant[jumps]
        if region:
            trial, held = region.nearest(trial)
            trial[~held] = sites[~held]
        there = _evaluate_sites(costs, trial, site, who)
        better = there.cost < here.cost
        if not surface.norm.euclidean or costs.hinged:
            _follow_kinks(here.slope, there.slope, ~better & ~jumps)
        for own, new in zip((sites, *here), (trial, *there), strict=True):
            own[better] = new[better]
        pace = np.where(jumps, pace, np.minimum(pace * np.where(better, growth, cut), greatest))
    return sites


def _follow_kinks(slopes: Array, others: Array, chosen: Mask) -> None:
    """Sets each chosen slope to the shortest vector between it and the other, unless the two are nearly opposed."""
    change = others - slopes
    share = -np.einsum("kn,kn->k", slopes, change) / (np.einsum("kn,kn->k", change, change) + 1e-300)
    lengths = np.linalg.norm(slopes, axis=1) * np.linalg.norm(others, axis=1)
    across = np.einsum("kn,kn->k", slopes, others) > -0.9 * lengths
    slopes += np.where(chosen & across, share.clip(0, 1), 0.0)[:, None] * change
