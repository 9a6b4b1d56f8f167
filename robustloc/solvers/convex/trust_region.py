"""A trust-region method for costs with kinks, which also finishes what a conic solver leaves undone.

Each round makes one pass over the data, which reduces the cost within the trust radius δ to a `LocalModel`. Cutting
planes minimise that model, and their multipliers prove a bound on the true cost. δ follows the length of the steps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.solvers.convex import certificate, passes
from robustloc.solvers.convex.kelley import Accuracy, Descent, Kelley
from robustloc.solvers.convex.task import NAME, Aim, Start, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome


@dataclass(eq=False)
class _State:
    x: Array
    """The site to evaluate next."""
    trust_radius: float
    cuts_left: float
    incumbent: Outcome | None = None
    growth: float = TUNING.shrink
    idle_rounds: int = 0
    misled_rounds: int = 0
    """The rounds that did not narrow the gap. After a few, a coupling's kinks are no longer smoothed."""


def minimise(task: Task, start: Start, max_cuts: float = np.inf) -> Outcome:
    state, label = _State(start.x, start.trust_radius, max_cuts), task.label("trust region")
    for count in range(1, TUNING.max_rounds + 1):
        stop = _run_round(task, state)
        assert state.incumbent
        log_step(label, count, state.incumbent.value, state.incumbent.bound, f"radius {state.trust_radius:.1e}")
        if stop:
            break
    task.context.count_iterations(count)
    log_stop(label, stop or Stop.STEP_LIMIT)
    assert state.incumbent
    return state.incumbent


def _run_round(task: Task, state: _State) -> Stop | None:
    """Builds the local model, minimises it, and moves on. It returns the reason to stop, if there is one."""
    instance, before = task.instance, state.incumbent
    state.trust_radius = max(state.trust_radius, 64 * EPS * np.abs(state.x).max(), 1e-150)
    if before:
        state.trust_radius = max(state.trust_radius, TUNING.least_radius * before.gap * task.length(before))
    smoothing = state.misled_rounds < TUNING.misled_rounds
    model = passes.expand(instance, task.mix, state.x, state.trust_radius, smoothing=smoothing)
    here = certificate.evaluate_site(instance, task.mix, state.x, NAME, model.costs)
    if before and here.value > before.value + before.noise:  # the quadratic was trusted too far
        state.x, state.trust_radius = before.x, np.abs(state.x - before.x).max() / TUNING.setback_shrink
        state.misled_rounds += 1
        return None
    state.incumbent = here = before.merge_with(here) if before else here
    if stop := _stop_before_descent(task, state, here):
        return stop

    accuracy = _choose_accuracy(task, state, here, model)
    descent = Kelley(task, model, here, state.trust_radius).descend(accuracy)
    state.incumbent = here = here.with_bound(descent.bound)
    state.cuts_left -= descent.cuts
    narrowed = not before or here.value - here.bound < TUNING.narrowing * (before.value - before.bound)
    state.idle_rounds = 0 if narrowed or descent.gain > 4 * here.noise else state.idle_rounds + 1
    state.misled_rounds += not narrowed
    stop = _stop_after_descent(task, state, here, model, descent)
    if stop:
        return stop
    if state.idle_rounds and model.hessian is None:
        # Rounding hides the gains, and the box may miss the optimum. An exact model loses nothing in a wider one.
        state.x, state.trust_radius = descent.target, TUNING.max_growth * state.trust_radius
    else:
        _move_and_resize(task, state, here, descent, crowded=descent.cuts == accuracy.max_cuts)
    return None


def _stop_before_descent(task: Task, state: _State, here: Outcome) -> Stop | None:
    """Returns the reason, if there is one, to stop before the local model is minimised."""
    if not task.length(here) or (task.aim is not Aim.SITE and here.meets(task.tol)):
        return Stop.PROVEN
    if task.context.expired:
        return Stop.TIME_LIMIT
    return Stop.STEP_LIMIT if state.cuts_left < 1 else None


def _choose_accuracy(task: Task, state: _State, here: Outcome, model: passes.LocalModel) -> Accuracy:
    exact = model.hessian is None
    # If a cost curves but no curvature is proven, the bound is only as good as the site.
    settling = task.aim is Aim.SITE or (task.aim is Aim.PROOF and not exact and model.curvature is None)
    absolute = here.noise / 4 if settling else TUNING.model_share * here.allowance(task.tol)
    relative = TUNING.exact_model if exact else min(state.trust_radius / task.length(here), TUNING.roughest_model) ** 2
    cuts = TUNING.cuts + TUNING.cuts_per_dimension * (task.instance.n if exact else 1)
    return Accuracy(absolute, relative, int(min(cuts, state.cuts_left)))


def _stop_after_descent(
    task: Task, state: _State, here: Outcome, model: passes.LocalModel, descent: Descent
) -> Stop | None:
    """Returns the reason, if there is one, to stop now. A target that ends the task becomes the incumbent."""
    instance, step = task.instance, float(np.abs(descent.target - here.x).max())
    free = step < TUNING.edge * state.trust_radius
    if task.aim is Aim.START and free and (descent.gain <= here.allowance(task.tol) or model.hessian is None):
        state.incumbent = certificate.evaluate_site(instance, task.mix, descent.target, NAME, here.costs)
        return Stop.GOOD_START
    settled = task.aim is not Aim.SITE or (
        task.has_settled(step, task.length(here)) and (free or descent.gain <= here.noise)
    )
    if (
        here.meets(task.tol)
        and settled
        and not (step and passes.measure_tip_weight(model.near, task.mix, descent.target))
    ):
        return Stop.PROVEN
    if state.idle_rounds >= TUNING.idle_rounds:
        return Stop.STALLED
    if task.aim is not Aim.SITE and here.value - descent.gain - here.bound <= here.allowance(task.tol) / 2:
        # The target should already be proven, and its costs alone are cheaper than a model.
        arrived = here.merge_with(certificate.evaluate_site(instance, task.mix, descent.target, NAME))
        if arrived.meets(task.tol):
            state.incumbent = arrived
            return Stop.PROVEN
    return None


def _move_and_resize(task: Task, state: _State, here: Outcome, descent: Descent, crowded: bool) -> None:
    """Moves to the descent's target, and sets the next trust radius. A `crowded` round ran out of cuts."""
    step = float(np.abs(descent.target - here.x).max())
    held_back = step >= TUNING.edge * state.trust_radius and descent.gain > here.noise
    state.x, state.growth = descent.target, min(2 * state.growth, TUNING.max_growth) if held_back else TUNING.shrink
    if crowded and not task.instance.norm.polyhedral:  # a smaller box has fewer points to cut, and more to sum
        state.trust_radius /= TUNING.crowded_shrink
    else:
        state.trust_radius = max(state.growth * step, state.trust_radius / TUNING.max_shrink)
