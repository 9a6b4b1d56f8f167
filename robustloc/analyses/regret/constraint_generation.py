"""The site of least regret, by constraint generation.

Each scenario s with a hindsight site y_s gives a convex function below the regret:  f_s(x) − f_s(y_s) ≤ R(x).  So

    min over x of  max over the scenarios found so far of  f_s(x) − f_s(y_s),

the master problem, gives a lower bound on every site's regret, and proposes a site. The adversary then adds scenarios
that hurt this site. Local ascent usually finds some. Only when it does not is branch and bound run, which proves an
upper bound for the site or finds the scenario that was missed. The incumbent is the site of lowest upper bound.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from robustloc.analyses.regret.adversary import Adversary, SiteRegret, Witness
from robustloc.analyses.regret.tuning import GenerationTuning
from robustloc.arrays import Array
from robustloc.model.couplings import WorstScenarios
from robustloc.model.criteria import WORST
from robustloc.model.demand import Demand
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.minimiser import Minimiser

_TUNING = GenerationTuning()


def solve_master(
    space: Space, witnesses: Sequence[Witness], near: Array, accuracy: float, solver: str, context: Context
) -> tuple[Array, float]:
    """Returns the master's site, sought from `near` to within an absolute `accuracy`, and its lower bound at any stop.

    The objective is raised by the largest f_s(y_s), so that it is positive like any other cost.
    """
    from scipy.sparse import csr_array

    costs = np.array([witness.cost for witness in witnesses])
    weights = np.concatenate([witness.weights for witness in witnesses])
    if not (used := weights > 0).any():
        return near, 0.0
    # Each scenario has places of its own, so its row of weights is 0 at those of the others.
    rows, lift = np.flatnonzero(used) // len(space.places), costs.max()
    matrix = csr_array((weights[used], (rows, np.arange(len(rows)))), shape=(len(costs), len(rows)))
    demand = Demand.coupled(WorstScenarios(matrix, lift - costs))
    master = space.with_demand(demand, np.vstack([witness.places for witness in witnesses])[used])
    start = space.outward(near)
    minimiser = Minimiser(master, solver, context.with_progress(None), finish=True)
    found = minimiser.minimise(WORST, accuracy / (lift + space.costs(start)[1]), (start, start))
    return space.inward(found.x), float(found.bound - lift)


class ConstraintGeneration:
    """The state of the method. `x` is the master's site in inner coordinates, and `lower` the best lower bound."""

    def __init__(
        self, space: Space, solver: str, tol: float, context: Context, tuning: GenerationTuning = _TUNING
    ) -> None:
        """It starts from the best site for the middle of each range."""
        self._space, self._solver, self._tol, self._context, self._tuning = space, solver, tol, context, tuning
        middle, steps = space.with_weights((space.demand.low + space.demand.high) / 2), tuning.adversary.heuristic_steps
        start = Minimiser(middle, AUTO, context.with_progress(None), search_steps=steps).minimise(WORST, tol / 1e4)
        self.x, self.lower = space.inward(start.x), 0.0
        self.incumbent: SiteRegret | None = None
        self.witnesses: list[Witness] = []
        self._violation = np.inf
        """How far the adversary's last scenarios reached above the lower bound."""

    def run(self) -> SiteRegret:
        """Takes steps until the gap closes or a limit is reached, and returns the site with the lowest upper bound."""
        before_proof = self._context.share(1 - self._tuning.proof_time)
        for count in range(1, self._tuning.rounds + 1):
            stop = self._step(must_prove=count == self._tuning.rounds or (before_proof.expired and not self.incumbent))
            value = self.incumbent.upper if self.incumbent else self.lower + self._violation
            log_step("least regret", count, value, self.lower, f"{len(self.witnesses)} scenarios")
            if stop:
                break
        log_stop("least regret", stop or Stop.STEP_LIMIT)
        assert self.incumbent
        return self.incumbent

    def find_binding(self, site: SiteRegret) -> tuple[Witness, ...]:
        """Returns the known scenarios that hurt a site most."""
        known = [site.witness, *(witness for witness in self.witnesses if witness is not site.witness)]
        losses = self._measure_losses(known, site.x)
        return tuple(
            known[row] for row in np.flatnonzero(losses >= min(self._tuning.tied * losses.max(), losses.max()))
        )

    def _step(self, must_prove: bool) -> Stop | None:
        """Adds scenarios that hurt the master's site, proves its regret if none does, and solves the master again."""
        context, tuning, shares = self._context, self._tuning, self._tuning.adversary
        reporting = context.with_progress(lambda upper, _: self._report(upper))
        adversary = Adversary(self._space, self.x, self._tol, reporting, shares, self.lower)
        starts = self._pick_starts(adversary)
        allowance = adversary.allowance(max(self.lower, adversary.gain))
        enough = max(shares.ascent_share * allowance, shares.gap_share * min(self._violation, abs(adversary.gain)))
        self.witnesses += [adversary.ascend(y, enough)[1] for y in starts if not must_prove and not context.expired]

        gain_by_ascent = adversary.gain
        if gain_by_ascent - self.lower <= tuning.master_share * allowance or must_prove or context.expired:
            found = adversary.solve()
            self.witnesses.append(found.witness)
            if not self.incumbent or found.upper < self.incumbent.upper:
                self.incumbent = found
            if stop := self._find_reason_to_stop(adversary):
                return stop
            if not must_prove and adversary.gain <= gain_by_ascent + shares.ascent_share * allowance:
                return Stop.STALLED

        self._violation = adversary.gain - self.lower
        self._update_master(max(tuning.master_share * allowance / 3, shares.gap_share * self._violation))
        self._report(float(adversary.costs[1]))
        return self._find_reason_to_stop(adversary)

    def _find_reason_to_stop(self, adversary: Adversary) -> Stop | None:
        if not self.incumbent:
            return None
        if self.incumbent.upper - self.lower <= adversary.allowance(self.incumbent.upper):
            return Stop.PROVEN
        return Stop.TIME_LIMIT if self._context.expired else None

    def _update_master(self, accuracy: float) -> None:
        """Solves the master problem. If the bound rose, it keeps only the scenarios that hurt the new site most."""
        self.x, bound = solve_master(self._space, self.witnesses, self.x, accuracy, self._solver, self._context)
        if bound > self.lower + accuracy:  # Dropping scenarios at any other time could make the method cycle.
            worst_first = np.argsort(self._measure_losses(self.witnesses, self.x))[::-1]
            self.witnesses = [self.witnesses[row] for row in worst_first[: 2 * len(self.x) + 3]]
        self.lower = max(self.lower, bound)

    def _pick_starts(self, adversary: Adversary) -> Array:
        """Returns the best few hindsight sites that lie well apart, among new ones and those of the known scenarios."""
        sites = adversary.try_sites(np.vstack([adversary.propose_starts(), *(known.y for known in self.witnesses)]))
        steps, kept = self._space.surface.steps(self.x[None], sites), [0]
        for row, step in enumerate(steps):
            if (np.linalg.norm(steps[kept] - step, axis=1) > self._tuning.same_peak * np.linalg.norm(step)).all():
                kept.append(row)
        return sites[kept[: len(self.x) + 1]]

    def _measure_losses(self, witnesses: Sequence[Witness], x: Array) -> Array:
        return np.array([witness.measure_loss(self._space.surface.rough, x) for witness in witnesses])

    def _report(self, upper: float) -> None:
        self._context.report(min(upper, self.incumbent.upper) if self.incumbent else upper, self.lower)
