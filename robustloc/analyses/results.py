"""What the calls return. Results are immutable, and their public fields are also the fields of the JSON output.

Every result has a `status`: "optimal" when the package has proven it to the tolerance asked for, "time_limit"
when time ran out first, and "inaccurate" otherwise. `projection` is set when geographic data were treated on
one map and not by true geodesics.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from robustloc.errors import InputError
from robustloc.model.arrays import Array, frozen, number
from robustloc.model.charts import Projection
from robustloc.model.spaces import Space

Status = Literal["optimal", "inaccurate", "time_limit"]
Verdict = Literal["efficient", "weakly_efficient", "dominated"]
Interval = tuple[float, float]
Pieces = list[Array]
"""Convex pieces, each a (k, n) array of its vertices. A polygon's come in order around it."""


def interval(costs: Array) -> Interval:
    return float(costs[0]), float(costs[1])


def as_optimism(value: Any) -> float:
    optimism = number("optimism", value)
    if not 0 <= optimism <= 1:
        raise InputError(f"optimism must be from 0 (minimax) to 1 (best case), not {optimism}")
    return optimism


class _ReadOnly:
    def __post_init__(self) -> None:
        for value in vars(self).values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, np.ndarray):
                    frozen(item)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(_ReadOnly):
    """A site `x` with its criterion's `value`. No feasible site has a value below `bound`."""

    x: Array
    value: float
    bound: float
    gap: float
    cost_interval: Interval
    status: Status
    solver: str
    seconds: float
    projection: Projection | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario(_ReadOnly):
    """One way things may turn out: `points` (m, n) within their balls, `weights` (m,) within their ranges."""

    points: Array
    weights: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Maximin(_ReadOnly):
    """In `scenario` even the best site, `x`, costs `value`. No scenario forces more than `bound`.

    `theorem_applies` says that a minimax site off the uncertain demand points was found, so that Theorem 3.3
    gave the scenario.
    """

    x: Array
    value: float
    bound: float
    gap: float
    minimax_value: float
    theorem_applies: bool
    scenario: Scenario
    status: Status
    seconds: float
    projection: Projection | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(_ReadOnly):
    """A site picked from a frontier, and an optimism at which it is the best."""

    x: Array
    cost_interval: Interval
    optimism: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier(_ReadOnly):
    """Efficient sites `x` (k, n) and their `costs` (k, 2), by rising best case and falling worst case.

    The true frontier is within `error` of the polyline through `costs`, with each cost scaled by its range.
    """

    x: Array
    costs: Array
    optimism: Array
    error: float
    exact: bool
    status: Status
    seconds: float
    projection: Projection | None = None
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


@dataclass(frozen=True, eq=False, kw_only=True)
class EfficientSet(_ReadOnly):
    """E, WE, S^L (`best_case`) and S^R (`worst_case`). None stands for every feasible site.

    `error` is the distance between the pieces and the true sets, as a share of the data's extent.
    """

    efficient: Pieces
    weakly_efficient: Pieces | None
    best_case: Pieces | None
    worst_case: Pieces
    error: float
    exact: bool
    status: Status
    seconds: float
    projection: Projection | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment(_ReadOnly):
    """The `verdict` on the site `x`. Unless it is efficient, `better` is an efficient site that beats it."""

    x: Array
    cost_interval: Interval
    verdict: Verdict
    better: Array | None
    better_cost_interval: Interval | None
    status: Status
    seconds: float
    projection: Projection | None = None


Result = Solution | Frontier | EfficientSet | Assessment | Maximin
