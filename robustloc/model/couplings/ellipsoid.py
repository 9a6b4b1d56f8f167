"""Weights that lie together in an ellipsoid, as when they have a mean and a covariance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.model.couplings.coupling import Coupling, Screened

if TYPE_CHECKING:
    from cvxpy import Expression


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
        """At distances (..., m): the cost, the worst weights, their u, and the length ‖PᵀD‖."""
        far = d + self.radius
        u = (self._transposed @ far.T).T
        length = np.sqrt(np.einsum("...j,...j->...", u, u))
        u /= np.where(length > 0, length, 1.0)[..., None]
        weights = (self.axes @ u.T).T + self.centre
        return far @ self.centre + length, np.maximum(weights, 0.0, out=weights), u, length

    def linearised(self, d: Array) -> tuple[Array, Array]:
        return self._find_worst(d)[:2]

    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        import cvxpy as cp

        far = cp.multiply(lengths, distances) + self.radius
        return _define_known_convex()((self.centre / size) @ far + cp.norm((self._transposed / size) @ far, 2))

    def subset(self, index: Any, share: float = 1.0) -> WeightEllipsoid:
        rows = np.arange(len(self.centre))[index]
        return WeightEllipsoid(self.centre[rows], self.axes[rows], self.radius[rows])

    def screened(self, d: Array, rim: float, kinked: Mask, units: Array | None = None) -> Screened:
        value, weights, u, length = self._find_worst(d)
        if units is None or not length:  # every weight changes with every step, so an exact model keeps them all
            return Screened(float(value), weights, np.arange(len(d)), self)
        # If PᵀD has the Jacobian G, the Hessian of its length is Gᵀ(I − uuᵀ)G / ‖PᵀD‖.
        across = self._transposed @ units.T
        across -= np.outer(u, u @ across)
        return Screened(float(value), weights, kinked.nonzero()[0], None, across.T @ across / length)


@cache
def _define_known_convex() -> Any:
    """A CVXPY atom that declares its argument convex, and changes nothing else.

    CVXPY's rules cannot see that centre·D + ‖PᵀD‖ never falls as D grows, so they refuse it for convex distances.
    Because it never falls, CVXPY's usual step is right: each distance becomes a variable that is at least as large.
    Unlike such a variable of our own, the atom keeps the expression's value true at any site.
    """
    from cvxpy.atoms.affine.wraps import Wrap

    class KnownConvex(Wrap):
        def is_convex(self) -> bool:
            return True

    return KnownConvex
