"""The branches of the search for several facilities: at least, or at most, so many of them lie in a box."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.geometry.surfaces import Surface

_LIGHT = 0.02
"""A trial site with a smaller share of a facility does not decide where a box ends."""
_CENTRES = 30


@dataclass(frozen=True, eq=False)
class Zones:
    """With `sign` 1, at least `count` facilities are in a closed box. With −1, at most so many are in its interior."""

    low: Array
    high: Array
    sign: Array
    count: Array

    @classmethod
    def none(cls, n: int) -> Zones:
        return cls(np.empty((0, n)), np.empty((0, n)), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.sign)

    def signs(self, sites: Array) -> Array:
        """(k, zones): a zone's sign where it holds a site, and else 0."""
        return self._signs(sites[:, None], sites[:, None])

    def highest_signs(self, cells: Cells) -> Array:
        """The most that `signs` is anywhere in each cell."""
        return self._signs(cells.corners.min(axis=1)[:, None], cells.corners.max(axis=1)[:, None])

    def _signs(self, low: Array, high: Array) -> Array:
        touches, within = (
            ((high >= self.low) & (low <= self.high)).all(axis=2),
            ((low > self.low) & (high < self.high)).all(axis=2),
        )
        return np.where(self.sign > 0, touches, within) * self.sign

    def kept(self, seeds: Array, sites: Array) -> Array:
        """The sites, moved back to the rim of any zone whose better side they left on the way from their seeds."""
        sites = sites.copy()
        for zone, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            rows = np.flatnonzero(self.signs(sites)[:, zone] < self.signs(seeds)[:, zone])
            if self.sign[zone] > 0:
                sites[rows] = sites[rows].clip(low, high)
            else:
                face = np.hstack([sites[rows] - low, high - sites[rows]]).argmin(axis=1)
                sites[rows, face % len(low)] = np.append(low, high)[face]
        return sites

    def branches(self, surface: Surface, sites: Array, shares: Array) -> list[Zones]:
        """Two cases that together miss nothing, for trial sites that hold these `shares` of the facilities.

        The box holds about half a facility more than a whole number, and its sides are far from any site that counts.
        """
        sites, shares = sites[shares > _LIGHT / 10], shares[shares > _LIGHT / 10]
        best, found = 0.0, None
        for centre in sites[np.argsort(-np.minimum(shares, 1 - shares))[:_CENTRES]]:
            scales = surface.scales(centre) + 1e-300
            away = np.abs((sites - centre) * scales).max(axis=1)
            order = np.argsort(away)
            away, held = away[order], np.cumsum(shares[order])
            heavy = np.flatnonzero(shares[order] > _LIGHT)
            for inner, outer in pairwise(heavy):
                half = (away[inner] + away[outer]) / 2
                inside = held[np.searchsorted(away, half, side="right") - 1]
                if (score := min(inside % 1, -inside % 1) ** 2 * (away[outer] - away[inner])) > best:
                    best, found = score, (centre - half / scales, centre + half / scales, np.floor(inside))
        if found is None:
            return []
        low, high, count = found
        return [
            Zones(
                np.vstack([self.low, low]),
                np.vstack([self.high, high]),
                np.append(self.sign, sign),
                np.append(self.count, count + (sign > 0)),
            )
            for sign in (1.0, -1.0)
        ]
