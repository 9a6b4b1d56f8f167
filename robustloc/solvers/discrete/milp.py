"""The strong formulation (see model.py) on a list of pairs, solved by HiGHS.

Three things keep it small. A customer with one pair is a constant. Without capacities, a customer's pairs of equal cost
share one variable, as in the radius formulation of Elloumi and of García, Labbé and Marín. And where there are many
scenarios, a site's capacity row for one is added only once a solution violates it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from robustloc.arrays import Array, Index, Mask, sum_groups
from robustloc.solvers.context import Context
from robustloc.solvers.convex.interrupts import run_interruptibly
from robustloc.solvers.discrete.model import CLOSED, FREE, OPEN, SLACK, Model, Plan, densify
from robustloc.solvers.discrete.tuning import Tuning

_ROW_SIZE = 1024.0
"""Rows are scaled to about this right-hand side, which makes HiGHS's absolute tolerances smaller than `SLACK`."""

_GRACE_SECONDS = 0.5
"""HiGHS can overrun its time limit by far in presolve, and is waited for only so much longer."""

_STATUS = highspy.HighsModelStatus


class Solved(NamedTuple):
    """HiGHS's best design, its bound on the designs that use only the listed pairs, and the sites that it opened."""

    plan: Plan | None
    bound: float
    sites: Index


