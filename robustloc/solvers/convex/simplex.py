"""The dual simplex method, for linear programs with a handful of variables.

A cutting-plane method adds one row at a time, after which the last basis is a pivot or two from the new optimum. That
takes a fraction of the time that a general solver needs just to start.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.arrays import EPS, Array, Index

_SMALLEST_PIVOT = 1e-11
"""A smaller share of the largest entry may be rounding alone."""
_PIVOTS_PER_VARIABLE = 10
"""More pivots than these suggest that rounding has made the method cycle."""


class Vertex(NamedTuple):
    """The optimum `z`, the rows of the `basis` that meet there, and a multiplier for every row."""

    z: Array
    basis: Index
    multipliers: Array


def solve_from_basis(cost: Array, matrix: Array, limits: Array, basis: Index) -> Vertex | None:
    """Minimises cost·z subject to matrix z ≤ limits, or returns None on failure. Entries should be of size 1.

    `basis` lists a row for each variable, and must be dual feasible: cost + Σ λ_j row_j = 0 for some λ ≥ 0. Each pivot
    brings in the most violated row, and drops the one whose multiplier would first turn negative.
    """
    from scipy.linalg.lapack import dgetrf, dgetrs  # NumPy's own checks would take longer than the arithmetic

    basis, descent = basis.copy(), -cost
    for _ in range(_PIVOTS_PER_VARIABLE * len(cost)):
        factors, swaps, singular = dgetrf(matrix.take(basis, axis=0))
        if singular:
            return None
        z, held = dgetrs(factors, swaps, limits[basis])[0], dgetrs(factors, swaps, descent, trans=1)[0]
        excess = matrix.dot(z) - limits
        excess[basis] = 0.0
        if excess[entering := excess.argmax()] <= 4 * EPS:
            multipliers = np.zeros(len(limits))
            multipliers[basis] = held
            return Vertex(z, basis, multipliers)
        rates = dgetrs(factors, swaps, matrix[entering], trans=1)[0].tolist()
        least = _SMALLEST_PIVOT * max(map(abs, rates))
        ratios = [(max(held[j], 0.0) / rate, -rate, j) for j, rate in enumerate(rates) if rate > least]
        if not ratios:
            return None
        basis[min(ratios)[2]] = entering
    return None
