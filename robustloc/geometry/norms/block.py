"""Block norms: travel along a few given directions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, ReadOnly, freeze_array, validate_finite, validate_rows
from robustloc.errors import InputError
from robustloc.geometry import hulls
from robustloc.geometry.norms.chebyshev import LINF
from robustloc.geometry.norms.norm import Norm

if TYPE_CHECKING:
    from cvxpy import Expression


class BlockNorm(ReadOnly, Norm):
    """The norm of travel along given directions only:  ‖z‖ = min Σ |λ_k|  subject to  Σ λ_k vertices_k = z.

    `vertices` has shape (k, n) and must span all n dimensions. Each is as far as one unit of cost goes, either way,
    so the unit ball is the convex hull of ±`vertices`. Pass the result as a `Problem`'s `norm`.

    >>> fast_east_west = rl.BlockNorm([[2, 0], [0, 1]])
    >>> round(rl.Problem([[0, 0]], norm=fast_east_west).cost_interval([6, 1])[1], 9)
    4.0
    """

    name, polyhedral = "block", True

    def __init__(self, vertices: ArrayLike) -> None:
        self._vertices = validate_rows("the block norm's vertices", validate_finite("vertices", vertices))
        ball = np.vstack([self._vertices, -self._vertices])
        if len(hulls.affine_hull(ball, hulls.measure_thinness(ball))[2]):
            raise InputError(
                f"the block norm's unit ball is flat: its vertices must span all {ball.shape[1]} dimensions"
            )
        normals, offsets = hulls.facets(ball)
        leading = normals[np.arange(len(normals)), (np.abs(normals) > 1e-9).argmax(axis=1)]
        # ‖z‖ = max_k |f_k·z| = ‖Fz‖∞, with one form f_k for each pair of opposite facets.
        self._forms = freeze_array((normals / offsets[:, None])[leading > 0])
        self._corners = freeze_array(hulls.extreme_points(ball, 0.0))
        self._stretch = float(np.abs(self._forms).sum(axis=1).max())

    @classmethod
    def from_angles(cls, degrees: ArrayLike) -> BlockNorm:
        """The norm of travel in the plane along the directions `degrees`, anticlockwise from the first axis.

        >>> rl.BlockNorm.from_angles([0, 90])
        BlockNorm([[1.0, 0.0], [0.0, 1.0]])
        """
        from scipy.special import cosdg, sindg

        angles = np.atleast_1d(validate_finite("angles", degrees))
        if angles.ndim != 1 or len(np.unique(angles % 180)) < 2:
            raise InputError(f"a block norm needs a list of angles with two different directions, not {degrees!r}")
        return cls(np.column_stack([cosdg(angles), sindg(angles)]) + 0.0)

    @property
    def vertices(self) -> Array:
        return self._vertices

    def __repr__(self) -> str:
        return f"BlockNorm({self._vertices.tolist()})"

    def value(self, z: Array) -> Array:
        return LINF.value(_multiply(self._forms, z))

    def dual(self, u: Array) -> Array:
        return _multiply(self._corners, u).max(axis=0)

    def extreme(self, u: Array) -> Array:
        return self._corners[(self._corners @ u).argmax(axis=0)].T

    def subgradient(self, z: Array, d: Array) -> Array:
        return _multiply(self._forms.T, LINF.subgradient(_multiply(self._forms, z), d))

    def slope(self, z: Array, d: Array, c: Array) -> Array:
        heights = self._forms @ z
        return LINF.slope(heights, LINF.value(heights), c) @ self._forms

    def clearance(self, z: Array, d: Array) -> Array:
        return LINF.clearance(_multiply(self._forms, z), d) / self._stretch

    def expression(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        # This is max ±Fz. A matrix product would mislead CVXPY, so each form multiplies its own copy of z.
        forms, k = self.list_facets(len(z)), z[0].size
        copies = np.tile(np.arange(k), len(forms))
        terms = [cp.multiply(np.repeat(column, k), row[copies]) for column, row in zip(forms.T, z, strict=True)]
        return cp.max(cp.reshape(sum(terms[1:], terms[0]), (len(forms), k), order="C"), axis=0)

    def find_l1_form(self, n: int) -> Array | None:
        turn = LINF.find_l1_form(len(self._forms))
        return turn @ self._forms if turn is not None and n == 2 else None

    def cells(self, n: int) -> Iterator[Array]:
        return (corner[None] for corner in self._corners)

    def list_facets(self, n: int) -> Array:
        return np.vstack([self._forms, -self._forms])

    def stretch(self, n: int) -> float:
        return self._stretch

    def circumradius(self, n: int) -> float:
        return float(np.linalg.norm(self._corners, axis=1).max())

    def width(self, n: int) -> int:
        return len(self._forms)


def _multiply(matrix: Array, z: Array) -> Array:
    """Returns matrix · z along the first axis of z."""
    return matrix @ z if z.ndim <= 2 else np.tensordot(matrix, z, 1)
