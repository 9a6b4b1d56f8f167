"""The Chebyshev norm: travel along all axes at once, like a crane."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.norms.norm import Norm

if TYPE_CHECKING:
    from cvxpy import Expression


class Chebyshev(Norm):
    """‖z‖ = max |z_j|."""

    name, polyhedral = "linf", True

    def value(self, z: Array) -> Array:
        return np.abs(z).max(axis=0)

    def dual(self, u: Array) -> Array:
        return np.abs(u).sum(axis=0)

    def extreme(self, u: Array) -> Array:
        return np.copysign(1.0, u)

    def subgradient(self, z: Array, d: Array) -> Array:
        top = np.abs(z)
        np.equal(top, top.max(axis=0), out=top)
        top /= top.sum(axis=0)
        return np.sign(z) * top

    def slope(self, z: Array, d: Array, c: Array) -> Array:
        up, down = z == d, z == -d
        return np.subtract(up, down, dtype=np.int8).astype(float) @ (c / (up | down).sum(axis=0, dtype=np.int16))

    def clearance(self, z: Array, d: Array) -> Array:
        # A kink is where the largest coordinate ties with the next, or with its own negative. That is half its lead.
        top, *others = np.abs(z)
        second = -top
        for row in others:
            top, second = np.maximum(top, row), np.maximum(second, np.minimum(top, row))
        return (top - second) / 2

    def stretch(self, n: int) -> float:
        return 1.0

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        return cp.maximum(*z, *(-row for row in z))

    def find_l1_form(self, n: int) -> Array | None:
        # max(|a|, |b|) = |a + b| / 2 + |a − b| / 2.
        return np.array([[0.5, 0.5], [0.5, -0.5]]) if n == 2 else None

    def cells(self, n: int) -> Iterator[Array]:
        return (np.array([signs]) for signs in product((1.0, -1.0), repeat=n))

    def list_facets(self, n: int) -> Array:
        return np.vstack([np.eye(n), -np.eye(n)])

    def circumradius(self, n: int) -> float:
        return float(n**0.5)


LINF = Chebyshev()
