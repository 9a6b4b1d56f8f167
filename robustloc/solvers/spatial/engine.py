"""Spatial branch and bound. It minimises over any cells, lowest bound first, a batch at a time.

What is minimised is a `Goal`, which gives lower bounds at the cells' corners and keeps its own incumbent. The engine
drops the cells that the region forbids, tightens the bounds along the region's rims, closes the cells that cannot beat
the incumbent, and splits the others. The least bound of any cell, open or closed, holds at every stop.
"""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.geometry.cells import Cells, Cover
from robustloc.geometry.regions import Allowed
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop


@dataclass(frozen=True)
class SearchTuning:
    """It sizes the batches. A larger one hides more overhead, and a smaller one learns of a better incumbent sooner."""

    pairs_per_step: int = 60_000
    """A batch has about this many pairs of a cell and a customer."""
    fewest_cells: int = 8
    most_cells: int = 4096
    most_pairs: int = 400_000
    """A batch is cut to this many pairs even if that leaves one cell, since the clock is read only between batches."""
    most_open_cells: int = 3_000_000
    """The search stops at this many open cells, which take about 200 MB."""


_TUNING = SearchTuning()


def choose_batch_size(work: float) -> int:
    """Returns how many cells to take at once, if each needs `work` distances."""
    cells = np.clip(_TUNING.pairs_per_step // max(work, 1), _TUNING.fewest_cells, _TUNING.most_cells)
    return int(max(min(cells, _TUNING.most_pairs // max(work, 1)), 1))


class InexactBounds(NamedTuple):
    """Lower bounds at `corners` that allow for an error. Splitting a cell below the radius `finest` gains nothing."""

    corners: Array
    finest: Array | float


class Goal(ABC):
    """What a search minimises. The log calls it by its `name`, and it is given about `batch` cells at a time."""

    name: str
    batch: int
    value: float
    """The incumbent's value: the least that an allowed site is known to reach."""

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """A cell is closed once it cannot beat `value` by more than this."""

    @abstractmethod
    def lower_bounds(self, cells: Cells) -> Array | InexactBounds:
        """Returns (k, c) numbers F with objective(y) ≥ Σ λ F, for the λ of `Cells`. It may improve `value` too."""

    def screen(self, cells: Cells) -> Array | None:
        """Returns (k,) cheap bounds, if there are any. The cells that they close never reach `lower_bounds`."""
        return None

    def get_log_figures(self, bound: float) -> tuple[float, float]:
        """Returns the value and the bound as the log should show them."""
        return self.value, bound

    def report(self, bound: float) -> None:  # noqa: B027
        """Receives the bound after each step, so that a goal can report progress."""


class Searched(NamedTuple):
    """The result of a search. No allowed site in the cells has a value below `cell_bound`.

    That bound is never lowered to the incumbent's value. If the cells hold the incumbent, a bound above its value is
    false, and that must show. If they need not hold it, the caller takes the lesser of the two.
    """

    cell_bound: float
    stop: Stop


def bound_under_cuts(corners: Array, cuts: Array) -> Array:
    """Bounds each cell from its (k, c) bounds at the `corners`, leaving out what the region's (j, k, c) `cuts` forbid.

    Each cut gives the least Σ λ corners over the λ with Σ λ cut ≤ 0, and the highest of these counts. That least is
    at an allowed corner, or where the line from one to a forbidden corner meets the cut.
    """
    bounds = corners.min(axis=1)
    for cut in cuts:
        if len(rows := np.flatnonzero(cut.max(axis=1) > 0)):
            inner, outer, own = cut[rows, :, None], cut[rows, None, :], corners[rows]
            share = np.divide(
                inner, inner - outer, out=np.zeros(np.broadcast(inner, outer).shape), where=(inner <= 0) & (outer > 0)
            )
            met = np.where(inner <= 0, own[:, :, None] + share * (own[:, None] - own[:, :, None]), np.inf)
            bounds[rows] = np.maximum(bounds[rows], met.min(axis=(1, 2)))
    return bounds


@dataclass(eq=False)
class Search:
    """Open cells wait in a heap of batches, each with the bound that it inherits from its parent."""

    goal: Goal
    region: Allowed
    context: Context
    _heap: list[tuple[float, int, Cover, Array, Array]] = field(default_factory=list)
    _order: count[int] = field(default_factory=count)
    _open: int = 0
    _closed: float = np.inf
    """The least bound of any cell that was closed."""

    def run(self, covers: Iterable[Cover], max_steps: float = np.inf) -> Searched:
        """Searches the covers until every cell is closed, or a limit is reached."""
        for cover in covers:
            self._push(cover, cover.roots, np.full(len(cover.roots), -np.inf))
        steps = 0
        while not (stop := self._find_reason_to_stop() or (Stop.STEP_LIMIT if steps >= max_steps else None)):
            self._step()
            steps += 1
            shown = min(float(self.goal.value), self._cell_bound)  # The incumbent may lie outside the cells.
            log_step(self.goal.name, steps, *self.goal.get_log_figures(shown), f"{self._open:,} open cells")
            self.goal.report(shown)
        log_stop(self.goal.name, stop)
        return Searched(self._cell_bound, stop)

    @property
    def _cell_bound(self) -> float:
        return float(min(self._closed, self._heap[0][0] if self._heap else np.inf))

    @property
    def _threshold(self) -> float:
        """A cell whose bound reaches this is closed."""
        return self.goal.value - self.goal.tolerance

    def _find_reason_to_stop(self) -> Stop | None:
        if not self._heap or self._heap[0][0] >= self._threshold:
            return Stop.PROVEN if self._closed >= self._threshold else Stop.STALLED
        if self.context.expired:
            return Stop.TIME_LIMIT
        return Stop.MEMORY_LIMIT if self._open > _TUNING.most_open_cells else None

    def _step(self) -> None:
        """Bounds the best batch of open cells, closes those that cannot beat the incumbent, and splits the others."""
        cover, keys, bounds = self._pop()
        cells = cover.cells(keys)
        if (quick := self.goal.screen(cells)) is not None:
            kept = self._prune(bounds := np.maximum(bounds, quick))
            cells, bounds = (cells, bounds) if kept.all() else (cells[kept], bounds[kept])
        if not len(cells):
            return
        cuts = self.region.cuts(cells)
        if not (allowed := (cuts.min(axis=2) <= 0).all(axis=0)).all():
            cells, cuts, bounds = cells[allowed], cuts[:, allowed], bounds[allowed]
        if not len(cells):
            return
        found = self.goal.lower_bounds(cells)
        corners, finest = found if isinstance(found, InexactBounds) else (found, 0.0)
        bounds = np.fmax(bounds, bound_under_cuts(corners, cuts))
        if len(rows := np.flatnonzero(self._prune(bounds, cells.divisible & (cells.radius > finest)))):
            children, parents = cover.split(cells.keys[rows])
            parents = rows[parents]
            inherited = cover.inherit_bounds(cells.keys[parents], corners[parents], children)
            self._push(cover, children, np.fmax(bounds[parents], inherited))

    def _prune(self, bounds: Array, divisible: Mask | bool = True) -> Mask:
        """Marks the cells that stay open. The bounds of the others still count in the bound of the whole."""
        kept = (bounds < self._threshold) & divisible
        self._closed = min(self._closed, bounds.min(where=~kept, initial=np.inf))
        return kept

    def _push(self, cover: Cover, keys: Array, bounds: Array) -> None:
        order, size = np.argsort(bounds, kind="stable"), self.goal.batch
        for start in range(0, len(keys), size):
            rows = order[start : start + size]
            heapq.heappush(self._heap, (bounds[rows[0]], next(self._order), cover, keys[rows], bounds[rows]))
        self._open += len(keys)

    def _pop(self) -> tuple[Cover, Array, Array]:
        """Takes the best batches of one cover, up to about the goal's size, without cells that have since closed."""
        cover, taken, size = self._heap[0][2], [], 0
        while (
            self._heap and self._heap[0][2] is cover and self._heap[0][0] < self._threshold and size < self.goal.batch
        ):
            taken.append(heapq.heappop(self._heap)[3:])
            size += len(taken[-1][0])
        self._open -= size
        keys, bounds = (np.concatenate(column) for column in zip(*taken, strict=True))
        kept = self._prune(bounds)
        return cover, keys[kept], bounds[kept]
