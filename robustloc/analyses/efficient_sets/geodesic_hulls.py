"""Convex sets on the globe, traced along geodesics from an inner place, so that no map distorts them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from robustloc.analyses.efficient_sets.tuning import TUNING
from robustloc.arrays import Array, Mask
from robustloc.geometry.surfaces import Surface
from robustloc.solvers.context import Context

Holds = Callable[[Array], Mask]


def find_exits(surface: Surface, holds: Holds, inner: Array, steps: Array) -> Array:
    """Returns the (k, 2) steps from `inner`, each shortened to where it leaves the set."""
    low, high = np.zeros((len(steps), 1)), np.ones((len(steps), 1))
    low[holds(surface.move_sites(inner, steps))] = 1.0
    for _ in range(TUNING.ray_bisections):
        inside = holds(surface.move_sites(inner, (middle := (low + high) / 2) * steps))[:, None]
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return low * steps


def trace_rim(
    surface: Surface, holds: Holds, inner: Array, reach: float, tol: float, context: Context
) -> tuple[Array, float]:
    """Returns places around the rim of a set within `reach` of `inner`, and how far the rim is from their polygon.

    Each edge is measured against the rim beyond its middle. The set is convex, so no part is over twice as far.
    """

    def shoot_rays(angles: Array) -> Array:
        return find_exits(surface, holds, inner, reach * np.column_stack([np.cos(angles), np.sin(angles)]))

    angles = 2 * np.pi * np.arange(TUNING.first_rays) / TUNING.first_rays
    steps, errors = shoot_rays(angles), np.full(TUNING.first_rays, np.inf)
    while len(rows := np.flatnonzero(errors > tol)) and len(steps) < TUNING.most_rays:
        start, end = steps[rows], np.roll(steps, -1, axis=0)[rows]
        # The middle of the edge as it is drawn, which is straight in longitude and latitude.
        ends = surface.move_sites(inner, np.array([start, end]))
        change = (ends[1] - ends[0] + 180) % 360 - 180
        middle = surface.steps(inner[None], ends[0] + change / 2)
        beyond = shoot_rays(np.arctan2(middle[:, 1], middle[:, 0]))
        chord = end - start
        height = np.abs((beyond - middle)[:, 0] * chord[:, 1] - (beyond - middle)[:, 1] * chord[:, 0])
        errors[rows] = 2 * np.minimum(height / (np.hypot(*chord.T) + 1e-300), np.hypot(*chord.T))
        if context.expired:
            break
        steps, errors = np.insert(steps, rows + 1, beyond, axis=0), np.insert(errors, rows + 1, errors[rows])
    return surface.move_sites(inner, steps), float(errors.max())
