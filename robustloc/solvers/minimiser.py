"""Minimises the cost of one site, in any space and region and with any solver. Sites are in the user's coordinates.

It first solves with the region's convex parts alone. If that site is allowed and the cost is convex, it is the
answer. If it is forbidden, a convex cost is least on the rim of an obstacle: the way from any allowed site to the
forbidden one crosses a rim, and is nowhere dearer than its start. If the cost is not convex, as on the whole globe,
all the space within reach is searched.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.geometry.cells import Boxes
from robustloc.model.spaces import Globe, Matrix, Plane, Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.convex.geodesic import GlobeDescent
from robustloc.solvers.convex.task import Start
from robustloc.solvers.convex.tuning import TUNING as CONVEX_TUNING
from robustloc.solvers.outcome import Outcome
from robustloc.solvers.spatial.engine import Search
from robustloc.solvers.spatial.least_cost import LeastCost

SEARCH = "search"
"""How results name the branch and bound."""


@dataclass(frozen=True)
class MinimiserTuning:
    finest_gap: float = 1e-11
    """A search is never asked for a finer gap, which would be lost in the rounding of the cells' corners."""
    polish_steps: int = 8
    """Once the cost is proven, the best piece of a rim is split this often. Each split fixes the site 8 times finer."""
    first_boxes: int = 64
    warm_radius: float = 1e-4
    """Beside a known site, the first trust radius is this share of the data's extent."""


_TUNING = MinimiserTuning()