class Program:
    """The designs that agree with `state` and use only `pairs`, which is a (k, m) mask."""

    def __init__(self, model: Model, state: Index, pairs: Mask, tuning: Tuning) -> None:
        self.model, self.tuning, (k, m) = model, tuning, pairs.shape
        sites, customers = np.divmod(np.flatnonzero(pairs), m)
        usable = np.isfinite(model.costs[customers, sites]) & (state[sites] != CLOSED)
        sites, customers = sites[usable], customers[usable]
        choices = np.bincount(customers, minlength=m)
        alone = choices[customers] == 1
        self.possible = bool(choices.all())
        self.settled = sp.csr_array((np.ones(alone.sum()), (customers[alone], sites[alone])), (m, k))
        self.state = state.copy()
        self.state[sites[alone]] = OPEN
        self.sites, self.customers = sites[~alone], customers[~alone]

        # The columns are y for each site, and then x. `columns` has that of each pair, and `leaders` a pair for each x.
        costs, missed = model.costs[customers, sites], np.zeros(len(sites))
        if model.cover:
            missed = model.missed[sites, customers]
        self.constant, already_missed = costs[alone].sum(), missed[alone].sum()
        costs, missed = costs[~alone], missed[~alone]
        self.leaders = self.columns = np.arange(len(costs))
        if model.capacities is None and len(costs):
            order = np.lexsort((missed, costs, self.customers))
            differs = np.r_[True, np.diff(np.c_[self.customers, costs, missed][order], axis=0).any(axis=1)]
            self.leaders, self.columns = order[differs], (differs.cumsum() - 1)[order.argsort()]
        self.columns = self.columns + k
        n = len(self.leaders)
        self.width, x = k + n, k + np.arange(n)

        objective = np.r_[model.fixed * (state != CLOSED), costs[self.leaders]]
        self.unit = 2.0 ** np.round(np.log2(np.median(objective[objective > 0]) / 64)) if objective.any() else 1.0
        self.highs = highspy.Highs()
        self._set(
            output_flag=False, mip_abs_gap=0.0, mip_detect_symmetry=False, mip_heuristic_run_feasibility_jump=False
        )
        self.highs.addVars(self.width, np.r_[self.state == OPEN, np.zeros(n)], np.r_[state != CLOSED, np.ones(n)])
        self.highs.changeColsCost(self.width, np.arange(self.width, dtype=np.int32), objective / self.unit)
        self.highs.changeObjectiveOffset(self.constant / self.unit)

        served, rows = np.unique(self.customers[self.leaders], return_inverse=True)
        self._add_rows(sp.csr_array((np.ones(n), (rows, x)), (len(served), self.width)), 1, 1)
        links = sp.csr_array(
            (np.r_[np.ones(n), -np.ones(len(costs))], (np.r_[x, self.columns] - k, np.r_[x, self.sites])),
            (n, self.width),
        )
        self._add_rows(links[sum_groups(self.columns - k, self.state[self.sites] == OPEN, n) == 0], -np.inf, 0)
        for group, least, most in model.groups:
            row = np.zeros((1, self.width))
            row[0, group] = 1
            self._add_rows(sp.csr_array(row), least, most)
        if model.cover:
            scale = _ROW_SIZE / model.cover.demand.sum()
            row = np.r_[np.zeros(k), scale * missed[self.leaders]]
            self._add_rows(sp.csr_array(row[None]), -np.inf, scale * (model.cover.allowance - already_missed))
        if model.capacities is not None:
            self.held = densify(model.loads @ self.settled)
            self.added, self.margins = np.zeros(self.held.shape, bool), np.zeros(k)
            self.capacity_rows: list[tuple[Any, Index, Any]] = []
            worst = None if len(self.held) * len(costs) <= tuning.eager_entries else 2
            self._add_capacities(self._find_overloads(self._gather_shares(np.ones(len(costs))), worst))

    def relax(self, context: Context) -> tuple[Any, float, Array] | None:
        """The shares, the cost and each pair's reduced cost in the linear relaxation. All sites must be fixed."""
        if not self.highs.getBasis().valid:
            self._start_from_cheapest()
        values = self._run(context)
        if values is None or self.highs.getModelStatus() != _STATUS.kOptimal:
            return None
        reduced = np.array(self.highs.getSolution().col_dual)[self.columns] * self.unit
        return self._read_shares(values, whole=False), self.highs.getObjectiveValue() * self.unit, reduced

    def round_shares(self, shares: Any, context: Context, attempts: int) -> Plan | None:
        """Sends each customer to the site with its largest share in the linear relaxation. All sites must be fixed.

        A capacity that this breaks is tightened by the excess, and the relaxation is solved again.
        """
        model, (m, k) = self.model, shares.shape
        for _ in range(attempts):
            preferred = shares.toarray()
            if model.cover:
                preferred += (preferred > 0) & model.cover.within
            whole = sp.csr_array((np.ones(m), preferred.argmax(axis=1), np.arange(m + 1)), (m, k))
            plan = model.make_plan(np.flatnonzero(self.state == OPEN), whole)
            if plan or model.capacities is None:
                return plan
            self.margins += 1.2 * np.maximum(densify(model.loads @ whole).max(axis=0) - model.capacities, 0)
            for rows, sites, scales in self.capacity_rows:
                self.highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), -scales * self.margins[sites])
            if not (found := self.relax(context)):
                break
            shares = found[0]
        return None

    def solve(
        self, context: Context, gap: float, cutoff: float, start: Plan | None, nodes: int | None = None
    ) -> Solved:
        """Looks for a design below `cutoff`. With a limit on `nodes` it is a heuristic."""
        model, k = self.model, len(self.state)
        whole = model.coupled and not model.split
        integers = np.arange(self.width, dtype=np.int32) if whole else np.flatnonzero(self.state == FREE)
        self.highs.changeColsIntegrality(len(integers), integers.astype(np.int32), np.ones(len(integers), np.uint8))
        self._set(mip_rel_gap=gap, presolve="on" if self.width <= self.tuning.presolve_columns else "off")
        if len(integers):
            self._set(objective_bound=cutoff / self.unit, mip_allow_restart=nodes is None)
        if nodes is not None:
            self._set(mip_max_nodes=nodes, mip_pscost_minreliable=0)
        elif start is not None:
            self._set(
                mip_heuristic_run_rins=False, mip_heuristic_run_rens=False, mip_heuristic_run_root_reduced_cost=False
            )
        guess = None
        if start is not None and len(integers) and len(self.sites):
            guess = sum_groups(self.columns, start.shares[self.customers, self.sites], self.width)
            guess[start.sites] = 1
        values = self._run(context, guess, once=nodes is not None and not whole)
        status, bound = self.highs.getModelStatus(), -np.inf
        if not self.possible or status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            bound = np.inf
        elif len(integers) and status in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit):
            bound = self.highs.getInfo().mip_dual_bound * self.unit
            if status == _STATUS.kOptimal and bound == -np.inf:  # HiGHS can prove its start optimal and give no bound.
                bound = (1 - gap) * self.highs.getObjectiveValue() * self.unit
        elif status == _STATUS.kOptimal:
            bound = self.highs.getObjectiveValue() * self.unit
        plan, sites = None, np.zeros(0, np.intp)
        if values is not None:
            sites = np.flatnonzero(values[:k] > 0.5)
            plan = model.make_plan(sites, self._read_shares(values, not model.divisible))
        # HiGHS discards whatever costs more than the cutoff, so it proves nothing beyond that.
        return Solved(plan, min(bound, cutoff), sites)

    def _start_from_cheapest(self) -> None:
        """Gives the dual simplex the basis in which each customer takes its cheapest pair, which saves a pivot each."""
        kinds, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        customers = self.customers[self.leaders]
        order = np.lexsort((self.model.costs[customers, self.sites[self.leaders]], customers))
        cheapest = order[np.diff(customers[order], prepend=-1) > 0]
        columns = np.full(self.width, kinds.kLower, object)
        columns[len(self.state) + cheapest] = kinds.kBasic
        basis.col_status, basis.alien = columns.tolist(), False
        basis.row_status = [kinds.kLower] * len(cheapest) + [kinds.kBasic] * (self.highs.getNumRow() - len(cheapest))
        self.highs.setBasis(basis)
        self._set(simplex_dual_edge_weight_strategy=1)

    def _run(self, context: Context, guess: Array | None = None, once: bool = False) -> Array | None:
        """The columns' values, when they violate no capacity, or after one solve if that is asked for."""
        spent = 0.0
        while self.possible and (left := context.left) > 0:
            if guess is not None:
                self.highs.setSolution(self.width, np.arange(self.width, dtype=np.int32), guess)
            # HiGHS's clock runs on from one linear solve to the next, and starts again for integer ones.
            self._set(time_limit=left + spent)
            if not run_interruptibly(self.highs.run, left + _GRACE_SECONDS):
                # The solver is left to end by itself. An empty one takes its place, which has no solution and no bound.
                self.highs = highspy.Highs()
                break
            info = self.highs.getInfo()
            spent = self.highs.getRunTime() if info.mip_node_count < 0 else 0.0
            if info.primal_solution_status != highspy.kSolutionStatusFeasible:
                break
            values = np.array(self.highs.getSolution().col_value)
            if once or self.model.capacities is None:
                return values
            wanted = self._find_overloads(self._gather_shares(values[self.columns]), worst=3)
            if not wanted.any():
                return values
            self._add_capacities(wanted)
        return None

    def _gather_shares(self, shares: Array) -> Any:
        used = shares > 0
        return self.settled + sp.csr_array((shares[used], (self.customers[used], self.sites[used])), self.settled.shape)

    def _read_shares(self, values: Array, whole: bool) -> Any:
        """Each column's value goes to the first open site among its pairs, without HiGHS's rounding errors."""
        usable = np.flatnonzero(values[self.sites] > 0.5)
        pairs = usable[np.unique(self.columns[usable], return_index=True)[1]]
        shares, m = np.zeros(len(self.sites)), self.settled.shape[0]
        shares[pairs] = np.where(values[self.columns[pairs]] > 1e-11, values[self.columns[pairs]], 0)
        if whole and not self.model.coupled:
            return serve_cheapest(self.model, np.flatnonzero(values[: len(self.state)] > 0.5))
        shares = np.rint(shares) if whole else shares
        return self._gather_shares(shares / np.maximum(sum_groups(self.customers, shares, m), 0.5)[self.customers])

    def _find_overloads(self, shares: Any, worst: int | None = None) -> Mask:
        """The (S, k) capacities without a row that these shares exceed, or the `worst` few for each site."""
        assert self.model.capacities is not None
        room = self.model.capacities * (1 + SLACK / 2) - self.margins
        excess = np.where(self.added, 0, densify(self.model.loads @ shares) - room)
        return (excess > 0) & (excess >= np.sort(excess, axis=0)[-(worst or 0) :][0])

    def _add_capacities(self, wanted: Mask) -> None:
        """Adds Σ_i w_si x_ij ≤ (Q_j − the load of the constant customers) y_j for these scenarios and sites."""
        assert self.model.capacities is not None
        self.added |= wanted
        scenarios, sites = np.nonzero(wanted)
        starts = np.searchsorted(self.sites, np.arange(len(self.state) + 1))
        sizes, own = np.diff(starts)[sites], np.arange(len(sites))
        rows = np.repeat(own, sizes)
        pairs = np.repeat(starts[sites + 1] - sizes.cumsum(), sizes) + np.arange(len(rows))
        loads = self.model.loads[scenarios[rows], self.customers[pairs]] if len(rows) else np.zeros(0)
        capacities = self.model.capacities[sites]
        scales = _ROW_SIZE / 2 ** np.round(np.log2(np.where(capacities > 0, capacities, self.model.totals.max())))
        entries = np.r_[loads * scales[rows], (self.held[scenarios, sites] - capacities) * scales]
        places = (np.r_[rows, own], np.r_[self.columns[pairs], sites])
        self.capacity_rows.append(((self.highs.getNumRow() + own).astype(np.int32), sites, scales))
        self._add_rows(
            sp.csr_array((entries, places), (len(sites), self.width)), -np.inf, -scales * self.margins[sites]
        )

    def _add_rows(self, matrix: Any, lower: float, upper: float | Array) -> None:
        if count := matrix.shape[0]:
            limits = np.full(count, lower, float), np.full(count, upper, float)
            starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
            self.highs.addRows(count, *limits, matrix.nnz, starts, columns, matrix.data)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)


def serve_cheapest(model: Model, sites: Index) -> Any:
    """The shares that send each customer to the cheapest of these sites."""
    m = len(model.costs)
    return sp.csr_array((np.ones(m), sites[model.by_site[sites].argmin(axis=0)], np.arange(m + 1)), model.costs.shape)
