"""Branch and price for one count of facilities.

Local search gives a first incumbent, the best placement known. Column generation then bounds the root node, and its
fractional solutions are rounded into better incumbents. If a gap remains, the search branches on how many facilities
lie in a box. Very many customers are first merged into fewer, whose answer is the start for all of them.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from robustloc.analyses.network import local_search, subsets
from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.column_generation import ColumnPool, Node, count_active_columns, guess_multipliers
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.tuning import TUNING, scale_with_count
from robustloc.arrays import Array
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop


@dataclass(eq=False)
class BranchAndPrice:
    """`allowed_gap` gives the absolute gap that will do at a value. The context is told the value and the bound."""

    costs: ServiceCosts
    count: int
    allowed_gap: Callable[[float], float]
    solver: str
    random: np.random.Generator
    context: Context
    _incumbent: Placement = field(init=False)
    _steps: int = 0

    @property
    def _quiet(self) -> Context:
        """The context for inner searches, whose own figures are not progress."""
        return self.context.with_progress(None)

    def run(self, start: Array) -> tuple[Placement, float]:
        """The best placement found from some or all of the sites, and a bound that is never cut to its value."""
        if self.count == len(self.costs):
            return subsets.serve_each_alone(self.costs, self.solver, self._quiet)
        if len(self.costs) <= TUNING.most_enumerated:
            self._find_first_incumbent(start)
            return subsets.find_best_partition(self._incumbent, self.solver, self._quiet)
        bound = self._explore_tree(root) if (root := self._solve_root(start)) else 0.0
        stop = Stop.PROVEN if self._is_done(bound) else Stop.STALLED
        log_stop("branch and price", Stop.TIME_LIMIT if self.context.expired else stop)
        if len(self.costs) <= 2 * TUNING.merged_customers:
            return local_search.perturb_sites(self._incumbent, self.random, self.context), bound
        return self._incumbent, bound

    def _find_first_incumbent(self, start: Array) -> Array:
        """Sets the incumbent by local search, and returns the trial sites that were drawn for it."""
        costs, region, random = self.costs, self.costs.space.region, self.random
        size = max(TUNING.first_columns * self.count, 200)
        self._incumbent = local_search.add_sites(costs, start, self.count, random, self.context)
        self._incumbent = local_search.alternate(self._incumbent, self.context, 1e3 * TUNING.alternation_tol)
        if self.context.expired:
            return start
        self._report(0.0)
        places = region.listed if region.finite and len(region.listed) <= size else costs.places
        trials = random.permutation(np.unique(costs.move_into_region(random.permutation(places)[:size]), axis=0))
        self._incumbent = local_search.find_local_optimum(self._incumbent, trials[: size // 2], self.context)
        self._report(0.0)
        return trials

    def _solve_root(self, start: Array) -> Node | None:
        """Sets the incumbent and generates columns at the root. There is no root if the time ran out before that."""
        size = len(self.costs) // max(TUNING.merged_customers, TUNING.merged_per_facility * self.count)
        if size >= 2 and not self.context.expired:
            root, extra = self._start_from_merged(start, size), 0
        else:
            root, extra = self._make_root(self._find_first_incumbent(start)), TUNING.extra_rounds
        while root and not (root.converged or self._is_done(root.bound, TUNING.extra_gap)):
            if self._is_done(root.bound) and (extra := extra - 1) < 0:
                break
            self._run_round(root, TUNING.extra_gap if extra > 0 else 1.0)
        return root

    def _make_root(self, columns: Array) -> Node | None:
        pool = ColumnPool(np.vstack([self._incumbent.sites, columns]))
        return None if self.context.expired else Node(guess_multipliers(self._incumbent), pool)

    def _start_from_merged(self, start: Array, size: int) -> Node | None:
        """Solves the root for groups of `size` customers, and takes over its sites and multipliers, not its bound."""
        merged, group = self.costs.merge_neighbours(size)
        costs, context = self.costs, self._quiet.share(TUNING.merged_time)
        search = replace(self, costs=merged, allowed_gap=lambda value: TUNING.merged_tol * value, context=context)
        root = search._solve_root(start)
        self._incumbent = Placement(costs, search._incumbent.sites)
        self._report(0.0)
        self._incumbent = local_search.alternate(self._incumbent, self.context.share(0.2), 10 * TUNING.alternation_tol)
        if not root:
            return self._make_root(start)
        multipliers = np.minimum(costs.evaluate(root.relaxation.reach[group]), costs.cap)
        relaxation = replace(root.relaxation, costs=costs, multipliers=multipliers)
        columns = np.vstack([self._incumbent.sites, root.pool.sites[: 2 * count_active_columns(relaxation)]])
        return Node(relaxation, ColumnPool(columns), level=TUNING.merged_tol / 4)

    def _explore_tree(self, root: Node) -> float:
        """Branch and bound, best bound first. It returns the least bound of all leaves, open or settled."""
        order, settled = itertools.count(), np.inf
        heap = [(root.bound, next(order), root)]
        while heap and not self._is_done(heap[0][0]):
            node = heapq.heappop(heap)[-1]
            others = min(settled, heap[0][0] if heap else np.inf)
            children: list[Node] = []
            while not (children or self._is_done(node.bound)):
                exhausted = node.rounds >= TUNING.node_rounds
                # Whole shares leave no gap at the best multipliers, so a node that cannot branch needs more rounds.
                if (node.converged or exhausted) and ((children := node.branch(self._incumbent.value)) or exhausted):
                    break
                self._run_round(node, 1.0, others)
            if not children:
                settled = min(settled, node.bound)
            for child in children:
                heapq.heappush(heap, (child.bound, next(order), child))
        return min(settled, heap[0][0] if heap else np.inf)

    def _run_round(self, node: Node, share: float, others: float = np.inf) -> None:
        """One round that aims at a `share` of the allowed gap. `others` is the least bound of the other leaves."""
        value, context = self._incumbent.value, self._quiet
        node.run_round(value, share * self.allowed_gap(value), self.random, context)
        if len(node.pool.shares) and (node.converged or not (node.rounds + 1) % TUNING.rounding_period):
            self._improve_incumbent(node)
        self._report(min(others, node.bound))

    def _improve_incumbent(self, node: Node) -> None:
        """Searches locally from the incumbent and from the node's rounded shares, with swaps for its columns."""
        context, trials = self.context, node.pool.select_most_used(scale_with_count(TUNING.swap_columns, self.count))
        if not context.expired:
            sites = node.round_shares(self.random, context)
            rounded = local_search.add_sites(self.costs, sites, self.count, self.random, context)
            found = [local_search.find_local_optimum(each, trials, context) for each in (rounded, self._incumbent)]
            self._incumbent = min(found[::-1], key=lambda placement: placement.value)

    def _is_done(self, bound: float, share: float = 1.0) -> bool:
        """Whether the time is up, or this bound leaves at most a `share` of the allowed gap."""
        return self.context.expired or self._incumbent.value - bound <= share * self.allowed_gap(self._incumbent.value)

    def _report(self, bound: float) -> None:
        if bound or not self.context.expired:  # Otherwise there is no news, and no time to assign the customers.
            self._steps += 1
            log_step("branch and price", self._steps, self._incumbent.value, bound, f"{len(self.costs):,} customers")
            self.context.report(self._incumbent.value, bound)
