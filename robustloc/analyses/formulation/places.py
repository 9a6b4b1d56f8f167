"""Customers who may lie in sets of another shape than the ball of the norm that measures travel.

Customer i lies in {a_i + P_i u : u in the unit ball of `shape`}, which is symmetric about a_i. With z = x − a_i, the
best case counts the distance to the set's nearest point, and the worst case that to its farthest:

    nearest     min over u of ‖z − P u‖, which takes one more point u for each customer
    farthest    under a norm with the facets f_k:    max_k f_k·z + (the dual of `shape` at Pᵀf_k)
                in a polytope with the vertices v_k: max_k ‖z + P v_k‖
                in an ellipsoid under ℓ2:            by the S-lemma, in ellipsoids.py
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.analyses.formulation import ellipsoids
from robustloc.arrays import Array, validate_finite
from robustloc.errors import InputError
from robustloc.geometry import norms
from robustloc.geometry.norms import L2, BlockNorm, Norm
from robustloc.model.instance import Instance
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression

_CONES = ("linear", "second-order", "power")
_MOST_DIMENSIONS = 10
"""A box has 2ⁿ vertices, and the ℓ1 ball as many facets."""
_ACCURACY = 1e-11


def parse_places(places: Any, instance: Instance, unit: float) -> Places | None:
    """The sets that the keyword `places` stands for, in multiples of `unit`. None means the norm's own balls."""
    m, n, travel = instance.m, instance.n, instance.norm
    if places is None:
        return None
    if isinstance(places, str | BlockNorm):
        shape, matrices = norms.resolve(places, n), instance.radius[:, None, None] * np.eye(n)
        if not instance.radius.any():
            raise InputError("a norm in places shapes each customer's radius, but every radius is 0; give a radius")
        if shape is travel or shape.name == travel.name != "block":
            return None
    else:
        shape, matrices = L2, validate_finite("places", places)
        if matrices.shape not in ((n, n), (m, n, n)):
            raise InputError(
                f"places must be a norm, or matrices of shape {(m, n, n)}, or one {(n, n)} matrix for all customers, "
                f"not an array of shape {matrices.shape}"
            )
    if not (travel.polyhedral or shape.polyhedral or (travel.euclidean and shape.euclidean)):
        raise InputError(
            f"under the norm {travel.name!r} the farthest point of these places has no conic form; use places='linf', "
            "'l1' or a BlockNorm, or a problem with one of those norms, or ellipsoids under 'l2'"
        )
    if n > _MOST_DIMENSIONS and (travel.polyhedral or shape.polyhedral):
        raise InputError(f"with a polyhedral norm or shape, places is offered up to {_MOST_DIMENSIONS} dimensions")
    return Places(travel, shape, np.broadcast_to(matrices / unit, (m, n, n)))


@dataclass(frozen=True, eq=False)
class Places:
    """`matrices` (m, n, n) are the P_i. The methods take the offsets z, one row for each coordinate."""

    travel: Norm
    shape: Norm
    matrices: Array

    def express_nearest(self, z: Sequence[Expression]) -> Expression:
        from robustloc.geometry.atoms import Definition, build_atom

        cone = max(self.travel.cone, self.shape.cone, key=_CONES.index)
        return build_atom(z, Definition("nearest", self._measure_nearest, self._bound_nearest, cone))

    def express_farthest(self, z: Sequence[Expression]) -> Expression:
        import cvxpy as cp

        from robustloc.geometry.atoms import Definition, build_atom

        n = len(z)
        if self.travel.polyhedral:
            definition = Definition("farthest", self._measure_facets, self._bound_facets, "linear")
        elif self.shape.polyhedral:
            corners = ((self.matrices @ vertex).T for vertex in np.vstack(list(self.shape.cells(n))))
            return cp.maximum(*(self.travel.expression([z[j] + corner[j] for j in range(n)]) for corner in corners))
        else:
            definition = Definition("farthest", self._measure_ellipsoids, self._bound_ellipsoids, "second-order")
        return build_atom(z, definition)

    def _bound_nearest(self, z: Sequence[Expression]) -> tuple[Expression, list[Constraint]]:
        import cvxpy as cp

        u = [cp.Variable(len(self.matrices)) for _ in z]
        size, inside = self.shape.epigraph(u)
        length, cones = self.travel.epigraph([a - b for a, b in zip(z, _transform(self.matrices, u), strict=True)])
        return length, [size <= 1, *inside, *cones]

    def _measure_nearest(self, z: Array) -> Array:
        """Only an ellipsoid under ℓ2 has a formula. Any other set takes a small conic program."""
        import cvxpy as cp

        if self.travel.euclidean and self.shape.euclidean:
            return ellipsoids.measure_nearest(*self._rotate(z))
        length, constraints = self._bound_nearest([cp.Constant(row) for row in z])
        backends.run(cp.Problem(cp.Minimize(cp.sum(length)), constraints), "CLARABEL", _ACCURACY, Context())
        return np.maximum(np.asarray(length.value), 0.0)

    @cached_property
    def _facets(self) -> tuple[Array, Array]:
        """The (k, n) facets of the norm's ball, and how far each set reaches along each, (k, m)."""
        facets = self.travel.list_facets(self.matrices.shape[1])
        return facets, self.shape.dual(np.einsum("mij,ki->jkm", self.matrices, facets))

    def _measure_facets(self, z: Array) -> Array:
        facets, reaches = self._facets
        return np.asarray((facets @ z + reaches).max(axis=0))

    def _bound_facets(self, z: Sequence[Expression]) -> tuple[Expression, list[Constraint]]:
        import cvxpy as cp

        facets, reaches = self._facets
        return cp.max(facets @ cp.vstack(z) + reaches, axis=0), []

    @cached_property
    def _axes(self) -> tuple[Array, Array]:
        """The matrices Uᵀ that turn an offset into each ellipsoid's own axes, and the (n, m) semi-axes."""
        directions, semi_axes, _ = np.linalg.svd(self.matrices)
        return directions.transpose(0, 2, 1), semi_axes.T

    def _rotate(self, z: Array) -> tuple[Array, Array]:
        turns, semi_axes = self._axes
        return np.einsum("mij,jm->im", turns, z), semi_axes

    def _measure_ellipsoids(self, z: Array) -> Array:
        return ellipsoids.measure_farthest(*self._rotate(z))

    def _bound_ellipsoids(self, z: Sequence[Expression]) -> tuple[Expression, list[Constraint]]:
        turns, semi_axes = self._axes
        return ellipsoids.bound_farthest(_transform(turns, z), semi_axes)


def _transform(matrices: Array, rows: Sequence[Expression]) -> list[Expression]:
    """Each customer's matrix times that customer's vector. The vectors come and go as one row for each coordinate."""
    import cvxpy as cp

    products = [[cp.multiply(matrices[:, i, j], row) for j, row in enumerate(rows)] for i in range(len(rows))]
    return [sum(terms[1:], terms[0]) for terms in products]
