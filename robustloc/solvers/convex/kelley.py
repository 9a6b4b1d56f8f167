"""Kelley's cutting-plane method on one local model, within the trust region. It touches only the points near a kink."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import EPS, Array, Index
from robustloc.solvers.convex import certificate, master, passes
from robustloc.solvers.convex.scaling import make_feasible
from robustloc.solvers.convex.task import Task
from robustloc.solvers.convex.tuning import TUNING
from robustloc.solvers.outcome import Outcome


class Accuracy(NamedTuple):
    """A descent stops when less than `absolute`, or `relative` times its gain, is left to gain, or at `max_cuts`."""

    absolute: float
    relative: float
    max_cuts: int


class Descent(NamedTuple):
    """The best site, the model's gain there, a bound on the true cost everywhere, and the number of cuts added."""

    target: Array
    gain: float
    bound: float
    cuts: int


class Kelley:
    """Minimises a local model around the incumbent `at`, and proves a bound from the multipliers of its cuts.

    Each cut is kept as its value at the incumbent, less the incumbent's cost, and its slope.
    """

    def __init__(self, task: Task, model: passes.LocalModel, at: Outcome, trust_radius: float) -> None:
        self._task, self._model, self._at, self._radius = task, model, at, trust_radius
        self._tangents = passes.Tangents(model.near, task.mix, trust_radius)
        region = task.instance.feasible
        if len(region):
            region = region.select(region.slack(at.x) <= 2 * trust_radius * len(at.x) ** 0.5).shift_origin(at.x)
        self._region = region
        self._values, self._slopes = np.zeros(0), np.zeros((0, len(at.x)))
        self._base, self._target, self._lowest = 0.0, at.x, 0.0
        self._basis: Index | None = None
        self._proof: certificate.Cuts | None = None

    def descend(self, accuracy: Accuracy) -> Descent:
        instance, model, at = self._task.instance, self._model, self._at
        self._base, slope = passes.compute_tangent(model.near, at.mix, at.x)
        tip = passes.measure_tip_weight(model.near, at.mix, at.x) if model.near.m else 0.0
        slope = certificate.shorten_slope(instance, slope + model.gradient, tip)
        if not slope.any():
            return Descent(at.x, 0.0, at.value, 0)
        self._values, self._slopes = np.zeros(1), slope[None]
        while len(self._values) <= accuracy.max_cuts and self._add_cut(accuracy):
            pass
        self._try_nearest_point()
        curvature = None if model.curvature is None else certificate.Curvature.decompose(model.curvature, self._radius)
        bound = certificate.prove_bound(instance, at, self._proof, curvature) if self._proof else -np.inf
        return Descent(self._target, -self._lowest, bound, len(self._values) - 1)

    def _add_cut(self, accuracy: Accuracy) -> bool:
        """Minimises the cuts and adds one there. Returns whether that was still worth doing."""
        at, values, slopes, radius = self._at, self._values, self._slopes, self._radius
        step = master.solve(values, slopes, self._model.hessian, self._region, radius, self._basis)
        if step is None:
            return False
        self._basis = step.basis
        self._proof = certificate.add_region_cuts(values + at.value, slopes, self._region, step.multipliers)
        predicted = (values + slopes @ step.s).max() + self._evaluate_quadratic(step.s)
        site = make_feasible(self._task.instance, at.x + step.s)
        change, value, slope = self._evaluate_model(site)
        # The cuts' own prediction is free of the rounding in a difference of two sums.
        if change < self._lowest or (len(values) == 1 and predicted < 0 and change <= at.noise / 4):
            self._target, self._lowest = site, min(change, 0.0)

        absolute, relative = accuracy.absolute, accuracy.relative
        # Cuts that still fall at the edge go on falling as far as the bound reaches, so they must be more accurate.
        if np.abs(step.s).max() >= TUNING.edge * radius:
            absolute *= min(1.0, radius / self._task.instance.reach(at.mix, at.value))
        if np.abs(self._target - at.x).max() >= TUNING.edge * radius:
            relative = TUNING.edge_accuracy
        if self._lowest - predicted <= max(absolute, -self._lowest * relative) or self._task.context.expired:
            return False
        # The site is the step after rounding. If the cuts are exact there already, another would change nothing.
        if value + slope @ (site - at.x) <= (values + slopes @ (site - at.x)).max() + EPS * self._base:
            return False
        self._values, self._slopes = np.append(values, value), np.vstack([slopes, slope])
        return True

    def _evaluate_model(self, site: Array) -> tuple[float, float, Array]:
        """Returns the model's change at a site, and the cut there as its value at the incumbent and its slope."""
        s, gradient = site - self._at.x, self._model.gradient
        value, slope = self._tangents.evaluate(site, self._target)
        change = float(value - self._base + gradient @ s)
        return change + self._evaluate_quadratic(s), change - float((slope + gradient) @ s), slope + gradient

    def _evaluate_quadratic(self, s: Array) -> float:
        return 0.0 if self._model.hessian is None else float(s @ self._model.hessian @ s / 2)

    def _try_nearest_point(self) -> None:
        """Tries the nearest demand point as the site, since cuts approach an optimal one but never reach it."""
        near = self._model.near
        point = (
            certificate.find_nearest_point(near, self._target, self._radius * near.norm.stretch(near.n))
            if near.m
            else None
        )
        if point is not None and (change := self._evaluate_model(point)[0]) <= self._lowest + self._at.noise / 4:
            self._target, self._lowest = point, change
