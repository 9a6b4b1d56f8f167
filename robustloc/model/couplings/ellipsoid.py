"""Weights that lie together in an ellipsoid, as when they have a mean and a covariance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.model.couplings.coupling import Coupling, ScreenedModel

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression


@dataclass(frozen=True, eq=False)
class WeightEllipsoid(Coupling):
    """The weights are `centre` + P u for some ‖u‖₂ ≤ 1. With D = d + `radius`, the worst u points along PᵀD:

        max over u of  (centre + P u)·D  =  centre·D + ‖PᵀD‖₂

    `axes` is the (m, k) matrix P, dense or sparse. No row is longer than its centre, so no weight is negative.
    """

    centre: Array
    axes: Any
    radius: Array

    polyhedral = False

    @property
    def smooth(self) -> bool:
        return True

    @cached_property
    def average(self) -> tuple[Array, float]:
        return self.centre, float(self.centre @ self.radius)

    @property
    def steepness(self) -> float:
        return 2 * float(self.centre.sum())

    @cached_property
    def _transposed(self) -> Any:
        return self.axes.T

    def _find_worst(self, d: Array) -> tuple[Array, Array, Array, Array]:
        """At distances (..., m), returns the cost, the worst weights, their u, and the length ‖PᵀD‖."""
        far = d + self.radius
        u = self._transposed.dot(far.T).T
        length = np.sqrt(np.einsum("...j,...j->...", u, u))
        u /= np.where(length > 0, length, 1.0)[..., None]
        weights = self.axes.dot(u.T).T + self.centre
        return far @ self.centre + length, np.maximum(weights, 0.0, out=weights), u, length

    def linearise_cost(self, d: Array) -> tuple[Array, Array]:
        return self._find_worst(d)[:2]

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        """CVXPY's rules cannot see that this cost never falls as a distance grows, so it is an atom that says so."""
        import cvxpy as cp

        from robustloc.geometry.atoms import Definition, build_atom

        evaluate, epigraph = partial(self._evaluate, size), partial(self._express, size)
        definition = Definition("worst_weights", evaluate, epigraph, "second-order", increasing=True, scalar=True)
        return build_atom([cp.multiply(lengths, distances)], definition)

    def _evaluate(self, size: float, rows: Array) -> Array:
        return self._find_worst(rows[0])[0] / size

    def _express(self, size: float, rows: Sequence[Expression]) -> tuple[Expression, list[Constraint]]:
        import cvxpy as cp

        far = rows[0] + self.radius
        return (self.centre / size) @ far + cp.norm((self._transposed / size) @ far, 2), []

    def subset(self, index: Any, share: float = 1.0) -> WeightEllipsoid:
        rows = np.arange(len(self.centre))[index]
        return WeightEllipsoid(self.centre[rows], self.axes[rows], self.radius[rows])

    def screen_customers(self, d: Array, rim: float, kinked: Mask, units: Array | None = None) -> ScreenedModel:
        value, weights, u, length = self._find_worst(d)
        if units is None or not length:  # every weight changes with every step, so an exact model keeps them all
            return ScreenedModel(float(value), weights, np.arange(len(d)), self)
        # If PᵀD has the Jacobian G, the Hessian of its length is Gᵀ(I − uuᵀ)G / ‖PᵀD‖.
        across = self._transposed @ units.T
        across -= np.outer(u, u @ across)
        return ScreenedModel(float(value), weights, kinked.nonzero()[0], None, across.T @ across / length)
