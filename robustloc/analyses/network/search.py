"""Branch and price for one count of facilities.

Local search gives a first incumbent, the best placement known. Column generation then bounds the root node, and its
fractional solutions are rounded into better incumbents. If a gap remains, the search branches on how many facilities
lie in a box.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from robustloc.analyses.network import local_search, subsets
from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.column_generation import ColumnPool, Node, guess_multipliers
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
    incumbent: Placement = field(init=False)
    _steps: int = field(init=False, default=0)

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
            return subsets.find_best_partition(self.incumbent, self.solver, self._quiet)
        if not (root := self.start_root(start)):
            return self.finish(0.0)
        self.raise_bound(root, TUNING.extra_rounds)
        return self.finish(min(leaf.bound for leaf in self.explore_tree(root)))

    def finish(self, bound: float) -> tuple[Placement, float]:
        """Logs why the search ends at this bound, and gives a small problem's incumbent a last local search."""
        stop = Stop.PROVEN if self.is_done(bound) else Stop.STALLED
        log_stop("branch and price", Stop.TIME_LIMIT if self.context.expired else stop)
        if len(self.costs) <= TUNING.fewest_merged:
            return local_search.perturb_sites(self.incumbent, self.random, self.context), bound
        return self.incumbent, bound

    def offer(self, placement: Placement) -> None:
        """Makes the placement the incumbent, if it is the first or a better one."""
        if not hasattr(self, "incumbent") or placement.value < self.incumbent.value:
            self.incumbent = placement

    def _find_first_incumbent(self, start: Array) -> Array:
        """Sets the incumbent by local search, and returns the trial sites that were drawn for it."""
        costs, region, random = self.costs, self.costs.space.region, self.random
        size = max(TUNING.first_columns * self.count, 200)
        self.incumbent = local_search.add_sites(costs, start, self.count, random, self.context)
        self.incumbent = local_search.alternate(self.incumbent, self.context, 1e3 * TUNING.alternation_tol)
        if self.context.expired:
            return start
        self.report(0.0)
        places = region.listed if region.finite and len(region.listed) <= size else costs.places
        trials = random.permutation(np.unique(costs.move_into_region(random.permutation(places)[:size]), axis=0))
        self.incumbent = local_search.find_local_optimum(self.incumbent, trials[: size // 2], self.context)
        self.report(0.0)
        return trials

    def start_root(self, start: Array) -> Node | None:
        """Sets the incumbent and the first columns. There is no root if the time ran out before that."""
        trials = self._find_first_incumbent(start)
        pool = ColumnPool(np.vstack([self.incumbent.sites, trials]))
        return None if self.context.expired else Node(guess_multipliers(self.incumbent), pool)

    def raise_bound(self, root: Node, extra: int = 0) -> None:
        """Generates columns until that gains no more, or for `extra` rounds after the bound will do."""
        while not (root.converged or self.is_done(root.bound, TUNING.extra_gap)):
            if self.is_done(root.bound) and (extra := extra - 1) < 0:
                break
            self._run_round(root, TUNING.extra_gap if extra > 0 else 1.0)

    def explore_tree(self, root: Node) -> list[Node]:
        """Branch and bound, best bound first. It returns all leaves, open or settled. Their least bound is proven."""
        order, settled = itertools.count(), list[Node]()
        heap = [(root.bound, next(order), root)]
        while heap and not self.is_done(heap[0][0]):
            node = heapq.heappop(heap)[-1]
            others = min([leaf.bound for leaf in settled] + [heap[0][0] if heap else np.inf])
            children: list[Node] = []
            while not (children or self.is_done(node.bound)):
                exhausted = node.rounds >= TUNING.node_rounds
                # Whole shares leave no gap at the best multipliers, so a node that cannot branch needs more rounds.
                if (node.converged or exhausted) and ((children := node.branch(self.incumbent.value)) or exhausted):
                    break
                self._run_round(node, 1.0, others)
            if not children:
                settled.append(node)
            for child in children:
                heapq.heappush(heap, (child.bound, next(order), child))
        return settled + [node for _, _, node in heap]

    def _run_round(self, node: Node, share: float, others: float = np.inf) -> None:
        """One round that aims at a `share` of the allowed gap. `others` is the least bound of the other leaves."""
        value, context = self.incumbent.value, self._quiet
        node.run_round(value, share * self.allowed_gap(value), self.random, context)
        if len(node.pool.shares) and (node.converged or not (node.rounds + 1) % TUNING.rounding_period):
            self._improve_incumbent(node)
        self.report(min(others, node.bound))

    def _improve_incumbent(self, node: Node) -> None:
        """Searches locally from the incumbent and from the node's rounded shares, with swaps for its columns."""
        context, trials = self.context, node.pool.select_most_used(scale_with_count(TUNING.swap_columns, self.count))
        if not context.expired:
            sites = node.round_shares(self.random, context)
            rounded = local_search.add_sites(self.costs, sites, self.count, self.random, context)
            found = [local_search.find_local_optimum(each, trials, context) for each in (rounded, self.incumbent)]
            self.incumbent = min(found[::-1], key=lambda placement: placement.value)

    def is_done(self, bound: float, share: float = 1.0) -> bool:
        """Whether the time is up, or this bound leaves at most a `share` of the allowed gap."""
        return self.context.expired or self.incumbent.value - bound <= share * self.allowed_gap(self.incumbent.value)

    def report(self, bound: float) -> None:
        if bound or not self.context.expired:  # Otherwise there is no news, and no time to assign the customers.
            self._steps += 1
            log_step("branch and price", self._steps, self.incumbent.value, bound, f"{len(self.costs):,} customers")
            self.context.report(self.incumbent.value, bound)
