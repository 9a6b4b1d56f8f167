"""Passes over all customers, block by block, each of which reduces the cost near a site to a small model."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.model.couplings import Coupling
from robustloc.model.demand import Demand
from robustloc.model.instance import Instance
from robustloc.solvers.convex.tuning import TUNING


@dataclass(frozen=True, eq=False)
class LocalModel:
    """The cost for steps s from a site, with |s_i| ≤ δ:

        cost + gradient·s + ½ sᵀ curvature s + (the change in the cost of the points in `near`)

    `near` holds the points that have a kink within δ. All others are smooth there, and are summed into the
    gradient and curvature. Under a polyhedral norm the model is exact within δ. Without its curvature it is
    below the cost everywhere.

    With *smoothing*, a coupling may replace the change in its slopes by an `estimated_curvature`. The model is then
    no longer exact. Steps use that estimate, and bounds never do.
    """

    costs: Array
    gradient: Array
    curvature: Array | None
    near: Instance
    estimated_curvature: Array | None = None

    @cached_property
    def hessian(self) -> Array | None:
        """Both curvatures together, or None if the model has neither."""
        parts = [part for part in (self.curvature, self.estimated_curvature) if part is not None]
        return sum(parts[1:], parts[0]) if parts else None


def expand(instance: Instance, mix: Array, x: Array, delta: float, *, smoothing: bool = False) -> LocalModel:
    """Builds the model of a mix's cost for steps from x of at most `delta` in each coordinate."""
    norm, (alpha, beta) = instance.norm, mix
    rim = delta * norm.stretch(instance.n)
    if instance.demand.coupling:
        return _expand_coupled(instance, instance.demand.coupling, beta, x, delta, smoothing)
    best = worst = 0.0
    gradient, curvatures, near, start = np.zeros(instance.n), [], [], 0
    for coords, low, high, radius in instance.blocks():
        z = x[:, None] - coords
        d = norm.value(z)
        excess = d - radius
        kinked = norm.mark_kinks(z, d, delta)
        weight = beta * high
        if alpha:
            kinked |= np.abs(excess) <= rim
            weight += alpha * low * (excess > 0)
        best += float(low @ np.maximum(excess, 0.0, out=excess))
        worst += float(high @ d)
        index = kinked.nonzero()[0]
        weight[index] = 0.0
        slope, curvature = norm.derivatives(z, d, weight)
        gradient += slope
        if curvature is not None:
            curvatures.append(curvature)
        near.append(index + start)
        start += len(d)
    return LocalModel(
        costs=np.array([best, worst + instance.radius_costs[1]]),
        gradient=gradient,
        curvature=np.sum(curvatures, axis=0) if curvatures else None,
        near=instance.subset(np.concatenate(near)),
    )


def _expand_coupled(
    instance: Instance, coupling: Coupling, beta: float, x: Array, delta: float, smoothing: bool
) -> LocalModel:
    """Does the same under a coupling. Each slope then depends on all distances, so it cannot go block by block."""
    norm, z = instance.norm, x[:, None] - instance.coords
    d = norm.value(z)
    units = norm.subgradient(z, d) if smoothing and coupling.smooth else None
    value, slopes, rows, among, bend = coupling.screen_customers(
        d, delta * norm.stretch(instance.n), norm.mark_kinks(z, d, delta), units
    )
    demand = Demand.coupled(among) if among else Demand.certain(slopes[rows])
    slopes[rows] = 0.0
    near = replace(instance, coords=instance.coords.take(rows, axis=1), demand=demand)
    gradient, curvature = norm.derivatives(z, d, beta * slopes)
    return LocalModel(np.array([0.0, value]), gradient, curvature, near, None if bend is None else beta * bend)


class Smooth(NamedTuple):
    """The worst case near a site, for Newton's method.

    Customers at the site itself, of weight `tip`, are left out of the gradient and the curvature. No other term has a
    kink within `clearance`. `nearest` is the row of the nearest of the others, and `distance` is how far it is.
    """

    costs: Array
    gradient: Array
    curvature: Array
    tip: float
    clearance: float
    nearest: int
    distance: float


