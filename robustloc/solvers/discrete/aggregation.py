"""Demand aggregation: a small stand-in for a model with many customers, whose sites and multipliers start the search.

Customers with the same cheapest sites are merged, and a merged customer may be split. The stand-in's bound says nothing
about the model, and is not used.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from robustloc.arrays import Array, Index, sum_groups
from robustloc.solvers.discrete.model import Cover, Model
from robustloc.solvers.discrete.volume import scale_steps


def group_customers(model: Model, most: int) -> Index:
    """Each customer's group, by as many of its cheapest sites (up to four) as give no more than `most` groups."""
    ranked = model.costs.argsort(axis=1)[:, :4]
    groups = np.unique(ranked[:, 0], return_inverse=True)[1]
    for sites in ranked.T[1:]:
        finer = np.unique(groups * len(model.fixed) + sites, return_inverse=True)[1]
        if finer.max() >= most:
            break
        groups = finer
    return groups


def merge_customers(model: Model, groups: Index) -> Model:
    """A group is within reach of a site if most of its demand is."""
    members, cover = sp.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups))))), model.cover
    if cover:
        demand = members @ cover.demand
        cover = Cover(members @ (cover.within * cover.demand[:, None]) >= demand[:, None] / 2, demand, cover.need)
    return replace(model, costs=members @ model.costs, loads=model.loads @ members.T, cover=cover, split=True)


def spread_prices(model: Model, groups: Index, prices: Array) -> Array:
    """A λ for each customer: its least cost, and a part by its size of what its group's λ has beyond those."""
    parts = scale_steps(model)[:-1]
    return model.cheapest + parts * ((prices - sum_groups(groups, model.cheapest)) / sum_groups(groups, parts))[groups]
