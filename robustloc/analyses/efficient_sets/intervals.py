"""Finds the efficient sets on a line by sorting, with no solver, as in Section 6 of the paper."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.model.criteria import build_mix
from robustloc.model.instance import Instance

Span = tuple[float, float]


class LineSets(NamedTuple):
    """Each of the sets E, WE, S^L and S^R is an interval (left, right), or None if it is every feasible site."""

    efficient: Span
    weakly_efficient: Span | None
    best_case: Span | None
    worst_case: Span


def find_weighted_medians(centres: Array, halves: Array, weights: Array) -> Span:
    """Returns the minimisers of Σ w_i max(|x − a_i| − r_i, 0), for weights that are not all 0.

    By (6.4) the slope at x is the weight of the intervals [a − r, a + r] that lie to its left, less the weight of
    those to its right. It changes only at their ends. The paper also breaks at each a_i and so, in (6.12), cuts
    the flat bottom short; here the bottom runs from the first slope that is not negative to the first positive one.
    """
    used = weights > 0
    ends = np.concatenate([centres[used] + halves[used], centres[used] - halves[used]])
    order = np.argsort(ends, kind="stable")
    is_right_end, steps = order < used.sum(), np.tile(weights[used], 2)[order]
    left = _accumulate_exactly(steps * is_right_end)
    right = np.append(_accumulate_exactly((steps * ~is_right_end)[::-1])[-2::-1], 0.0)
    # Weights such as 0.1 + 0.2 and 0.3 are meant to tie, and differ only by their own rounding.
    slope, tie = left - right, 4 * EPS * (left + right)
    return float(ends[order[(slope >= -tie).argmax()]]), float(ends[order[(slope > tie).argmax()]])


def _accumulate_exactly(terms: Array) -> Array:
    """Returns cumulative sums with each addition's rounding error, which Knuth's two-sum recovers, added back."""
    total = np.cumsum(terms)
    before = np.append(0.0, total[:-1])
    added = total - before
    return total + np.cumsum((before - (total - added)) + (terms - added))


def measure_half_widths(instance: Instance) -> Array:
    """Returns the radii in coordinates. They differ under a block norm, which on a line is a multiple of |z|."""
    return instance.radius / instance.norm.value(np.ones((1, 1)))


def find_minimisers(instance: Instance, mix: Array) -> Span:
    """Finds where a mix is least. The cost is convex, so its minimisers on the line are clipped to the region."""
    centres, halves = np.tile(instance.coords[0], 2), np.append(measure_half_widths(instance), np.zeros(instance.m))
    weights = np.append(mix[0] * instance.low, mix[1] * instance.high)
    left, right = np.clip(find_weighted_medians(centres, halves, weights), *instance.feasible.bounds)
    return float(left), float(right)


def find_least_cost(instance: Instance, mix: Array) -> float:
    """Returns the exact least cost of a mix on a line. Benchmarks measure the solvers against it."""
    return float(mix @ instance.costs(np.array(find_minimisers(instance, mix)[:1]))) if mix @ instance.weights else 0.0


def find_line_sets(instance: Instance) -> LineSets:
    """Finds the four sets, by one rule for the paper's cases (i) to (iv).

    E joins the facing ends of S^L and S^R, or is their overlap. WE spans both of them.
    """
    worst = find_minimisers(instance, build_mix(0.0))
    if not instance.low.any():
        return LineSets(worst, None, None, worst)
    best = find_minimisers(instance, build_mix(1.0))
    inner = max(best[0], worst[0]), min(best[1], worst[1])
    return LineSets((min(inner), max(inner)), (min(best[0], worst[0]), max(best[1], worst[1])), best, worst)
