"""Results as flat records, from which both the rows of a CSV file and the features of a GeoJSON file are made."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.efficient_sets.pieces import EfficientSet
from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.frontier.verdict import Assessment
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.results import Result
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem


class Record(NamedTuple):
    """A point or a convex piece as (k, n) `vertices`. None stands for every feasible site."""

    role: str
    vertices: Array | None
    properties: dict[str, Any]


def records(result: Result, problem: Problem) -> Iterator[Record]:
    def fields(*names: str) -> dict[str, Any]:
        return {name: getattr(result, name) for name in (*names, "status")}

    match result:
        case Solution():
            yield Record("site", result.x[None], _costs(result.cost_interval) | fields("value", "bound", "gap"))
        case Maximin():
            yield Record("site", result.x[None], fields("value", "bound", "gap", "minimax_value", "theorem_applies"))
            for i, (point, weight) in enumerate(zip(result.scenario.points, result.scenario.weights, strict=True)):
                name = problem.names[i] if problem.names else str(i + 1)
                yield Record("scenario", point[None], {"name": name, "weight": weight})
        case Frontier():
            for x, costs, optimism in zip(result.x, result.costs, result.optimism, strict=True):
                yield Record("site", x[None], _costs(costs) | {"optimism": optimism} | fields("error"))
        case EfficientSet():
            for role in ("efficient", "weakly_efficient", "best_case", "worst_case"):
                pieces = getattr(result, role)
                for number, piece in enumerate([None] if pieces is None else pieces, 1):
                    yield Record(role, piece, {"piece": number, "everywhere": pieces is None} | fields("error"))
        case Assessment():
            yield Record("site", result.x[None], _costs(result.cost_interval) | fields("verdict"))
            if result.better is not None:
                costs = _costs(result.better_cost_interval)
                yield Record("better", result.better[None], costs | fields() | {"verdict": "efficient"})


def _costs(interval: Any) -> dict[str, Any]:
    return {"best_case": interval[0], "worst_case": interval[1]}
