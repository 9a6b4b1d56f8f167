"""The search for very many customers: it runs on groups of them, ever finer, and only its proofs see them all.

Each level merges the customers into groups, and solves the merged problem about as well as merging allows. Its sites
are then improved for all customers, and its multipliers prove a bound for all customers. Both start the next level.
The error of merging falls in proportion to the number of groups, so an early level usually meets the tolerance.
The last level is the customers themselves.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.column_generation import Node
from robustloc.analyses.network.lagrangian import Relaxation, prove_bound
from robustloc.analyses.network.local_search import alternate
from robustloc.analyses.network.merging import Groups
from robustloc.analyses.network.search import BranchAndPrice
from robustloc.analyses.network.tuning import TUNING, scale_with_count
from robustloc.arrays import Array


@dataclass(eq=False)
class MultilevelSearch:
    """`whole` is the search on all customers. It keeps the incumbent, and reports the progress."""

    whole: BranchAndPrice
    _bound: float = 0.0
    _relaxation: Relaxation | None = None  # The last level's multipliers, shared out among all customers.
    _root: Node = field(init=False)  # The last level's root.
    _error: float = field(init=False)  # About the share of the cost that the last level lost by merging.

    def run(self, start: Array) -> tuple[Placement, float]:
        """The best placement found from some or all of the sites, and a bound that is never cut to its value."""
        whole = self.whole
        size = scale_with_count(TUNING.first_groups, whole.count)
        if len(whole.costs) < max(TUNING.fewest_merged, 2 * size) or whole.context.expired:
            return whole.run(start)
        while 2 * size <= len(whole.costs):
            self._solve_level(Groups.build(whole.costs, size), start, TUNING.merging_error * whole.count / size)
            if whole.is_done(self._bound):
                return whole.finish(self._bound)
            size, start = size * TUNING.refinement, whole.incumbent.sites
        if not self._relaxation:
            return whole.run(start)
        root = self._root.restart(self._relaxation, self._bound)
        whole.raise_bound(root)
        return whole.finish(min(leaf.bound for leaf in whole.explore_tree(root)))

    def _solve_level(self, groups: Groups, start: Array, error: float) -> None:
        """Proves what the merged problem's root allows. If that root leaves a gap, the same goes for its branches."""
        whole, quiet = self.whole, self.whole.context.with_progress(None)

        def allow_gap(value: float) -> float:
            return max(TUNING.merged_gap * whole.allowed_gap(value), error * value)

        search = replace(whole, costs=groups.merged, allowed_gap=allow_gap, context=quiet.share(TUNING.merged_time))
        root: Node | None
        if self._relaxation:
            search.offer(Placement(groups.merged, start))
            root = self._root.restart(groups.merge_multipliers(self._relaxation))
        else:
            root = search.start_root(start)
        if root:
            search.raise_bound(root)
        placement = Placement(whole.costs, search.incumbent.sites)
        whole.offer(placement)
        if not root or quiet.expired:
            return
        hasty, self._relaxation = not self._relaxation, groups.split_multipliers(root.proof or root.relaxation, placement)
        self._root, self._error = root, error
        self._prove_leaves(groups, [root], placement, hasty)
        fine_enough = error * placement.value < whole.allowed_gap(placement.value)
        if fine_enough and not (whole.is_done(self._bound) or search.is_done(root.bound)):
            leaves = search.explore_tree(root)
            self._prove_leaves(groups, leaves, Placement(whole.costs, search.incumbent.sites), False)

    def _prove_leaves(self, groups: Groups, leaves: list[Node], placement: Placement, hasty: bool) -> None:
        """Raises the bound to the least that any of the merged problem's `leaves` proves for all customers.

        A `hasty` proof is content with what the screen shows, so that there is a bound early.
        """
        whole, context = self.whole, self.whole.context.with_progress(None)
        if not hasty:
            whole.offer(alternate(placement, context.share(TUNING.polish_time), TUNING.polish_tol * self._error))
        allowed, least = whole.allowed_gap(whole.incumbent.value), np.inf
        for leaf in sorted(leaves, key=lambda leaf: leaf.bound):
            if context.expired or least <= self._bound:
                return
            relaxation = groups.split_multipliers(leaf.proof or leaf.relaxation, placement)
            screen = self._screen and self._screen.bound_profits(relaxation)
            sites = np.vstack([placement.sites, leaf.pool.select_most_used(2 * whole.count)])
            known = (screen if screen and hasty else relaxation).price_sites(sites, context)[0].max()
            if relaxation.compute_bound(known) <= self._bound:
                return
            # No profit below `enough` matters: the bound would meet the tolerance, or be above another leaf's.
            aim = min(whole.incumbent.value - 0.99 * allowed, least)
            slack = max(
                TUNING.level_slack[0] * allowed, TUNING.level_slack[1] * abs(relaxation.compute_bound(known) - aim)
            )
            enough = (relaxation.compute_bound(0.0) - aim - slack) / whole.count
            least = min(least, prove_bound(relaxation, max(known, enough), slack, context, screen)[0])
        self._bound = max(self._bound, least)
        whole.report(self._bound)

    @cached_property
    def _screen(self) -> Groups | None:
        """The groups that spare a proof most of its work, if there are enough customers for that."""
        size = scale_with_count(TUNING.screen_groups, self.whole.count)
        size = min(size, len(self.whole.costs) // TUNING.screened_members)
        return (
            Groups.build(self.whole.costs, size)
            if size >= scale_with_count(TUNING.first_groups, self.whole.count)
            else None
        )
