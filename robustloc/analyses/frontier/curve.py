"""A traced frontier, and the sites that one can pick from it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from robustloc.analyses.results import Interval, ReadOnly, Result, as_optimism, interval
from robustloc.errors import InputError
from robustloc.model.arrays import Array, number
from robustloc.model.spaces import Space


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(ReadOnly):
    """A site picked from a frontier, and an optimism at which it is the best."""

    x: Array
    cost_interval: Interval
    optimism: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier(Result):
    """Efficient sites `x` (k, n) and their `costs` (k, 2), by rising best case and falling worst case.

    The true frontier is within `error` of the polyline through `costs`, with each cost scaled by its range.
    """

    x: Array
    costs: Array
    optimism: Array
    error: float
    exact: bool
    _space: Space = field(repr=False)

    def at(self, optimism: float) -> Choice:
        """The point with the least t·f^L + (1 − t)·f^R, for optimism t."""
        t = as_optimism(optimism)
        return self._choice(int((self.costs @ [t, 1 - t]).argmin()), t)

    def knee(self) -> Choice:
        """The point farthest from the line between the two ends; on a straight frontier, its middle."""
        if len(self.x) == 1:
            return self._choice(0)
        if len(self.x) == 2:
            return self._along(0, 0.5)
        return self._choice(1 + int((self.costs[1:-1] / np.ptp(self.costs, axis=0)).sum(axis=1).argmin()))

    def within(self, percent: float) -> Choice:
        """The lowest best case among sites whose worst case is at most `percent` % above the minimax value."""
        percent = number("percent", percent)
        if percent < 0:
            raise InputError(f"percent must not be negative, not {percent}")
        worst = self.costs[:, 1]
        cap = worst[-1] * (1 + percent / 100)
        first = int((worst <= cap).argmax())
        if first == 0 or worst[first] == cap:
            return self._choice(first)
        return self._along(first - 1, (worst[first - 1] - cap) / (worst[first - 1] - worst[first]))

    def _choice(self, row: int, optimism: float | None = None) -> Choice:
        t = float(self.optimism[row]) if optimism is None else optimism
        return Choice(x=self.x[row], cost_interval=interval(self.costs[row]), optimism=t)

    def _along(self, row: int, share: float) -> Choice:
        """Both costs are convex, so a site between two others costs no more than the chord between theirs."""
        x = self._space.between(self.x[row], self.x[row + 1], share)
        rise, fall = np.abs(self.costs[row + 1] - self.costs[row])
        return Choice(x=x, cost_interval=interval(self._space.costs(x)), optimism=float(fall / (rise + fall)))
