"""The package's own method: a first site from a sample, then Newton's method if it suits, then the trust region."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.solvers.convex import newton, trust_region
from robustloc.solvers.convex.scaling import centre_of, feasible_near, frame_of
from robustloc.solvers.convex.task import Aim, Start, Task
from robustloc.solvers.outcome import Outcome

_STRIDE = 23
"""A sample takes every so-manyth point. A prime is unlikely to be the period of a table."""
_SMALLEST_SAMPLE = 500
"""A smaller one costs more in overhead than it saves in passes."""
_SAMPLE_TOL, _SAMPLE_SPREAD = 0.3, 2.5
"""A sample of effective size k misplaces the optimum by about the mean distance over √k, and so its cost by 1/k.
These are the multiples of that to solve it to, and to look within afterwards."""
_FIRST_RADIUS = 0.25
"""Without a sample, the first trust radius is this share of the mean distance."""


def minimise(task: Task, start: Start | None = None, max_cuts: float = np.inf) -> Outcome:
    """Minimises until the task is done, progress stops, time runs out, or `max_cuts` cuts have been made."""
    instance, smooth = task.instance, None
    start = start or _from_sample(task, max_cuts)
    if start:
        start = Start(feasible_near(instance, start.x), start.trust_radius)
    if newton.suits(task):
        smooth, start = newton.minimise(task, start or Start(centre_of(instance), 0.0))
        if not start:
            return smooth
    if not start or not start.trust_radius:
        frame = frame_of(instance)
        start = Start(
            start.x if start else frame.origin, _FIRST_RADIUS * frame.distance / instance.norm.stretch(instance.n)
        )
    found = trust_region.minimise(task, start, max_cuts)
    return found.with_bound(smooth.bound) if smooth else found


def _from_sample(task: Task, max_cuts: float) -> Start | None:
    if task.instance.m < _STRIDE * _SMALLEST_SAMPLE:
        return None
    sample = task.instance.subset(slice(None, None, _STRIDE), 1 / _STRIDE)
    if not task.mix @ sample.weights > 0:
        return None
    size = sample.weights[1] ** 2 / np.square(sample.high).sum()
    rough = replace(task, instance=sample, tol=_SAMPLE_TOL / size, aim=Aim.START)
    found = minimise(rough, None, max_cuts)
    return Start(found.x, _SAMPLE_SPREAD * length / np.sqrt(size)) if (length := rough.length(found)) else None
