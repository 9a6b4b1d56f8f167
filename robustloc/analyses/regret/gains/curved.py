"""Balls of any other strictly convex norm, such as ℓp. Each customer's rim is split until its worst place is proven.

A patch of the rim is the cone over a square on a face of the cube. It lies in the hull of its corners and of the points
where their rays meet the plane that touches the ball in the patch's middle. For any u with ‖u‖* ≤ 1,

    ‖x − b‖ − ‖y − b‖  ≤  ‖x − b‖ − u·(y − b),

which is convex in b, so one of those points bounds it by a plane in y. Each patch takes the u that is exact between its
middle and the cell's centre. The highest of all planes is convex in y, and so is the other upper bound ‖x − y‖. So a
corner bounds the cell.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret.gains.base import Gains, UpperBounds
from robustloc.analyses.regret.gains.tuning import TUNING
from robustloc.arrays import Array, Index
from robustloc.geometry.cells import Cells
from robustloc.geometry.cells.boxes import list_cube_corners
from robustloc.geometry.norms import Norm
from robustloc.geometry.norms.norm import TINY


class _Patches(NamedTuple):
    """Squares of one `size`, by their (n, k) `centres` on the cube and the (n, c, k) `ways` to their corners."""

    centres: Array
    ways: Array
    size: float

    @classmethod
    def cover_cube(cls, n: int) -> _Patches:
        ways = np.stack([np.insert(list_cube_corners(n - 1), axis, 0.0, axis=1).T for axis in range(n)], axis=-1)
        return cls(np.hstack([np.eye(n), -np.eye(n)]), np.tile(ways, 2), 1.0)

    def split(self, rows: Index) -> _Patches:
        """Returns the children of these patches, those of each together."""
        ways = self.ways[:, :, rows]
        centres = self.centres[:, rows, None] + self.size / 2 * ways.transpose(0, 2, 1)
        return _Patches(centres.reshape(len(ways), -1), np.repeat(ways, ways.shape[1], axis=2), self.size / 2)

    def enclose_patches(self, norm: Norm) -> Array:
        """Returns (n, 1 + 2c, k) points: each patch's middle on the unit sphere, and those whose hull holds it."""
        corners, length = self.centres[:, None] + self.size * self.ways, norm.value(self.centres)
        heights = np.einsum("nk,nck->ck", norm.subgradient(self.centres, length), corners)
        return np.hstack([(self.centres / length)[:, None], corners / norm.value(corners), corners / heights])


class _WorstPlaces(NamedTuple):
    """For each pair of a cell and a customer, the place in the direction `way` gains `reached` at the cell's centre.

    No place gains more than `upper`, (c, pairs), at the cell's corners.
    """

    reached: Array
    way: Array
    upper: Array


def _raise_to(highest: Array, pair: Index, values: Array) -> None:
    for row, own in zip(highest, values, strict=True):
        np.maximum.at(row, pair, own)


