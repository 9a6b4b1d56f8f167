"""Chooses between the full model and the local method, for one instance in flat space."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, partial

from robustloc.errors import SolverError
from robustloc.model.arrays import Array
from robustloc.model.instance import Instance
from robustloc.solvers.convex import backends, certificate, trust_region
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.convex.conic import FullModel
from robustloc.solvers.convex.scaling import frame_of
from robustloc.solvers.convex.trust_region import Start
from robustloc.solvers.outcome import Clock, Outcome

_WORTH_A_FALLBACK = 1e-10
"""A conic solver is unlikely to improve on a gap below this."""
_FEWEST = 100
"""Below this many points little time is at stake, and the full model lands exactly on vertices."""
_FEW_DIMENSIONS = 5


def crossover(instance: Instance) -> float:
    """The number of points from which the local method is the quicker. `benchmarks/crossover.py` measures it.

    Newton's method hardly feels the dimension. On a piecewise linear cost the number of cuts grows with it.
    """
    return instance.n**3 if instance.norm.polyhedral and instance.n > _FEW_DIMENSIONS else 0


def many_points(instance: Instance) -> bool:
    return instance.m >= max(_FEWEST, crossover(instance))


def _patience(instance: Instance) -> float:
    """How many cuts to try before turning to the full model, if kinks hinder Newton's method in many dimensions."""
    return math.inf if instance.norm.polyhedral or instance.n <= _FEW_DIMENSIONS else 200 + 10 * instance.m**0.5


class PlaneMinimiser:
    """Minimises mixes of one instance.

    A named solver solves the full model. With `finish`, or under "auto", the local method then closes whatever gap
    it leaves. "auto" begins with the local method when there are many points, or when the instance is `passing`,
    one of a long series for which compiling a model each time would cost more than solving.
    """

    def __init__(
        self, instance: Instance, solver: str, clock: Clock, *, finish: bool = False, passing: bool = False
    ) -> None:
        backends.require_fit(solver, instance.polyhedral)
        self.instance, self._solver, self._clock = instance, solver, clock
        self._finish = finish or solver == AUTO
        self._local_first = solver == AUTO and (many_points(instance) or (passing and not crossover(instance)))

    @cached_property
    def _full(self) -> FullModel:
        return FullModel(self.instance)

    @property
    def compile_seconds(self) -> float:
        return self._full.compile_seconds if "_full" in vars(self) else 0.0

    def minimise(self, mix: Array, tol: float, start: Start | None = None, *, polish: bool = False) -> Outcome:
        instance, clock = self.instance, self._clock
        polish = polish and not instance.polyhedral
        if not mix @ instance.weights:  # no point has a weight in this cost, so any site will do
            return certificate.evaluated(instance, mix, frame_of(instance).origin, trust_region.NAME)
        if not self._finish:
            return self._full.minimise(mix, tol, self._solver, clock)

        descend = partial(trust_region.minimise, instance, mix, tol, clock, polish=polish, patience=_patience(instance))
        best = descend(start) if self._local_first else None
        for attempt, solver in enumerate(self._solvers()):
            if best and (best.meets(max(tol, _WORTH_A_FALLBACK)) or clock.expired):
                break
            try:
                found = self._full.minimise(mix, max(tol, self._first_tol(solver)), solver, clock, retry=attempt > 0)
            except SolverError:
                if self._solver != AUTO and attempt and not best:
                    raise
                continue
            best = best.merged(found) if best else found
            if polish or not best.meets(tol):
                # Near a smooth minimum, a gap g leaves the site open by about √g.
                delta = instance.reach(mix, best.value) * max(best.gap, 1e-12) ** 0.5
                delta /= instance.norm.stretch(instance.n)
                best = replace(best.merged(descend(Start(best.x, delta))), solver=solver)
        return best or descend(start, patience=math.inf)

    def _solvers(self) -> tuple[str, ...]:
        """What to try in turn. The simplex method lands exactly on a vertex, but is slow on large models."""
        if self._solver != AUTO:
            return self._solver, self._solver
        if not self.instance.polyhedral:
            return "CLARABEL", "CLARABEL"
        small = self.instance.m * self.instance.norm.width(self.instance.n) <= 2000
        return ("HIGHS", "CLARABEL") if small else ("CLARABEL", "CLARABEL", "HIGHS")

    @staticmethod
    def _first_tol(solver: str) -> float:
        return 1e-5 if solver == "SCS" else 1e-9