def expand_smooth(instance: Instance, x: Array) -> Smooth:
    """Builds the second-order model of the worst case at x."""
    norm, has_best_case = instance.norm, instance.weights[0] > 0
    best = worst = tip = 0.0
    gradient: Any = 0.0
    curvature: Any = 0.0
    clearance, nearest, start = np.inf, (np.inf, 0), 0
    for coords, low, high, radius in instance.blocks():
        z = x[:, None] - coords
        d = norm.value(z)
        worst += high.dot(d)
        if has_best_case:
            excess = d - radius
            best += low.dot(np.maximum(excess, 0.0, out=excess))
        away, room = d, norm.clearance(z, d)
        if not d[row := d.argmin()]:
            tip += high[here := d == 0].sum()
            high, away, room = np.where(here, 0.0, high), np.where(here, np.inf, d), np.where(here, np.inf, room)
            row = away.argmin()
        slope, bend = norm.derivatives(z, d, high)
        gradient, curvature = gradient + slope, curvature + bend
        clearance, nearest = min(clearance, room[room.argmin()]), min(nearest, (away[row], start + int(row)))
        start += len(d)
    costs = np.array([best, worst + instance.radius_costs[1]])
    return Smooth(costs, gradient, curvature, tip, clearance, nearest[1], nearest[0])


def compute_tangent(instance: Instance, mix: Array, x: Array) -> tuple[float, Array]:
    """Returns a mix's cost at x, without its constant β Σ high r, and a subgradient there."""
    norm, (alpha, beta) = instance.norm, mix
    if instance.demand.coupling and instance.m:
        z = x[:, None] - instance.coords
        total, slopes = instance.demand.linearise_cost(mix, d := norm.value(z))
        return float(total - beta * instance.radius_costs[1]), norm.slope(z, d, slopes)
    value, slope = 0.0, np.zeros(instance.n)
    for coords, low, high, radius in instance.blocks():
        z = x[:, None] - coords
        d = norm.value(z)
        weight = beta * high
        value += weight @ d
        if alpha:
            excess = d - radius
            active = alpha * low * (excess > 0)
            value += active @ excess
            weight += active
        slope += norm.slope(z, d, weight)
    return float(value), slope


class _Box(NamedTuple):
    """Within `delta` of `centre`, the cost is `value` + `slope`·(x − centre) + the cost of `near`."""

    centre: Array
    delta: float
    value: float
    slope: Array
    near: Instance


class Tangents:
    """`compute_tangent` for a series of sites that close in on a point, with less work for each.

    A piecewise linear cost's local model is exact within its box. So once the recent sites lie close together, the
    points are screened again around them, and later sites in that box touch only what is left.
    """

    def __init__(self, instance: Instance, mix: Array, delta: float) -> None:
        self._mix, self._widest = mix, delta
        self._recent: deque[Array] = deque(maxlen=instance.n)
        self._boxes = [_Box(np.zeros(instance.n), np.inf, 0.0, np.zeros(instance.n), instance)]

    def evaluate(self, x: Array, best: Array) -> tuple[float, Array]:
        """Returns the cost and a subgradient at x. The series is thought to be closing in on the site `best`."""
        self._boxes = list(takewhile(lambda box: np.abs(x - box.centre).max() <= box.delta, self._boxes))
        box = self._boxes[-1]
        if box.near.m >= TUNING.worth_screening and box.near.norm.polyhedral:
            self._recent.append(x)
            delta = TUNING.screening_margin * float(np.abs(np.array(self._recent) - best).max())
            if len(self._recent) == len(x) and 0 < delta < min(box.delta, self._widest) / 2:
                self._boxes.append(box := self._screen(box, best, delta))
        value, slope = compute_tangent(box.near, self._mix, x)
        return value + box.value + float(box.slope @ (x - box.centre)), slope + box.slope

    def _screen(self, box: _Box, centre: Array, delta: float) -> _Box:
        model = expand(box.near, self._mix, centre, delta)
        if model.near.m > TUNING.futile_screening * box.near.m:  # do not try again until the sites are far closer
            self._widest = delta / TUNING.max_shrink
        far = (
            self._mix @ model.costs
            - self._mix[1] * box.near.radius_costs[1]
            - compute_tangent(model.near, self._mix, centre)[0]
        )
        value = box.value + box.slope @ (centre - box.centre) + far
        return _Box(centre, delta, value, box.slope + model.gradient, model.near)


def measure_tip_weight(instance: Instance, mix: Array, x: Array) -> float:
    """Returns the weight c of the customers at x. They may add any vector of dual norm up to c to a subgradient."""
    here = (instance.coords == x[:, None]).all(axis=0)
    if instance.demand.coupling and here.any():
        return float(instance.demand.linearise_cost(mix, instance.distances(x))[1][here].sum())
    return float((mix[1] * instance.high[here] + mix[0] * instance.low[here] * (instance.radius[here] == 0)).sum())
