"""A trust-region method for costs with kinks, which also finishes what a conic solver leaves undone.

Each round makes one pass over the data, which reduces the cost within the trust radius δ to a `LocalModel`. Cutting
planes minimise that model, and their multipliers prove a bound on the true cost. δ follows the length of the steps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.solvers.convex import certificate, passes
from robustloc.solvers.convex.kelley import EDGE, Accuracy, Descent, Kelley
from robustloc.solvers.convex.task import NAME, Aim, Start, Task
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome

_MAX_ROUNDS = 200
_MAX_IDLE_ROUNDS = 8
"""Rounds in a row that neither gain nor narrow the gap. At the limit of rounding a few are normal."""
_NARROWING = 0.7
"""A gap that falls to this share counts as progress."""
_CUTS, _CUTS_PER_DIMENSION = 20, 30
"""The cuts in a round. A new pass screens out more points, but costs more than a cut and forgets the old ones."""
_MODEL_SHARE = 1 / 8
"""So much of the allowed gap may be left in the model. The rest is for the model's own error."""
_EXACT_MODEL, _ROUGHEST_MODEL = 1e-9, 0.3
"""A model is minimised to about its own relative error: this if it is exact, else (δ / length)² up to this squared."""
_SHRINK, _MAX_GROWTH = 0.5, 8.0
"""The next radius over the last step: smaller after a free step, and doubling up to this while the radius binds."""
_LEAST_RADIUS = 1e-6
"""The radius stays above this share of the gap times the mean distance, or rounding could hide every gain."""
_SETBACK, _CROWDED, _MAX_SHRINK = 4, 10, 100
"""The radius falls by these: after a step that raised the cost, after a round that ran out of cuts, and at most."""


@dataclass(eq=False)
class _State:
    x: Array
    """The site to evaluate next."""
    trust_radius: float
    cuts_left: float
    incumbent: Outcome | None = None
    growth: float = _SHRINK
    idle_rounds: int = 0


def minimise(task: Task, start: Start, max_cuts: float = np.inf) -> Outcome:
    state, label = _State(start.x, start.trust_radius, max_cuts), task.label("trust region")
    for count in range(1, _MAX_ROUNDS + 1):
        stop = _round(task, state)
        assert state.incumbent
        log_step(label, count, state.incumbent.value, state.incumbent.bound, f"radius {state.trust_radius:.1e}")
        if stop:
            break
    log_stop(label, stop or Stop.STEP_LIMIT)
    assert state.incumbent
    return state.incumbent


def _round(task: Task, state: _State) -> Stop | None:
    instance, before = task.instance, state.incumbent
    state.trust_radius = max(state.trust_radius, 64 * EPS * np.abs(state.x).max(), 1e-150)
    if before:
        state.trust_radius = max(state.trust_radius, _LEAST_RADIUS * before.gap * task.length(before))
    model = passes.expand(instance, task.mix, state.x, state.trust_radius)
    here = certificate.evaluated(instance, task.mix, state.x, NAME, model.costs)
    if before and here.value > before.value + before.noise:  # the quadratic was trusted too far
        state.x, state.trust_radius = before.x, np.abs(state.x - before.x).max() / _SETBACK
        return None
    state.incumbent = here = before.merged(here) if before else here
    if stop := _exhausted(task, state, here):
        return stop

    accuracy = _accuracy(task, state, here)
    descent = Kelley(task, model, here, state.trust_radius).descend(accuracy)
    state.incumbent = here = here.with_bound(descent.bound)
    state.cuts_left -= descent.cuts
    narrowed = not before or here.value - here.bound < _NARROWING * (before.value - before.bound)
    state.idle_rounds = 0 if narrowed or descent.gain > 4 * here.noise else state.idle_rounds + 1
    stop = _finished(task, state, here, model, descent)
    if not stop:
        _move(task, state, here, descent, crowded=descent.cuts == accuracy.max_cuts)
    return stop


def _exhausted(task: Task, state: _State, here: Outcome) -> Stop | None:
    """Why not to descend at all."""
    if not task.length(here) or (task.aim is not Aim.SITE and here.meets(task.tol)):
        return Stop.PROVEN
    if task.context.expired:
        return Stop.TIME_LIMIT
    return Stop.STEP_LIMIT if state.cuts_left < 1 else None


def _accuracy(task: Task, state: _State, here: Outcome) -> Accuracy:
    absolute = here.noise / 4 if task.aim is Aim.SITE else _MODEL_SHARE * here.allowance(task.tol)
    exact = task.instance.norm.polyhedral
    relative = _EXACT_MODEL if exact else min(state.trust_radius / task.length(here), _ROUGHEST_MODEL) ** 2
    cuts = _CUTS + _CUTS_PER_DIMENSION * (task.instance.n if exact else 1)
    return Accuracy(absolute, relative, int(min(cuts, state.cuts_left)))


def _finished(task: Task, state: _State, here: Outcome, model: passes.LocalModel, descent: Descent) -> Stop | None:
    """Why not to go on to the descent's target. If the target itself ends the task, it becomes the incumbent."""
    instance, step = task.instance, float(np.abs(descent.target - here.x).max())
    free = step < EDGE * state.trust_radius
    if task.aim is Aim.START and free and (descent.gain <= here.allowance(task.tol) or instance.norm.polyhedral):
        state.incumbent = certificate.evaluated(instance, task.mix, descent.target, NAME, here.costs)
        return Stop.GOOD_START
    settled = task.aim is not Aim.SITE or (
        task.settled(step, task.length(here)) and (free or descent.gain <= here.noise)
    )
    if here.meets(task.tol) and settled and not (step and passes.weight_at(model.near, task.mix, descent.target)):
        return Stop.PROVEN
    if state.idle_rounds >= _MAX_IDLE_ROUNDS:
        return Stop.STALLED
    if task.aim is not Aim.SITE and here.value - descent.gain - here.bound <= here.allowance(task.tol) / 2:
        # The target should already be proven, and its costs alone are cheaper than a model.
        arrived = here.merged(certificate.evaluated(instance, task.mix, descent.target, NAME))
        if arrived.meets(task.tol):
            state.incumbent = arrived
            return Stop.PROVEN
    return None


def _move(task: Task, state: _State, here: Outcome, descent: Descent, crowded: bool) -> None:
    step = float(np.abs(descent.target - here.x).max())
    held_back = step >= EDGE * state.trust_radius and descent.gain > here.noise
    state.x, state.growth = descent.target, min(2 * state.growth, _MAX_GROWTH) if held_back else _SHRINK
    if crowded and not task.instance.norm.polyhedral:  # a smaller box has fewer points to cut, and more to sum
        state.trust_radius /= _CROWDED
    else:
        state.trust_radius = max(state.growth * step, state.trust_radius / _MAX_SHRINK)
