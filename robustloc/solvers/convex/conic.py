"""The full conic model, with one cone for each demand point."""

from __future__ import annotations

import numpy as np

from robustloc.errors import SolverError
from robustloc.model.arrays import Array
from robustloc.model.instance import Instance
from robustloc.solvers.convex import backends, certificate, expressions
from robustloc.solvers.convex.scaling import Frame, feasible_near, frame_of
from robustloc.solvers.outcome import Clock, Outcome

_TIGHTEST = 1e-13


class _Program:
    """In the frame's units, with weights of mean 1 and a factor k_i for each point:

        minimise    α Σ (low_i / k_i) max(‖z_i‖ − k_i r_i, 0)  +  β Σ (high_i / k_i) ‖z_i‖
        subject to  z_i = k_i (x − a_i),  x in the region

    The duals of the equations are the vectors u_i of the certificate, in any norm. α and β are the only
    parameters, so the model is compiled once for all mixes.
    """

    def __init__(self, instance: Instance, frame: Frame, power: float, hinged: bool) -> None:
        import cvxpy as cp

        self.hinged = hinged
        self._instance, self._frame = instance, frame
        self._unit = instance.weights[1] / instance.m
        self._factor = factor = (instance.high / self._unit) ** power
        points = (instance.coords - frame.origin[:, None]) / frame.length
        self._x = x = cp.Variable(instance.n)
        self._mix = alpha, beta = cp.Parameter(nonneg=True), cp.Parameter(nonneg=True)
        z = [cp.Variable(instance.m) for _ in range(instance.n)]
        self._links = [cp.multiply(factor, x[j] - points[j]) == z[j] for j in range(instance.n)]

        shrink = frame.length / frame.distance
        distances, cones = instance.norm.epigraph([shrink * row for row in z])
        cost = beta * expressions.weighted(instance.high / (self._unit * factor), distances)
        if hinged:
            radius = factor * instance.radius / frame.distance
            cost += alpha * expressions.best_case(instance.low / (self._unit * factor), distances, radius)

        # A constraint beyond the reach of both costs cannot bind, and its size would only upset the solver.
        reach = max(map(instance.reach, np.eye(2), instance.costs(frame.origin)))
        beyond = 2 * reach * instance.norm.circumradius(instance.n) + frame.length
        self._region = instance.feasible.select(instance.feasible.slack(frame.origin) <= beyond)
        self._flat, self._round = expressions.within(self._region.seen_from(frame.origin, frame.length), x)
        self.program = backends.program_class()(cp.Minimize(cost), [*self._links, *cones, *self._flat, *self._round])

    def solve(self, mix: Array, solver: str, eps: float, clock: Clock) -> Outcome:
        instance, frame = self._instance, self._frame
        share = mix @ instance.weights / instance.weights[1]
        for parameter, value in zip(self._mix, mix / share, strict=True):
            parameter.value = value
        backends.run(self.program, solver, eps, clock)
        if self._x.value is None or not (np.abs(self._x.value) < 1e30).all():
            raise SolverError(f"{solver} returned no site")
        x = feasible_near(instance, frame.origin + frame.length * self._x.value)
        found = certificate.evaluated(instance, mix, x, solver)
        if any(constraint.dual_value is None for constraint in (*self._links, *self._flat, *self._round)):
            return found

        unit = self._unit * share * frame.distance / frame.length
        duals = unit * self._factor * np.array([np.ravel(link.dual_value) for link in self._links])
        prices = unit * np.concatenate([[], *(np.ravel(part.dual_value) for part in (*self._flat, *self._round))])
        region, k = self._region.seen_from(x), len(self._region.offsets)
        with np.errstate(all="ignore"):  # a failing solver's duals may be anything
            value, slope = certificate.dual_cut(instance, found, duals)
            pulls = prices[k:, None] * self._region.outward(x)[k:]
            if len(pulls):  # a ball's direction is only as accurate as x, so let it absorb what is left over
                pulls[prices[k:].argmax()] -= (slope + prices[:k] @ region.normals + pulls.sum(axis=0)) * (
                    prices[k:].max() > 1e-6 * unit
                )
            cuts = certificate.with_region(np.array([value]), slope[None], np.ones(1), region, prices[:k], pulls)
            return found.raised(certificate.proven(instance, found, cuts))


class FullModel:
    """Solves mixes of one instance with CVXPY solvers. `compile_seconds` adds up CVXPY's own time."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance if instance.high.all() else instance.subset(instance.high > 0)
        self._frame = frame_of(self._instance)
        self._programs: dict[float, _Program] = {}
        self.compile_seconds = 0.0

    def minimise(self, mix: Array, tol: float, solver: str, clock: Clock, *, retry: bool = True) -> Outcome:
        """While the proven gap is above `tol`, asks again with tighter tolerances and then other scalings."""
        best: Outcome | None = None
        failure: SolverError | None = None
        eps = min(tol, 1e-4) / 10
        for power in backends.backend(solver).powers[: None if retry else 1]:
            if clock.expired or (best and best.meets(tol)):
                break
            program = self._program(power, hinged=bool(mix[0]))
            try:
                found = self._snapped(program.solve(mix, solver, max(eps, _TIGHTEST), clock))
                best = best.merged(found) if best else found
            except SolverError as error:
                failure = error
            self.compile_seconds += program.program.compilation_time or 0.0
            eps = min(tol, 1e-4) / 1000
        if best:
            return best
        if clock.expired:
            return certificate.evaluated(self._instance, mix, self._frame.origin, solver)
        raise SolverError(f"{failure}; try another solver, or 'auto'") from failure

    def _program(self, power: float, hinged: bool) -> _Program:
        if power not in self._programs or hinged > self._programs[power].hinged:
            self._programs[power] = _Program(self._instance, self._frame, power, hinged)
        return self._programs[power]

    def _snapped(self, found: Outcome) -> Outcome:
        """Solvers stop just beside a demand point that is optimal. Step onto it."""
        point = certificate.nearest_point(self._instance, found.x, 1e-2 * self._frame.distance)
        if point is None:
            return found
        return found.merged(certificate.evaluated(self._instance, found.mix, point, found.solver))
