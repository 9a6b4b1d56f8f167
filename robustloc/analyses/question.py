"""Records in a result what was asked, so that its file can be understood without the program that made it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from robustloc.analyses.results import Result
from robustloc.geometry.norms import BlockNorm
from robustloc.model.criteria import Budgeted, Criterion, Hurwicz, WorstCase, WorstScenario
from robustloc.model.problem import Problem, matrix_of, scenarios_of

R = TypeVar("R", bound=Result)
_MOST_NUMBERS = 10_000
"""Of a larger array, only the shape is recorded."""


def record_question(result: R, problem: Problem, criterion: Criterion | str | None = None, **arguments: Any) -> R:
    """The result with its `asked`. Each public call ends with this, and passes the arguments that shape its answer."""
    asked = describe_question(problem) | _describe_criterion(criterion) | arguments
    return dataclasses.replace(result, asked=_simplify(asked))


def describe_question(problem: Problem) -> dict[str, Any]:
    """The keys that every `asked` has. The problem alone settles most of them."""
    scenarios, norm = scenarios_of(problem), problem.norm
    return {
        **dict.fromkeys(("criterion", "optimism", "tol")),
        "norm": None if matrix_of(problem) else {"vertices": norm.vertices} if isinstance(norm, BlockNorm) else norm,
        "customers": len(problem.points),
        "region": [part.describe(problem.unit) for part in problem.region],
        "scenarios": scenarios and scenarios.names,
        "period": scenarios and scenarios.period,
        **{name: getattr(problem, name) for name in ("rate", "currency", "detour")},
    }


def _describe_criterion(criterion: Criterion | str | None) -> dict[str, Any]:
    """A criterion by the keywords that ask for it."""
    if not isinstance(criterion, Criterion):
        return {"criterion": criterion}
    keywords: dict[str, Any] = {"criterion": criterion.name}
    if isinstance(criterion, Hurwicz | Budgeted):
        keywords |= vars(criterion)
    elif isinstance(criterion, WorstCase):
        keywords["over"] = criterion
    return keywords


def _simplify(value: Any) -> Any:
    """A copy in JSON's types, so that `asked` is the same before it is saved and after it is loaded."""
    if isinstance(value, WorstScenario):
        return "scenarios"
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value) if field.repr}
        return {"kind": type(value).__name__, **_simplify(fields)}
    if isinstance(value, Mapping):
        return {str(key): _simplify(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_simplify(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if hasattr(value, "shape"):  # an array of NumPy, SciPy or pandas
        if math.prod(value.shape) > _MOST_NUMBERS:
            return {"shape": list(value.shape)}
        return _simplify((value.toarray() if hasattr(value, "toarray") else np.asarray(value)).tolist())
    return value if isinstance(value, str | int | None) else str(value)
