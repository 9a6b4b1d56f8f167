"""The package's own method: a first site from a sample, then Newton's method if it suits, then the trust region."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.solvers.convex import newton, trust_region
from robustloc.solvers.convex.scaling import choose_frame, find_centre, make_feasible
from robustloc.solvers.convex.task import Aim, Start, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.outcome import Outcome


def minimise(task: Task, start: Start | None = None, max_cuts: float = np.inf) -> Outcome:
    """Minimises until the task is done, progress stops, time runs out, or `max_cuts` cuts have been made."""
    instance, smooth = task.instance, None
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
    if task.instance.m < TUNING.sample_stride * TUNING.smallest_sample:
        return None
    sample = task.instance.subset(slice(None, None, TUNING.sample_stride), 1 / TUNING.sample_stride)
    if not task.mix @ sample.weights > 0:
        return None
    size = sample.weights[1] ** 2 / np.square(sample.high).sum()
    rough = replace(task, instance=sample, tol=TUNING.sample_tol / size, aim=Aim.START)
    found = minimise(rough, None, max_cuts)
    return Start(found.x, TUNING.sample_spread * length / np.sqrt(size)) if (length := rough.length(found)) else None
