"""Checks the weights, radii and prices that a user gives, and fills in those that are missing."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from robustloc.arrays import Array, Finding, find_out_of_range, freeze_array, reject, validate_column, validate_number
from robustloc.errors import InputError
from robustloc.model.scenarios import Scenarios

WEIGHTS = ("weight_low", "weight", "weight_high")
_SMALLEST = 1e-120
"""The squares of much shorter lengths underflow, so that every distance would be 0."""


def validate_ranges(
    arguments: dict[str, Any], m: int, scenarios: Scenarios | None, findings: list[Finding]
) -> dict[str, Array]:
    """Returns the three weights and the radius of m customers.

    One error lists their faults with the earlier `findings`.
    """
    given = {name: validate_column(name, arguments[name], m) for name in WEIGHTS if arguments[name] is not None}
    radius = validate_column("radius", arguments["radius"], m)
    for name, values in {**given, "radius": radius}.items():
        findings = findings + find_out_of_range(name, values, signed=False)
    for lower, upper in pairwise(given):
        crossed = (given[lower] > given[upper]) & (given[upper] >= 0)
        findings.append((lower, given[lower], crossed, f"is above {upper}"))
    reject(findings)
    weights = dict(zip(WEIGHTS, map(freeze_array, _complete_weights(given, scenarios, m)), strict=True))
    if not weights["weight_high"].max() > 0:
        raise InputError("every weight is 0: some weight_high must be positive")
    return weights | {"radius": radius}


def validate_pricing(arguments: dict[str, Any]) -> dict[str, Any]:
    """Returns the `rate`, `detour` and `currency`, which turn demand and distance into money."""
    factors = {name: validate_number(name, arguments[name]) for name in ("rate", "detour")}
    for name, factor in factors.items():
        if not 1e-20 <= factor <= 1e20:
            raise InputError(f"{name} must be a positive number, from 1e-20 to 1e20, not {factor:g}")
    if not isinstance(currency := arguments["currency"], str | None):
        raise InputError(f"currency must be text, such as 'EUR', not {currency!r}")
    return {**factors, "currency": (currency and currency.strip()) or None}


def require_scale(points: Array, radius: Array) -> None:
    """Refuses a problem so tiny that its distances would underflow."""
    # Two points nearly always show that the problem is not tiny, which saves a pass over all of them.
    if np.abs(points[0] - points[-1]).max() < _SMALLEST:
        extent = max(np.ptp(points, axis=0).max(), radius.max())
        if 0 < extent < _SMALLEST:
            raise InputError(f"the points and radii span only {extent:g}, below {_SMALLEST:g}; use a smaller unit")


def _complete_weights(given: dict[str, Array], scenarios: Scenarios | None, m: int) -> tuple[Array, Array, Array]:
    """Returns the lowest, stated and highest weights, from those that were given."""
    low, middle, high = (given.get(name) for name in WEIGHTS)
    if scenarios and len(given) < 3:
        least, mean, greatest = scenarios.summarise()
        if middle is None:
            middle = mean.clip(0.0 if low is None else low, high)
        least, greatest = np.minimum(least, middle), np.maximum(greatest, middle)
    else:
        if middle is None and low is not None and high is not None:
            middle = low + high
            middle /= 2
        elif middle is None:
            middle = next(iter(given.values())) if given else np.ones(m)
        least = greatest = middle
    return least if low is None else low, middle, greatest if high is None else high
