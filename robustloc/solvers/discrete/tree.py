"""Lagrangian branch and bound on the sites, with reduced-cost fixing (Beasley; Görtz and Klose).

A node is the part of the designs in which some sites are open and some closed. The volume algorithm bounds it. A site
whose other state would lift that bound to the cutoff is fixed, and a pair that would is dropped. What remains is either
split on a site or, where HiGHS does better, handed to HiGHS. The node of least bound is taken first.
"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from robustloc.arrays import Array, Index, Mask
from robustloc.solvers.discrete.branching import Branch, PseudoCosts
from robustloc.solvers.discrete.heuristics import Heuristics
from robustloc.solvers.discrete.milp import Program, serve_cheapest
from robustloc.solvers.discrete.model import CLOSED, FREE, OPEN, Model
from robustloc.solvers.discrete.record import Record
from robustloc.solvers.discrete.relaxation import Multipliers, Relaxed, bound_pairs, counts_allow, measure_penalties
from robustloc.solvers.discrete.tuning import Tuning
from robustloc.solvers.discrete.volume import Ascent, scale_steps
from robustloc.solvers.iteration import log_step


@dataclass
class Node:
    """A bound on the designs that agree with `state`, and multipliers to start from."""

    bound: float
    state: Index
    start: Multipliers
    branch: Branch | None = None


class Tree:
    """`multipliers` are the best for the whole problem, from before any branching."""

    def __init__(
        self, model: Model, record: Record, heuristics: Heuristics, start: Multipliers, tuning: Tuning
    ) -> None:
        self.model, self.record, self.heuristics, self.tuning = model, record, heuristics, tuning
        self.multipliers, self.scales = start, scale_steps(model)
        self.heap: list[tuple[float, int, Node]] = []
        self.numbers, self.pseudo_costs = itertools.count(), PseudoCosts(len(model.fixed))
        self.failures, self.count = 0, 1.0

    def search(self) -> None:
        """Runs until the gap is closed, no node is left or the time is up."""
        record = self.record
        self._push(Node(record.bound, np.full(len(self.model.fixed), FREE), self.multipliers))
        for step in itertools.count():
            record.raise_bound(self.heap[0][0] if self.heap else np.inf)
            log_step("branch and bound", step, record.upper, record.bound, f"{len(self.heap)} nodes open")
            if not self.heap or record.finished:
                return
            node = heapq.heappop(self.heap)[2]
            ascent = self._ascend_root(node) if step == 0 else self._ascend(node)
            if node.branch:
                self.pseudo_costs.learn(node.branch, min(node.bound, record.upper))
            if node.bound >= record.cutoff or record.finished:
                record.set_aside(node.bound)
            else:
                self._divide(node, ascent)

    def _push(self, node: Node) -> None:
        if counts_allow(self.model, node.state):
            heapq.heappush(self.heap, (node.bound, next(self.numbers), node))

    def _run_round(self, node: Node, ascent: Ascent) -> None:
        ascent.run_round(node.state, self.record.upper, self.record.cutoff, self.record.context)
        node.bound = max(node.bound, ascent.best.bound)
        self._fix_sites(node, ascent.best)

    def _ascend_root(self, node: Node) -> Ascent:
        """A long ascent with a search for designs along the way."""
        record, tuning = self.record, self.tuning
        ascent, bounds, context = Ascent(self.model, node.start, 1, self.scales, tuning), [], record.context.share(0.5)
        for rounds in range(1, tuning.root_rounds + 1):
            self._run_round(node, ascent)
            self.multipliers, self.count = ascent.multipliers, ascent.count
            record.raise_bound(node.bound)
            log_step("volume algorithm", rounds, record.upper, ascent.best.bound, f"{sum(node.state == FREE)} free")
            if record.finished or node.bound >= record.cutoff:
                return ascent
            bounds.append(ascent.best.bound)
            gap = min(record.upper - bounds[-1], 0.05 * abs(bounds[-1]))
            stalled = rounds > 5 and bounds[-1] - bounds[-6] <= tuning.root_progress * gap
            stalled = stalled or context.expired or not np.any(node.state == FREE)
            if stalled or rounds % (8 if record.plan else 2) == 0:
                self.heuristics.round_relaxation(ascent, node.state, at_random=self.model.capacities is not None)
            if stalled:
                break
        if len(self.model.costs) * np.sum(node.state != CLOSED) > tuning.small_pairs and not record.finished:
            self._search_designs(node, ascent)
            self._run_round(node, ascent)
        return ascent

    def _search_designs(self, node: Node, ascent: Ascent) -> None:
        """Spends more on a good design before any branching, since the cutoff decides how much can be fixed."""
        model, record, tuning, branching = self.model, self.record, self.tuning, self._suits_branching(ascent)
        context = record.context.share(tuning.heuristic_share / 2)
        for _ in range(tuning.restarts if branching or model.coupled else 0):
            if not record.finished and not context.expired:
                self.heuristics.round_relaxation(ascent, node.state, at_random=True)
        widen = not branching or (model.divisible and record.bound < (1 - tuning.far) * record.upper)
        if not record.finished and (widen or (model.coupled and not model.split)):
            self.heuristics.search_neighbourhoods(
                ascent, node.state, record.context.share(tuning.heuristic_share), widen
            )

    def _ascend(self, node: Node) -> Ascent:
        ascent, record = Ascent(self.model, node.start, self.count, self.scales, self.tuning), self.record
        before = -np.inf
        for _ in range(self.tuning.node_rounds):
            self._run_round(node, ascent)
            bound = ascent.best.bound
            if node.bound >= record.cutoff or record.context.expired:
                return ascent
            if bound - before < self.tuning.node_progress * (record.cutoff - bound):
                break
            before = bound
        # The longer that rounding has found nothing, the more rarely it is tried.
        upper, self.failures = record.upper, self.failures + 1
        if self.failures % (1 + math.isqrt(self.failures)) == 0 or not record.plan:
            self.heuristics.round_relaxation(ascent, node.state, at_random=self.heuristics.random.random() < 0.5)
        self.failures *= record.upper == upper
        return ascent

    def _fix_sites(self, node: Node, relaxed: Relaxed) -> None:
        if relaxed.bound < self.record.cutoff:
            bounds = relaxed.bound + measure_penalties(self.model, relaxed, node.state)
            fixed = bounds >= self.record.cutoff
            self.record.set_aside(float(bounds[fixed].min(initial=np.inf)))
            node.state = np.where(fixed, np.where(relaxed.chosen, OPEN, CLOSED), node.state)

    def _suits_branching(self, ascent: Ascent) -> bool:
        """Whether deciding a few sites is likely to close the gap."""
        model = self.model
        few = ascent.count <= self.tuning.few_sites
        return bool(few and self.record.plan and not model.cover)

    def _divide(self, node: Node, ascent: Ascent) -> None:
        """Solves a node that its bound did not settle, or splits it on a site."""
        model, record, free = self.model, self.record, node.state == FREE
        if not free.any() and not model.coupled:
            sites = np.flatnonzero(node.state == OPEN)
            plan = model.make_plan(sites, serve_cheapest(model, sites)) if len(sites) else None
            record.offer(plan)
            record.set_aside(plan.value if plan else np.inf)
            return
        penalties = measure_penalties(model, ascent.best, node.state)
        if not free.any() or not self._suits_branching(ascent):
            pairs = self._keep_pairs(node, ascent.best, penalties)
            if not free.any() or self._count_columns(pairs) <= self.tuning.milp_pairs:
                program = Program(model, node.state, pairs, self.tuning)
                plan, bound, _ = program.solve(record.context, 0.99 * record.tol, record.cutoff, record.plan)
                record.offer(plan)
                record.by_highs |= bound > node.bound
                record.set_aside(max(node.bound, bound))
                return
        site = self.pseudo_costs.pick_site(ascent.openness, free)
        for choice in (OPEN, CLOSED):
            state = node.state.copy()
            state[site] = choice
            branch = Branch(site, choice == OPEN, abs((choice == OPEN) - ascent.openness[site]), node.bound)
            rise = 0 if ascent.best.chosen[site] == (choice == OPEN) else penalties[site]
            self._push(Node(max(node.bound, ascent.best.bound + rise), state, ascent.multipliers, branch))

    def _count_columns(self, pairs: Mask) -> int:
        """About how many variables HiGHS would get. A pure covering problem has few, as equal pairs share one."""
        return int(pairs.sum()) if self.model.capacities is not None or self.model.dearest.any() else 0

    def _keep_pairs(self, node: Node, relaxed: Relaxed, penalties: Array) -> Mask:
        """The (k, m) pairs that a design below the cutoff may use. HiGHS's bound says nothing beyond the cutoff either.

        A small share of a customer costs as little, so no pair is dropped if customers may be split.
        """
        model, live = self.model, np.flatnonzero(node.state != CLOSED)
        pairs = np.zeros(model.by_site.shape, bool)
        pairs[live] = model.divisible or bound_pairs(model, relaxed, penalties, live) < self.record.cutoff
        return pairs
