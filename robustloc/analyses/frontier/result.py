"""A traced frontier, and the sites that one can pick from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from robustloc.analyses.results import Interval, ReadOnly, Result, interval
from robustloc.arrays import Array, Mask, validate_number
from robustloc.errors import InputError
from robustloc.model.criteria import validate_optimism
from robustloc.model.spaces import Space
from robustloc.solvers.gap import ROUNDING
from robustloc.solvers.outcome import Outcome

Path = Callable[[Array, Array, float], Array]
"""The site at a share of the way from one site to another."""


class Curve(NamedTuple):
    """What each method returns: the fields of a `Frontier`, and the weighted `sums` solved, the two ends first."""

    x: Array
    costs: Array
    optimism: Array
    joined: Mask
    error: float
    sums: list[Outcome]


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(ReadOnly):
    """A site picked from a frontier.

    Attributes:
        x: The site, which the region allows.
        cost_interval: Its best and worst case, (f^L(x), f^R(x)).
        optimism: The weight t at which t·f^L + (1 − t)·f^R is level along the frontier there. On a convex frontier no
            site has a lower such sum.

    >>> problem = rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])
    >>> pick = rl.frontier(problem).knee()
    >>> pick.x.tolist(), pick.cost_interval, pick.optimism
    ([5.0], (15.0, 25.0), 0.5)
    """

    x: Array
    cost_interval: Interval
    optimism: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier(Result):
    """Efficient sites, by rising best case and falling worst case.

    Attributes:
        x: The sites, (k, n).
        costs: Their best and worst cases, (k, 2).
        optimism: For each, as in `Choice`, (k,).
        joined: Whether allowed sites run from each point to the next at the costs of the chord, (k − 1,). Where it is
            False the frontier jumps, which takes a region or a cost that is not convex.
        error: No allowed site is farther than this below the points and joined chords, with each cost scaled by its
            range.
        exact: Whether the points and joined chords are the frontier itself.
        extended: Whether it is that of a `Formulation` with the user's terms. Its costs then include them, and `error`
            rests on the solver's word. Between points that are not joined, it may have missed efficient sites.

    >>> problem = rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])
    >>> front = rl.frontier(problem)
    >>> front.x.tolist(), front.costs.tolist(), front.joined.tolist()
    ([[0.0], [10.0]], [[10.0, 30.0], [20.0, 20.0]], [True])
    """

    x: Array
    costs: Array
    optimism: Array
    joined: Mask = field(default_factory=lambda: np.ones(0, dtype=bool))
    error: float
    exact: bool
    extended: bool = False
    _space: Space = field(repr=False)
    _path: Path | None = field(default=None, repr=False)
    _blend: Callable[[int, float], tuple[Array, Array]] | None = field(default=None, repr=False)
    """For an extended model, the site and its costs at a share of the way from one row to the next."""

    def __post_init__(self) -> None:
        if not len(self.joined):
            vars(self).update(joined=np.ones(len(self.x) - 1, dtype=bool))
        super().__post_init__()

    def at(self, optimism: float) -> Choice:
        """The point with the least t·f^L + (1 − t)·f^R, for the `optimism` t from 0 to 1.

        >>> rl.frontier(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])).at(0.2).x.tolist()
        [10.0]
        """
        t = validate_optimism(optimism)
        return self._pick_point(int((self.costs @ [t, 1 - t]).argmin()), t)

    def knee(self) -> Choice:
        """The point farthest below the line between the two ends, with each cost scaled by its range.

        If none is below it, this is the site whose larger scaled cost is least: on a straight frontier, its middle.

        >>> rl.frontier(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])).knee().x.tolist()
        [5.0]
        """
        if len(self.x) == 1:
            return self._pick_point(0)
        scaled = (self.costs - self.costs.min(axis=0)) / np.ptp(self.costs, axis=0)
        if scaled.sum(axis=1).min() < 1:
            return self._pick_point(int(scaled.sum(axis=1).argmin()))
        lean = scaled[:, 0] - scaled[:, 1]
        row = int((lean > 0).argmax()) - 1
        if self.joined[row]:
            return self._pick_between(row, lean[row] / (lean[row] - lean[row + 1]))
        return self._pick_point(row if scaled[row, 1] < scaled[row + 1, 0] else row + 1)

    def within(self, percent: float) -> Choice:
        """The lowest best case among sites whose worst case is at most `percent` % above the minimax value.

        >>> rl.frontier(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])).within(25).cost_interval
        (15.0, 25.0)
        """
        percent = validate_number("percent", percent)
        if percent < 0:
            raise InputError(f"percent must not be negative, not {percent}")
        worst = self.costs[:, 1]
        cap = float(worst[-1]) * (1 + np.sign(worst[-1]) * percent / 100) if worst[-1] else 0.0
        first = int((worst <= cap).argmax())
        if first == 0 or worst[first] == cap or not self.joined[first - 1]:
            return self._pick_point(first)
        share = (worst[first - 1] - cap) / (worst[first - 1] - worst[first])
        # Round an obstacle the costs can bulge above the chord. The pick then moves on towards the next point.
        for step in (0.0, *2.0 ** np.arange(-24, 0)):
            pick = self._pick_between(first - 1, share + step * (1 - share))
            if pick.cost_interval[1] <= cap + abs(cap) * ROUNDING:
                return pick
        return self._pick_point(first)

    def along(self, position: float) -> Choice:
        """The site at a `position` from 0 to k − 1, where whole numbers are the points. It is always allowed.

        Between two joined points it lies on the way from one to the other. Across a jump it is the nearer point.

        >>> rl.frontier(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])).along(0.25).x.tolist()
        [2.5]
        """
        position = validate_number("position", position)
        if not 0 <= position <= len(self.x) - 1:
            raise InputError(f"position must be from 0 to {len(self.x) - 1}, the last point, not {position}")
        row, share = int(position), position % 1
        return self._pick_between(row, share) if share and self.joined[row] else self._pick_point(round(position))

    def _pick_point(self, row: int, optimism: float | None = None) -> Choice:
        t = float(self.optimism[row]) if optimism is None else optimism
        return Choice(x=self.x[row], cost_interval=interval(self.costs[row]), optimism=t)

    def _pick_between(self, row: int, share: float) -> Choice:
        if self._blend:
            x, costs = self._blend(row, share)
        else:
            x = (self._path or self._space.between)(self.x[row], self.x[row + 1], share)
            costs = self._space.costs(x)
        rise, fall = np.abs(self.costs[row + 1] - self.costs[row])
        return Choice(x=x, cost_interval=interval(costs), optimism=float(fall / (rise + fall)))
