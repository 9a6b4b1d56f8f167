"""Distances between many places in two dimensions, quickly and to a picture's precision."""

from __future__ import annotations

from robustloc.arrays import Array
from robustloc.geometry.geodesy import METRES, POLAR_RADIUS, quick
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Plane


class Ruler:
    """Places are embedded once, with the coordinate axis first. A unit of those coordinates is about `scale` long."""

    def __init__(self, problem: Problem) -> None:
        space, self._unit = space_of(problem), problem.unit or ""
        self._plane = space if isinstance(space, Plane) else None
        self.curved = self._plane is None
        self.scale = POLAR_RADIUS / METRES[self._unit] if self.curved else 1.0

    def embed(self, places: Array) -> Array:
        return self._plane.inward(places).T if self._plane else quick.embed(places)

    def measure(self, these: Array, those: Array) -> Array:
        """The distances between embedded places, whose other axes broadcast."""
        if not self._plane:
            return quick.distances(these, those, self._unit)
        offsets = these - those
        return self._plane.instance.norm.value(offsets.reshape(2, -1)).reshape(offsets.shape[1:])

    def measure_pairs(self, these: Array, those: Array) -> Array:
        """The distance between each pair of rows."""
        return self.measure(self.embed(these), self.embed(those))
