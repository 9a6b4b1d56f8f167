"""Groups of neighbours, each merged into one customer, and what such a group can prove about its members.

The merged problem is only an approximation, but any multipliers give a true bound for all customers. So its multipliers
are shared out among the members, and priced there. To make that quick, `Groups.bound_profits` stands three customers in
for each group, who together pay a facility at least as much as the members do, wherever it is.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.lagrangian import Relaxation
from robustloc.arrays import Index, sum_groups
from robustloc.geometry.grouping import group_by_spread, merge_groups


@dataclass(frozen=True, eq=False)
class Groups:
    """Customer i of `costs` belongs to customer `group[i]` of `merged`, which lies at its members' centre of weight."""

    costs: ServiceCosts
    group: Index
    merged: ServiceCosts

    @classmethod
    def build(cls, costs: ServiceCosts, most: int) -> Groups:
        group, surface = group_by_spread(costs.embedded, costs.weight, most), costs.surface
        slope, hinge, cap = (sum_groups(group, values) for values in (costs.slope, costs.hinge, costs.cap))
        radius = sum_groups(group, costs.hinge * costs.radius) / np.where(hinge > 0, hinge, 1.0)
        origins = np.empty((len(slope), surface.n))
        origins[group] = costs.places  # Any member will do.
        steps = merge_groups(-costs.measure_offsets(origins, group, np.arange(len(group))), costs.weight, group)[0]
        places = surface.move_sites(origins, steps.T)
        return cls(costs, group, ServiceCosts(costs.space, costs.mix, places, slope, hinge, radius, cap))

    def merge_multipliers(self, relaxation: Relaxation) -> Relaxation:
        return replace(relaxation, costs=self.merged, multipliers=sum_groups(self.group, relaxation.multipliers))

    def split_multipliers(self, relaxation: Relaxation, placement: Placement) -> Relaxation:
        """Shares out each group's multiplier, given a good `placement` for all customers.

        Each member's multiplier lies the same part of the way from its cost to its fallback, so that on the border of
        two catchments it pays neither facility. What is then left of the group's multiplier is shared by weight.
        """
        group, (_, cost, fallback) = self.group, placement.assignment
        margin, spare = relaxation.multipliers - sum_groups(group, cost), sum_groups(group, fallback - cost)
        part = margin.clip(0, spare) / (spare + 1e-300)
        left = (margin - part * spare) / self.merged.weight
        multipliers = cost + part[group] * (fallback - cost) + left[group] * self.costs.weight
        return replace(relaxation, costs=self.costs, multipliers=multipliers.clip(0, self.costs.cap))

    def bound_profits(self, relaxation: Relaxation) -> Relaxation:
        """A relaxation with three customers for each group, in which no site's profit is lower than in this one.

        As c_i(d) ≥ w_i d − hinge_i radius_i, a member pays at most w_i (ρ_i − d_i)⁺, with a reach ρ_i. Take the
        tangent of the distance at the group's centre, which is d from the site and a step δ_i from the member:

            ρ_i − d_i  ≤  ρ − d + z_i,    where z_i = ρ_i − ρ + v·δ_i,  and ρ is the group's mean reach.

        The slope v depends on the site, but z always has the mean 0, and |z_i| ≤ b_i = |ρ_i − ρ| + ‖δ_i‖. With B the
        largest b_i, the mean of a convex function of z is then highest if z is ±B with the chance mean(b) / 2B each,
        and otherwise 0. So the three customers have the reaches ρ − B, ρ and ρ + B.
        """
        costs, group, surface, weight = self.costs, self.group, self.costs.surface, self.merged.weight
        offsets = costs.measure_offsets(self.merged.places, group, np.arange(len(group)))
        lengths = surface.norm.value(offsets)
        reach = (relaxation.multipliers + costs.hinge * costs.radius) / costs.weight
        # On the globe a distance may dip below its tangent, the steps have an error, and their mean is not quite 0.
        drift = merge_groups(offsets, costs.weight, group)[0]
        reach += (
            surface.bound_dip(reach + lengths, lengths) + surface.error[1] * lengths + surface.norm.value(drift)[group]
        )
        mean = sum_groups(group, costs.weight * reach) / weight
        deviations = np.abs(reach - mean[group]) + surface.norm.value(offsets - drift[:, group])
        largest = np.zeros(len(weight))
        np.maximum.at(largest, group, deviations)
        outer = sum_groups(group, costs.weight * deviations) / (2 * largest + 1e-300)

        slope = np.concatenate([outer, weight - 2 * outer, outer])
        kept = np.flatnonzero(slope > 0)
        slope, reach = slope[kept], np.concatenate([mean - largest, mean, mean + largest])[kept]
        places, zero = self.merged.places[kept % len(weight)], np.zeros(len(kept))
        three = ServiceCosts(costs.space, costs.mix, places, slope, zero, zero, zero + np.inf)
        return replace(relaxation, costs=three, multipliers=slope * np.maximum(reach, 0.0))
