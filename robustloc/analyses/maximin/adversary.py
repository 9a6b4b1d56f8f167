"""Lower bounds for maximin: scenarios, each with its own optimal cost."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.analyses.criteria.scenarios import pushed
from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.convex.task import Start
from robustloc.solvers.outcome import Outcome

_MOST_TURNS = 200
_GRACE = 0.5


class Adversary:
    """Keeps the best scenario so far: its `points` (n, m), and in `reply` its best site with a proven bound.

    The weights are always the highest ones, since no weight's rise lowers any site's cost.
    """

    def __init__(self, instance: Instance, solver: str, tol: float, context: Context) -> None:
        self.instance, self.tol, self.context, self._solver = instance, tol, context, solver
        self._certain = instance.certain(instance.high)
        self._delta = float(instance.radius.max()) / instance.norm.stretch(instance.n)
        self.root = PlaneMinimiser(instance, solver, context, finish=True).minimise(WORST, tol / 1e4, polish=True)
        self.points, self.reply = self.answered(self.root.x)

    def answered(self, x: Array) -> tuple[Array, Outcome]:
        """The scenario pushed away from a minimax site x, with the bound that follows without a solve.

        Pushing a_i stretches its term about x by 1/k_i, where k_i = d_i / (d_i + r_i). By convexity the scenario's
        cost can then fall below its value at x by at most the minimax gap over the least k_i. This is Theorem 3.3
        with room for an inexact x.
        """
        instance, points = self.instance, pushed(self.instance, x)
        costs = replace(self._certain, coords=points).costs(x)
        moved = (instance.radius > 0) & (instance.high > 0)
        d = instance.distances(x)[moved]
        least = (d / (d + instance.radius[moved])).min(initial=1.0)
        fall = (max(costs[1] - self.root.bound, 0.0) + self.root.noise) / least if least > 1e-100 else np.inf
        return points, replace(self.root, x=x, costs=costs, bound=max(costs[1] - fall, 0.0))

    def solve(self, instance: Instance, x: Array) -> Outcome:
        """The minimax site of a variant of the instance, starting from x."""
        minimiser = PlaneMinimiser(instance, self._solver, self.context, finish=True)
        return minimiser.minimise(WORST, self.tol / 100, Start(x, self._delta))

    def settled(self) -> Outcome:
        """The best scenario's reply. If time ran out before that was solved, it gets a moment of its own."""
        if self.reply.meets(self.tol):
            return self.reply
        minimiser = PlaneMinimiser(replace(self._certain, coords=self.points), AUTO, Context(_GRACE))
        return self.reply.merged(minimiser.minimise(WORST, self.tol / 100, Start(self.reply.x, self._delta)))

    def reaches(self, bound: float) -> bool:
        """Whether the best scenario is within the tolerance of an upper bound."""
        return bound - self.reply.bound <= 0.9 * self.tol * self.reply.bound + self.root.noise

    def offer(self, points: Array, x: Array) -> Outcome | None:
        """Solves a scenario and keeps it if it is the best, unless its cost at x already rules that out."""
        scenario = replace(self._certain, coords=points)
        return self._tried(scenario, x) if scenario.costs(x)[1] > self.reply.bound else None

    def _tried(self, scenario: Instance, x: Array) -> Outcome:
        reply = self.solve(scenario, x)
        if reply.bound >= self.reply.bound:
            self.points, self.reply = scenario.coords, reply
        return reply

    def climb(self, points: Array, ceiling: float) -> None:
        """By turns solves a scenario and moves each point to where its dual vector u_i pushes it.

        The optimal cost is a maximum over u of terms −u_i·b_i, so with exact duals no turn lowers it.
        """
        instance, norm = self.instance, self.instance.norm
        x, value = self.root.x, -np.inf
        for _ in range(_MOST_TURNS):
            reply = self._tried(replace(self._certain, coords=points), x)
            if self.reaches(ceiling) or self.context.expired or reply.value - value <= self.tol * reply.value / 100:
                return
            x, value = reply.x, reply.value
            offsets = points - x[:, None]
            d = norm.value(offsets)
            pulls = norm.subgradient(offsets, d)
            pulls[:, d <= 1e-9 * self._delta] = 0.0
            pulls[:, d <= 1e-9 * self._delta] = -(pulls @ instance.high)[:, None]
            points = instance.coords + instance.radius * norm.extreme(pulls)
