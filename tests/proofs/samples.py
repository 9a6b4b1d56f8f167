"""Cells of all sizes, and points in them."""

import numpy as np

from robustloc.geometry.cells import Boxes
from tests import brute


def boxes(surface, count, low, high, smallest, largest, near=None, seed=0):
    """Random boxes between `low` and `high`. With `near`, each lies on or beside one of those rows."""
    random, shape = np.random.default_rng(seed), (count, len(low))
    half = np.geomspace(smallest, largest, count)[:, None] * random.uniform(0.1, 0.5, shape)
    centres = random.uniform(low, high, shape)
    if near is not None:
        centres = near[random.integers(len(near), size=count)] + half * random.normal(size=shape)
    centres = np.clip(centres, np.add(low, half), np.subtract(high, half))
    cover = Boxes(surface, centres - half, centres + half)
    return cover.cells(cover.roots)


def inside(cells, count=5):
    """A lattice of points in each box, as their (k, p, c) weights on the corners and their (k, p, n) places."""
    n = cells.centres.shape[1]
    shares, sides = brute.grid([0] * n, [1] * n, count)[:, None], brute.grid([0] * n, [1] * n, 2)
    weights = np.where(sides, shares, 1 - shares).prod(axis=2)
    return np.broadcast_to(weights, (len(cells), *weights.shape)), weights @ cells.corners
