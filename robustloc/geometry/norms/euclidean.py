"""The Euclidean norm: travel in a straight line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.norms.norm import TINY, Norm

if TYPE_CHECKING:
    from cvxpy import Expression


class Euclidean(Norm):
    """‖z‖ = √Σ z_j²."""

    name, euclidean, cone = "l2", True, "second-order"

    def value(self, z: Array) -> Array:
        return np.sqrt(np.einsum("i...,i...->...", z, z))

    def dual(self, u: Array) -> Array:
        return self.value(u)

    def extreme(self, u: Array) -> Array:
        d = self.value(u)
        unit = self.subgradient(u, d)
        unit[0, d == 0] = 1
        return unit

    def subgradient(self, z: Array, d: Array) -> Array:
        return z * (1 / (d + TINY))

    def clearance(self, z: Array, d: Array) -> Array:
        return d * len(z) ** -0.5

    def stretch(self, n: int) -> float:
        return float(n**0.5)

    def inradius(self, n: int) -> float:
        return 1.0

    def derivatives(self, z: Array, d: Array, c: Array) -> tuple[Array, Array | None]:
        # With v = z/d:  ‖z + s‖ − d − v·s = (‖s‖² − (v·s)²) / (‖z + s‖ + d + v·s) ≥ sᵀ(I − vvᵀ)s / 2(d + ‖s‖).
        inverse = 1 / (d + TINY)
        v = z * inverse
        inverse *= c
        hessian = -(v * inverse).dot(v.T)
        hessian.flat[:: len(z) + 1] += inverse.sum()
        return v.dot(c), hessian

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        return cp.norm(cp.vstack(z), 2, axis=0)


L2 = Euclidean()
