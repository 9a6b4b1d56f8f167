"""The model as CVXPY pieces, for users who add constraints or costs of their own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from robustloc.errors import InputError
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Plane
from robustloc.solvers.convex import expressions

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression, Variable


@dataclass(frozen=True, eq=False, kw_only=True)
class Formulation:
    """The site `x`, its three convex costs, and the region as `constraints`, all in the problem's own units."""

    x: Variable
    nominal: Expression
    best_case: Expression
    worst_case: Expression
    constraints: list[Constraint]


def formulate(problem: Problem) -> Formulation:
    """Each expression is the true cost at `x.value`, whether or not the user's objective pushes it down."""
    import cvxpy as cp

    space = space_of(problem)
    if not isinstance(space, Plane) or space.chart:
        raise InputError(
            "formulate needs planar coordinates, since degrees are not a plane; "
            "project the points first, for example with pyproj, and build a Problem from those"
        )
    instance = space.instance
    x = cp.Variable(instance.n, name="x")
    distances = instance.norm.expression([x[j] - coordinates for j, coordinates in enumerate(instance.coords)])
    flat, round_ = expressions.within(instance.feasible, x)
    return Formulation(
        x=x,
        nominal=expressions.weighted(problem.weight, distances),
        best_case=expressions.best_case(instance.low, distances, instance.radius),
        worst_case=expressions.weighted(instance.high, distances) + instance.allowances[1],
        constraints=flat + round_,
    )