def _search_rims(norm: Norm, x: Array, y: Array, steps: Array, radius: Array, precision: Array) -> _WorstPlaces:
    """Splits the rim for each pair of a cell and a customer, until its worst place is known to the `precision`.

    The site x and the cells' centres y are (n, pairs) offsets from the customers. The (n, c, pairs) `steps` lead from
    the centres to the corners.
    """
    n, count = x.shape
    reached, way, apart = np.full(count, -np.inf), np.zeros((n, count)), norm.value(x - y)
    upper, middles = np.full((2, *steps.shape[1:]), -np.inf)
    patches, children = _Patches.cover_cube(n), 2 ** (n - 1)
    pair, patch = np.repeat(np.arange(count), 2 * n), np.tile(np.arange(2 * n), count)
    for split in range(TUNING.patch_splits + 1):
        hulls = patches.enclose_patches(norm)
        places = hulls.take(patch, axis=2) * radius[pair]
        to_y = y.take(pair, axis=1) - places[:, 0]
        u = norm.subgradient(to_y, d := norm.value(to_y))
        gains = norm.value(x.take(pair, axis=1)[:, None] - places) - d
        gains[1:] += np.einsum("np,nvp->vp", u, places[:, 1:] - places[:, :1])
        np.maximum.at(reached, pair, gains[0])
        best = np.flatnonzero(gains[0] == reached[pair])
        way[:, pair[best]] = hulls[:, 0, patch[best]]

        # Splitting cannot bring a corner's upper bound below the plane of any patch's middle.
        falls = np.einsum("np,ncp->cp", u, steps.take(pair, axis=2))
        _raise_to(middles, pair, gains[0] - falls)
        planes = gains[1:].max(axis=0) - falls
        to_gain = np.minimum((planes - middles.take(pair, axis=1)).max(axis=0), (apart - reached)[pair])
        open_ = (to_gain > precision[pair]) & (split < TUNING.patch_splits)
        open_ &= (np.bincount(pair[open_], minlength=count) <= TUNING.most_patches)[pair]
        _raise_to(upper, pair, np.where(open_, -np.inf, planes))
        if not open_.any():
            break
        parents, patch = np.unique(patch[open_], return_inverse=True)
        patches, pair = patches.split(parents), np.repeat(pair[open_], children)
        patch = (children * patch[:, None] + np.arange(children)).ravel()
    direct = norm.value((x - y)[:, None] - steps)
    return _WorstPlaces(reached, way, np.where(direct.sum(axis=0) < upper.sum(axis=0), direct, upper))


def _skip_rims(norm: Norm, x: Array, y: Array, steps: Array) -> _WorstPlaces:
    """Returns what holds without a search, once time is up: the stated place's gain, and the bound ‖x − y‖."""
    return _WorstPlaces(norm.value(x) - norm.value(y), np.zeros(x.shape), norm.value((x - y)[:, None] - steps))


class Curved(Gains):
    work = 10.0

    def _find_worst_places(self, centres: Array, steps: Array, precision: float) -> _WorstPlaces:
        """Searches the rims for all pairs of a cell and a customer, which are ordered by cell."""
        y, m = self.measure_offsets(centres), len(self.radius)
        size, rim = np.abs(steps).max(axis=(1, 2))[:, None], np.abs(self.norm.value(y) - self.radius)
        precisions = np.maximum(
            precision, TUNING.curved_precision * size * (size / np.maximum(rim, size + TINY))
        ).ravel()
        y, parts = y.reshape(len(self.x), -1), []
        start, end, count = 0, y.shape[1], TUNING.curved_pairs // 4 ** max(len(self.x) - 2, 0)
        while start < end:
            late = start > 0 and self.context.expired
            cell, who = np.divmod(pairs := np.arange(start, end if late else min(start + count, end)), m)
            own = self.norm, self.towards_x.take(who, axis=1), y.take(pairs, axis=1), steps.T.take(cell, axis=2)
            parts.append(_skip_rims(*own) if late else _search_rims(*own, self.radius[who], precisions[pairs]))
            start += len(pairs)
        return _WorstPlaces(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    def _probe(self, sites: Array, precision: float) -> _WorstPlaces:
        return self._find_worst_places(sites, np.zeros((len(sites), 1, len(self.x))), precision)

    def values(self, sites: Array, slack: float = np.inf) -> Array:
        return self.sum_gains(self._probe(sites, self.precision).reached.reshape(len(sites), -1))

    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        reached, _, upper = self._find_worst_places(cells.centres, cells.steps, self.precision)
        corners = self.sum_gains(upper.reshape(len(upper), len(cells), -1)).T
        return UpperBounds(corners, cells.centres, self.sum_gains(reached.reshape(len(cells), -1)))

    def find_moves(self, y: Array, slack: float = np.inf) -> Array:
        return (self._probe(y[None], self.precision / 10).way * self.radius).T
