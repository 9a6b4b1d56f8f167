"""A model with the user's costs and constraints added, checked, and with its parameters fixed at their values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array, validate_number
from robustloc.errors import InputError

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression, Variable

_DCP = "by CVXPY's rules (DCP), so no solver can be trusted to find its minimum; see https://www.cvxpy.org/tutorial/dcp"


@dataclass(frozen=True, eq=False)
class Extension:
    """Minimise the two `costs`, the best and the worst case, subject to the `constraints`. `x` is the site.

    `size` is a typical cost of one customer, and `length` a typical distance. Solvers see the costs and the site in
    those units. `given` are the constraints as the user wrote them, with their parameters.
    """

    x: Expression
    costs: tuple[Expression, Expression]
    constraints: list[Constraint]
    size: float
    length: float
    given: list[Constraint]

    def list_variables(self) -> list[Variable]:
        parts = (self.x, *self.costs, *self.constraints)
        return list({variable.id: variable for part in parts for variable in part.variables()}.values())

    def evaluate(self) -> tuple[Array, Array]:
        """The site and its two costs, at the values that the variables hold."""
        return np.array(self.x.value, dtype=float), np.array([np.asarray(cost.value).item() for cost in self.costs])


def is_free_variable(x: Expression) -> bool:
    """Whether x is a variable with no attribute, such as being integer or bounded."""
    import cvxpy as cp

    return isinstance(x, cp.Variable) and all(value is None or value is False for value in x.attributes.values())


def parse_cost(cost: Any) -> tuple[Any, Any]:
    """What is added to the best and to the worst case. Each is a number or a scalar expression."""
    import cvxpy as cp

    pair = tuple(cost) if isinstance(cost, tuple | list) else (cost, cost)
    if len(pair) != 2:
        raise InputError(f"cost must be one term, or a pair for the best and the worst case, not {len(pair)} terms")
    terms = [term if isinstance(term, cp.Expression) else validate_number("cost", term) for term in pair]
    for term in terms:
        if not isinstance(term, cp.Expression):
            if not np.isfinite(term):
                raise InputError(f"cost must be finite, not {term}")
        elif term.size != 1 or not term.is_real():
            raise InputError(f"cost must be one real number, not an expression of shape {term.shape}; use cp.sum")
    best, worst = (cp.sum(term) if isinstance(term, cp.Expression) and term.shape else term for term in terms)
    return best, worst


def parse_constraints(constraints: Any) -> list[Constraint]:
    import cvxpy as cp

    alone = isinstance(constraints, cp.Constraint | cp.Expression) or not isinstance(constraints, Iterable)
    listed = [constraints] if alone else list(constraints)
    for constraint in listed:
        if not isinstance(constraint, cp.Constraint):
            kind = type(constraint).__name__
            raise InputError(f"constraints must be a flat list of CVXPY constraints such as x[0] <= 5, not of {kind}")
    return listed


def build_extension(
    x: Expression, costs: tuple[Expression, Expression], constraints: list[Constraint], size: float, length: float
) -> Extension:
    """Parameters become constants. A weight times a parameter would otherwise make CVXPY compile each sum anew."""
    import cvxpy as cp
    from cvxpy.reductions.eval_params import EvalParams, replace_params_with_consts

    for part in (x, *costs, *constraints):
        for parameter in part.parameters():
            if parameter.value is None:
                raise InputError(f"the parameter {parameter.name()} has no value; set its .value before solving")
    x, best, worst = map(replace_params_with_consts, (x, *costs))
    fixed = EvalParams().apply(cp.Problem(cp.Minimize(0), constraints))[0].constraints
    if not (best.is_convex() and worst.is_convex()):
        raise InputError(f"cost is not convex {_DCP}")
    for constraint in fixed:
        if not constraint.is_dcp():
            words = str(constraint)
            raise InputError(f"the constraint {words if len(words) < 80 else words[:80] + '…'} is not convex {_DCP}")
    return Extension(x, (best, worst), fixed, size, length, constraints)
