"""What the solvers need to know of a worst case that ties the customers together."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

from robustloc.arrays import Array, Index, Mask

if TYPE_CHECKING:
    from cvxpy import Expression


class ScreenedModel(NamedTuple):
    """It models a coupling near some distances, where its cost is `value` and the worst case has the `slopes`.

    The customers in the rows `near` keep a `coupling` among themselves, or their slopes if that is None. All others
    keep their slopes. That only narrows the adversary's choice, so this model is nowhere above the true cost.

    `curvature` estimates what the model leaves out, as a Hessian in the site. It guides steps, and proves nothing.
    """

    value: float
    slopes: Array
    near: Index
    coupling: Coupling | None
    curvature: Array | None = None


class Coupling(ABC):
    """A convex function of the distances d that never falls as one of them grows.

    So it is the largest of many functions slopes·d + constant with slopes ≥ 0. That is all that the solvers need, and
    they serve every coupling in every space.
    """

    polyhedral = True
    """Whether it is the largest of finitely many such functions. If not, a conic solver needs second-order cones."""

    @property
    def smooth(self) -> bool:
        """Whether the slopes change so gradually that `screen_customers` can describe the change by a curvature."""
        return False

    @property
    @abstractmethod
    def average(self) -> tuple[Array, float]:
        """The slopes and the constant (≥ 0) of one of those functions. It has a slope wherever any of them has."""

    @property
    @abstractmethod
    def steepness(self) -> float:
        """No function's slopes sum to more than this."""

    @abstractmethod
    def linearise_cost(self, d: Array) -> tuple[Array, Array]:
        """Returns the cost at distances (..., m), and the slopes of a function that attains it."""

    @abstractmethod
    def expression(self, distances: Expression, lengths: Array, size: float) -> Expression:
        """Returns the cost divided by `size` in CVXPY, where d = lengths × distances."""

    @abstractmethod
    def subset(self, index: Any, share: float = 1.0) -> Coupling:
        """Returns the coupling among some customers. Its limits are scaled by `share`, their part of the whole."""

    @abstractmethod
    def screen_customers(self, d: Array, rim: float, kinked: Mask, units: Array | None = None) -> ScreenedModel:
        """Returns a model of few customers that is exact while no distance changes by more than `rim`.

        Customers whose distance is `kinked` stay in it if they can count. A `smooth` coupling that is given `units`,
        the (n, m) gradients of the distances, may return a smaller model with a curvature in place of an exact one.
        """
