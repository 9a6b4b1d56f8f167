"""The method for many points, which also finishes what a conic solver leaves undone.

Each round makes one pass over the data, which reduces the cost within δ of the current site to a `LocalModel`.
Cutting planes minimise that model, touching only the few points with a kink nearby, and their multipliers prove a
bound on the true cost. With no kink nearby, a round is a Newton step. δ follows the length of the steps. The
first site comes from the same method on a sample.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from robustloc.model.arrays import EPS, Array
from robustloc.model.instance import Instance
from robustloc.solvers.convex import certificate, master, passes
from robustloc.solvers.convex.scaling import feasible_near, frame_of
from robustloc.solvers.outcome import Clock, Outcome

NAME = "cuts"
_STRIDE = 23
"""A sample takes every so-manyth point. A prime is unlikely to be the period of a table."""
_SMALLEST_SAMPLE = 500
_MOST_ROUNDS = 200
_MOST_IDLE_ROUNDS = 8
_SITE_TOL = 1e-7
"""A polished site's last step is below this share of the mean distance, and of the data's extent."""


@dataclass(frozen=True, eq=False)
class Start:
    """A site, and how far from it the optimum is thought to be in any coordinate."""

    x: Array
    delta: float


def _first_start(instance: Instance, mix: Array, clock: Clock, patience: float) -> Start:
    if instance.m >= _STRIDE * _SMALLEST_SAMPLE:
        sample = instance.subset(slice(None, None, _STRIDE))
        if mix @ sample.weights > 0:
            # A sample of effective size k misplaces the optimum by about the mean distance over √k.
            size = sample.weights[1] ** 2 / np.square(sample.high).sum()
            found = minimise(sample, mix, 0.3 / size, clock, rough=True, patience=patience)
            if length := _length(sample, found):
                return Start(found.x, 2.5 * length / np.sqrt(size))
    frame = frame_of(instance)
    return Start(frame.origin, frame.distance / (4 * instance.norm.stretch(instance.n)))


def _length(instance: Instance, at: Outcome) -> float:
    """The mean distance from the site to the demand, in coordinates."""
    return instance.reach(at.mix, at.value) / (2 * instance.norm.stretch(instance.n)) * instance.n**0.5


def minimise(
    instance: Instance,
    mix: Array,
    tol: float,
    clock: Clock,
    start: Start | None = None,
    *,
    polish: bool = False,
    rough: bool = False,
    patience: float = math.inf,
) -> Outcome:
    """Minimises a mix until the proven gap is within `tol`, progress stops or time runs out.

    `polish` goes on until the site too has settled. `rough` stops once a round gains less than `tol`.
    It gives up after `patience` cuts.
    """
    start = start or _first_start(instance, mix, clock, patience)
    x, delta = feasible_near(instance, start.x), start.delta
    best: Outcome | None = None
    idle, growth = 0, 0.5
    for _ in range(_MOST_ROUNDS):
        delta = max(delta, 64 * EPS * np.abs(x).max(), 1e-150)
        model = passes.expand(instance, mix, x, delta)
        here = certificate.evaluated(instance, mix, x, NAME, model.costs)
        if best and here.value > best.value + best.noise:  # the quadratic was trusted too far
            x, delta = best.x, np.abs(x - best.x).max() / 4
            continue
        before = best.value - best.bound if best else np.inf
        best = best.merged(here) if best else here
        length = _length(instance, best)
        if (best.meets(tol) and not polish) or clock.expired or patience < 1 or not length:
            break

        enough = best.noise / 4 if polish else best.allowance(tol) / 8
        # A model is not worth minimising more finely than it is accurate.
        slack = 1e-9 if instance.norm.polyhedral else min(delta / length, 0.3) ** 2
        most = int(min(20 + 30 * (instance.n if instance.norm.polyhedral else 1), patience))
        target, gain, bound, used = _descend(instance, model, best, delta, enough, slack, most, clock)
        best, patience = best.raised(bound), patience - used
        step = float(np.abs(target - x).max())
        inside = step < 0.99 * delta
        if rough and inside and (gain <= best.allowance(tol) or instance.norm.polyhedral):
            return certificate.evaluated(instance, mix, target, NAME, best.costs)
        onto_point = step > 0 and passes.weight_at(model.near, mix, target) > 0
        size = min(length, instance.extent) if len(instance.feasible) else length
        settled = step <= _SITE_TOL * size and (inside or gain <= best.noise)
        if best.meets(tol) and not onto_point and (settled or not polish):
            break
        idle = 0 if best.value - best.bound < 0.7 * before or gain > 4 * best.noise else idle + 1
        if idle >= _MOST_IDLE_ROUNDS:
            break
        if not polish and best.value - gain - best.bound <= best.allowance(tol) / 2:
            # The target should already be proven, and its costs alone are cheaper than a model.
            arrived = best.merged(certificate.evaluated(instance, mix, target, NAME))
            if arrived.meets(tol):
                return arrived
        x, growth = target, min(2 * growth, 8.0) if not inside and gain > best.noise else 0.5
        if used == most and not instance.norm.polyhedral:  # a smaller box has fewer points to cut, and more to sum
            delta /= 10
        else:
            delta = max(growth * step, delta / 100)
    assert best is not None
    return best


def _descend(
    instance: Instance,
    model: passes.LocalModel,
    at: Outcome,
    delta: float,
    enough: float,
    slack: float,
    most: int,
    clock: Clock,
) -> tuple[Array, float, float, int]:
    """Kelley's method on a local model: the best site, the model's gain there, a global bound, and the cuts added.

    It stops when what could still be gained is below `enough`, or below the share `slack` of the gain so far, or
    after `most` cuts.
    """
    x, mix, near, curvature, n = at.x, at.mix, model.near, model.curvature, instance.n
    region = instance.feasible
    if len(region):
        region = region.select(region.slack(x) <= 2 * delta * n**0.5).seen_from(x)
    base, slope = passes.tangent(near, mix, x)
    tangents, target = passes.Tangents(near, mix, delta), x

    def probe(site: Array) -> tuple[float, float, Array]:
        """The model's change at a site, and the cut there as its value at x and its slope."""
        s = site - x
        value, slope = tangents.at(site, target)
        change = float(value - base + model.gradient @ s)
        slope += model.gradient
        return change + bend(s), change - float(slope @ s), slope

    def bend(s: Array) -> float:
        return 0.0 if curvature is None else float(s @ curvature @ s / 2)

    slope += model.gradient
    if near.m and (weight := passes.weight_at(near, mix, x)):
        slope *= 1 - weight / max(float(instance.norm.dual(slope[:, None])[0]), weight)
    if not slope.any():
        return x, 0.0, at.value, 0

    values, slopes = np.zeros(1), slope[None]
    lowest, cuts, reach = 0.0, None, instance.reach(mix, at.value)
    for _ in range(most):
        step = master.solve(values, slopes, curvature, region, delta)
        if step is None:
            break
        cuts = certificate.with_region(values + at.value, slopes, step.shares, region, step.prices, step.pulls)
        floor = (values + slopes @ step.s).max() + bend(step.s)
        site = feasible_near(instance, x + step.s)
        change, value, slope = probe(site)
        # The cuts' own prediction is free of the rounding in a difference of two sums.
        if change < lowest or (len(values) == 1 and floor < 0 and change <= at.noise / 4):
            target, lowest = site, min(change, 0.0)
        on_edge, boxed = (np.abs(s).max() >= 0.99 * delta for s in (target - x, step.s))
        # Cuts that still fall at the edge of the box go on falling beyond it, as far as the bound must reach.
        needed = enough * min(1.0, delta / reach) if boxed else enough
        if lowest - floor <= max(needed, -lowest * (0.3 if on_edge else slack)) or clock.expired:
            break
        # The site is the step after rounding. If the cuts are exact there already, another would change nothing.
        if value + slope @ (site - x) <= (values + slopes @ (site - x)).max() + EPS * base:
            break
        values, slopes = np.append(values, value), np.vstack([slopes, slope])

    point = certificate.nearest_point(near, target, delta * instance.norm.stretch(n)) if near.m else None
    if point is not None and (change := probe(point)[0]) <= lowest + at.noise / 4:
        target, lowest = point, change
    bound = certificate.proven(instance, at, cuts, curvature, delta) if cuts else -np.inf
    return target, -lowest, bound, len(values) - 1
