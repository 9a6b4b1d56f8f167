"""The Manhattan norm: travel along the axes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.norms.norm import Norm

if TYPE_CHECKING:
    from cvxpy import Expression


class Manhattan(Norm):
    """‖z‖ = Σ |z_j|."""

    name, polyhedral = "l1", True

    def value(self, z: Array) -> Array:
        return np.abs(z).sum(axis=0)

    def dual(self, u: Array) -> Array:
        return np.abs(u).max(axis=0)

    def extreme(self, u: Array) -> Array:
        return np.copysign(np.arange(len(u))[:, None] == np.abs(u).argmax(axis=0), u, dtype=float)

    def subgradient(self, z: Array, d: Array) -> Array:
        return np.sign(z)

    def clearance(self, z: Array, d: Array) -> Array:
        return np.abs(z).min(axis=0)

    def stretch(self, n: int) -> float:
        return float(n)

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        return sum((cp.abs(row) for row in z[1:]), cp.abs(z[0]))

    def find_l1_form(self, n: int) -> Array | None:
        return np.eye(n)

    def cells(self, n: int) -> Iterator[Array]:
        return (sign * axis[None] for axis in np.eye(n) for sign in (1, -1))

    def list_facets(self, n: int) -> Array:
        return np.array(list(product((1.0, -1.0), repeat=n)))


L1 = Manhattan()
