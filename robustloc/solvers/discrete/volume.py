"""The volume algorithm (Barahona and Anbil, 2000), which raises the Lagrangian bound.

It is a subgradient method that steps from the best multipliers so far, along a running mean of the subgradients. The
same mean of the relaxation's solutions tends to the solution of the linear relaxation, and so tells how far each site
is open there. That guides the heuristics and the branching.
"""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import CLOSED, Model
from robustloc.solvers.discrete.relaxation import Multipliers, Relaxation, Relaxed
from robustloc.solvers.discrete.tuning import Tuning


def scale_steps(model: Model) -> Array:
    """A relative step for each λ_i and for ν, so that customers of very different sizes settle together."""
    spread = model.dearest - model.cheapest
    if not spread.any() and model.cover:
        spread = model.cover.demand
    scales = 0.02 + spread / spread.mean() if spread.any() else np.ones(len(spread))
    return np.r_[scales, 5 / np.sum(model.cover.demand**2 / scales) if model.cover else 0]


class Ascent:
    """The state of the algorithm on one part of the search: the `best` solution, and each site's mean `openness`."""

    best: Relaxed
    openness: Array

    def __init__(self, model: Model, start: Multipliers, count: float, scales: Array, tuning: Tuning) -> None:
        """`count` is about how many sites will be open."""
        self.model, self.count, self.scales, self.tuning = model, count, scales, tuning
        self.multipliers, self.moved = start, np.zeros(len(start.customers))
        self.factor, self.averaging, self.rounds = tuning.first_factor, tuning.averaging, 0

    def run_round(self, state: Index, upper: float, cutoff: float, context: Context) -> None:
        """Takes a round of steps, aimed at the cost `upper`, or fewer if the bound reaches `cutoff`."""
        start, each = self.multipliers, len(self.moved) / max(self.count, 1)
        core = 0 if each > self.tuning.crowd else min(self.tuning.knapsack_core, max(round(1.3 * each), 8))
        limits, cover = self._limit_prices(state), self.model.cover
        least_charge = 0.0 if np.isinf(limits[0]) else (1 - self.tuning.margin) * start.cover
        # The λ of a customer who is out of reach must move with ν, or the ascent would zigzag along a ridge.
        tied = np.zeros(len(limits))
        if cover:
            tied = cover.demand * (start.customers - self.model.cheapest >= 0.9 * start.cover * cover.demand)
        relaxation = Relaxation(self.model, state, limits, least_charge, start.mix, core)
        relaxation.improve_mix(start, 1 / (1 + self.rounds % 6))
        first = best = relaxation.evaluate(start.customers, start.cover)
        if not self.rounds:
            self.direction, self.openness = best.subgradient, best.chosen.astype(float)
        failures = 0
        for step in range(self.tuning.steps):
            prices, charge = best.multipliers[:2]
            move = self.scales * self.direction
            move[-1] += self.scales[-1] * (tied @ self.direction[:-1])
            if charge <= least_charge:
                move[-1] = max(move[-1], 0)
            move[:-1] += move[-1] * tied
            length = move @ self.direction
            if best.bound >= cutoff or length < 1e-18 or (step % 8 == 7 and context.expired):
                break
            shortfall = min(upper - best.bound, 0.1 * max(abs(best.bound), 1e-3 * upper))
            move *= self.factor * shortfall / length
            trial = relaxation.evaluate(prices + move[:-1], charge + move[-1])
            self._average(trial)
            if trial.bound > best.bound:
                best, failures = trial, 0
                if (self.scales * trial.subgradient) @ self.direction >= 0:
                    self.factor = min(1.3 * self.factor, 2.0)
            elif (failures := failures + 1) % self.tuning.patience == 0:
                self.factor = max(0.66 * self.factor, 1e-4)
        if best.bound - first.bound < 0.02 * (upper - first.bound):
            self.averaging = max(0.85 * self.averaging, self.tuning.averaging / 10)
        self.best, self.multipliers, self.rounds = best, best.multipliers, self.rounds + 1
        self.count = float(self.openness.sum())
        self.moved = np.maximum(best.multipliers.customers - start.customers, 0)

    def _limit_prices(self, state: Index) -> Array:
        """How high each λ_i may go in this round. The lower that is, the fewer pairs are listed."""
        prices = self.multipliers.customers
        if len(prices) * np.count_nonzero(state != CLOSED) <= self.tuning.all_pairs:
            return np.full(len(prices), np.inf)
        height = np.maximum(prices - self.model.cheapest, 0)
        typical = (height.mean() or 1e-3 * self.model.ceiling / len(prices)) * self.scales[:-1]
        return prices + np.maximum(self.tuning.margin * (height + typical) / 2, 2 * self.moved)

    def _average(self, trial: Relaxed) -> None:
        """Mixes a solution into the means, with the weight in a set range that makes the direction shortest."""
        change = trial.subgradient - self.direction
        if trial.multipliers.cover == 0 and max(trial.subgradient[-1], self.direction[-1]) <= 0:
            change[-1] = self.direction[-1] = 0
        scaled = self.scales * change
        weight = -float(scaled @ self.direction) / max(float(scaled @ change), 1e-300)
        weight = min(max(weight, self.averaging / 10), self.averaging)
        self.direction = self.direction + weight * change
        self.openness += weight * (trial.chosen - self.openness)
