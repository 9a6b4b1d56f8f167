"""The model as CVXPY pieces, for users who add constraints or costs of their own."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from robustloc.analyses.controls import require_convex
from robustloc.errors import InputError
from robustloc.model.criteria import WorstCase, parse_worst_case
from robustloc.model.problem import Problem, price_weights, space_of
from robustloc.model.spaces import Plane
from robustloc.solvers.convex import expressions

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression, Variable


@dataclass(frozen=True, eq=False, kw_only=True)
class Formulation:
    """A problem in CVXPY, in its own units.

    Attributes:
        x: The site, a variable of shape (n,).
        nominal: Σ weight_i ‖x − a_i‖.
        best_case: f^L(x).
        worst_case: f^R(x), or the worst case within the budget.
        constraints: The region.

    >>> model = rl.formulate(rl.Problem([0, 10], radius=1))
    >>> model.x.value = [4]
    >>> float(model.best_case.value), float(model.worst_case.value)
    (8.0, 12.0)
    """

    x: Variable
    nominal: Expression
    best_case: Expression
    worst_case: Expression
    constraints: list[Constraint]


def formulate(problem: Problem, *, budget: float | None = None, over: str | WorstCase = "ranges") -> Formulation:
    """The costs and the region as CVXPY pieces, to which you can add your own.

    Each expression is the true cost at `x.value`, whether or not your objective pushes it down.

    Args:
        problem: It must be planar, and its region convex.
        budget: As in `minimax`. It changes `worst_case` alone.
        over: Likewise.

    Returns:
        A `Formulation`.

    >>> import cvxpy as cp
    >>> model = rl.formulate(rl.Problem([0, 10], radius=1))
    >>> rent = 0.5 * model.x[0]
    >>> round(float(cp.Problem(cp.Minimize(model.worst_case + rent), model.constraints).solve(solver="HIGHS")), 6)
    12.0
    """
    import cvxpy as cp

    space = space_of(problem)
    if not isinstance(space, Plane) or space.chart:
        raise InputError(
            "formulate needs planar coordinates, since degrees are not a plane; "
            "project the points first, for example with pyproj, and build a Problem from those"
        )
    require_convex(space, "formulate", "formulate each convex piece by itself, or use problem.replace(region=…)")
    instance, demand = space.instance, parse_worst_case(budget, over).build_objective(problem).space.demand
    x = cp.Variable(instance.n, name="x")
    distances = instance.norm.expression([x[j] - coordinates for j, coordinates in enumerate(instance.coords)])
    flat, round_ = expressions.within(instance.feasible, x)
    constant = 0.0 if demand.coupling else demand.allowances[1]
    return Formulation(
        x=x,
        nominal=expressions.weighted(price_weights(problem, problem.weight), distances),
        best_case=expressions.best_case(instance.low, distances, instance.radius),
        worst_case=expressions.worst_case(demand, distances, np.ones(instance.m), 1.0) + constant,
        constraints=flat + round_,
    )
