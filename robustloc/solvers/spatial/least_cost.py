"""The least cost over cells: the rims of obstacles, candidate sites, or the whole globe.

A cost lies above its tangent at a cell's centre, so the tangent's values at the corners bound the cell.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.cells import Cells, Cover
from robustloc.model.spaces import Space
from robustloc.solvers.outcome import Outcome
from robustloc.solvers.spatial.engine import Goal, choose_batch_size
from robustloc.solvers.spatial.tangents import Distances


@dataclass(frozen=True)
class LeastCostTuning:
    """How cells are screened with earlier tangents before every customer's distance is measured."""

    tangents: int = 24
    """This many recent tangents screen new cells. Each costs as little as one customer."""
    screened_cells: int = 256
    """Screening is cheap, so a batch has at least this many cells, up to `most_pairs` of a cell and a customer."""
    most_pairs: int = 1_000_000
    trials: int = 8
    """Of the sites in a batch that would beat the incumbent, this many are tested against the region first."""


_TUNING = LeastCostTuning()


class LeastCost(Goal):
    """Keeps the best allowed site in `incumbent`, in inner coordinates, and the cell that it was `found_in`."""

    name = "search"

    def __init__(self, space: Space, incumbent: Outcome, tol: float) -> None:
        self._space, self._mix, self.tol = space, incumbent.mix, tol
        self.incumbent = incumbent
        self.found_in: tuple[Cover, Array] | None = None
        m = len(space.places)
        self.batch = max(choose_batch_size(m), min(_TUNING.screened_cells, _TUNING.most_pairs // m))
        n = space.surface.n
        # The remembered tangents: where each was taken, and how far from there the cost stays convex on the globe.
        self._sites, self._gradients = np.empty((2, 0, n))
        self._values, self._room = np.empty((2, 0))

    @property
    def value(self) -> float:  # type: ignore[override]
        return self.incumbent.value

    @property
    def tolerance(self) -> float:
        return self.incumbent.allowance(self.tol)

    def screen(self, cells: Cells) -> Array | None:
        """Bounds the cells by earlier tangents. One holds if the cost is convex from where it was taken to the cell."""
        surface = self._space.surface
        if not len(self._values):
            return None
        if not surface.curved:
            heights = self._values - np.einsum("pn,pn->p", self._gradients, self._sites - self._sites[0])
            bounds = (cells.corners - self._sites[0]) @ self._gradients.T + heights
            slack = np.multiply.outer(cells.stray, np.linalg.norm(self._gradients, axis=1))
            return (bounds.min(axis=1) - slack).max(axis=1)
        steps = surface.rough.steps(self._sites[:, None], cells.centres[None])
        lengths = np.linalg.norm(steps, axis=2)
        # Within a quarter circle, a chart stretches a cell by at most π/2.
        spread = np.pi / 2 * cells.radius + surface.rough.error[1] * lengths
        bounds = np.einsum("pkn,pn->pk", steps, self._gradients) - np.hypot(*self._gradients.T)[:, None] * spread
        convex = lengths + cells.radius <= self._room[:, None]
        return np.where(convex, self._values[:, None] + bounds, -np.inf).max(axis=0)

    def lower_bounds(self, cells: Cells) -> Array:
        distances = Distances(self._space, cells)
        values, gradients, bounds = distances.compute_tangent(self._mix)
        self._remember_tangents(cells, distances, values, gradients)

        rows = np.flatnonzero(values < self.value)
        rows = rows[np.argsort(values[rows])]
        if (row := self._find_first_allowed(cells.centres[rows])) is not None:
            costs = None if distances.rough else self._space.demand.costs(distances.d[rows[row]])
            self._update_incumbent(cells, rows[row], cells.centres[rows[row]], costs)
        # Centres only close in on a vertex that is optimal, so the most hopeful corner is tried too.
        row, corner = divmod(int(bounds.argmin()), bounds.shape[1])
        if cells.cover.owner and bounds[row, corner] < self.value and not 0 < cells.stray[row] < np.inf:
            site = cells.corners[row, corner]
            if (site != self.incumbent.x).any() and self._space.region.holds(site[None])[0]:
                self._update_incumbent(cells, row, site)
        return bounds

    def _remember_tangents(self, cells: Cells, distances: Distances, values: Array, gradients: Array) -> None:
        rows = np.argsort(values)[: _TUNING.tangents // 2]
        surface, d = self._space.surface, distances.d[rows]
        room = (
            surface.quarter - d.max(axis=1, where=self._space.demand.high > 0, initial=0.0)
            if surface.curved
            else d[:, 0]
        )
        # Quick geodesics may have put a tangent a little too high, and turned it a little.
        steepness = self._space.demand.measure_steepness(self._mix)
        error = sum(surface.rough.error) * steepness * surface.quarter if distances.rough else 0.0
        fresh = cells.centres[rows], values[rows] - error, gradients[rows], room
        kept = self._sites, self._values, self._gradients, self._room
        self._sites, self._values, self._gradients, self._room = (
            np.concatenate([new, old])[: _TUNING.tangents] for new, old in zip(fresh, kept, strict=True)
        )

    def _find_first_allowed(self, sites: Array) -> int | None:
        for part in (slice(_TUNING.trials), slice(_TUNING.trials, None)):
            if len(sites[part]) and (held := self._space.region.holds(sites[part])).any():
                return (part.start or 0) + int(held.argmax())
        return None

    def _update_incumbent(self, cells: Cells, row: int, site: Array, costs: Array | None = None) -> None:
        if costs is None:
            costs = self._space.demand.costs(self._space.measure_from(site))
        if self._mix @ costs < self.value:
            self.incumbent = replace(self.incumbent, x=site.copy(), costs=costs)
            self.found_in = cells.cover, cells.keys[row]
