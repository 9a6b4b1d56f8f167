"""The weighted sums of a problem's two costs, in the form that the sandwich algorithm asks for."""

from __future__ import annotations

from robustloc.arrays import Array
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser


class SpaceOracle:
    """An `Oracle` of sandwich.py for the customers and the region of a space."""

    def __init__(self, space: Space, solver: str, context: Context) -> None:
        self._space, self._progress = space, context.progress
        self._minimiser = Minimiser(space, solver, context.with_progress(None), finish=True)
        self.minimise, self.scales, self.polyhedral = self._minimiser.minimise, space.weights, space.polyhedral

    @property
    def context(self) -> Context:
        return self._minimiser.context.with_progress(self._progress)

    @property
    def convex(self) -> bool:
        return self._minimiser.convex

    def measure_leeway(self, x: Array) -> float:
        """Measures how much a cost can fall near x through rounding, where a ball only touches the other parts."""
        space = self._space
        if not space.region:
            return 0.0
        plane = space.with_demand(space.demand.subset(slice(1)), space.places[:1]).flat(x)
        pinch = plane.region.feasible.measure_pinch(plane.inward(x), float(space.surface.resolution(space.inward(x))))
        return pinch * float(space.weights[1]) * space.surface.norm.stretch(len(x))
