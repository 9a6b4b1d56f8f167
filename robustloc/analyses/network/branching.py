"""Branching for several facilities: in one child at least k + 1 of them lie in a box, and in the other at most k."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from robustloc.analyses.network.tuning import TUNING
from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.geometry.surfaces import Surface


@dataclass(frozen=True, eq=False)
class BoxConstraints:
    """With `sign` 1, at least `count` facilities are in a closed box. With −1, at most so many are in its interior."""

    low: Array
    high: Array
    sign: Array
    count: Array

    @classmethod
    def empty(cls, n: int) -> BoxConstraints:
        return cls(np.empty((0, n)), np.empty((0, n)), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.sign)

    @property
    def signed_count(self) -> Array:
        return self.sign * self.count

    def sign_sites(self, sites: Array) -> Array:
        """(k, boxes): a box's sign where it holds a site, and else 0."""
        return self._signs(sites[:, None], sites[:, None])

    def sign_cells(self, cells: Cells) -> Array:
        """The most that `sign_sites` is anywhere in each cell."""
        return self._signs(cells.corners.min(axis=1)[:, None], cells.corners.max(axis=1)[:, None])

    def _signs(self, low: Array, high: Array) -> Array:
        touches = ((high >= self.low) & (low <= self.high)).all(axis=2)
        within = ((low > self.low) & (high < self.high)).all(axis=2)
        return np.where(self.sign > 0, touches, within) * self.sign

    def hold_back(self, starts: Array, sites: Array) -> Array:
        """The sites, moved back to the rim of any box whose more profitable side they have left since their starts."""
        sites = sites.copy()
        for box, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            rows = np.flatnonzero(self.sign_sites(sites)[:, box] < self.sign_sites(starts)[:, box])
            if self.sign[box] > 0:
                sites[rows] = sites[rows].clip(low, high)
            else:
                face = np.hstack([sites[rows] - low, high - sites[rows]]).argmin(axis=1)
                sites[rows, face % len(low)] = np.append(low, high)[face]
        return sites

    def branch(self, surface: Surface, sites: Array, shares: Array) -> list[BoxConstraints]:
        """Two cases that together miss nothing, for columns that hold these `shares` of the facilities.

        The box holds about half a facility more than a whole number, and its sides are far from all large shares.
        """
        sites, shares = sites[shares > TUNING.light_share / 10], shares[shares > TUNING.light_share / 10]
        best, found = 0.0, None
        for centre in sites[np.argsort(-np.minimum(shares, 1 - shares))[: TUNING.branching_centres]]:
            scales = surface.scales(centre) + 1e-300
            away = np.abs((sites - centre) * scales).max(axis=1)
            order = np.argsort(away)
            away, held = away[order], np.cumsum(shares[order])
            heavy = np.flatnonzero(shares[order] > TUNING.light_share)
            for inner, outer in pairwise(heavy):
                half = (away[inner] + away[outer]) / 2
                inside = held[np.searchsorted(away, half, side="right") - 1]
                if (score := min(inside % 1, -inside % 1) ** 2 * (away[outer] - away[inner])) > best:
                    best, found = score, (centre - half / scales, centre + half / scales, np.floor(inside))
        if found is None:
            return []
        low, high, count = np.vstack([self.low, found[0]]), np.vstack([self.high, found[1]]), found[2]
        return [
            BoxConstraints(low, high, np.append(self.sign, sign), np.append(self.count, count + (sign > 0)))
            for sign in (1.0, -1.0)
        ]