class Minimiser:
    """Minimises weighted sums of the two costs in one space, on one context.

    With `finish`, a named solver's answers are carried on to the tolerance by the package's own method. `convex` turns
    False once geographic data have turned out too wide for the cost to be convex.

    Without a time limit, the first spatial search sets the default one. So callers read their deadline from `context`.
    A caller that needs a good site and no proof may limit each search of a region to `search_steps`.
    """

    def __init__(
        self, space: Space, solver: str, context: Context, *, finish: bool = False, search_steps: float = np.inf
    ) -> None:
        self.space, self.context, self.convex = space, context, True
        self._search_steps = search_steps
        self._finish = finish or solver == backends.AUTO
        self._inner: GlobeDescent | PlaneMinimiser | None = None
        if isinstance(space.relaxed, Globe):
            self._inner = GlobeDescent(space.relaxed, solver, context, finish=finish)
        elif isinstance(space, Plane):
            self._inner = PlaneMinimiser(space.instance, solver, context, finish=finish)

    @property
    def compile_seconds(self) -> float:
        return self._inner.compile_seconds if self._inner else 0.0

    def minimise(
        self, mix: Array, tol: float, between: tuple[Array, Array] | None = None, *, polish: bool = False
    ) -> Outcome:
        """Minimises mix·costs to the relative gap `tol`.

        The optimum is expected `between` two sites, if they are given. With `polish` the site is made accurate too,
        and not only its cost.
        """
        space, region = self.space, self.space.region
        if isinstance(space, Matrix):
            return self._scan_candidates(space, mix)
        if region.finite:
            found = self._search_candidates(mix)
        else:
            found, convex = self._solve_relaxation(mix, tol if region.convex else tol / 2, between, polish)
            stalled = space.surface.curved and self._finish and not found.meets(max(tol, CONVEX_TUNING.fallback_gap))
            allowed = region.convex or region.holds(found.x[None], region.obstacles)[0]
            if not allowed or not convex or (stalled and not self.context.expired):
                found = self._search_region(found, tol, bool(allowed), convex and not stalled, polish)
        return replace(found, x=space.outward(found.x))

    def _solve_relaxation(
        self, mix: Array, tol: float, between: tuple[Array, Array] | None, polish: bool
    ) -> tuple[Outcome, bool]:
        """Returns the best site for the convex parts, in inner coordinates, and whether the cost is convex."""
        space = self.space
        if isinstance(self._inner, GlobeDescent):
            return self._inner.minimise(mix, tol, space.between(*between, 0.5) if between else None, polish=polish)
        assert self._inner
        start = None
        if between:
            x, y = map(space.inward, between)
            start = Start(
                (x + y) / 2, float(np.abs(x - y).max()) / 4 or _TUNING.warm_radius * self._inner.instance.extent
            )
        return self._inner.minimise(mix, tol, start, polish=polish), True

    @staticmethod
    def _scan_candidates(space: Matrix, mix: Array) -> Outcome:
        """Costs every candidate, in one pass over the matrix, since one site's cost says nothing of another's."""
        costs = np.array([space.costs(site) for site in space.connected])
        row = (costs @ mix).argmin()
        return Outcome(mix, space.connected[row], costs[row], float(mix.dot(costs[row])), 0.0, SEARCH)

    def _search_candidates(self, mix: Array) -> Outcome:
        """Finds the best candidate under a metric, where the tangents at a few of them rule out most others."""
        region = self.space.region
        goal = LeastCost(self.space, self._evaluate(mix, region.anchor), 0.0)
        self.context = self.context.with_default_limit()
        searched = Search(goal, region, self.context).run(region.rims())
        return goal.incumbent.with_bound(searched.cell_bound)

    def _search_region(self, free: Outcome, tol: float, allowed: bool, convex: bool, polish: bool) -> Outcome:
        """Finds the global optimum by branch and bound, given `free`, the best site for the convex parts.

        The cells hold the optimum, so their bound is taken as it is. One above the incumbent would be false.
        """
        space, region, mix = self.space, self.space.region, free.mix
        self.context = self.context.with_default_limit()
        nearby, held = (free.x[None], [True]) if allowed else region.nearest(free.x[None])
        first = nearby[0] if held[0] else region.anchor
        goal = LeastCost(space, self._evaluate(mix, first), max(tol / 2, _TUNING.finest_gap))
        bound = Search(goal, region, self.context).run(region.rims(every=not convex), self._search_steps).cell_bound
        reach = space.demand.reach(mix, max(goal.value, free.value))
        if not (convex and space.convex_near(free.x, reach)):
            self.convex = self.convex and convex
            boxes = Boxes.around(space.surface, free.x, reach).split_roots(_TUNING.first_boxes)
            bound = Search(goal, region, self.context).run([boxes], self._search_steps).cell_bound
        elif bound <= free.value:
            # The way from an allowed site to the forbidden one may then rise, so the rims' bound says nothing of it.
            bound = free.bound
        found = self._polish(goal) if polish and goal.found_in else goal.incumbent
        return found.with_bound(max(bound, free.bound))

    def _polish(self, goal: LeastCost) -> Outcome:
        """Moves the site closer to the optimum. The cost is flat there, so a site with a proven cost can be off."""
        assert goal.found_in
        cover, key = goal.found_in
        if cover.owner:
            around, exact = copy(cover), LeastCost(self.space, goal.incumbent, 0.0)
            around.roots = key[None].copy()
            around.roots[0, -2:] = np.clip(key[-2:] + np.ptp(key[-2:]) * np.array([-2, 2]), 0, 1)
            if np.ptp(key[-2:]) < 1:
                Search(exact, self.space.region, self.context).run([around], _TUNING.polish_steps)
            return exact.incumbent
        x = self._solve_relaxation(goal.incumbent.mix, goal.tol, (goal.incumbent.x,) * 2, polish=True)[0].x
        return (
            goal.incumbent.merge_with(self._evaluate(goal.incumbent.mix, x))
            if self.space.region.holds(x[None])[0]
            else goal.incumbent
        )

    def _evaluate(self, mix: Array, x: Array) -> Outcome:
        """Costs an allowed site in inner coordinates, and gives it the trivial bound f^L ≥ 0, f^R ≥ Σ high r."""
        space, surface = self.space, self.space.surface
        costs = space.demand.costs(space.measure_from(x))
        value, radius_costs = float(mix @ costs), space.demand.radius_costs
        slope = space.demand.measure_steepness(mix) * surface.norm.stretch(surface.n)
        noise = 16 * EPS * (value + mix[0] * radius_costs[0]) + slope * float(surface.resolution(x))
        return Outcome(mix, x, costs, 0.0, noise, SEARCH).with_bound(mix[1] * radius_costs[1])
