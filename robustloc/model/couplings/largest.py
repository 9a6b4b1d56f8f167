"""The sum of the largest few terms, in NumPy and in CVXPY."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array

if TYPE_CHECKING:
    from cvxpy import Expression


def mark_largest(values: Array, count: float) -> Array:
    """Marks the `count` largest values on the last axis by 1, the next by the count's fraction, and others by 0."""
    size, whole = values.shape[-1], int(count)
    if whole >= size:
        return np.ones_like(values)
    marks = np.zeros_like(values)
    order = np.argpartition(values, size - whole - 1, axis=-1)[..., size - whole - 1 :]
    np.put_along_axis(marks, order, np.append(count - whole, np.ones(whole)), axis=-1)
    return marks


def sum_largest(terms: Expression, count: float) -> Expression:
    """Returns the sum of the `count` largest terms in CVXPY, where a fraction counts in part."""
    import cvxpy as cp

    whole, fraction = divmod(min(count, terms.size), 1)
    parts = [(share, int(k)) for share, k in ((1 - fraction, whole), (fraction, whole + 1)) if share and k]
    return sum((share * cp.sum_largest(terms, k) for share, k in parts), cp.Constant(0.0))


def select_ranked(values: Array, rank: int) -> float:
    """Returns the value of this rank, where rank 1 is the largest."""
    return float(np.partition(values, len(values) - rank)[len(values) - rank])
