"""Balls of any other strictly convex norm, such as ℓp. Each customer's rim is halved until its worst place is proven.

A patch of the rim is the cone of n unit vectors. It lies between the plane through them and the parallel one that
touches the ball, so in the hull of 2n points. With ‖y − b‖ replaced by its tangent at the patch's middle, the gain is
convex in b, and one of those points bounds it.
"""

from __future__ import annotations

import numpy as np

from robustloc.analyses.regret.gains.base import Cornered, Probe
from robustloc.model.arrays import Array
from robustloc.model.norms import Norm

_MAX_HALVINGS = 48
_FINEST = 1e-9
"""Beyond this share of a radius, a patch's plane is lost in rounding."""


def _worst_places(norm: Norm, x: Array, y: Array, radius: Array, precision: Array) -> tuple[Array, Array, Array]:
    """For columns x and y seen from each ball's centre: a gain that is reached, a ceiling, and the unit vector."""
    n, count = x.shape
    orthants = np.array(list(norm.cells(n)))
    patches, owner = np.tile(orthants, (count, 1, 1)), np.repeat(np.arange(count), len(orthants))
    reached, best, cap = np.full(count, -np.inf), np.zeros((count, n)), norm.value(x - y)
    ceiling = reached.copy()
    for halving in range(_MAX_HALVINGS):
        middle = patches.sum(axis=1).T
        middle /= norm.value(middle)
        r, to_x, to_y = radius[owner], x[:, owner], y[:, owner] - radius[owner] * middle
        d = norm.value(to_y)
        gains = norm.value(to_x - r * middle) - d
        np.maximum.at(reached, owner, gains)
        top = gains == reached[owner]
        best[owner[top]] = middle.T[top]

        overshoot = norm.dual(np.linalg.solve(patches, np.ones((len(owner), n, 1)))[..., 0].T)
        points = np.concatenate([patches, overshoot[:, None, None] * patches], axis=1).T * r
        tangents = d + np.einsum("np,nvp->vp", norm.subgradient(to_y, d), (r * middle)[:, None] - points)
        upper = np.minimum((norm.value(to_x[:, None] - points) - tangents).max(axis=0), cap[owner])
        open_ = (upper > (reached + precision)[owner]) & (halving < _MAX_HALVINGS - 1)
        np.maximum.at(ceiling, owner[~open_], upper[~open_])
        if not open_.any():
            break
        patches, owner = _halves(norm, patches[open_]), np.tile(owner[open_], 2)
    return reached, np.maximum(ceiling, reached), best


def _halves(norm: Norm, patches: Array) -> Array:
    """Splits each patch at the middle of its longest edge."""
    rows, n = np.arange(len(patches)), patches.shape[1]
    lengths = np.square(patches[:, :, None] - patches[:, None]).sum(axis=3)
    first, second = np.divmod(lengths.reshape(len(rows), -1).argmax(axis=1), n)
    middle = patches[rows, first] + patches[rows, second]
    halves = np.array([patches, patches])
    halves[0, rows, first] = halves[1, rows, second] = middle / norm.value(middle.T)[:, None]
    return halves.reshape(-1, n, n)


class Curved(Cornered):
    work = 20.0

    def _solved(self, offsets: Array, precision: float) -> tuple[Array, Array, Array]:
        n, k, _ = offsets.shape
        radius = np.tile(self.radius, k)
        least = np.maximum(precision, _FINEST * radius)
        return _worst_places(self.norm, np.tile(self.towards_x, k), offsets.reshape(n, -1), radius, least)

    def probe(self, sites: Array, precision: float) -> Probe:
        offsets = self.towards(sites)
        reached, ceiling = (side.reshape(offsets.shape[1:]) for side in self._solved(offsets, precision)[:2])
        return Probe((reached + ceiling) / 2, (ceiling - reached) / 2, self.norm.value(offsets), offsets)

    def moves(self, y: Array) -> Array:
        return self.radius[:, None] * self._solved(self.towards(y[None]), self.precision)[2]
