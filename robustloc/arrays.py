"""Turns what callers pass into checked, private, read-only arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustloc.errors import FAULTS_SHOWN, Fault, InputError, RowError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]

EPS = float(np.finfo(float).eps)
LARGEST = 1e100
"""Squares and products of larger numbers would overflow."""


def freeze_array(array: Array) -> Array:
    """Makes the array read-only, and returns it."""
    array.flags.writeable = False
    return array


def sum_groups(groups: Index, values: Array, count: int = 0) -> Array:
    """Returns the sum of the values in each group, for at least `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def copy_floats(name: str, value: ArrayLike) -> Array:
    """Returns a copy of `value`, column by column in memory so that a pass over one coordinate is contiguous."""
    try:
        if np.ma.is_masked(value):
            raise ValueError("some values are masked")
        raw = np.asarray(value)
        if raw.dtype.kind in "cmM":
            raise TypeError(f"got {raw.dtype}")
        return freeze_array(np.array(raw, dtype=float, order="F"))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be real numbers, in rows of equal length: {error}") from None


def validate_finite(name: str, value: ArrayLike) -> Array:
    """Returns a read-only copy of `value`, whose entries must all be finite and at most `LARGEST` in size."""
    array = copy_floats(name, value)
    reject(find_out_of_range(name, array))
    return array


def validate_number(name: str, value: Any) -> float:
    array = copy_floats(name, value)
    if array.ndim or np.isnan(array):
        raise InputError(f"{name} must be one number, not {value!r}")
    return float(array)


def validate_rows(name: str, value: ArrayLike) -> Array:
    """Returns a non-empty (k, n) array. A flat list is k places on a line."""
    array = copy_floats(name, value)
    if array.size == 0:
        raise InputError(f"{name} is empty: give at least one point")
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must have shape (m, n), or (m,) on a line, not {array.shape}")
    return array.reshape(len(array), -1, order="F")


def validate_column(name: str, value: ArrayLike, m: int) -> Array:
    """Returns an (m,) array from one number for all points or one for each."""
    array = copy_floats(name, value)
    if array.ndim == 0:
        return freeze_array(np.full(m, array) if array else np.zeros(m))
    if array.shape != (m,):
        raise InputError(f"{name} has shape {array.shape}: give one number, or one for each of the {m} points")
    return array


Finding = tuple[str, Array, Mask, str]
"""It holds an argument's name, its values, which of them are bad, and why. `reject` turns these into an error."""


def find_out_of_range(name: str, array: Array, *, signed: bool = True) -> list[Finding]:
    """Finds the entries that are not finite or are too large, and unless `signed` also the negative ones."""
    if not array.size or (array.min() >= (-LARGEST if signed else 0) and array.max() <= LARGEST):
        return []
    array = np.atleast_1d(array)
    real = np.isfinite(array)
    return [
        (name, array, ~real, "is not a finite number"),
        (name, array, real & (np.abs(array) > LARGEST), f"is beyond the limit of {LARGEST:g}"),
        (name, array, real & (array < 0) & (not signed), "is negative"),
    ]


def reject(findings: Iterable[Finding]) -> None:
    """Raises one error that lists the first bad values of all findings, in row order."""
    faults: list[Fault] = []
    count = 0
    for name, values, bad, reason in findings:
        if bad.any():
            places = np.argwhere(bad)
            count += len(places)
            faults += [Fault(name, int(at[0]), float(values[tuple(at)]), reason) for at in places[:FAULTS_SHOWN]]
    if faults:
        raise RowError(sorted(faults, key=lambda fault: fault.row)[:FAULTS_SHOWN], count)


def validate_names(names: Iterable[Any] | None, count: int) -> tuple[str, ...] | None:
    """Returns a user's `names` as texts, and checks that there are `count` of them."""
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"names must be a list with one name for each point, not {names!r}")
    found = tuple(map(str, names))
    if len(found) != count:
        raise InputError(f"names has {len(found)} entries, but there are {count} points")
    return found


def compare_indexes(arguments: dict[str, Any]) -> str | None:
    """Returns a warning if some of the arguments are pandas objects whose rows are labelled differently."""
    indexes = [(name, value.index) for name, value in arguments.items() if hasattr(value, "iloc")]
    for name, index in indexes[1:]:
        if len(index) == len(indexes[0][1]) and not index.equals(indexes[0][1]):
            return (
                f"{indexes[0][0]} and {name} have different indexes, and their rows are paired by position; "
                "to pair them by label, use .reindex first"
            )
    return None


class ReadOnly:
    """A base for immutable objects. Their arrays cannot be written to, even in a copy or after pickling."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, np.ndarray):
                    freeze_array(item)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        ReadOnly.__post_init__(self)
