"""Lower bounds for maximin. Any scenario gives one: the cost of the best response to it, which is its optimal site."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.criteria.scenarios import push_points
from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.convex.task import Start
from robustloc.solvers.outcome import Outcome


@dataclass(frozen=True)
class MaximinTuning:
    default_seconds: float = 30.0
    grace_seconds: float = 0.3
    """If time runs out before the best scenario is solved, that solve gets this many seconds of its own."""
    random_starts: int = 3
    max_turns: int = 200
    """The limit on the steps of one ascent."""
    max_cells: int = 4096
    """A ball with more cells than this, as in many dimensions, is not branched on."""
    on_point: float = 1e-5
    """The site counts as on a customer's point when it is nearer than this share of the customer's radius."""


TUNING = MaximinTuning()


class Adversary:
    """Keeps the best scenario so far: its `points` (n, m), and in `response` its best site with a proven bound.

    The weights are always the highest ones, since a higher weight makes no site cheaper.
    """

    def __init__(self, instance: Instance, minimax: Outcome, solver: str, tol: float, context: Context) -> None:
        self.instance, self.tol, self.context, self._solver = instance, tol, context, solver
        self._certain = instance.with_weights(instance.high)
        self._trust_radius = float(instance.radius.max()) / instance.norm.stretch(instance.n)
        self.minimax = minimax
        self.push_from(minimax.x)

    def push_from(self, x: Array) -> None:
        """Takes the scenario that pushes every point away from a minimax site x. Its bound needs no solve.

        Pushing a_i stretches its term about x by 1/k_i, where k_i = d_i / (d_i + r_i). By convexity the scenario's
        cost can then fall below its value at x by at most the minimax gap over the least k_i. This is Theorem 3.3
        with room for an inexact x.
        """
        instance, points = self.instance, push_points(self.instance, x)
        costs = replace(self._certain, coords=points).costs(x)
        moved = (instance.radius > 0) & (instance.high > 0)
        d = instance.distances(x)[moved]
        least = (d / (d + instance.radius[moved])).min(initial=1.0)
        fall = (max(costs[1] - self.minimax.bound, 0.0) + self.minimax.noise) / least if least > 1e-100 else np.inf
        self.points, self.response = points, replace(self.minimax, x=x, costs=costs, bound=max(costs[1] - fall, 0.0))

    def solve_variant(self, instance: Instance, x: Array) -> Outcome:
        """Returns the minimax site of a variant of the instance, starting from x."""
        minimiser = PlaneMinimiser(instance, self._solver, self.context, finish=True)
        return minimiser.minimise(WORST, self.tol / 100, Start(x, self._trust_radius))

    def settle_response(self) -> Outcome:
        """Returns the best response to the best scenario, solved now if time ran out before."""
        if self.response.meets(self.tol):
            return self.response
        minimiser = PlaneMinimiser(replace(self._certain, coords=self.points), AUTO, Context(TUNING.grace_seconds))
        return self.response.merge_with(
            minimiser.minimise(WORST, self.tol / 100, Start(self.response.x, self._trust_radius))
        )

    def reaches(self, bound: float) -> bool:
        """Tells whether the best scenario is within the tolerance of an upper bound."""
        return bound - self.response.bound <= 0.9 * self.tol * self.response.bound + self.minimax.noise

    def offer_scenario(self, points: Array, x: Array) -> None:
        """Solves a scenario and keeps it if it is the best, unless its cost at x already rules that out."""
        scenario = replace(self._certain, coords=points)
        if scenario.costs(x)[1] > self.response.bound:
            self._solve_and_keep(scenario, x)

    def _solve_and_keep(self, scenario: Instance, x: Array) -> Outcome:
        response = self.solve_variant(scenario, x)
        if response.bound >= self.response.bound:
            self.points, self.response = scenario.coords, response
        return response

    def ascend(self, ceiling: float) -> None:
        """Climbs from the best scenario and from seeded random ones, until an upper bound `ceiling` is reached."""
        instance, points, random = self.instance, self.points, np.random.default_rng(0)
        for _ in range(1 + TUNING.random_starts):
            if self.context.expired:
                return
            self._climb(points, ceiling)
            if self.reaches(ceiling):
                return
            points = instance.coords + instance.radius * instance.norm.extreme(random.normal(size=points.shape))

    def _climb(self, points: Array, ceiling: float) -> None:
        """Alternating ascent: solves a scenario, moves each point b_i to where its dual u_i pushes it, and repeats.

        The optimal cost is a maximum over u of terms −u_i·b_i, so with exact duals no turn lowers it.
        """
        instance, norm = self.instance, self.instance.norm
        x, value = self.minimax.x, -np.inf
        for _ in range(TUNING.max_turns):
            response = self._solve_and_keep(replace(self._certain, coords=points), x)
            if (
                self.reaches(ceiling)
                or self.context.expired
                or response.value - value <= self.tol * response.value / 100
            ):
                return
            x, value = response.x, response.value
            offsets = points - x[:, None]
            d = norm.value(offsets)
            pulls = norm.subgradient(offsets, d)
            # The dual of a point under the site is the one that balances the others.
            pulls[:, d <= 1e-9 * self._trust_radius] = 0.0
            pulls[:, d <= 1e-9 * self._trust_radius] = -(pulls @ instance.high)[:, None]
            points = instance.coords + instance.radius * norm.extreme(pulls)
