"""The search for very many customers: it runs on groups of them, ever finer, and only its proofs see them all.

Each level merges the customers into groups, and solves the merged problem about as well as merging allows. Its sites
are then improved for all customers, and its multipliers prove a bound for all customers. Both start the next level.
The error of merging falls in proportion to the number of groups, so an early level usually meets the tolerance.
The last level is the customers themselves.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.column_generation import Node
from robustloc.analyses.network.lagrangian import Relaxation, prove_bound
from robustloc.analyses.network.local_search import alternate
from robustloc.analyses.network.merging import Groups
from robustloc.analyses.network.search import BranchAndPrice
from robustloc.analyses.network.tuning import TUNING, scale_with_count
from robustloc.arrays import Array


class _Level(NamedTuple):
    """What a level leaves to the next: its root, and that root's multipliers shared out among all customers."""

    root: Node
    relaxation: Relaxation


@dataclass(eq=False)
class MultilevelSearch:
    """`whole` is the search on all customers. It keeps the incumbent, and reports the progress."""

    whole: BranchAndPrice
    _bound: float = 0.0
    _last: _Level | None = None

    def run(self, start: Array) -> tuple[Placement, float]:
        """The best placement found from some or all of the sites, and a bound that is never cut to its value."""
        whole, size = self.whole, scale_with_count(TUNING.first_groups, self.whole.count)
        while len(whole.costs) >= max(TUNING.fewest_merged, 2 * size) and not whole.context.expired:
            in_time = self._solve_level(size, start)
            if whole.is_done(self._bound):
                return whole.finish(self._bound)
            # A level that ran out of its time is tried again, since a finer one would only be slower.
            size, start = size * TUNING.refinement if in_time else size, whole.incumbent.sites
        if not self._last:
            return whole.run(start)
        whole.raise_bound(root := self._last.root.restart(self._last.relaxation, self._bound))
        return whole.finish(min(leaf.bound for leaf in whole.explore_tree(root)))

    def _solve_level(self, size: int, start: Array) -> bool:
        """Solves the problem of `size` groups and proves what it can. It tells whether that took less than its time."""
        whole, last, groups = self.whole, self._last, Groups.build(self.whole.costs, size)
        error = TUNING.merging_error * whole.count / size

        def allow_gap(value: float) -> float:
            return max(
                TUNING.merged_gap * whole.allowed_gap(value), (TUNING.error_gap if last else 1.0) * error * value
            )

        context = whole.context.with_progress(None).share(TUNING.merged_time)
        search = replace(whole, costs=groups.merged, allowed_gap=allow_gap, context=context)
        if last:
            search.offer(Placement(groups.merged, start))
        root = last.root.restart(groups.merge_multipliers(last.relaxation)) if last else search.start_root(start)
        if root:
            search.raise_bound(root)
        in_time = not context.expired
        whole.offer(placement := Placement(whole.costs, search.incumbent.sites))
        if not root or whole.context.expired:
            return False
        self._last = _Level(root, groups.split_multipliers(root.proof or root.relaxation, placement))
        self._prove_leaves(groups, [root], placement, error, hasty=not last)

        # Branching pays only where the groups are fine enough for the tolerance.
        fine_enough = error * placement.value < whole.allowed_gap(placement.value)
        if fine_enough and not (whole.is_done(self._bound) or search.is_done(root.bound)):
            leaves, in_time = search.explore_tree(root), not context.expired
            self._prove_leaves(groups, leaves, Placement(whole.costs, search.incumbent.sites), error, hasty=False)
        return in_time

    def _prove_leaves(
        self, groups: Groups, leaves: list[Node], placement: Placement, error: float, hasty: bool
    ) -> None:
        """Raises the bound to the least that the merged problem's `leaves` prove for all customers.

        A `hasty` proof is content with what the screen shows, so that there is a bound early.
        """
        whole, context = self.whole, self.whole.context.with_progress(None)
        if not hasty:
            whole.offer(alternate(placement, context.share(TUNING.polish_time), TUNING.polish_tol * error))
        allowed, least = whole.allowed_gap(whole.incumbent.value), np.inf
        for leaf in sorted(leaves, key=lambda leaf: leaf.bound):
            if context.expired or least <= self._bound:
                return
            relaxation = groups.split_multipliers(leaf.proof or leaf.relaxation, placement)
            screen = self._screen.bound_profits(relaxation) if self._screen else None
            sites = np.vstack([placement.sites, leaf.pool.select_most_used(2 * whole.count)])
            known = (screen if screen and hasty else relaxation).price_sites(sites, context)[0].max()
            if (highest := relaxation.compute_bound(known)) <= self._bound:
                return
            # No profit below `enough` matters: the bound would meet the tolerance, or be above another leaf's.
            aim = min(whole.incumbent.value - 0.99 * allowed, least)
            slack = max(TUNING.least_slack * allowed, TUNING.level_slack * abs(highest - aim))
            enough = known + max(highest - aim - slack, 0.0) / whole.count
            least = min(least, prove_bound(relaxation, enough, slack, context, screen)[0])
        self._bound = max(self._bound, least)
        whole.report(self._bound)

    @cached_property
    def _screen(self) -> Groups | None:
        """The groups that spare a proof most of its work, if there are enough customers for that."""
        costs, count = self.whole.costs, self.whole.count
        size = min(scale_with_count(TUNING.screen_groups, count), len(costs) // TUNING.screened_members)
        return Groups.build(costs, size) if size >= scale_with_count(TUNING.first_groups, count) else None
