"""The one door through which analyses minimise: any space, any solver, sites in the user's coordinates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.model.arrays import Array
from robustloc.model.spaces import Globe, Space
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.convex.geodesic import GlobeMinimiser
from robustloc.solvers.convex.trust_region import Start
from robustloc.solvers.outcome import Clock, Outcome


class Minimiser:
    """Minimises weighted sums of the two costs in one space, on one clock.

    With `finish`, a named solver's answers are carried on to the tolerance by the local method.
    """

    def __init__(self, space: Space, solver: str, clock: Clock, *, finish: bool = False) -> None:
        self.space, self.clock = space, clock
        self._inner: GlobeMinimiser | PlaneMinimiser
        if isinstance(space, Globe):
            self._inner = GlobeMinimiser(space, solver, clock, finish=finish)
        else:
            self._inner = PlaneMinimiser(space.instance, solver, clock, finish=finish)

    @property
    def convex(self) -> bool:
        """False once geographic data have turned out too wide for a proof."""
        return not isinstance(self._inner, GlobeMinimiser) or self._inner.convex

    @property
    def compile_seconds(self) -> float:
        return self._inner.compile_seconds

    def minimise(
        self, mix: Array, tol: float, between: tuple[Array, Array] | None = None, *, polish: bool = False
    ) -> Outcome:
        """`between` is two sites between which the optimum is expected. `polish` settles the site as well."""
        space = self.space
        if isinstance(space, Globe):
            start = Start(space.between(*between, 0.5), 0.0) if between else None
            return self._inner.minimise(mix, tol, start, polish=polish)
        start = None
        if between:
            x, y = map(space.inward, between)
            start = Start((x + y) / 2, float(np.abs(x - y).max()) / 4 or 1e-4 * space.instance.extent)
        found = self._inner.minimise(mix, tol, start, polish=polish)
        return replace(found, x=space.outward(found.x))
