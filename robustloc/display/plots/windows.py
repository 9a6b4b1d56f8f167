"""Chooses what a map and its zoomed view show, and where on the map the zoomed view hides least.

A window is a (2, 2) array of its lower-left and upper-right corners.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from robustloc.arrays import Array, Mask

SHAPE = np.array([4.0, 3.0])
_INSET = np.array([0.36, 0.48])
_MARGIN = 0.015
_MOST_OUTLIERS = 10
_TINY = 0.1
"""Answers that fill less of the map than this get a zoomed view."""
_ONE_SITE = 2e-4
"""Answers closer together than this differ in cost by about 1e-8, which the frontier does not resolve."""


def find_box(places: Array, margin: float = 0.0) -> Array:
    """The smallest box around the places, widened on each side by the share `margin` of its size."""
    low, high = places.min(axis=0), places.max(axis=0)
    return np.array([low - margin * (high - low), high + margin * (high - low)])


def find_outliers(places: Array, weight: Array) -> Mask:
    """A few remote places with under 1% of the weight, if leaving them out would enlarge the rest by a third."""
    left_out = np.zeros(len(places), dtype=bool)
    order = np.argsort(-np.hypot(*(places - np.median(places, axis=0)).T))
    size = (np.ptp(places, axis=0) / SHAPE).max()
    most = min(len(places) // 100, _MOST_OUTLIERS)
    core = find_box(places[order[most:]])
    for count in range(1, most + 1):
        rest = (np.ptp(np.vstack([core, places[order[count:most]]]), axis=0) / SHAPE).max()
        if 0 < rest < 0.75 * size and weight[order[:count]].sum() < 0.01 * weight.sum():
            left_out[order[:count]], size = True, rest
    return left_out


def fit_window(content: Array, shape: Array) -> Array:
    """The smallest window of this shape around the box `content`."""
    scale = (np.ptp(content, axis=0) / shape).max() or max(0.25, 1e-9 * np.abs(content).max())
    return content.mean(axis=0) + np.outer([-0.5, 0.5], shape * scale)


def choose_zoom(answers: Array, window: Array) -> Array | None:
    """The window of the zoomed view, or None if the map shows the answers well or they are all one site."""
    size = np.ptp(window, axis=0)
    if not _ONE_SITE < (np.ptp(answers, axis=0) / size).max() < _TINY:
        return None
    return fit_window(find_box(answers, 0.3), size * _INSET)


def make_room(content: Array, window: Array, places: Array, answers: Array) -> tuple[Array, Array]:
    """A window, and a corner of it in shares of its sides, that holds no answer and next to none of the `places`.

    The window grows away from the `content` until one of its corners is that empty.
    """
    places = places[:: len(places) // 5000 + 1]
    for growth, corner in product(np.arange(1.0, 2.01, 0.05), np.array([[1, 0], [1, 1], [0, 0], [0, 1]])):
        size = np.ptp(window, axis=0) * growth
        start = np.where(corner, 1 - _MARGIN - _INSET, _MARGIN)
        inset = np.array([start, start + _INSET])
        # Slide the content away from the corner as far as the inset needs, and no further.
        spare = size - np.ptp(content, axis=0)
        for push in ([0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]):
            shift = np.minimum(spare / 2, size * _INSET / 2) * push * (2 * corner - 1)
            low = content.mean(axis=0) + shift - size / 2
            hidden = low + find_box(inset, 0.05) * size
            if find_within(places, hidden).sum() <= len(places) // 1500 and not find_within(answers, hidden).any():
                return np.array([low, low + size]), inset
    raise AssertionError("a window of twice the size has an empty corner")


def find_within(places: Array, window: Array) -> Mask:
    return np.asarray(((places >= window[0]) & (places <= window[1])).all(axis=1))
