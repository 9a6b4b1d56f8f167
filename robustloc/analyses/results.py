"""What all results share. They are immutable, and their public fields are also the fields of the JSON output."""

from __future__ import annotations

from dataclasses import dataclass, field
from textwrap import shorten
from typing import Any, Literal

from robustloc.arrays import Array, ReadOnly
from robustloc.geometry.geodesy import Projection
from robustloc.model.overview import format_fields, public_fields, tabulate_fields

Status = Literal["optimal", "unverified", "inaccurate", "time_limit"]
Interval = tuple[float, float]
_LONGEST_REPR = 500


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
    ran out first, and "inaccurate" otherwise. A model of the user's own is "unverified" when its solver calls it
    solved. `projection` is set when geographic data were treated on one map and not by true geodesics. `asked` is the
    question, such as its criterion, norm and tolerance, in JSON's types.
    """

    status: Status
    seconds: float
    projection: Projection | None = None
    asked: dict[str, Any] = field(default_factory=dict)

    def __init_subclass__(cls) -> None:
        """Gives each subclass the short `repr`, since `dataclass` writes a long one for a class without its own."""
        if "__repr__" not in vars(cls):
            cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        fields = {"status": self.status} | self._list_fields() | {"asked": None, "seconds": None}
        return f"<{type(self).__name__}: {shorten(format_fields(fields), _LONGEST_REPR, placeholder=' …')}>"

    def _repr_html_(self) -> str:
        return tabulate_fields(type(self).__name__, self._list_fields())

    def _list_fields(self) -> dict[str, Any]:
        """The answer first, and then what all results share."""
        fields = public_fields(self)
        shared = {name: fields.pop(name) for name in ("status", "seconds", "projection", "asked")}
        return fields | shared


@dataclass(frozen=True, eq=False, kw_only=True)
class Recommendation(Result):
    """The site that is advised, and why.

    Attributes:
        criterion: What the site minimises: "nominal", "recent", "regret", or "minimax" if no regret could be shown.
        x: The site.
        reason: One sentence with the evidence.
        cost_interval: The site's best and worst case within the ranges.
        over: What the advice rests on: the "ranges", or the "scenarios".
        unsettled: Whether a search stopped early, so that more time might change the advice.

    >>> rl.recommend(rl.Problem([0, 10], scenarios={"Base": [3, 1], "East grows": [1, 3]})).reason
    'In each of the 2 scenarios it costs at most 10 more than the site that hindsight would pick, and no site can ...'
    """

    criterion: str
    x: Array
    reason: str
    cost_interval: Interval
    over: str = "ranges"
    unsettled: bool = False
