"""What a norm must provide.

The coordinate axis comes first: vectors are the columns of an (n, k) array, so that every operation runs along
contiguous rows. `value`, `dual`, `subgradient` and `clearance` take any shape (n, ...).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array, Mask

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression

TINY = 1e-150
"""This is added to a length that may be 0 before dividing by it. A weight of 1e100 over it is still finite."""


class Norm(ABC):
    name: str
    """What a user calls it: "l1", "l1.5", "l2", "linf" or "block"."""
    polyhedral = False
    """Whether the unit ball is a polytope, so that costs are piecewise linear. If not, it is strictly convex."""
    euclidean = False
    """Whether the unit ball is round, so that distances do not depend on the axes."""
    cone = "linear"
    """The kind of constraint that its `epigraph` asks of a solver: "linear", "second-order" or "power"."""

    @abstractmethod
    def value(self, z: Array) -> Array:
        """Returns ‖z‖."""

    @abstractmethod
    def dual(self, u: Array) -> Array:
        """Returns ‖u‖* = max {u·z : ‖z‖ ≤ 1}."""

    @abstractmethod
    def extreme(self, u: Array) -> Array:
        """Returns a vector of norm 1 that attains ‖u‖*."""

    @abstractmethod
    def subgradient(self, z: Array, d: Array) -> Array:
        """Returns a v with ‖v‖* ≤ 1 and v·z = d, where d = ‖z‖. It is 0 at z = 0."""

    @abstractmethod
    def clearance(self, z: Array, d: Array) -> Array:
        """Returns how far z can move in every coordinate before it meets a kink, or the curvature changes much."""

    @abstractmethod
    def stretch(self, n: int) -> float:
        """Returns the largest ‖s‖ of a step s that changes no coordinate by more than 1."""

    @abstractmethod
    def expression(self, z: Sequence[Expression]) -> Expression:
        """Returns ‖z‖ in CVXPY, from one (k,) expression for each coordinate.

        It must hold no matrix product or broadcast: there CVXPY's bound propagation meets 0·∞, reads it as 0, and
        hands HiGHS a wrong model.
        """

    def epigraph(self, z: Sequence[Expression]) -> tuple[Expression, list[Constraint]]:
        """Returns an expression that the constraints keep at or above ‖z‖. It serves a model that pushes it down."""
        return self.expression(z), []

    def build_atom(self, z: Sequence[Expression]) -> Expression:
        """Returns ‖z‖ as one atom that compiles to the `epigraph`. It is safe on HiGHS whatever products z holds."""
        from robustloc.geometry.atoms import Definition, build_atom

        return build_atom(z, Definition(self.name, self.value, self.epigraph, self.cone, self.subgradient))

    def mark_kinks(self, z: Array, d: Array, delta: float) -> Mask:
        """Marks the vectors z at which the norm may have a kink within `delta` in every coordinate."""
        return self.clearance(z, d) <= delta

    def slope(self, z: Array, d: Array, c: Array) -> Array:
        """Returns a subgradient of Σ c_j ‖z_j + s‖ at s = 0."""
        return self.subgradient(z, d) @ c

    def derivatives(self, z: Array, d: Array, c: Array) -> tuple[Array, Array | None]:
        """Returns a subgradient g and the Hessian H (None if it is 0) of Σ c_j ‖z_j + s‖ at s = 0.

        If every weighted term has a `clearance` of δ, the sum is at least its value + g·s + ¼ sᵀHs · min(1, δ/‖s‖₂).
        """
        return self.slope(z, d, c), None

    def find_l1_form(self, n: int) -> Array | None:
        """Returns a square F with ‖z‖ = ‖Fz‖₁, if one is known. A sum of distances then separates by row."""
        return None

    def cells(self, n: int) -> Iterator[Array]:
        """Yields arrays of unit vectors, as rows, whose cones together hold every extreme point of the unit ball."""
        return (np.diag(signs) for signs in product((1.0, -1.0), repeat=n))

    def list_facets(self, n: int) -> Array:
        """For a polyhedral norm, returns the rows f_k with ‖z‖ = max f_k·z."""
        raise NotImplementedError(f"the unit ball of {self.name} has no facets")

    def circumradius(self, n: int) -> float:
        """Returns the largest Euclidean length of a step s with ‖s‖ ≤ 1."""
        return 1.0

    def inradius(self, n: int) -> float:
        """Returns a Euclidean length up to which ‖s‖ ≤ 1."""
        return 1 / self.stretch(n)

    def width(self, n: int) -> int:
        """Returns how many numbers are in memory while one vector is evaluated. It sets the size of a block."""
        return n
