"""The frontier where the region or the cost is not convex, by branching on cells.

Weighted sums miss the efficient sites that lie above a chord, and the path of sites jumps. So both costs get floors on
each cell, and a cell is split for as long as its floors reach more than the tolerance below what is known. The known
staircase changes shape as it grows, so a cell is only dropped once a single site beats all of it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.analyses.frontier.archive import Archive, costs_at
from robustloc.analyses.frontier.staircase import Staircase
from robustloc.analyses.frontier.trace import Progress
from robustloc.arrays import Array, Index, Mask
from robustloc.geometry.cells import Cells, Cover
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop
from robustloc.solvers.spatial.engine import batch_for
from robustloc.solvers.spatial.tangents import Distances

_MAX_CELLS = 500_000
_FEWEST_A_ROUND, _SHARE_A_ROUND = 64, 0.25
"""A round takes the deepest cells: at least so many, and this share of all, since it also goes through them all."""


@dataclass(eq=False)
class _Pile:
    """Cells of one cover. The `floors` (k, c, 2) of those not yet `evaluated` are their parents'."""

    cover: Cover
    keys: Array
    floors: Array
    evaluated: Mask
    divisible: Mask

    def keep(self, rows: Mask) -> None:
        self.keys, self.floors = self.keys[rows], self.floors[rows]
        self.evaluated, self.divisible = self.evaluated[rows], self.divisible[rows]

    def split(self, rows: Index) -> Index:
        """Replaces these cells by their children, which come last. Returns the children's rows."""
        keys, parents = self.cover.split(self.keys[rows])
        floors, new = self.floors[rows][parents], np.zeros(len(keys), dtype=bool)
        self.keep(~np.isin(np.arange(len(self.keys)), rows))
        self.keys, self.floors = np.vstack([self.keys, keys]), np.concatenate([self.floors, floors])
        self.evaluated, self.divisible = np.append(self.evaluated, new), np.append(self.divisible, ~new)
        return np.arange(len(self.keys) - len(keys), len(self.keys))


class Branching:
    """Fills an `archive` from `covers`. No allowed site has costs below `least`, and `zero` counts as no difference."""

    def __init__(
        self, space: Space, archive: Archive, covers: list[Cover], least: Array, zero: float, context: Context
    ) -> None:
        self._space, self._archive, self._least, self._zero, self._context = space, archive, least, zero, context
        self._piles = []
        for cover in (cover for cover in covers if len(cover.roots)):
            count, corners = len(cover.roots), cover.cells(cover.roots[:1]).corners.shape[1]
            floors = np.tile(least + zero, (count, corners, 1))
            self._piles.append(
                _Pile(cover, cover.roots, floors, np.zeros(count, dtype=bool), np.ones(count, dtype=bool))
            )

    def error(self, staircase: Staircase) -> float:
        return max((float(staircase.depths(pile.floors).max(initial=0.0)) for pile in self._piles), default=0.0)

    def refine(self, tol: float, progress: Progress | None = None) -> Stop:
        rounds = 0
        while not (stop := self._round(tol, rounds := rounds + 1, progress)):
            pass
        log_stop("frontier search", stop)
        return stop

    def _round(self, tol: float, count: int, progress: Progress | None) -> Stop | None:
        staircase, work, error = self._archive.staircase(), [], 0.0
        for pile in self._piles:
            pile.keep(~staircase.beats(np.maximum(pile.floors.min(axis=1), self._least + self._zero)))
            depths = staircase.depths(pile.floors)
            error = max(error, depths.max(initial=0.0))
            rows = np.flatnonzero((depths > tol) & pile.divisible)
            work.append(rows[np.argsort(-depths[rows])][: max(_FEWEST_A_ROUND, int(_SHARE_A_ROUND * len(depths)))])
        level = float(staircase.costs[-1, 1])
        log_step("frontier search", count, level, level - error * staircase.ranges[1], f"error {error:.1e}")
        if progress:
            progress(count, error)
        if not any(map(len, work)):
            return Stop.PROVEN if error <= tol else Stop.STALLED
        if self._context.expired:
            return Stop.TIME_LIMIT
        if sum(len(pile.keys) for pile in self._piles) > _MAX_CELLS + sum(len(p.cover.roots) for p in self._piles):
            return Stop.MEMORY_LIMIT
        for pile, rows in zip(self._piles, work, strict=True):
            self._advance(pile, rows)
        return None

    def _advance(self, pile: _Pile, rows: Index) -> None:
        """Evaluates these cells or, where that is done, splits them and evaluates their children."""
        waiting, ripe = rows[~pile.evaluated[rows]], rows[pile.evaluated[rows]]
        self._evaluate(pile, waiting)
        if len(ripe):
            corners = pile.cover.cells(pile.keys[ripe]).corners
            if corners.shape[1] == 2:  # a path turns at the ends of edges
                self._archive.add(np.unique(corners.reshape(-1, 2), axis=0))
            self._evaluate(pile, pile.split(ripe))

    def _evaluate(self, pile: _Pile, rows: Index) -> None:
        size = batch_for(len(self._space.places))
        for part in (rows[start : start + size] for start in range(0, len(rows), size)):
            if self._context.expired:
                return
            cells = pile.cover.cells(pile.keys[part])
            region = self._space.region
            allowed = (
                np.ones(len(part), dtype=bool)
                if region.candidates
                else (region.cuts(cells).min(axis=2) <= 0).all(axis=0)
            )
            pile.evaluated[part], pile.divisible[part] = True, cells.divisible & allowed
            pile.floors[part[~allowed]] = np.inf
            if allowed.any():
                pile.floors[part[allowed]] = self._floors(cells[allowed]) + self._zero

    def _floors(self, cells: Cells) -> Array:
        """Both costs' floors. The cells' centres go to the archive on the way."""
        distances = Distances(self._space, cells)
        best, worst = map(distances.tangent, np.eye(2))
        costs = np.column_stack([best.values, worst.values])
        hopeful = ~Staircase(self._archive.costs, np.zeros(0, dtype=bool), np.ones(2)).beats(costs)
        sites = cells.centres[hopeful]
        sites, costs = sites[held := self._space.region.holds(sites)], costs[hopeful][held]
        self._archive.add(sites, costs_at(self._space, sites) if distances.rough else costs)
        return np.stack([best.floors, worst.floors], axis=-1)
