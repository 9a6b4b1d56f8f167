"""The one branch and bound. It minimises over any cells, best bound first, a batch at a time.

A use of it is a `Goal`, which gives floors at the cells' corners and keeps its own incumbent. The engine drops what
the region forbids, cuts cells along the region's rims, splits, and keeps the bound, the context and the log.
"""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.cells import Cells, Cover
from robustloc.geometry.regions import Allowed
from robustloc.solvers.context import Context
from robustloc.solvers.iteration import Stop, log_step, log_stop

_MAX_OPEN_CELLS = 3_000_000
"""About 200 MB of them."""
_PAIRS_PER_STEP, _FEWEST, _MOST = 60_000, 8, 4096
"""The size of a batch. A larger one hides more overhead, and a smaller one learns of a better incumbent sooner."""


def batch_for(work: float) -> int:
    """How many cells to take at once, if each needs so many distances."""
    return int(np.clip(_PAIRS_PER_STEP // max(work, 1), _FEWEST, _MOST))


class Goal(ABC):
    name: str
    batch: int
    value: float
    """The least value that an allowed site is known to reach."""
    finest: Array | float = 0.0
    """For the cells last bounded, the radius below which the goal's own error outweighs what a split gains."""

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """A cell is closed once it cannot beat `value` by more than this."""

    @abstractmethod
    def lower_bounds(self, cells: Cells) -> Array:
        """(k, c) numbers F with objective(y) ≥ Σ λ F, for the λ of `Cells`. It may improve `value` on the way."""

    def screen(self, cells: Cells) -> Array | None:
        """(k,) bounds that cost little, if there are any. They spare `lower_bounds` the cells that they close."""
        return None

    def shown(self, bound: float) -> tuple[float, float]:
        """The value and the bound as the log should show them."""
        return self.value, bound


class Searched(NamedTuple):
    """No allowed site in the cells is below `bound`."""

    bound: float
    stop: Stop
    cells: int


def lowest(floors: Array, cuts: Array) -> Array:
    """The least of Σ λ floors over the λ with Σ λ cut ≤ 0, for the one of the (j, k, c) cuts that raises it most.

    With one cut, that is at an allowed corner, or where the line from one to a forbidden corner meets the cut.
    """
    bounds = floors.min(axis=1)
    for cut in cuts:
        if len(rows := np.flatnonzero(cut.max(axis=1) > 0)):
            inner, outer, floor = cut[rows, :, None], cut[rows, None, :], floors[rows]
            share = np.divide(
                inner, inner - outer, out=np.zeros(np.broadcast(inner, outer).shape), where=(inner <= 0) & (outer > 0)
            )
            met = np.where(inner <= 0, floor[:, :, None] + share * (floor[:, None] - floor[:, :, None]), np.inf)
            bounds[rows] = np.maximum(bounds[rows], met.min(axis=(1, 2)))
    return bounds


@dataclass(eq=False)
class Search:
    """Open cells wait in a heap of batches, each with the bounds of the cells' parents."""

    goal: Goal
    region: Allowed
    context: Context
    progress: Callable[[float], None] | None = None
    """Is told the bound after each step."""
    _heap: list[tuple[float, int, Cover, Array, Array]] = field(default_factory=list)
    _order: count[int] = field(default_factory=count)
    _open: int = 0
    _closed: float = np.inf
    """The least bound of any cell that was closed."""
    _seen: int = 0

    def run(self, covers: Iterable[Cover], max_steps: float = np.inf) -> Searched:
        for cover in covers:
            self._push(cover, cover.roots, np.full(len(cover.roots), -np.inf))
        return self.resume(max_steps)

    def resume(self, max_steps: float = np.inf) -> Searched:
        steps = 0
        while not (stop := self._terminate() or (Stop.STEP_LIMIT if steps >= max_steps else None)):
            self._step()
            steps += 1
            log_step(self.goal.name, steps, *self.goal.shown(self.bound), f"{self._open:,} open cells")
            if self.progress:
                self.progress(self.bound)
        log_stop(self.goal.name, stop)
        return Searched(self.bound, stop, self._seen)

    @property
    def bound(self) -> float:
        return float(min(self.goal.value, self._closed, self._heap[0][0] if self._heap else np.inf))

    @property
    def _threshold(self) -> float:
        return self.goal.value - self.goal.tolerance

    def _terminate(self) -> Stop | None:
        if not self._heap or self._heap[0][0] >= self._threshold:
            return Stop.PROVEN if self._closed >= self._threshold else Stop.STALLED
        if self.context.expired:
            return Stop.TIME_LIMIT
        return Stop.MEMORY_LIMIT if self._open > _MAX_OPEN_CELLS else None

    def _step(self) -> None:
        cover, keys, bounds = self._pop()
        cells = cover.cells(keys)
        if (quick := self.goal.screen(cells)) is not None:
            cells, bounds = self._unclosed(cells, np.maximum(bounds, quick))
        if not len(cells):
            return
        cuts = self.region.cuts(cells)
        if not (allowed := (cuts.min(axis=2) <= 0).all(axis=0)).all():
            cells, cuts, bounds = cells[allowed], cuts[:, allowed], bounds[allowed]
        if not len(cells):
            return
        self._seen += len(cells)
        bounds = np.fmax(bounds, lowest(self.goal.lower_bounds(cells), cuts))
        kept = (bounds < self._threshold) & cells.divisible & (cells.radius > self.goal.finest)
        self._closed = min(self._closed, bounds.min(where=~kept, initial=np.inf))
        if len(rows := np.flatnonzero(kept)):
            children, parents = cover.split(cells.keys[rows])
            self._push(cover, children, bounds[rows][parents])

    def _unclosed(self, cells: Cells, bounds: Array) -> tuple[Cells, Array]:
        kept = bounds < self._threshold
        self._closed = min(self._closed, bounds.min(where=~kept, initial=np.inf))
        return (cells, bounds) if kept.all() else (cells[kept], bounds[kept])

    def _push(self, cover: Cover, keys: Array, bounds: Array) -> None:
        order, size = np.argsort(bounds, kind="stable"), self.goal.batch
        for start in range(0, len(keys), size):
            rows = order[start : start + size]
            heapq.heappush(self._heap, (bounds[rows[0]], next(self._order), cover, keys[rows], bounds[rows]))
        self._open += len(keys)

    def _pop(self) -> tuple[Cover, Array, Array]:
        """The best batches of one cover, up to about the goal's size, without the cells that have since closed."""
        cover, taken, size = self._heap[0][2], [], 0
        while (
            self._heap and self._heap[0][2] is cover and self._heap[0][0] < self._threshold and size < self.goal.batch
        ):
            taken.append(heapq.heappop(self._heap)[3:])
            size += len(taken[-1][0])
        self._open -= size
        keys, bounds = (np.concatenate(column) for column in zip(*taken, strict=True))
        kept = bounds < self._threshold
        self._closed = min(self._closed, bounds.min(where=~kept, initial=np.inf))
        return cover, keys[kept], bounds[kept]
