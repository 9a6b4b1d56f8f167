"""Euclidean distances to the nearest and the farthest point of ellipsoids {P u : ‖u‖₂ ≤ 1}.

Everything here is in each ellipsoid's own axes. With the singular value decomposition P = U diag(s) Vᵀ, an offset z
from the centre becomes y = Uᵀz, and s holds the semi-axes. Both y and s are (n, m) arrays.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.norms.norm import TINY

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression

_BISECTIONS = 80


def measure_nearest(y: Array, s: Array) -> Array:
    """The way from the nearest point to y is y_j λ / (λ + s_j²), where λ is the multiplier of ‖u‖₂ ≤ 1."""
    multiplier = _solve_secular(s * y, s**2)
    return np.asarray(np.linalg.norm(y * (multiplier / (multiplier + s**2)), axis=0))


def measure_farthest(y: Array, s: Array) -> Array:
    """By the S-lemma, its square is the least of  λ + Σ y_j² λ / (λ − s_j²)  over λ > max s_j²."""
    longest = (s**2).max(axis=0)
    shorter_by = longest - s**2
    excess = _solve_secular(s * y, shorter_by)
    return np.asarray(np.sqrt((longest + excess) * (1 + (y**2 / (excess + shorter_by)).sum(axis=0))))


def bound_farthest(y: Sequence[Expression], s: Array) -> tuple[Expression, list[Constraint]]:
    """By the S-lemma, the farthest point is within t if and only if, for some μ ≥ 0,

        [ t − μ    0      zᵀ  ]
        [ 0        μ I    Pᵀ  ]  ⪰ 0.
        [ z        P      t I ]

    In the ellipsoid's axes two Schur complements turn this into  Σ y_j² / (t − s_j² / μ) ≤ t − μ.  That takes only
    second-order cones, which more solvers accept and which compile for all customers at once.
    """
    import cvxpy as cp

    def bound_square(root: Expression | Array, a: Expression, b: Expression) -> Constraint:
        """root² ≤ a b, with a ≥ 0 and b ≥ 0."""
        return cp.SOC(a + b, cp.vstack([2 * root, a - b]), axis=0)

    m = s.shape[1]
    t, mu, terms, cones = cp.Variable(m), cp.Variable(m), [], []
    for y_j, s_j in zip(y, s, strict=True):
        quotient, term = cp.Variable(m), cp.Variable(m)
        cones += [bound_square(s_j, quotient, mu), bound_square(y_j, term, t - quotient)]
        terms.append(term)
    return t, [*cones, sum(terms, mu) <= t]


def _solve_secular(a: Array, c: Array) -> Array:
    """The least δ > 0 with Σ (a_j / (δ + c_j))² ≤ 1, by bisection. The sum falls as δ grows, since c ≥ 0."""
    low, high = np.zeros(a.shape[1]), np.linalg.norm(a, axis=0) + TINY
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        enough = ((a / (middle + c)) ** 2).sum(axis=0) <= 1
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high
