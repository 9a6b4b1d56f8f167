"""What all results share. They are immutable, and their public fields are also the fields of the JSON output."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from robustloc.arrays import Array, ReadOnly
from robustloc.geometry.geodesy import Projection

Status = Literal["optimal", "inaccurate", "time_limit"]
Interval = tuple[float, float]


def interval(costs: Array) -> Interval:
    return float(costs[0]), float(costs[1])


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario(ReadOnly):
    """One way things may turn out: `points` (m, n) within their balls, and `weights` (m,) within their ranges.

    >>> rl.worst_scenario(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]), [4]).weights.tolist()
    [2.0, 3.0]
    """

    points: Array
    weights: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ReadOnly):
    """What every solving call reports.

    `status` is "optimal" when the package has proven the answer to the tolerance asked for, "time_limit" when time
    ran out first, and "inaccurate" otherwise. `projection` is set when geographic data were treated on one map and
    not by true geodesics.
    """

    status: Status
    seconds: float
    projection: Projection | None = None
