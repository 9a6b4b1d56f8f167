"""The regret of one site: scenarios that reach it, found by climbing, and a ceiling, found by branching on y."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from robustloc.analyses.regret import gains
from robustloc.arrays import Array
from robustloc.geometry.cells import Boxes, Cells, Cover, Points
from robustloc.geometry.cells.boxes import MOST_DIMENSIONS
from robustloc.geometry.surfaces import Surface
from robustloc.model.criteria import WORST, mix_of
from robustloc.model.demand import Demand
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.gap import gap_scale
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.spatial.engine import Goal, Search, batch_for

_PRECISION_SHARE = 0.02
"""So much of the tolerance may go to finding each customer's worst place."""
_ROUGH_TOL = 5e-5
"""From this tolerance up, the error of quick geodesics is a small part of it."""
_MAX_TURNS = 30
_TRIALS = 3
"""So many of a batch's best sites are moved into the region, if they are not there, and tried."""
_FIRST_BOXES = 16
_RIM_WORK = 400
"""On the globe a cell may need rims searched. Counting so many distances for it keeps a step to about a second."""
_EXCESS_SHARE = 0.02
"""A site that is clearly not the least wrong need only be judged to this share of its excess."""
_SLACK_SHARE = 0.3
"""So much of the search's tolerance may go to the sphere's error, which counts in the ceiling and in the value."""
_BLUR_SHARE = 0.1
"""A cell is not split once G can change in it by only this share of the error in G."""


@dataclass(frozen=True, eq=False)
class Witness:
    """A scenario, and an allowed site `y` that has this `cost` in it. All are in inner coordinates."""

    places: Array
    weights: Array
    y: Array
    cost: float

    def regret(self, surface: Surface, x: Array) -> float:
        """What x loses against y. It is never above the regret of x."""
        return float(self.weights @ surface.distances(surface.embed(x[None]), surface.embed(self.places))) - self.cost


