"""Finds designs: Lagrangian rounding, and a large neighbourhood search on HiGHS (Taillard and Voss's POPMUSIC).

Nothing here proves anything. Each design goes to the record, which keeps the best.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist

from robustloc.arrays import Array, Index, Mask
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.assignment import assign_customers, mark_cheapest
from robustloc.solvers.discrete.interchange import interchange
from robustloc.solvers.discrete.milp import Program
from robustloc.solvers.discrete.model import CLOSED, FREE, Model
from robustloc.solvers.discrete.record import Record
from robustloc.solvers.discrete.relaxation import Multipliers, choose_sites, price_pairs
from robustloc.solvers.discrete.tuning import Tuning
from robustloc.solvers.discrete.volume import Ascent


class Heuristics:
    """It remembers the sets of sites that it has tried."""

    def __init__(self, model: Model, record: Record, seed: int, tuning: Tuning) -> None:
        self.model, self.record, self.tuning = model, record, tuning
        self.divided = replace(model, split=True)
        self.random = np.random.default_rng(seed)
        self.tried: set[tuple[str, bytes]] = set()

    def try_sites(self, sites: Index, prices: Multipliers) -> None:
        """Assigns the customers to these sites."""
        record = self.record
        if len(sites) and self._is_new("assigned", sites):
            gap = max(record.tol / 2, 0.1 * record.gap if record.plan else 5e-3)
            context = record.context.share(0.5 if record.plan else 1)
            record.offer(assign_customers(self.model, sites, prices, record.upper, gap, context, self.tuning))

    def try_interchange(self, opened: Mask, core: Mask, prices: Multipliers) -> None:
        """Improves the open sites by moves within the core. The charge for the cover rises until it is met."""
        model, sites = self.model, np.flatnonzero(core | opened)
        if not opened.any() or not self._is_new("improved", np.flatnonzero(opened)):
            return
        fixed = model.fixed if model.capacities is None else model.fixed - prices.capacity * model.capacities
        found = np.flatnonzero(opened)
        for rise in (1.3, 1.5, 2, 4, 16, 1e3, 1):
            costs = price_pairs(model, prices, sites)
            found = interchange(
                model, sites, costs, fixed[sites], np.isin(sites, found), self.record.context.share(0.5)
            )
            if not model.cover or model.cover.demand @ model.cover.within[:, found].any(axis=1) >= model.cover.need:
                break
            charge = prices.cover or (prices.customers.sum() or model.ceiling) / model.cover.demand.sum()
            prices = prices._replace(cover=rise * charge)
        self.try_sites(found, prices)

    def round_relaxation(self, ascent: Ascent, state: Index, at_random: bool = False) -> None:
        """Starts from the sites that are most open in the relaxation, or from sites drawn with those chances."""
        model, merit = self.model, ascent.openness * (state != CLOSED)
        opened = choose_sites(model, 0.5 - (self._draw_sites(merit) + 0.4 * merit if at_random else merit), state)
        if model.coupled:
            self.try_sites(np.flatnonzero(opened), ascent.multipliers)
        if model.capacities is None or not self.record.plan:
            core = state != CLOSED
            if not at_random or opened.sum() * core.sum() * len(model.costs) > self.tuning.first_work:
                core = self._pick_core(ascent, state, opened.sum())
            self.try_interchange(opened, core, ascent.multipliers)

    def search_neighbourhoods(self, ascent: Ascent, state: Index, context: Context, widen: bool) -> None:
        """Solves the problem anew for the customers of a few neighbouring sites, and of more if that gains little."""
        record, size = self.record, self.tuning.neighbourhood
        while record.plan and self.model.coupled and size < len(record.plan.sites):
            before, waiting = record.upper, np.ones(len(self.model.costs), bool)
            while waiting.any():
                if record.finished or context.expired:
                    return
                served = record.plan.shares[:, record.plan.sites]
                centre = served[[self.random.choice(np.flatnonzero(waiting))]].indices[0]
                apart = (served[:, [centre]].T @ self.model.costs[:, record.plan.sites])[0]
                apart[centre] = -1
                near = np.argsort(apart)[:size]
                self._solve_neighbourhood(served[:, near].sum(axis=1) > 0, ascent, state, context)
                waiting &= served[:, near[: (size + 1) // 2]].sum(axis=1) == 0
            if before - record.upper < 0.1 * (before - record.bound):
                if not widen:
                    return
                size += (size + 1) // 2
        self._solve_neighbourhood(np.ones(len(self.model.costs), bool), ascent, state, context)

    def _solve_neighbourhood(self, free: Mask, ascent: Ascent, state: Index, context: Context) -> None:
        """Offers the free customers their nearest open sites and their nearest in the core. The others stay."""
        model, record, tuning, plan = self.model, self.record, self.tuning, self.record.plan
        opened = plan.sites if plan else np.flatnonzero(ascent.best.chosen)
        core = self._pick_core(ascent, state, len(opened))
        core[opened] = True
        pairs = np.zeros(model.by_site.shape, bool)
        for sites, count in ((np.flatnonzero(core), tuning.core_pairs), (opened, 3)):
            if len(sites):
                pairs |= mark_cheapest(model, sites, price_pairs(model, ascent.multipliers, sites), count) & free
        if plan:
            pairs[plan.shares.nonzero()[::-1]] = True
        if pairs.sum() <= tuning.milp_pairs + len(free):
            crowded = len(free) > tuning.crowd * len(opened)
            program = Program(self.divided if crowded else model, np.where(core, FREE, CLOSED), pairs, tuning)
            gap = max(record.tol / 4, 0.05 * record.gap) * free.mean()
            found = program.solve(context, gap, np.inf, plan, tuning.heuristic_nodes)
            if crowded or not record.offer(found.plan):
                self.try_sites(found.sites, ascent.multipliers)

    def _draw_sites(self, chances: Array) -> Mask:
        """Systematic sampling along an order in which like sites are neighbours, so that each area gets its share."""
        sites, drawn = np.flatnonzero(chances > 1e-3), np.zeros(len(chances), bool)
        if len(sites) > 2:
            sample = slice(None, None, 1 + len(self.model.costs) // 200)
            costs = np.minimum(self.model.by_site[sites, sample], 2 * self.model.dearest[sample])
            sites = sites[leaves_list(linkage(pdist(costs), "average"))]
        drawn[sites] = np.diff(np.floor(chances[sites].cumsum() + self.random.random()), prepend=0) > 0
        return drawn

    def _pick_core(self, ascent: Ascent, state: Index, count: int) -> Mask:
        """The sites that are most open in the relaxation, and then those of least net cost, with some chance in it."""
        ranks: Array = ascent.best.net_costs.argsort().argsort() / len(state)
        merit = ascent.openness - 0.02 * ranks * self.random.uniform(0.3, 1, len(state))
        core = np.zeros(len(state), bool)
        core[np.argsort(np.where(state == CLOSED, np.inf, -merit))[: self.tuning.core_sites * count + 10]] = True
        return core & (state != CLOSED)

    def _is_new(self, purpose: str, sites: Index) -> bool:
        known = len(self.tried)
        self.tried.add((purpose, sites.tobytes()))
        return len(self.tried) > known
