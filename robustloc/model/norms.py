"""The norms. Each class knows all that the rest of the package needs of it.

Vectors are the columns of an (n, k) array, so that every operation runs along contiguous rows.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from robustloc.errors import InputError
from robustloc.model import hulls
from robustloc.model.arrays import Array, Mask, finite, frozen, rows

if TYPE_CHECKING:
    from cvxpy import Expression

_TINY = 1e-150


class Norm(ABC):
    polyhedral = True

    @abstractmethod
    def value(self, z: Array) -> Array:
        """‖z‖."""

    @abstractmethod
    def dual(self, u: Array) -> Array:
        """‖u‖* = max {u·z : ‖z‖ ≤ 1}."""

    @abstractmethod
    def extreme(self, u: Array) -> Array:
        """A vector of norm 1 that attains ‖u‖*."""

    @abstractmethod
    def subgradient(self, z: Array, d: Array) -> Array:
        """v with ‖v‖* ≤ 1 and v·z = d, where d = ‖z‖. It is 0 at z = 0."""

    @abstractmethod
    def kinked(self, z: Array, d: Array, delta: float) -> Mask:
        """Whether the norm may have a kink within `delta` of z in every coordinate."""

    @abstractmethod
    def expression(self, z: Sequence[Expression]) -> Expression:
        """‖z‖ in CVXPY, from one (k,) expression for each coordinate.

        It must hold no matrix product or broadcast: there CVXPY's bound propagation meets 0·∞, reads it as 0, and
        hands HiGHS a wrong model.
        """

    @abstractmethod
    def cells(self, n: int) -> Iterator[Array]:
        """Rows of unit vectors whose cones, together, hold every extreme point of the unit ball."""

    def derivatives(self, z: Array, d: Array, c: Array) -> tuple[Array, Array | None]:
        """A subgradient g and the Hessian H (None if it is 0) of Σ c_j ‖z_j + s‖ at s = 0.

        If no weighted term is `kinked` at δ, the sum is at least its value + g·s + ¼ sᵀHs · min(1, δ/‖s‖₂).
        """
        return self.subgradient(z, d) @ c, None

    def stretch(self, n: int) -> float:
        """max ‖s‖ over |s_i| ≤ 1."""
        return float(self.value(np.ones((n, 1)))[0])

    def circumradius(self, n: int) -> float:
        """max ‖s‖₂ over ‖s‖ ≤ 1."""
        return 1.0

    def width(self, n: int) -> int:
        """How many numbers evaluating one vector holds at once."""
        return n


class Euclidean(Norm):
    polyhedral = False

    def value(self, z: Array) -> Array:
        squares = np.einsum("ij,ij->j", z, z)
        return np.sqrt(squares, out=squares)

    def dual(self, u: Array) -> Array:
        return self.value(u)

    def extreme(self, u: Array) -> Array:
        d = self.value(u)
        unit = self.subgradient(u, d)
        unit[0, d == 0] = 1
        return unit

    def subgradient(self, z: Array, d: Array) -> Array:
        return z * (1 / (d + _TINY))

    def kinked(self, z: Array, d: Array, delta: float) -> Mask:
        return d <= delta * len(z) ** 0.5

    def derivatives(self, z: Array, d: Array, c: Array) -> tuple[Array, Array | None]:
        # With v = z/d:  ‖z + s‖ − d − v·s = (‖s‖² − (v·s)²) / (‖z + s‖ + d + v·s) ≥ sᵀ(I − vvᵀ)s / 2(d + ‖s‖).
        inverse = 1 / (d + _TINY)
        v = z * inverse
        inverse *= c
        return v @ c, inverse.sum() * np.eye(len(z)) - (v * inverse) @ v.T

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        return cp.norm(cp.vstack(z), 2, axis=0)

    def cells(self, n: int) -> Iterator[Array]:
        return (np.diag(signs) for signs in product((1.0, -1.0), repeat=n))


class Manhattan(Norm):
    def value(self, z: Array) -> Array:
        return np.abs(z).sum(axis=0)

    def dual(self, u: Array) -> Array:
        return np.abs(u).max(axis=0)

    def extreme(self, u: Array) -> Array:
        return np.copysign(np.arange(len(u))[:, None] == np.abs(u).argmax(axis=0), u, dtype=float)

    def subgradient(self, z: Array, d: Array) -> Array:
        return np.sign(z)

    def kinked(self, z: Array, d: Array, delta: float) -> Mask:
        return np.abs(z).min(axis=0) <= delta

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        return sum((cp.abs(row) for row in z[1:]), cp.abs(z[0]))

    def cells(self, n: int) -> Iterator[Array]:
        return (sign * axis[None] for axis in np.eye(n) for sign in (1, -1))


class Chebyshev(Norm):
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

    def kinked(self, z: Array, d: Array, delta: float) -> Mask:
        return ((np.abs(z) >= d - 2 * delta).sum(axis=0, dtype=np.int32) > 1) | (d <= delta)

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        return cp.maximum(*z, *(-row for row in z))

    def cells(self, n: int) -> Iterator[Array]:
        return (np.array([signs]) for signs in product((1.0, -1.0), repeat=n))

    def circumradius(self, n: int) -> float:
        return float(n**0.5)


class BlockNorm(Norm):
    """The norm whose unit ball is the convex hull of ±`vertices`, an array of shape (k, n).

    Travel is along the vertices' directions only, and each vertex is as far as one unit of cost goes.
    """

    def __init__(self, vertices: ArrayLike) -> None:
        self._vertices = rows("the block norm's vertices", finite("vertices", vertices))
        ball = np.vstack([self._vertices, -self._vertices])
        if len(hulls.affine_hull(ball, hulls.thinness(ball))[2]):
            raise InputError(
                f"the block norm's unit ball is flat: its vertices must span all {ball.shape[1]} dimensions"
            )
        normals, offsets = hulls.facets(ball)
        leading = normals[np.arange(len(normals)), (np.abs(normals) > 1e-9).argmax(axis=1)]
        # ‖z‖ = max_k |f_k·z| = ‖Fz‖∞, with one form f_k for each pair of opposite facets.
        self._forms = frozen((normals / offsets[:, None])[leading > 0])
        self._corners = frozen(hulls.extreme_points(ball, 0.0))
        self._stretch = float(np.abs(self._forms).sum(axis=1).max())

    @classmethod
    def from_angles(cls, degrees: ArrayLike) -> BlockNorm:
        """Travel in the plane along these directions, in degrees anticlockwise from the first axis."""
        from scipy.special import cosdg, sindg

        angles = np.atleast_1d(finite("angles", degrees))
        if angles.ndim != 1 or len(np.unique(angles % 180)) < 2:
            raise InputError(f"a block norm needs a list of angles with two different directions, not {degrees!r}")
        return cls(np.column_stack([cosdg(angles), sindg(angles)]) + 0.0)

    @property
    def vertices(self) -> Array:
        return self._vertices

    def __repr__(self) -> str:
        return f"BlockNorm({self._vertices.tolist()})"

    def value(self, z: Array) -> Array:
        return LINF.value(self._forms @ z)

    def dual(self, u: Array) -> Array:
        return (self._corners @ u).max(axis=0)

    def extreme(self, u: Array) -> Array:
        return self._corners[(self._corners @ u).argmax(axis=0)].T

    def subgradient(self, z: Array, d: Array) -> Array:
        return self._forms.T @ LINF.subgradient(self._forms @ z, d)

    def kinked(self, z: Array, d: Array, delta: float) -> Mask:
        return LINF.kinked(self._forms @ z, d, delta * self._stretch)

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        # max ±Fz, with the product spelt out over one copy of z for each form.
        forms, k = np.vstack([self._forms, -self._forms]), z[0].size
        copies = np.tile(np.arange(k), len(forms))
        terms = [cp.multiply(np.repeat(column, k), row[copies]) for column, row in zip(forms.T, z, strict=True)]
        return cp.max(cp.reshape(sum(terms[1:], terms[0]), (len(forms), k), order="C"), axis=0)

    def cells(self, n: int) -> Iterator[Array]:
        return (corner[None] for corner in self._corners)

    def stretch(self, n: int) -> float:
        return self._stretch

    def circumradius(self, n: int) -> float:
        return float(np.linalg.norm(self._corners, axis=1).max())

    def width(self, n: int) -> int:
        return len(self._forms)


L1, L2, LINF = Manhattan(), Euclidean(), Chebyshev()
NAMED: dict[str, Norm] = {"l1": L1, "l2": L2, "linf": LINF}


def resolve(norm: str | BlockNorm, n: int) -> Norm:
    """The class behind a user's `norm` argument. On a line the named norms are all |z|, which is polyhedral."""
    if isinstance(norm, BlockNorm):
        if norm.vertices.shape[1] != n:
            raise InputError(f"the block norm has dimension {norm.vertices.shape[1]}, but the points have {n}")
        return norm
    if not isinstance(norm, str) or norm.lower() not in NAMED:
        raise InputError(f"norm must be 'l1', 'l2', 'linf' or a BlockNorm, not {norm!r}")
    return L1 if n == 1 else NAMED[norm.lower()]
