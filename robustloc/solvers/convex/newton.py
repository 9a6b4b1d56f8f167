"""Newton's method, the first stage for a worst case under a curved norm.

Such a cost is smooth except at the demand points, so most solves end here, after a handful of passes. A demand point
that may be optimal is tried directly. At any other obstacle the trust region takes over.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustloc.arrays import Array
from robustloc.solvers.convex import certificate, passes
from robustloc.solvers.convex.certificate import Curvature
from robustloc.solvers.convex.master import SINGULAR
from robustloc.solvers.convex.task import NAME, Aim, Start, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome


def suits(task: Task) -> bool:
    return not (task.instance.norm.polyhedral or task.mix[0] or task.instance.demand.coupling)


@dataclass(eq=False)
class _State:
    x: Array
    """The site to evaluate next."""
    step: Array
    """Newton's step from the incumbent."""
    incumbent: Outcome | None = None
    setbacks: int = 0
    tried: set[int] = field(default_factory=set)
    """The demand points that were tried as the site."""


def minimise(task: Task, start: Start) -> tuple[Outcome, Start | None]:
    """Returns the best site, and where the trust region should go on unless the task is done."""
    state, label = _State(start.x, np.full(len(start.x), start.trust_radius)), task.label("Newton")
    for count in range(1, TUNING.newton_steps + 1):
        stop = _step(task, state)
        assert state.incumbent
        log_step(label, count, state.incumbent.value, state.incumbent.bound)
        if stop:
            break
    task.context.count_iterations(count)
    log_stop(label, stop or Stop.STEP_LIMIT)
    assert state.incumbent
    if stop in (Stop.PROVEN, Stop.GOOD_START, Stop.TIME_LIMIT):
        return state.incumbent, None
    return state.incumbent, Start(state.incumbent.x, float(np.abs(state.step).max()) or start.trust_radius)


def _step(task: Task, state: _State) -> Stop | None:
    instance, x, before = task.instance, state.x, state.incumbent
    model = passes.expand_smooth(instance, x)
    here = certificate.evaluate_site(instance, task.mix, x, NAME, model.costs)
    if before and here.value > before.value + before.noise:
        state.setbacks, state.step = state.setbacks + 1, TUNING.backtrack * state.step
        state.x = before.x + state.step
        return Stop.KINK if state.setbacks > TUNING.newton_setbacks or not instance.feasible.contains(state.x) else None

    slope = certificate.shorten_slope(instance, model.gradient, model.tip)
    curvature, length = Curvature.decompose(model.curvature, model.clearance), task.length(here)
    bound = here.value - certificate.bound_descent(instance, slope, instance.reach(task.mix, here.value), curvature)
    state.incumbent = here = here.with_bound(max(bound, before.bound) if before else bound)
    if not slope.any() or (task.aim is Aim.PROOF and here.meets(task.tol)):
        return Stop.PROVEN
    if task.context.expired:
        return Stop.TIME_LIMIT
    if not curvature.levels[0] > SINGULAR * curvature.levels[-1]:
        return Stop.KINK

    if model.tip:  # The site is on a customer, and from there the cost is smooth only along a ray.
        way = instance.norm.extreme(slope[:, None])[:, 0]
        step = way * (-slope.dot(way) / way.dot(model.curvature).dot(way))
    else:
        step = -curvature.axes.dot(slope.dot(curvature.axes) / curvature.levels)
    size = max(map(abs, step.tolist()))
    state.step = step = step * (length / size) if size > length else step
    state.x = x + step
    if model.nearest not in state.tried and _may_be_optimal(task, model, size):
        state.tried.add(model.nearest)
        state.x = instance.coords[:, model.nearest].copy()
    elif task.aim is Aim.SITE and task.has_settled(size, length) and here.meets(task.tol):
        return Stop.PROVEN
    if not instance.feasible.contains(state.x):
        return Stop.KINK
    if task.aim is Aim.START and -slope.dot(step) / 2 <= here.allowance(task.tol):
        state.incumbent = certificate.evaluate_site(instance, task.mix, state.x, NAME, here.costs)
        return Stop.GOOD_START
    return Stop.STALLED if (state.x == x).all() else None


def _may_be_optimal(task: Task, model: passes.Smooth, size: float) -> bool:
    """Tells whether the step reaches the nearest demand point, and that point is heavy enough to hold the site."""
    instance = task.instance
    if model.distance > size * instance.norm.stretch(instance.n):
        return False
    return bool(instance.norm.dual(model.gradient) <= TUNING.customer_pull * instance.high[model.nearest])
