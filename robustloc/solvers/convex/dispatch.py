"""Chooses between the full CVXPY model and the package's own method, for one instance in flat space."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from robustloc.arrays import Array
from robustloc.errors import SolverError
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends, certificate, stages
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.convex.conic import FullModel
from robustloc.solvers.convex.scaling import find_centre
from robustloc.solvers.convex.task import NAME, Aim, Start, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.outcome import Outcome


def prefers_own_method(instance: Instance) -> bool:
    """Tells whether the package's own method is the quicker. `benchmarks/crossover.py` measures it.

    Newton's method hardly feels the dimension. On a piecewise linear cost the number of cuts grows with it.
    """
    return not instance.norm.polyhedral or instance.n <= TUNING.few_dimensions or instance.m >= instance.n**3


def _limit_cuts(instance: Instance) -> float:
    """Returns how many cuts to try before the full model, if kinks hinder Newton's method in many dimensions."""
    return math.inf if instance.norm.polyhedral or instance.n <= TUNING.few_dimensions else 200 + 10 * instance.m**0.5


class PlaneMinimiser:
    """Minimises mixes of one instance.

    A named solver solves the full model. With `finish`, the package's own method then closes whatever gap it leaves.
    "auto" begins with the quicker of the two, and turns to the other if that falls short.
    """

    def __init__(self, instance: Instance, solver: str, context: Context, *, finish: bool = False) -> None:
        backends.require_fit(solver, instance.cone)
        self.instance, self._solver, self._context = instance, solver, context
        self._finish = finish or solver == AUTO

    @cached_property
    def _full_model(self) -> FullModel:
        return FullModel(self.instance)

    @property
    def compile_seconds(self) -> float:
        return self._full_model.compile_seconds if "_full_model" in vars(self) else 0.0

    def minimise(self, mix: Array, tol: float, start: Start | None = None, *, polish: bool = False) -> Outcome:
        """Minimises mix·costs to the relative gap `tol`. With `polish` the site is made accurate too."""
        instance, context = self.instance, self._context
        if not mix.dot(instance.weights):  # no point has a weight in this cost, so any site will do
            return certificate.evaluate_site(instance, mix, find_centre(instance), NAME)
        if not self._finish:
            return self._full_model.minimise(mix, tol, self._solver, context)

        task = Task(instance, mix, tol, context, Aim.SITE if polish and not instance.polyhedral else Aim.PROOF)
        own_first = self._solver == AUTO and prefers_own_method(instance)
        incumbent = stages.minimise(task, start, _limit_cuts(instance)) if own_first else None
        for attempt, solver in enumerate(self._list_solvers()):
            if incumbent and (incumbent.meets(max(tol, TUNING.fallback_gap)) or context.expired):
                break
            try:
                incumbent = self._solve_full_model(task, solver, incumbent, retry=attempt > 0)
            except SolverError:
                if self._solver != AUTO and attempt and not incumbent:
                    raise
        return incumbent or stages.minimise(task, start)

    def _solve_full_model(self, task: Task, solver: str, incumbent: Outcome | None, retry: bool) -> Outcome:
        """Runs a CVXPY solver, and lets the package's own method go on from its site if that is not good enough."""
        handover = TUNING.scs_handover_gap if solver == "SCS" else TUNING.handover_gap
        instance, tol = self.instance, max(task.tol, handover)
        found = self._full_model.minimise(task.mix, tol, solver, self._context, retry=retry)
        found = incumbent.merge_with(found) if incumbent else found
        if task.aim is Aim.PROOF and found.meets(task.tol):
            return found
        # Near a smooth minimum, a gap g leaves the site open by about √g.
        radius = (
            instance.reach(task.mix, found.value) * max(found.gap, 1e-12) ** 0.5 / instance.norm.stretch(instance.n)
        )
        return replace(
            found.merge_with(stages.minimise(task, Start(found.x, radius), _limit_cuts(instance))), solver=solver
        )

    def _list_solvers(self) -> tuple[str, ...]:
        """Lists the solvers to try in turn. A second try of one solver goes through its other scalings."""
        if self._solver != AUTO:
            return self._solver, self._solver
        if not self.instance.polyhedral:
            return "CLARABEL", "CLARABEL"
        small = self.instance.m * self.instance.norm.width(self.instance.n) <= TUNING.small_program
        return ("HIGHS", "CLARABEL") if small else ("CLARABEL", "CLARABEL", "HIGHS")
