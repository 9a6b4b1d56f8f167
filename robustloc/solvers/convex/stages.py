"""The package's own method, stage by stage.

Weighted medians solve a cost that separates. Otherwise a sample gives a first site, Newton's method follows if it
suits, and the trust region finishes.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.model.instance import Instance
from robustloc.solvers.convex import medians, newton, trust_region
from robustloc.solvers.convex.passes import compute_tangent
from robustloc.solvers.convex.scaling import choose_frame, find_centre, make_feasible
from robustloc.solvers.convex.task import Aim, Start, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.outcome import Outcome


def minimise(task: Task, start: Start | None = None, max_cuts: float = np.inf) -> Outcome:
    """Minimises until the task is done, progress stops, time runs out, or `max_cuts` cuts have been made."""
    instance, smooth = task.instance, None
    if medians.suits(task) and (found := medians.minimise(task, start.x if start else None)) and found.meets(task.tol):
        return found
    start = start or _start_from_sample(task, max_cuts)
    if start:
        start = Start(make_feasible(instance, start.x), start.trust_radius)
    if newton.suits(task):
        smooth, start = newton.minimise(task, start or Start(find_centre(instance), 0.0))
        if not start:
            return smooth
    if not start or not start.trust_radius:
        frame = choose_frame(instance)
        start = Start(
            start.x if start else frame.origin, TUNING.first_radius * frame.distance / instance.norm.stretch(instance.n)
        )
    found = trust_region.minimise(task, start, max_cuts)
    return found.with_bound(smooth.bound) if smooth else found


def _start_from_sample(task: Task, max_cuts: float) -> Start | None:
    """Solves for a sample of the customers, if they are many, to get a first site and trust radius."""
    if task.instance.m < TUNING.sample_stride * TUNING.smallest_sample:
        return None
    sample = task.instance.subset(slice(None, None, TUNING.sample_stride), 1 / TUNING.sample_stride)
    if not task.mix @ sample.weights > 0:
        return None
    size = sample.weights[1] ** 2 / np.square(sample.high).sum()
    rough = replace(task, instance=sample, tol=TUNING.sample_tol / size, aim=Aim.START)
    found = minimise(rough, None, max_cuts)
    if not (length := rough.length(found)):
        return None
    start = Start(found.x, TUNING.sample_spread * length / np.sqrt(size))
    return _refine_start(task, sample, start) if task.instance.norm.polyhedral else start


def _refine_start(task: Task, sample: Instance, start: Start) -> Start:
    """Takes one Newton step on a piecewise linear cost, whose many small kinks look like a curvature from afar.

    The slope is the true one, and the Hessian comes from differences of the sample's slopes. The nearer start allows a
    smaller trust region, in which far fewer customers have a kink.
    """
    (x, radius), mix = start, task.mix
    changes = [
        compute_tangent(sample, mix, x + s)[1] - compute_tangent(sample, mix, x - s)[1]
        for s in np.eye(len(x)) * radius / 2
    ]
    hessian = np.array(changes) * (TUNING.sample_stride / radius)
    step = -np.linalg.lstsq((hessian + hessian.T) / 2, compute_tangent(task.instance, mix, x)[1])[0]
    if np.abs(step).max() > 2 * radius or not task.instance.feasible.contains(x + step):
        return start
    return Start(x + step, TUNING.refined_radius * (radius + 2 * np.abs(step).max()))
