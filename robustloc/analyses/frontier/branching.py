"""Bi-objective branch and bound, for a region or costs that are not convex.

Weighted sums miss the efficient sites that lie above a chord. So both costs get lower bounds on each cell, and a cell
is split for as long as they reach more than the tolerance below the staircase of the archive's sites. The staircase
changes shape as it grows, so a cell is only dropped once a single site dominates all of it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.analyses.frontier.archive import Archive, count_batch
from robustloc.analyses.frontier.staircase import Staircase, is_covered
from robustloc.arrays import Array, Index, Mask
from robustloc.geometry.cells import Cells, Cover
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.spatial.tangents import Distances


@dataclass(frozen=True)
class BranchingTuning:
    path_share: float = 0.25
    cell_share: float = 0.5
    thinning_share: float = 0.15
    """These three shares of the tolerance go to the relaxed frontier's error, to the cells, and to omitted points."""
    bulge_share: float = 0.5
    """The site halfway between two joined points is at most this share of the tolerance above their chord."""
    unrefined_tol: float = 1e-4
    """If the caller gave no tolerance, that test for a join uses this one."""
    attempts: int = 3
    """The ranges that scale the error shrink if an end was tied, and the search must then be repeated more finely."""
    first_boxes: int = 64
    round_cells: int = 64
    round_share: float = 0.25
    """A round splits this share of the cells, the deepest first, and at least `round_cells`. It measures them all."""
    max_cells: int = 500_000
    grace_seconds: float = 0.25
    """After the deadline, this many seconds may go to testing which of the points found are joined."""


TUNING = BranchingTuning()


@dataclass(eq=False)
class _OpenCells:
    """The open cells of one cover, with (k, c, 2) `bounds` at their corners, inherited until they are `evaluated`."""

    cover: Cover
    keys: Array
    bounds: Array
    evaluated: Mask
    divisible: Mask

    def keep(self, rows: Mask) -> None:
        self.keys, self.bounds = self.keys[rows], self.bounds[rows]
        self.evaluated, self.divisible = self.evaluated[rows], self.divisible[rows]

    def split(self, rows: Index) -> Index:
        """Replaces these cells by their children, which come last. Returns the children's rows."""
        keys, parents = self.cover.split(self.keys[rows])
        bounds, new = self.bounds[rows][parents], np.zeros(len(keys), dtype=bool)
        self.keep(~np.isin(np.arange(len(self.keys)), rows))
        self.keys, self.bounds = np.vstack([self.keys, keys]), np.concatenate([self.bounds, bounds])
        self.evaluated, self.divisible = np.append(self.evaluated, new), np.append(self.divisible, ~new)
        return np.arange(len(self.keys) - len(keys), len(self.keys))


class Branching:
    """Fills an `archive` from `covers`. No allowed site costs less than `ideal`. Gaps up to `zero` are ignored."""

    def __init__(
        self, space: Space, archive: Archive, covers: list[Cover], ideal: Array, zero: float, context: Context
    ) -> None:
        self._space, self._archive, self._ideal, self._zero, self._context = space, archive, ideal, zero, context
        self._groups = []
        for cover in (cover for cover in covers if len(cover.roots)):
            count, corners = len(cover.roots), cover.cells(cover.roots[:1]).corners.shape[1]
            bounds = np.tile(ideal + zero, (count, corners, 1))
            self._groups.append(
                _OpenCells(cover, cover.roots, bounds, np.zeros(count, dtype=bool), np.ones(count, dtype=bool))
            )

    def measure_error(self, staircase: Staircase) -> float:
        return max(
            (float(staircase.measure_depths(group.bounds).max(initial=0.0)) for group in self._groups), default=0.0
        )

    def refine(self, tol: float) -> None:
        """Splits cells until none reaches more than `tol` below the archive's staircase."""
        rounds = 0
        while not (stop := self._run_round(tol, rounds := rounds + 1)):
            pass
        log_stop("frontier search", stop)

    def _run_round(self, tol: float, count: int) -> Stop | None:
        staircase, work, error = self._archive.build_staircase(), [], 0.0
        for group in self._groups:
            group.keep(~is_covered(np.maximum(group.bounds.min(axis=1), self._ideal + self._zero), staircase.costs))
            depths = staircase.measure_depths(group.bounds)
            error = max(error, depths.max(initial=0.0))
            rows = np.flatnonzero((depths > tol) & group.divisible)
            most = max(TUNING.round_cells, int(TUNING.round_share * len(depths)))
            work.append(rows[np.argsort(-depths[rows])][:most])
        level = float(staircase.costs[-1, 1])
        log_step("frontier search", count, level, level - error * staircase.ranges[1], f"error {error:.1e}")
        self._context.report(count, error)
        if not any(map(len, work)):
            return Stop.PROVEN if error <= tol else Stop.STALLED
        if self._context.expired:
            return Stop.TIME_LIMIT
        if sum(len(group.keys) - len(group.cover.roots) for group in self._groups) > TUNING.max_cells:
            return Stop.MEMORY_LIMIT
        for group, rows in zip(self._groups, work, strict=True):
            self._advance(group, rows)
        return None

    def _advance(self, group: _OpenCells, rows: Index) -> None:
        """Evaluates these cells or, where that is done, splits them and evaluates their children."""
        waiting, ready = rows[~group.evaluated[rows]], rows[group.evaluated[rows]]
        self._evaluate(group, waiting)
        if len(ready):
            corners = group.cover.cells(group.keys[ready]).corners
            if corners.shape[1] == 2:  # The cells are edges, and the efficient sites may turn at their ends.
                self._archive.add(np.unique(corners.reshape(-1, 2), axis=0))
            self._evaluate(group, group.split(ready))

    def _evaluate(self, group: _OpenCells, rows: Index) -> None:
        size = count_batch(self._space)
        for part in (rows[start : start + size] for start in range(0, len(rows), size)):
            if self._context.expired:
                return
            cells = group.cover.cells(group.keys[part])
            allowed = (self._space.region.cuts(cells).min(axis=2) <= 0).all(axis=0)
            group.evaluated[part], group.divisible[part] = True, cells.divisible & allowed
            group.bounds[part[~allowed]] = np.inf
            if allowed.any():
                group.bounds[part[allowed]] = self._bound_cells(cells[allowed]) + self._zero

    def _bound_cells(self, cells: Cells) -> Array:
        """Returns lower bounds on both costs at the cells' corners.

        Undominated centres go to the archive on the way.
        """
        distances = Distances(self._space, cells)
        best, worst = map(distances.compute_tangent, np.eye(2))
        costs = np.column_stack([best.values, worst.values])
        hopeful = ~is_covered(costs, self._archive.costs)
        self._archive.add(cells.centres[hopeful], None if distances.rough else costs[hopeful])
        return np.stack([best.lower_bounds, worst.lower_bounds], axis=-1)
