"""One pass over the data: a reduction, block by block, to a small model of the cost near a site."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from robustloc.model.arrays import Array
from robustloc.model.instance import Instance

_WORTH_SCREENING = 2000


@dataclass(frozen=True, eq=False)
class LocalModel:
    """The cost for steps s from a site, with |s_i| ≤ δ:

        cost + gradient·s + ½ sᵀ curvature s + (the change in the cost of the points in `near`)

    `near` holds the points that have a kink within δ. All others are smooth there, and are summed into the
    gradient and curvature. Under a polyhedral norm the model is exact within δ. Without its curvature it is
    below the cost everywhere.
    """

    costs: Array
    gradient: Array
    curvature: Array | None
    near: Instance


def expand(instance: Instance, mix: Array, x: Array, delta: float) -> LocalModel:
    norm, (alpha, beta) = instance.norm, mix
    rim = delta * norm.stretch(instance.n)
    best = worst = 0.0
    gradient, curvatures, near, start = np.zeros(instance.n), [], [], 0
    for coords, low, high, radius in instance.blocks():
        z = x[:, None] - coords
        d = norm.value(z)
        excess = d - radius
        kinked = norm.kinked(z, d, delta)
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
        costs=np.array([best, worst + instance.allowances[1]]),
        gradient=gradient,
        curvature=np.sum(curvatures, axis=0) if curvatures else None,
        near=instance.subset(np.concatenate(near)),
    )


def tangent(instance: Instance, mix: Array, x: Array) -> tuple[float, Array]:
    """A mix's cost at x, without its constant β Σ high r, and a subgradient there."""
    norm, (alpha, beta) = instance.norm, mix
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
        slope += norm.subgradient(z, d) @ weight
    return float(value), slope


class _Box(NamedTuple):
    """Within `delta` of `centre`, the cost is `value` + `slope`·(x − centre) + the cost of `near`."""

    centre: Array
    delta: float
    value: float
    slope: Array
    near: Instance


class Tangents:
    """`tangent` for a series of sites that close in on a point, at a falling price.

    A piecewise linear cost's local model is exact within its box. So once the recent sites lie close together, the
    points are screened again around them, and later sites in that box touch only what is left.
    """

    def __init__(self, instance: Instance, mix: Array, delta: float) -> None:
        self._mix, self._widest = mix, delta
        self._recent: deque[Array] = deque(maxlen=instance.n)
        self._boxes = [_Box(np.zeros(instance.n), np.inf, 0.0, np.zeros(instance.n), instance)]

    def at(self, x: Array, best: Array) -> tuple[float, Array]:
        """`best` is the site that the series is thought to be closing in on."""
        self._boxes = list(takewhile(lambda box: np.abs(x - box.centre).max() <= box.delta, self._boxes))
        box = self._boxes[-1]
        if box.near.m >= _WORTH_SCREENING and box.near.norm.polyhedral:
            self._recent.append(x)
            delta = 1.5 * float(np.abs(np.array(self._recent) - best).max())
            if len(self._recent) == len(x) and 0 < delta < min(box.delta, self._widest) / 2:
                self._boxes.append(box := self._screened(box, best, delta))
        value, slope = tangent(box.near, self._mix, x)
        return value + box.value + float(box.slope @ (x - box.centre)), slope + box.slope

    def _screened(self, box: _Box, centre: Array, delta: float) -> _Box:
        model = expand(box.near, self._mix, centre, delta)
        far = (
            self._mix @ model.costs - self._mix[1] * box.near.allowances[1] - tangent(model.near, self._mix, centre)[0]
        )
        value = box.value + box.slope @ (centre - box.centre) + far
        return _Box(centre, delta, value, box.slope + model.gradient, model.near)


def weight_at(instance: Instance, mix: Array, x: Array) -> float:
    """The weight c of the terms whose tip is x. They add any vector of dual norm up to c to a subgradient."""
    here = (instance.coords == x[:, None]).all(axis=0)
    return float((mix[1] * instance.high[here] + mix[0] * instance.low[here] * (instance.radius[here] == 0)).sum())
