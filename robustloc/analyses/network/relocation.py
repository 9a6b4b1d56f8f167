"""Moves many sites at once, each towards the best site for its own customers. It is quick, and proves nothing.

The step is Weiszfeld's, −g / Σ (w_i / d_i), with a length that adapts. Where a step fails at a kink, the next one
follows the shortest vector between the two subgradients, which runs along the kink.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.analyses.network.customers import Customers
from robustloc.arrays import Array, Index, Mask, summed

_FIRST_PACE, _MAX_PACE, _FASTER, _SLOWER = 1.7, 16.0, 1.15, 0.4
"""A step's length over Weiszfeld's. In the plane Newton's would be about twice as long."""
_DOMINANT = 0.5
"""A customer with this share of Σ w_i / d_i is what holds the steps back, and is tried as the site."""


class _Local(NamedTuple):
    """For each site: its cost, a subgradient, Σ w_i / d_i, and the customer that dominates that sum or −1."""

    cost: Array
    slope: Array
    stiffness: Array
    dominant: Index


def _evaluated(customers: Customers, sites: Array, site: Index, who: Index) -> _Local:
    norm, count = customers.surface.norm, len(sites)
    offsets = customers.offsets(sites, site, who)
    d = norm.value(offsets)
    steep = customers.steepness(d, who)
    slope = np.array([summed(site, row, count) for row in norm.subgradient(offsets, d) * steep])
    springs = np.divide(steep, d, out=np.zeros(len(d)), where=(away := d > 0))
    if not away.all():  # customers at the site hold it with their weight
        tip = summed(site[~away], steep[~away], count)
        slope *= 1 - tip / np.maximum(norm.dual(slope), tip + 1e-300)
    stiffness, dominant = summed(site, springs, count), np.full(count, -1)
    strong = np.flatnonzero(springs > _DOMINANT * stiffness[site])
    dominant[site[strong]] = who[strong]
    return _Local(summed(site, customers.cost(d, who), count), slope.T, stiffness, dominant)


def relocated(customers: Customers, sites: Array, site: Index, who: Index, steps: int) -> Array:
    """Allowed sites that cost no more, where customer `who[j]` belongs to row `site[j]`."""
    surface, region = customers.surface, customers.space.region
    sites, here = sites.copy(), _evaluated(customers, sites, site, who)
    scale = float(surface.norm.value(np.eye(surface.n)).mean()) ** 2
    pace, tried = np.full(len(sites), _FIRST_PACE), np.full(len(sites), -1)
    for _ in range(steps):
        trial = surface.moved(sites, here.slope * (-pace / (scale * here.stiffness + 1e-300))[:, None])
        still = ~here.slope.any(axis=1)
        trial[still] = sites[still]
        jumps = (here.dominant >= 0) & (here.dominant != tried) & ~still
        trial[jumps], tried[jumps] = customers.places[here.dominant[jumps]], here.dominant[jumps]
        if region:
            trial, held = region.nearest(trial)
            trial[~held] = sites[~held]
        there = _evaluated(customers, trial, site, who)
        better = there.cost < here.cost
        if not surface.norm.euclidean or customers.hinged:
            _blend(here.slope, there.slope, ~better & ~jumps)
        for own, new in zip((sites, *here), (trial, *there), strict=True):
            own[better] = new[better]
        pace = np.where(jumps, pace, np.minimum(pace * np.where(better, _FASTER, _SLOWER), _MAX_PACE))
    return sites


def _blend(slopes: Array, others: Array, chosen: Mask) -> None:
    change = others - slopes
    share = -np.einsum("kn,kn->k", slopes, change) / (np.einsum("kn,kn->k", change, change) + 1e-300)
    across = np.einsum("kn,kn->k", slopes, others) > -0.9 * np.linalg.norm(slopes, axis=1) * np.linalg.norm(
        others, axis=1
    )
    slopes += np.where(chosen & across, share.clip(0, 1), 0.0)[:, None] * change
