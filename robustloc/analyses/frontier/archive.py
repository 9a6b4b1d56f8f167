"""The archive of a search: the undominated sites found so far, and which of them a path of allowed sites joins."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.frontier.chords import Resolution
from robustloc.analyses.frontier.staircase import Staircase, find_undominated
from robustloc.arrays import Array, Index, Mask
from robustloc.geometry.cells.cover import interpolate_points
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.spatial.engine import choose_batch_size


def price_sites(space: Space, sites: Array, context: Context | None = None) -> Array:
    """Returns the (k, 2) costs of sites in inner coordinates.

    If the context's time runs out, those of the first few.
    """
    surface, size, costs = space.surface, count_batch(space), [np.empty((0, 2))]
    for start in range(0, len(sites), size):
        if context and context.expired:
            break
        embedded = surface.embed(sites[start : start + size])[:, :, None]
        costs.append(space.demand.costs(surface.distances(embedded, space.embedded[:, None])))
    return np.concatenate(costs)


def count_batch(space: Space) -> int:
    """Returns how many sites to price between looks at the clock. With very many customers that may be just one."""
    return min(choose_batch_size(len(space.places)), 1 + 100_000 // len(space.places))


def find_site_between(space: Space, x: Array, y: Array, share: float) -> Array:
    """Returns an allowed site at a share of the way between two joined ones, all in the user's coordinates."""
    sites, held = space.region.nearest(interpolate_points(space.inward(x), space.inward(y), np.array(share))[None])
    return space.outward(sites[0]) if held[0] else (x if share < 0.5 else y)


class Archive:
    """`sites`, in inner coordinates, have these `costs`, by rising best case.

    Two are joined if allowed sites run between them, and the one halfway is at most `bulge` above their chord.
    Once the time of the `context` is up no site is priced, so pairs that were not yet tested count as not joined.
    """

    def __init__(self, space: Space, resolution: Resolution, bulge: float, context: Context) -> None:
        self._space, self._resolution, self._bulge, self._context = space, resolution, bulge, context
        self.sites, self.costs = np.empty((0, space.surface.n)), np.empty((0, 2))
        self._halfway: dict[bytes, Array] = {}

    def add(self, sites: Array, costs: Array | None = None) -> None:
        """Adds the allowed ones of these sites, and drops every site that is then dominated."""
        held = self._space.region.holds(sites)
        costs = price_sites(self._space, sites[held], self._context) if costs is None else costs[held]
        sites, costs = np.vstack([self.sites, sites[held][: len(costs)]]), np.vstack([self.costs, costs])
        rows = find_undominated(costs, self._resolution.noise)
        self.sites, self.costs = sites[rows], costs[rows]

    @property
    def ranges(self) -> Array:
        return self._resolution.measure_ranges(self.costs)

    def build_staircase(self, rows: Index | None = None) -> Staircase:
        rows = np.arange(len(self.costs)) if rows is None else rows
        return Staircase(self.costs[rows], self._test_joins(rows[:-1], rows[1:]), self.ranges)

    def _test_joins(self, first: Index, second: Index) -> Mask:
        region, starts, ends = self._space.region, self.sites[first], self.sites[second]
        if not len(first):
            return np.zeros(len(first), dtype=bool)
        keys = [pair.tobytes() for pair in np.hstack([starts, ends])]
        if len(new := np.flatnonzero([key not in self._halfway for key in keys])):
            costs = np.full((len(new), 2), np.inf)
            clear = np.flatnonzero(region.joins(starts[new], ends[new]))
            middles, held = region.nearest((starts[new[clear]] + ends[new[clear]]) / 2)
            priced = price_sites(self._space, middles[held], self._context)
            costs[clear[held][: len(priced)]] = priced
            self._halfway.update(zip((keys[row] for row in new), costs, strict=True))
        halfway = np.array([self._halfway[key] for key in keys])
        passable = np.isfinite(halfway[:, 0])
        return passable & (
            self._measure_heights(np.where(passable[:, None], halfway, 0.0), first, second) <= self._bulge
        )

    def _measure_heights(self, costs: Array, first: Index | int, second: Index | int) -> Array:
        """Returns the scaled height of costs above the chords between these rows, less a negligible depth."""
        normals = np.abs(self.costs[second] - self.costs[first])[..., ::-1] / self.ranges[::-1]
        offsets = (costs - self._resolution.corner_depth - self.costs[first]) / self.ranges
        return (normals * offsets).sum(axis=-1) / np.linalg.norm(normals, axis=-1)

    def select_rows(self, tol: float) -> Index:
        """Returns a few rows, chosen by the Douglas–Peucker algorithm, whose chords pass within `tol` of the others."""
        if len(rows := self._resolution.merge_ties(self.costs, np.arange(len(self.costs)))) == 1:
            return rows
        jumps = np.flatnonzero(~self.build_staircase().joined)
        pending = list(zip([0, *(jumps + 1)], [*jumps, len(self.costs) - 1], strict=True))
        kept = {row for run in pending for row in run}
        while pending := [(first, last) for first, last in pending if last - first > 1]:
            joined, runs, pending = self._test_joins(*np.array(pending).T), pending, []
            for (first, last), direct in zip(runs, joined, strict=True):
                away = np.abs(
                    self._measure_heights(self.costs[first + 1 : last] + self._resolution.corner_depth, first, last)
                )
                if away.max() > tol or not direct:
                    kept.add(row := first + 1 + int(away.argmax()) if away.max() > tol else (first + last) // 2)
                    pending += [(first, row), (row, last)]
        return np.array(sorted(kept))
