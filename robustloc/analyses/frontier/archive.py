"""The allowed sites found so far that no other beats, and which of them a path of allowed sites joins."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.frontier.chords import Resolution
from robustloc.analyses.frontier.staircase import Staircase, undominated
from robustloc.arrays import Array, Index, Mask
from robustloc.geometry.cells.cover import along
from robustloc.model.spaces import Space
from robustloc.solvers.spatial.engine import batch_for


def costs_at(space: Space, sites: Array) -> Array:
    """(k, 2) costs of sites in inner coordinates."""
    surface, size = space.surface, batch_for(len(space.places))
    parts = (surface.embed(sites[start : start + size])[:, :, None] for start in range(0, len(sites), size))
    costs = [space.demand.costs(surface.distances(part, space.embedded[:, None])) for part in parts]
    return np.concatenate([np.empty((0, 2)), *costs])


def allowed_way(space: Space, x: Array, y: Array, share: float) -> Array:
    """An allowed site at a share of the way between two joined ones, all in the user's coordinates."""
    sites, held = space.region.nearest(along(space.inward(x), space.inward(y), np.array(share))[None])
    return space.outward(sites[0]) if held[0] else (x if share < 0.5 else y)


class Archive:
    """`sites`, in inner coordinates, have these `costs`, by rising best case.

    Two are joined if allowed sites run between them, and the one halfway is at most `bulge` above their chord.
    """

    def __init__(self, space: Space, resolution: Resolution, bulge: float) -> None:
        self._space, self._resolution, self._bulge = space, resolution, bulge
        self.sites, self.costs = np.empty((0, space.surface.n)), np.empty((0, 2))
        self._halfway: dict[bytes, Array] = {}

    def add(self, sites: Array, costs: Array | None = None) -> None:
        """Takes those that are allowed."""
        held = self._space.region.holds(sites)
        costs = costs_at(self._space, sites[held]) if costs is None else costs[held]
        sites, costs = np.vstack([self.sites, sites[held]]), np.vstack([self.costs, costs])
        rows = undominated(costs, self._resolution.noise)
        self.sites, self.costs = sites[rows], costs[rows]

    @property
    def ranges(self) -> Array:
        spans = np.ptp(self.costs, axis=0)
        return spans if spans.min() > self._resolution.zero else np.full(2, self._resolution.size)

    def staircase(self, rows: Index | None = None) -> Staircase:
        rows = np.arange(len(self.costs)) if rows is None else rows
        return Staircase(self.costs[rows], self._joined(rows[:-1], rows[1:]), self.ranges)

    def _joined(self, first: Index, second: Index) -> Mask:
        region, starts, ends = self._space.region, self.sites[first], self.sites[second]
        if region.candidates or not len(first):
            return np.zeros(len(first), dtype=bool)
        keys = [pair.tobytes() for pair in np.hstack([starts, ends])]
        if len(new := np.flatnonzero([key not in self._halfway for key in keys])):
            costs = np.full((len(new), 2), np.inf)
            open_ = np.flatnonzero(region.joins(starts[new], ends[new]))
            middles, held = region.nearest((starts[new[open_]] + ends[new[open_]]) / 2)
            costs[open_[held]] = costs_at(self._space, middles[held])
            self._halfway.update(zip((keys[row] for row in new), costs, strict=True))
        halfway = np.array([self._halfway[key] for key in keys])
        passable = np.isfinite(halfway[:, 0])
        return passable & (self._above(np.where(passable[:, None], halfway, 0.0), first, second) <= self._bulge)

    def _above(self, costs: Array, first: Index | int, second: Index | int) -> Array:
        """The scaled distance of costs above the chords between these rows, beyond what counts as none."""
        normals = np.abs(self.costs[second] - self.costs[first])[..., ::-1] / self.ranges[::-1]
        offsets = (costs - self._resolution.straight - self.costs[first]) / self.ranges
        return (normals * offsets).sum(axis=-1) / np.linalg.norm(normals, axis=-1)

    def thinned(self, tol: float) -> Index:
        """The fewest rows, by Douglas and Peucker's method, whose chords pass within `tol` of the others."""
        if np.ptp(self.costs, axis=0).min() <= self._resolution.zero:
            return np.array([len(self.costs) - 1 if np.ptp(self.costs[:, 0]) <= self._resolution.zero else 0])
        jumps = np.flatnonzero(~self.staircase().joined)
        pending = list(zip([0, *(jumps + 1)], [*jumps, len(self.costs) - 1], strict=True))
        kept = {row for run in pending for row in run}
        while pending := [(first, last) for first, last in pending if last - first > 1]:
            joined, runs, pending = self._joined(*np.array(pending).T), pending, []
            for (first, last), direct in zip(runs, joined, strict=True):
                away = np.abs(self._above(self.costs[first + 1 : last] + self._resolution.straight, first, last))
                if away.max() > tol or not direct:
                    kept.add(row := first + 1 + int(away.argmax()) if away.max() > tol else (first + last) // 2)
                    pending += [(first, row), (row, last)]
        return np.array(sorted(kept))
