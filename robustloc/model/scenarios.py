"""Weights that occur together: the periods of a history, or futures that someone has named."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.arrays import LARGEST, Array, ReadOnly, copy_floats, freeze_array
from robustloc.errors import InputError

PERIODS_A_YEAR = {"week": 365.25 / 7, "month": 12.0, "quarter": 4.0, "year": 1.0}


@dataclass(frozen=True, eq=False)
class Scenarios(ReadOnly):
    """Row s of the (S, m) matrix `weights` is the demand in scenario `names[s]`. All are equally likely.

    The matrix is a NumPy array, or a SciPy CSR array so that memory follows the filled cells of a lumpy history. Use
    only what both offer, such as `@` and slices.

    A `history` is in order of time, and `period` is the length of each of its rows, if that is known.
    """

    weights: Any
    names: tuple[str, ...]
    history: bool = True
    period: str | None = None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def dense(self) -> Array:
        return freeze_array(as_dense(self.weights))

    @cached_property
    def totals(self) -> Array:
        """The whole demand of each scenario."""
        return self.weights.sum(axis=1)

    def get_weights(self, row: int) -> Array:
        return as_dense(self.weights[row : row + 1])[0]

    def select(self, rows: slice) -> Scenarios:
        return replace(self, weights=self.weights[rows], names=self.names[rows])

    def summarise(self) -> tuple[Array, Array, Array]:
        """Returns each customer's least, mean and greatest weight."""
        low, high = (as_dense(extreme(axis=0)).ravel() for extreme in (self.weights.min, self.weights.max))
        return low, np.clip(self.weights.sum(axis=0) / len(self), low, high), high


def as_dense(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def validate_scenarios(given: Any, m: int) -> Scenarios:
    """Returns a user's `scenarios` argument for m customers."""
    if isinstance(given, Scenarios):
        scenarios = given
    elif isinstance(given, Mapping):
        names = tuple(map(str, given))
        scenarios = Scenarios(copy_floats("scenarios", list(given.values())), names, history=False)
    else:
        weights = _copy_sparse(given) if hasattr(given, "tocsr") else copy_floats("scenarios", given)
        scenarios = Scenarios(weights, tuple(map(str, range(1, 1 + (weights.shape or [0])[0]))))
    weights = scenarios.weights
    if weights.shape != (len(scenarios), m) or not len(scenarios):
        raise InputError(
            f"scenarios has shape {weights.shape}: give a row for each scenario, with a weight for each of the "
            f"{m} points"
        )
    if not (weights.min() >= 0 and weights.max() <= LARGEST):
        row, customer = np.argwhere(~((scenarios.dense >= 0) & (scenarios.dense <= LARGEST)))[0]
        raise InputError(
            f"in scenario {scenarios.names[row]!r}, point {customer} has the weight {weights[row, customer]:g}; "
            f"a weight must be from 0 to {LARGEST:g}"
        )
    if not weights.max() > 0:
        raise InputError("every weight in every scenario is 0")
    if isinstance(weights, np.ndarray):  # a scenario's weights are read together, so they lie together
        return replace(scenarios, weights=np.ascontiguousarray(weights))
    return scenarios


def _copy_sparse(matrix: Any) -> Any:
    from scipy.sparse import csr_array

    return csr_array(matrix, dtype=float, copy=True)


def validate_period(period: Any, scenarios: Scenarios | None) -> str | None:
    """Returns the period that the demand is said to be for. A dated history must agree with it."""
    if period not in (None, *PERIODS_A_YEAR):
        raise InputError(f"demand_per must be 'week', 'month', 'quarter' or 'year', not {period!r}")
    if period and scenarios and scenarios.period not in (None, period):
        raise InputError(f"the history is by {scenarios.period}, so demand_per (--demand-per) cannot be {period!r}")
    return period and str(period)


def convert_period(subject: str, stated: str | None, period: str | None, *, by_history: bool) -> tuple[float, str]:
    """Returns the factor from a figure's `stated` period to the demand's `period`, and any assumption in words.

    Either period may be unknown. Demand with no period and no history is taken to be a year's if the figure is.
    """
    if stated and period:
        return PERIODS_A_YEAR[stated] / PERIODS_A_YEAR[period], ""
    if not stated:
        assumed = f"Took {subject} to be per {period or 'period'}, like the demand; if it is not, use --fixed-per"
        return 1.0, assumed * bool(period or by_history)
    if stated == "year" and not by_history:
        return 1.0, f"Took the demand to be per year, like {subject}; if it is not, use --demand-per"
    raise InputError(
        f"{subject} is per {stated}, but the demand's period is not known; give it with --demand-per (demand_per=)"
    )
