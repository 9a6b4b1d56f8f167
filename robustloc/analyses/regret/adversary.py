"""The adversarial subproblem: the regret R(x) of one site x.

The adversary picks a hindsight site y and the scenario that favours y most over x. That gains G(y), as `gains` defines
it, and R(x) is the largest G at an allowed y. G is not concave, so two methods work together:

- Local ascent alternates between the worst scenario for y and the best y for that scenario. Its scenario is real, so
  what x loses in it is a lower bound on R(x).
- Spatial branch and bound over y proves an upper bound.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret import gains
from robustloc.analyses.regret.tuning import AdversaryTuning
from robustloc.arrays import Array
from robustloc.geometry.cells import Boxes, Cells
from robustloc.geometry.cells.boxes import MOST_DIMENSIONS
from robustloc.geometry.surfaces import Surface
from robustloc.model.criteria import WORST, build_mix
from robustloc.model.demand import Demand
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.gap import gap_scale, trim_bound
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.spatial.engine import Goal, InexactBounds, Search, choose_batch_size


@dataclass(frozen=True, eq=False)
class Witness:
    """A scenario, and an allowed site `y` that has this `cost` in it. All are in inner coordinates."""

    places: Array
    weights: Array
    y: Array
    cost: float

    def measure_loss(self, surface: Surface, x: Array) -> float:
        """Returns what x loses against y in this scenario. It is a lower bound on R(x)."""
        return float(self.weights @ surface.distances(surface.embed(x[None]), surface.embed(self.places))) - self.cost


class SiteRegret(NamedTuple):
    """`lower` ≤ R(`x`) ≤ `upper`, up to the rounding error `noise`. The `witness` reaches `lower`."""

    x: Array
    costs: Array
    lower: float
    upper: float
    noise: float
    witness: Witness


class Adversary(Goal):
    """Maximises G for the site x in inner coordinates. Its incumbent is the hindsight site `y`, which has this `gain`.

    The engine minimises, so as a `Goal` it works with −G. If the least regret is sought, `least_bound` is the lower
    bound on that so far, and a regret far above it is proven only coarsely. Progress gets the two bounds on R(x).
    """

    name = "regret"

    def __init__(
        self, space: Space, x: Array, tol: float, context: Context, tuning: AdversaryTuning, least_bound: float = np.inf
    ) -> None:
        self._space, self._tol, self._context, self._tuning = space, tol, context, tuning
        self._least_bound = least_bound
        self.x, self.y, self.gain = x, x, -np.inf
        self._distances = space.measure_from(x)
        self.costs = space.demand.costs(self._distances)
        precision = tuning.precision_share * self.allowance(0.0) / space.weights[1]
        self._noise = float(space.weights[1] * (precision + 16 * space.surface.resolution(x)))
        self._gains = gains.choose_class(space)(space, x, precision, tol >= tuning.rough_tol, context)
        work = len(space.places) * self._gains.work * 2 ** min(len(x) - 2, MOST_DIMENSIONS)
        self.batch = choose_batch_size(work + tuning.rim_work * space.surface.curved)

    def solve(self) -> SiteRegret:
        """Ascends from the incumbent, proves an upper bound, and ascends again from the best site that it met."""
        if self.gain == -np.inf:
            self.try_sites(self.propose_starts())
        lower, witness = self.ascend(self.y, self._tuning.gap_share * abs(self.gain) + self.allowance(0.0))
        before, upper = self.gain, self._prove_upper_bound()
        if self.gain > before or not self._context.expired:
            last = self.ascend(self.y, self._tuning.ascent_share * self.allowance(self.gain))
            lower, witness = last if last[0] >= lower else (lower, witness)
        upper = -trim_bound(-self.gain, -upper, float(self.costs[1]), self._noise)
        return SiteRegret(self.x, self.costs, lower, upper, self._noise, witness)

    def allowance(self, regret: float) -> float:
        """Returns the absolute gap that the tolerance allows at this regret."""
        return self._tol * gap_scale(regret, float(self.costs[1]))

    def propose_starts(self) -> Array:
        """Returns sites all round x to ascend from, x itself, and a site that is surely allowed."""
        surface, region = self._space.surface, self._space.region
        axes = np.vstack([np.eye(len(self.x)), -np.eye(len(self.x))])
        length = self.costs[1] / self._space.weights[1] / surface.norm.value(axes.T)[:, None]
        return np.vstack(
            [surface.move_sites(self.x, 0.3 * length * axes), self.x, *([region.anchor] if region else [])]
        )

    def try_sites(self, sites: Array) -> Array:
        """Updates the incumbent from these sites, or allowed ones near them. Returns those tried, best first."""
        sites, allowed = self._space.region.nearest(sites)
        sites, values = sites[allowed], np.empty(0)
        while len(values) < len(sites) and not (len(values) and self._context.expired):
            values = np.append(values, self._gains.values(sites[len(values) :][: self.batch], self._sphere_slack))
        order = np.argsort(-values)
        if len(order):
            self._update_incumbent(sites[order[0]], float(values[order[0]]))
        return sites[order]

    def ascend(self, y: Array, enough: float) -> tuple[float, Witness]:
        """Ascends from y until a step gains less than `enough`. Returns what x loses, and in which scenario."""
        space, context = self._space, self._context.with_progress(None)
        for _ in range(self._tuning.ascent_steps):
            cost_of_x, witness = self._find_worst_scenario(y)
            if not witness.cost or context.expired:
                break
            scenario, near = space.with_demand(Demand.certain(witness.weights), witness.places), space.outward(y)
            minimiser = Minimiser(scenario, AUTO, context, search_steps=self._tuning.heuristic_steps)
            found = minimiser.minimise(WORST, enough / (4 * witness.cost), (near, near))
            if (saving := witness.cost - found.value) > 0:
                witness = Witness(witness.places, witness.weights, y := scenario.inward(found.x), found.value)
            if saving <= enough or context.expired:
                break
        self._update_incumbent(witness.y, loss := cost_of_x - witness.cost)
        return loss, witness

    @property
    def value(self) -> float:  # type: ignore[override]
        return -self.gain

    @property
    def tolerance(self) -> float:
        excess = self.gain - self._least_bound
        return max(self._tuning.search_share * self.allowance(self.gain), self._tuning.excess_share * excess)

    def lower_bounds(self, cells: Cells) -> InexactBounds:
        corners, sites, values, error = self._gains.upper_bounds(cells, self._sphere_slack)
        best = np.argsort(-values)[: self._tuning.trials if self._space.region else 1]
        if values[best[0]] > self.gain - self.tolerance:
            self.try_sites(sites[best])
        return InexactBounds(-corners, self._tuning.error_share * error / self._space.weights[1])

    def get_log_figures(self, bound: float) -> tuple[float, float]:
        return -bound, self.gain

    def report(self, bound: float) -> None:
        self._context.report(min(-bound, float(self.costs[1])), self.gain)

    @property
    def _sphere_slack(self) -> float:
        return self._tuning.sphere_share * self.tolerance

    @property
    def _overdue(self) -> bool:
        """Whether the deadline is long past. The scenario then keeps the stated places, and f^R is the upper bound."""
        return len(self._distances) > self._tuning.few_customers and self._context.left < -self._tuning.grace_seconds

    def _update_incumbent(self, y: Array, gain: float) -> None:
        if gain > self.gain:
            self.y, self.gain = y, gain

    def _find_worst_scenario(self, y: Array) -> tuple[float, Witness]:
        """Returns the cost of x in the scenario that favours y most, and that scenario."""
        space, surface, demand = self._space, self._space.surface, self._space.demand
        places, embedded, to_x = space.places, space.embedded, self._distances
        if demand.radius_costs[1] and not self._overdue:
            embedded = surface.embed(
                places := surface.move_sites(places, self._gains.find_moves(y, self._sphere_slack))
            )
            to_x = surface.distances(surface.embed(self.x[None]), embedded)
        to_y = surface.distances(surface.embed(y[None]), embedded)
        weights = np.where(to_x > to_y, demand.high, demand.low)
        return float(weights @ to_x), Witness(places, weights, y, float(weights @ to_y))

    def _prove_upper_bound(self) -> float:
        """Runs branch and bound. The cells hold the incumbent, so a bound below `gain` is false, and must show."""
        space, region, upper = self._space, self._space.region, np.inf
        # No regret exceeds the worst case. A lone customer's reaches it all round its rim, which would take many cells.
        if self.costs[1] - self.gain <= self.tolerance:
            return float(self.costs[1])
        if covers := region.cover(self._make_boxes):
            upper = -Search(self, region.relaxed if region.finite else region, self._context).run(covers).cell_bound
        if self._overdue:
            return min(upper, float(self.costs[1]))
        if upper - self.gain > self.allowance(self.gain):
            # In no scenario does x cost more than its worst case, or y less than the least best case.
            grace = Context(max(self._context.left, 0.0) + self._tuning.grace_seconds)
            best_case = Minimiser(space.relaxed, AUTO, grace).minimise(build_mix(1.0), 1e-3)
            upper = min(upper, float(self.costs[1] - best_case.bound))
        return upper

    def _make_boxes(self) -> Boxes | None:
        if len(self.x) > MOST_DIMENSIONS:
            return None
        return Boxes.around(self._space.surface, self.x, self._find_reach()).split_roots(self._tuning.first_boxes)

    def _find_reach(self) -> float:
        """Bisects for a distance L from x beyond which no y beats the incumbent, using  g_i ≤ 2 (d_i + r_i) − L."""
        demand = self._space.demand
        farthest = 2 * (self._distances * (1 + 1e-6) + demand.radius)
        low, high = 0.0, float(farthest[demand.high > 0].max())
        if demand.weights[0]:
            high += max(-self.gain, 0.0) / demand.weights[0]
        for _ in range(12):
            middle = (low + high) / 2
            low, high = (low, middle) if self._gains.sum_gains(farthest - middle) <= self.gain else (middle, high)
        return high
