"""The ℓp norms. Road distances are commonly fitted with p between 1 and 2."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.norms.norm import TINY, Norm

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression


class Lp(Norm):
    """‖z‖ = (Σ |z_j|^p)^(1/p) for 1 < p < ∞. Its dual is ℓq, with 1/p + 1/q = 1."""

    cone = "power"

    def __init__(self, p: float) -> None:
        self.p, self.q = p, p / (p - 1)
        self.name = f"l{np.format_float_positional(p, trim='-')}"

    def value(self, z: Array) -> Array:
        return _measure_length(z, self.p)

    def dual(self, u: Array) -> Array:
        return _measure_length(u, self.q)

    def extreme(self, u: Array) -> Array:
        size = self.dual(u)
        unit = _compute_gradient(u, size, self.q)
        unit[0, size == 0] = 1
        return unit

    def subgradient(self, z: Array, d: Array) -> Array:
        return _compute_gradient(z, d, self.p)

    def clearance(self, z: Array, d: Array) -> Array:
        # While no coordinate changes by more than 1 / (3p + 1) of itself, every curvature keeps half its size.
        return np.abs(z).min(axis=0) / (3 * self.p + 1)

    def stretch(self, n: int) -> float:
        return float(n ** (1 / self.p))

    def derivatives(self, z: Array, d: Array, c: Array) -> tuple[Array, Array | None]:
        # With the gradient v, the Hessian is (p − 1) (diag(v_j / z_j) − vvᵀ / d).
        v = self.subgradient(z, d)
        hessian = -(v * (c / (d + TINY))).dot(v.T)
        hessian.flat[:: len(z) + 1] += (np.abs(v) / (np.abs(z) + TINY)).dot(c)
        return v.dot(c), (self.p - 1) * hessian

    def expression(self, z: Sequence[Expression]) -> Expression:
        return self.build_atom(z)  # CVXPY's pnorm takes many vectors at once only for p = 2

    def epigraph(self, z: Sequence[Expression]) -> tuple[Expression, list[Constraint]]:
        import cvxpy as cp

        # ‖z‖ ≤ t  ⇔  |z_j| ≤ r_j^(1/p) t^(1/q) for some r with Σ r_j = t. This compiles for all points at once.
        r = [cp.Variable(row.size) for row in z]
        t = sum(r[1:], r[0])
        return t, [cp.PowCone3D(r_j, t, z_j, 1 / self.p) for r_j, z_j in zip(r, z, strict=True)]

    def inradius(self, n: int) -> float:
        return float(n ** min(0.5 - 1 / self.p, 0.0))

    def circumradius(self, n: int) -> float:
        return float(n ** max(0.5 - 1 / self.p, 0.0))


def _scale_entries(z: Array) -> tuple[Array, Array]:
    """Returns |z| divided by its largest entry, so that its powers cannot overflow, and also that entry."""
    size = np.abs(z)
    top = size.max(axis=0)
    size /= np.maximum(top, TINY**2)
    return size, top


def _measure_length(z: Array, p: float) -> Array:
    size, top = _scale_entries(z)
    return top * np.power(size, p, out=size).sum(axis=0) ** (1 / p)


def _compute_gradient(z: Array, d: Array, p: float) -> Array:
    """Returns v = sign(z) (|z| / d)^(p − 1), rescaled to v·z = d since the power raises d's rounding p-fold."""
    size, top = _scale_entries(z)
    v = size ** (p - 1)
    v *= d / np.maximum(top * (v * size).sum(axis=0), TINY**2)
    return np.copysign(v, z, out=v)