class Hindsight(Goal):
    """Plays against the site `x`. As a goal it minimises −G, so its `value` is less the best G that it has seen."""

    name = "regret"
    least = np.inf
    """A bound on the least regret of any site, if that is what is sought."""

    def __init__(self, space: Space, x: Array, tol: float, context: Context, slack: float = 1.0) -> None:
        """Its search closes cells within the share `slack` of `tol`."""
        self._space, self.x, self._tol, self.context, self._slack = space, x, tol, context, slack
        self.costs = space.demand.costs(space.surface.distances(space.surface.embed(x[None]), space.embedded))
        self.value, self.y = np.inf, x
        precision = _PRECISION_SHARE * self.allowance(0.0) / space.weights[1]
        self._gains = gains.kind_for(space)(space, x, precision, tol >= _ROUGH_TOL)
        work = len(space.places) * self._gains.work * 2 ** min(len(x) - 2, MOST_DIMENSIONS)
        self.batch = batch_for(work + _RIM_WORK * space.surface.curved)

    def allowance(self, regret: float) -> float:
        """The absolute gap that the tolerance allows."""
        return self._tol * gap_scale(regret, float(self.costs[1]))

    @property
    def tolerance(self) -> float:
        return max(self._slack * self.allowance(-self.value), _EXCESS_SHARE * (-self.value - self.least))

    def shown(self, bound: float) -> tuple[float, float]:
        return -bound, -self.value

    def offer(self, sites: Array) -> tuple[Array, Array]:
        """Tries sites, or allowed ones near them. Returns those, best first, and what each gains."""
        sites, held = self._space.region.nearest(sites)
        self._gains.slack = _SLACK_SHARE * self.tolerance
        values = self._gains.values(sites := sites[held]) if held.any() else np.empty(0)
        order = np.argsort(-values)
        if len(order) and -values[order[0]] < self.value:
            self.value, self.y = -float(values[order[0]]), sites[order[0]]
        return sites[: len(order)][order], values[order]

    def lower_bounds(self, cells: Cells) -> Array:
        self._gains.slack = _SLACK_SHARE * self.tolerance
        corners, sites, values, blur = self._gains.ceilings(cells)
        self.finest = _BLUR_SHARE * blur / self._space.weights[1]
        rows = np.argsort(-values)[: _TRIALS if self._space.region else 1]
        if -values[rows[0]] < self.value + self.tolerance:
            self.offer(sites[rows])
        return -corners

    def climb(self, y: Array, enough: float) -> Witness:
        """Takes by turns the worst scenario for y and the best y for that, until a turn gains less than `enough`."""
        space, surface, demand = self._space, self._space.surface, self._space.demand
        for turn in range(1, _MAX_TURNS + 1):
            places = surface.moved(space.places, self._gains.moves(y)) if demand.allowances[1] else space.places
            own, theirs = surface.distances(
                surface.embed(np.array([self.x, y]))[:, :, None], surface.embed(places)[:, None]
            )
            weights = np.where(own > theirs, demand.high, demand.low)
            witness = Witness(places, weights, y, float(weights @ theirs))
            if not witness.cost or self.context.expired:
                break
            scenario, near = space.with_demand(Demand.certain(weights), places), space.outward(y)
            found = Minimiser(scenario, AUTO, self.context).minimise(WORST, enough / (4 * witness.cost), (near, near))
            if (gain := witness.cost - found.value) > 0:
                witness = Witness(places, weights, y := scenario.inward(found.x), found.value)
            if gain <= enough or turn == _MAX_TURNS:
                break
        if (reached := float(weights @ own) - witness.cost) > -self.value:
            self.value, self.y = -reached, witness.y
        return witness

    def starts(self) -> Array:
        """Sites all round x to climb from."""
        surface, axes = self._space.surface, np.vstack([np.eye(len(self.x)), -np.eye(len(self.x))])
        length = self.costs[1] / self._space.weights[1] / surface.norm.value(axes.T)[:, None]
        return np.vstack(
            [
                surface.moved(self.x, 0.3 * length * axes),
                self.x,
                self._space.region.anchor if self._space.region else self.x,
            ]
        )

    def ceiling(self, progress: Callable[[float], None] | None = None) -> float:
        """A proven ceiling on the regret. Some site must have been offered."""
        region, ceiling = self._space.region, np.inf
        tell = (lambda bound: progress(min(-bound, float(self.costs[1])))) if progress else None
        if covers := self._covers():
            ceiling = (
                -Search(self, region.relaxed if region.candidates else region, self.context, tell).run(covers).bound
            )
        if ceiling + self.value > self.allowance(
            -self.value
        ):  # no scenario costs more than f^R(x), or less than min f^L
            least = Minimiser(self._space.relaxed, AUTO, Context(max(self.context.left, 0.0) + 0.2)).minimise(
                mix_of(1.0), 1e-3
            )
            ceiling = min(ceiling, float(self.costs[1] - least.bound))
        return ceiling

    def _covers(self) -> list[Cover]:
        region, surface = self._space.region, self._space.surface
        if region.candidates:
            return [Points(surface, region.listed)]
        return (
            [Boxes.around(surface, self.x, self._reach()).refined(_FIRST_BOXES)] if surface.n <= MOST_DIMENSIONS else []
        )

    def _reach(self) -> float:
        """No y beyond this distance L from x beats the best so far, since g_i ≤ 2 (d_i + r_i) − L."""
        farthest, demand = 2 * (self._gains.own * (1 + 1e-6) + self._gains.radius), self._space.demand
        low, high = 0.0, float(farthest[demand.high > 0].max())
        if demand.weights[0]:
            high += max(self.value, 0.0) / demand.weights[0]
        for _ in range(12):
            middle = (low + high) / 2
            low, high = (low, middle) if self._gains.total(farthest - middle) <= -self.value else (middle, high)
        return high
