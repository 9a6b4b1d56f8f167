"""The full conic model, with one cone for each demand point."""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import SolverError
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends, certificate, expressions, stages
from robustloc.solvers.convex.scaling import Frame, choose_frame, make_feasible
from robustloc.solvers.convex.task import Start, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome


class _Program:
    """This is the CVXPY model, in the frame's units, with weights of mean 1 and a factor k_i for each point:

        minimise    α Σ (low_i / k_i) max(‖z_i‖ − k_i r_i, 0)  +  β Σ (high_i / k_i) ‖z_i‖
        subject to  z_i = k_i (x − a_i),  x in the region

    The duals of the equations are the vectors u_i of the certificate, in any norm. α and β are the only
    parameters, so the model is compiled once for all mixes.
    """

    def __init__(self, instance: Instance, frame: Frame, power: float, with_best_case: bool) -> None:
        import cvxpy as cp

        self.with_best_case = with_best_case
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
        cost = beta * expressions.express_worst_case(
            instance.demand, distances, frame.distance / factor, frame.distance * self._unit
        )
        if with_best_case:
            radius = factor * instance.radius / frame.distance
            cost += alpha * expressions.express_best_case(instance.low / (self._unit * factor), distances, radius)

        # A constraint beyond the reach of both costs cannot bind, and its size would only upset the solver.
        reach = max(map(instance.reach, np.eye(2), instance.costs(frame.origin)))
        beyond = 2 * reach * instance.norm.circumradius(instance.n) + frame.length
        self._region = instance.feasible.select(instance.feasible.slack(frame.origin) <= beyond)
        self._flat, self._round = expressions.express_region(self._region.shift_origin(frame.origin, frame.length), x)
        self.program = cp.Problem(cp.Minimize(cost), [*self._links, *cones, *self._flat, *self._round])

    def solve(self, mix: Array, solver: str, eps: float, context: Context) -> Outcome:
        instance, frame = self._instance, self._frame
        share = mix @ instance.weights / instance.weights[1]
        for parameter, value in zip(self._mix, mix / share, strict=True):
            parameter.value = value
        backends.run(self.program, solver, eps, context)
        if self._x.value is None or not (np.abs(self._x.value) < 1e30).all():
            raise SolverError(f"{solver} returned no site")
        x = make_feasible(instance, frame.origin + frame.length * self._x.value)
        found = certificate.evaluate_site(instance, mix, x, solver)
        if instance.demand.coupling:  # the duals do not say which scenario counts, so cuts at the site prove the bound
            task, start = Task(instance, mix, eps, context), Start(x, eps**0.5 * frame.length)
            return found.with_bound(stages.minimise(task, start).bound)
        if any(constraint.dual_value is None for constraint in (*self._links, *self._flat, *self._round)):
            return found

        unit = self._unit * share * frame.distance / frame.length
        duals = unit * self._factor * np.array([np.ravel(link.dual_value) for link in self._links])
        limits = unit * np.concatenate([[], *(np.ravel(part.dual_value) for part in (*self._flat, *self._round))])
        with np.errstate(all="ignore"):  # a failing solver's duals may be anything
            return found.with_bound(
                certificate.prove_bound(instance, found, self._build_cuts(found, duals, limits, unit))
            )

    def _build_cuts(self, found: Outcome, duals: Array, limits: Array, unit: float) -> certificate.Cuts:
        """Returns the cut from the points' `duals`, and the region with its multipliers `limits`, half-spaces first."""
        region, k = self._region.shift_origin(found.x), len(self._region.offsets)
        value, slope = certificate.build_dual_cut(self._instance, found, duals)
        balls = limits[k:, None] * self._region.outward(found.x)[k:]
        if len(balls) and limits[k:].max() > TUNING.binding_share * unit:
            # A ball's direction is only as accurate as x, so let it absorb what is left over.
            balls[limits[k:].argmax()] -= slope + limits[:k] @ region.normals + balls.sum(axis=0)
        multipliers = certificate.Multipliers(np.ones(1), limits[:k], balls)
        return certificate.add_region_cuts(np.array([value]), slope[None], region, multipliers)


class FullModel:
    """Solves mixes of one instance with CVXPY solvers. `compile_seconds` adds up CVXPY's own time."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance if instance.high.all() else instance.subset(instance.high > 0)
        self._frame = choose_frame(self._instance)
        self._programs: dict[float, _Program] = {}
        self.compile_seconds = 0.0

    def minimise(self, mix: Array, tol: float, solver: str, context: Context, *, retry: bool = True) -> Outcome:
        """While the proven gap is above `tol`, asks again with tighter tolerances and then other scalings."""
        incumbent: Outcome | None = None
        failure, stop = None, Stop.STEP_LIMIT
        for attempt, power in enumerate(backends.get_backend(solver).powers[: None if retry else 1]):
            if context.expired:
                break
            margin = TUNING.later_margin if attempt else TUNING.first_margin
            eps = max(min(tol, TUNING.loosest_accuracy) / margin, TUNING.tightest_accuracy)
            try:
                found = self._attempt(mix, solver, power, eps, context)
            except SolverError as error:
                failure = error
                continue
            incumbent = incumbent.merge_with(found) if incumbent else found
            log_step(solver, attempt + 1, incumbent.value, incumbent.bound, f"asked for {eps:.0e}")
            if incumbent.meets(tol):
                stop = Stop.PROVEN
                break
        log_stop(solver, Stop.TIME_LIMIT if context.expired and stop is not Stop.PROVEN else stop)
        if incumbent or context.expired:
            return incumbent or certificate.evaluate_site(self._instance, mix, self._frame.origin, solver)
        raise SolverError(f"{failure}; try another solver, or 'auto'") from failure

    def _attempt(self, mix: Array, solver: str, power: float, eps: float, context: Context) -> Outcome:
        program = self._prepare_program(power, with_best_case=bool(mix[0]))
        try:
            return self._snap_to_customer(program.solve(mix, solver, eps, context))
        finally:
            self.compile_seconds += program.program.compilation_time or 0.0

    def _prepare_program(self, power: float, with_best_case: bool) -> _Program:
        """Returns the compiled model for this scaling. One that has the best case serves the worst case too."""
        if power not in self._programs or with_best_case > self._programs[power].with_best_case:
            self._programs[power] = _Program(self._instance, self._frame, power, with_best_case)
        return self._programs[power]

    def _snap_to_customer(self, found: Outcome) -> Outcome:
        """Tries the nearest demand point as the site, since solvers stop just beside one that is optimal."""
        point = certificate.find_nearest_point(self._instance, found.x, TUNING.snap_share * self._frame.distance)
        if point is None:
            return found
        return found.merge_with(certificate.evaluate_site(self._instance, found.mix, point, found.solver))
