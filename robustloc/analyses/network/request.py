"""The arguments of `locate`, checked."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from robustloc.arrays import Array, finite
from robustloc.errors import InputError
from robustloc.geometry.regions import Sites
from robustloc.model.criteria import validate_optimism
from robustloc.model.problem import Problem, as_site

_MOST_FACILITIES, _MOST_COUNTS = 100_000, 1000
_CRITERIA = {"minimax": 0.0, "best-case": 1.0, "nominal": None}


def parse_counts(count: Any) -> list[int]:
    if isinstance(count, range):
        if not count or count[_MOST_COUNTS:]:  # len() overflows on a huge range
            raise InputError(f"a range for count must hold from 1 to {_MOST_COUNTS:,} counts, not {count!r}")
        counts = sorted(count)
    else:
        try:
            counts = [operator.index(int(count) if isinstance(count, float) and count.is_integer() else count)]
        except TypeError:
            raise InputError(f"count must be a whole number of new facilities, or a range, not {count!r}") from None
    if counts[0] < 1 or counts[-1] > _MOST_FACILITIES or isinstance(count, bool):
        raise InputError(f"count must be from 1 to {_MOST_FACILITIES:,}, not {count!r}")
    return counts


def validate_seed(seed: Any) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")
    return int(seed)


def optimism_of(criterion: Any, optimism: Any) -> float | None:
    """t, or None for the nominal cost."""
    name = criterion.lower().replace("_", "-") if isinstance(criterion, str) else criterion
    if not isinstance(name, str) or name not in _CRITERIA:
        hint = "; regret is offered for one facility only" if name == "regret" else ""
        raise InputError(f"criterion must be 'minimax', 'nominal' or 'best-case', not {criterion!r}{hint}")
    if optimism is not None and name != "minimax":
        raise InputError("give a criterion or an optimism, not both: optimism 0 is minimax, and 1 is best-case")
    return _CRITERIA[name] if optimism is None else validate_optimism(optimism)


def parse_existing(problem: Problem, existing: Any) -> Array:
    """(k, n), where k may be 0."""
    n = problem.points.shape[1]
    sites = finite("existing", () if existing is None else existing.points if isinstance(existing, Sites) else existing)
    if sites.size and (sites.ndim > 2 or (sites.shape[-1:] != (n,) and not (n == 1 and sites.ndim < 2))):
        raise InputError(f"existing must be rows of {n} coordinates, one for each facility, not of shape {sites.shape}")
    return np.array([as_site(problem, site) for site in sites.reshape(-1, n)]).reshape(-1, n)
