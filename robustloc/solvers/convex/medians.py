"""Weighted medians, the first stage for a worst case that separates into one sum for each axis.

If ‖z‖ = ‖Fz‖₁ for a square matrix F, then with y = Fx and b_i = Fa_i the worst case is

    Σ_j Σ_i high_i |y_j − b_ij|  +  Σ high r.

Each inner sum is least at a weighted median. That covers ℓ1 in any dimension, and in the plane also ℓ∞ and block norms
with two directions. The medians are only a suggestion: the bound comes from the slopes on either side of them.
"""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array
from robustloc.solvers.convex import certificate
from robustloc.solvers.convex.scaling import find_centre
from robustloc.solvers.convex.task import NAME, Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.outcome import Outcome


def suits(task: Task) -> bool:
    instance = task.instance
    return not (task.mix[0] or instance.demand.coupling) and instance.norm.find_l1_form(instance.n) is not None


def minimise(task: Task, preferred: Array | None) -> Outcome | None:
    """Returns the best site in all space, or None if the region forbids it.

    Among ties it is near the `preferred` site.
    """
    instance = task.instance
    forms = instance.norm.find_l1_form(instance.n)
    assert forms is not None
    places = forms.dot(instance.coords)
    y, last = np.array([select_medians(values, instance.high) for values in places]).T
    if (y < last).any():
        y = forms.dot(find_centre(instance) if preferred is None else preferred).clip(y, last)
    # A site on a customer is returned as exactly that place, which the way back through F could miss by rounding.
    rows = np.flatnonzero(places[0] == y[0])
    rows = rows[(places[:, rows] == y[:, None]).all(axis=0)]
    x: Array = instance.coords[:, rows[0]].copy() if len(rows) else np.linalg.solve(forms, y).astype(float)
    if not instance.feasible.contains(x):
        return None
    found = certificate.evaluate_site(instance, task.mix, x, NAME)
    found = found.with_bound(certificate.prove_separated_bound(instance, task.mix, places, y))
    task.context.count_iterations(1)
    log_step(label := task.label("medians"), 1, found.value, found.bound)
    log_stop(label, Stop.PROVEN if found.meets(task.tol) else Stop.STALLED)
    return found


def select_medians(values: Array, weights: Array) -> tuple[float, float]:
    """Returns the least and the greatest weighted median.

    As in Floyd and Rivest's selection, a sample brackets them, and only the values in the bracket are sorted.
    """
    half, below = weights.sum() / 2, 0.0
    if len(values) > TUNING.sorted_outright and (some := weights[:: TUNING.sample_stride]).any():
        sample = values[:: TUNING.sample_stride]
        order, total = np.argsort(sample), some.sum()
        margin = TUNING.median_margin * np.linalg.norm(some / total)
        ends = np.searchsorted(np.cumsum(some[order]), total * (0.5 + np.array([-margin, margin])))
        low, high = sample[order[ends.clip(max=len(order) - 1)]]
        under = values < low
        rows, lighter = np.flatnonzero((values <= high) & ~under), np.einsum("i,i", weights, under)
        if lighter < half < lighter + weights[rows].sum():
            values, weights, below = values[rows], weights[rows], lighter
    order = np.argsort(values)
    reached = np.cumsum(weights[order])
    first, last = (min(np.searchsorted(reached, half - below, side), len(order) - 1) for side in ("left", "right"))
    return values[order[first]], values[order[last]]
