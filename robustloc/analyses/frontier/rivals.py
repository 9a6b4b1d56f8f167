"""The site that beats a given one by most, where the region or the cost is not convex."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.frontier.archive import costs_at
from robustloc.arrays import Array
from robustloc.geometry.cells import Cells
from robustloc.model.spaces import Space
from robustloc.solvers.spatial.engine import Goal, batch_for, lowest
from robustloc.solvers.spatial.tangents import Distances


class Rival(Goal):
    """Minimises the larger of the two changes in cost from a `site`, in inner coordinates, with these `costs`.

    If only one cost is its `own`, it minimises that one's change, and the other must not rise by more than `noise`.
    """

    name = "rival"

    def __init__(
        self, space: Space, site: Array, costs: Array, tolerance: float, noise: float, own: int | None = None
    ) -> None:
        self._space, self._target, self._tolerance, self._noise, self._own = space, costs, tolerance, noise, own
        self.site, self.costs, self.value, self.batch = site, costs, 0.0, batch_for(len(space.places))

    @property
    def tolerance(self) -> float:
        return self._tolerance

    def shown(self, bound: float) -> tuple[float, float]:
        return self._target[1] + self.value, self._target[1] + bound

    def _objective(self, costs: Array) -> Array:
        changes = costs - self._target
        if self._own is None:
            return changes.max(axis=1)
        return np.where(changes[:, 1 - self._own] <= self._noise, changes[:, self._own], np.inf)

    def offer(self, sites: Array) -> None:
        sites = sites[self._space.region.holds(sites)][:1]
        if len(sites) and (value := self._objective(costs := costs_at(self._space, sites))[0]) < self.value:
            self.site, self.costs, self.value = sites[0], costs[0], float(value)

    def lower_bounds(self, cells: Cells) -> Array:
        best, worst = map(Distances(self._space, cells).tangent, np.eye(2))
        values = self._objective(np.column_stack([best.values, worst.values]))
        rows = np.flatnonzero(values < self.value)
        self.offer(cells.centres[rows[np.argsort(values[rows])]])

        changes = np.array([best.floors, worst.floors]) - self._target[:, None, None]
        if self._own is None:
            bounds = np.minimum(*(lowest(own, (other - own)[None]) for own, other in (changes, changes[::-1])))
        else:
            bounds = lowest(changes[self._own], changes[None, 1 - self._own] - self._noise)
        if cells.cover.owner and bounds.min() < self.value - self._tolerance:  # centres only close in on a vertex
            for corner in cells.corners[bounds.argmin()]:
                self.offer(corner[None])
        return np.repeat(np.minimum(bounds, self._target[1])[:, None], cells.corners.shape[1], axis=1)
