"""Places a given number of facilities: a first layout, then prices that both bound it and point to better ones.

If the best prices still leave a gap, the search branches on how many facilities lie in a box. Very many customers are
first merged into fewer, whose answer is the start for all of them.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count as counter

import numpy as np

from robustloc.analyses.network import local_search, subsets
from robustloc.analyses.network.ascent import Ascent, first_prices, rounded
from robustloc.analyses.network.assignment import Layout
from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.pool import Pool, working_size
from robustloc.arrays import Array
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop

_AIM, _EXTRA_ROUNDS = 0.05, 16
"""The best layout often appears only as the gap closes. So the first prices go on for a few rounds beyond the
tolerance, towards this share of it."""
_ROUNDS_A_ROUNDING = 4
_MAX_BRANCH_ROUNDS = 60
_ALTERNATION_TOL = 1e-7
_TRIALS_PER_FACILITY, _FEWEST_TRIALS = 40, 200
_MOST_UNMERGED, _MERGED_PER_FACILITY, _MERGED_TIME, _MERGED_TOL = 3000, 40, 0.4, 2e-3
"""Customers are merged into 3,000 or into 40 for each facility, if that halves them. The merged problem gets this share
of the time, and is solved to about the error of merging."""


@dataclass(eq=False)
class Planner:
    """`allowance` gives the absolute gap that will do for a layout. `progress` is told the value and the bound."""

    customers: Customers
    count: int
    allowance: Callable[[Layout], float]
    solver: str
    random: np.random.Generator
    context: Context
    progress: Callable[[float, float], None] | None = None
    layout: Layout = field(init=False)
    bound: float = 0.0
    _rounds: int = 0

    def run(self, start: Array) -> Stop:
        """Sets `layout` and `bound`, starting with some or all of the sites."""
        if self.count == len(self.customers):
            self.layout, self.bound = subsets.singly(self.customers, self.solver, self.context)
            return Stop.TIME_LIMIT if self.context.expired else Stop.PROVEN
        if len(self.customers) <= subsets.MOST_CUSTOMERS:
            self._begin(start)
            self.layout, self.bound = subsets.solved(self.customers, self.layout, self.solver, self.context)
            return Stop.TIME_LIMIT if self.context.expired else Stop.PROVEN
        root = self._root(start)
        stop = Stop.PROVEN if self._closes(root.bound) else self._branched(root)
        log_stop("prices", stop)
        if len(self.customers) <= 2 * _MOST_UNMERGED:
            self.layout = local_search.shaken(self.customers, self.layout, self.random, self.context)
        return stop

    def _begin(self, start: Array) -> Array:
        """Sets the first layout, and returns the trial sites that it was improved with."""
        customers, region = self.customers, self.customers.space.region
        size = max(_TRIALS_PER_FACILITY * self.count, _FEWEST_TRIALS)
        places = region.listed if region.candidates and len(region.listed) <= size else customers.places
        trials = np.unique(
            local_search.allowed_near(customers, places[self.random.permutation(len(places))[:size]]), axis=0
        )
        trials = trials[self.random.permutation(len(trials))]
        layout = local_search.extended(customers, start, self.count, self.random, self.context)
        self.layout = local_search.alternated(customers, layout, 1e3 * _ALTERNATION_TOL, self.context)
        self._tell(self.bound)
        self.layout = local_search.improved(customers, self.layout, trials[: size // 2], _ALTERNATION_TOL, self.context)
        self._tell(self.bound)
        return trials

    def _root(self, start: Array) -> Ascent:
        customers = self.customers
        size = len(customers) // max(_MOST_UNMERGED, _MERGED_PER_FACILITY * self.count)
        if size < 2:
            trials = self._begin(start)
            root = Ascent(first_prices(customers, self.layout), Pool.of(np.vstack([self.layout.sites, trials])))
        else:
            root = self._from_merged(start, size)
        extra = _EXTRA_ROUNDS if size < 2 else 0
        while not (root.converged or self.context.expired or self._closes(root.bound, _AIM)):
            if self._closes(root.bound) and (extra := extra - 1) < 0:
                break
            self._round(root, _AIM if extra > 0 else 1.0)
            self.bound = root.bound
        return root

    def _from_merged(self, start: Array, size: int) -> Ascent:
        customers, (merged, group) = self.customers, self.customers.coarse(size)
        first = Planner(
            merged,
            self.count,
            lambda layout: _MERGED_TOL * layout.value,
            self.solver,
            self.random,
            self.context.share(_MERGED_TIME),
        )
        root = first._root(start)
        self.layout = Layout.of(customers, first.layout.sites)
        self._tell(self.bound)
        self.layout = local_search.alternated(customers, self.layout, 10 * _ALTERNATION_TOL, self.context.share(0.2))
        own = np.minimum(customers.cost(root.prices.reach[group]), customers.cap)
        prices = replace(root.prices, customers=customers, own=own)
        return Ascent(
            prices,
            Pool.of(np.vstack([self.layout.sites, root.pool.sites[: 2 * working_size(prices)]])),
            level=_MERGED_TOL / 4,
        )

    def _closes(self, bound: float, share: float = 1.0) -> bool:
        return self.layout.value - bound <= share * self.allowance(self.layout)

    def _round(self, ascent: Ascent, share: float, others: float = np.inf) -> None:
        """One round of the prices, and now and then a layout from their shares. `others` bounds the other branches."""
        customers, context = self.customers, self.context
        ascent.step(self.layout.value, share * self.allowance(self.layout), self.random, context)
        if (
            len(ascent.pool.shares)
            and not context.expired
            and (ascent.converged or ascent.rounds % _ROUNDS_A_ROUNDING == _ROUNDS_A_ROUNDING - 1)
        ):
            trials = ascent.pool.busiest(6 * self.count + 20)
            starts = [
                local_search.extended(customers, rounded(ascent, self.random), self.count, self.random, context),
                self.layout,
            ]
            found = [local_search.improved(customers, layout, trials, _ALTERNATION_TOL, context) for layout in starts]
            self.layout = min(found[::-1], key=lambda layout: layout.value)
        self._tell(min(others, ascent.bound, self.layout.value))

    def _tell(self, bound: float) -> None:
        self._rounds += 1
        log_step("prices", self._rounds, self.layout.value, bound, f"{len(self.customers):,} customers")
        if self.progress:
            self.progress(self.layout.value, bound)

    def _branched(self, root: Ascent) -> Stop:
        """Best bound first. A branch that can be neither closed nor split keeps its bound."""
        order, settled = counter(), np.inf
        heap = [(root.bound, next(order), root)]
        while heap and not self._closes(heap[0][0]) and not self.context.expired:
            node = heapq.heappop(heap)[-1]
            others = min(settled, heap[0][0] if heap else np.inf)
            while not (
                node.converged or self._closes(node.bound) or self.context.expired or node.rounds >= _MAX_BRANCH_ROUNDS
            ):
                self._round(node, 1.0, others)
            zones, pool = node.prices.zones, node.pool
            cases = (
                []
                if self._closes(node.bound) or self.context.expired
                else zones.branches(self.customers.surface, pool.sites[: len(pool.shares)], pool.shares)
            )
            if not cases and node.converged and node.rounds < _MAX_BRANCH_ROUNDS:
                # Whole shares leave no gap at the best prices, so these only paused on their way there.
                node.converged = False
                heapq.heappush(heap, (node.bound, next(order), node))
            elif not cases:
                settled = min(settled, node.bound)
            for case in cases:
                heapq.heappush(heap, (node.bound, next(order), node.branch(case, 1 - node.bound / self.layout.value)))
        self.bound = min(settled, heap[0][0] if heap else np.inf, self.layout.value)
        return Stop.PROVEN if self._closes(self.bound) else Stop.TIME_LIMIT if self.context.expired else Stop.STALLED
