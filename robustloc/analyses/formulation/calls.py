"""The model as CVXPY pieces, for users who add costs, constraints or facilities of their own."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.analyses.controls import require_convex, validate_controls, warn_unless_proven
from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import SITE_TOL, solve_criterion
from robustloc.analyses.formulation.extension import (
    Extension,
    build_extension,
    is_free_variable,
    parse_constraints,
    parse_cost,
)
from robustloc.analyses.formulation.places import parse_places
from robustloc.analyses.formulation.solve import solve_extension, trace_extension
from robustloc.analyses.frontier.calls import frontier
from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.frontier.solve import FRONTIER_TOL
from robustloc.analyses.question import record_question
from robustloc.arrays import copy_floats
from robustloc.errors import InputError
from robustloc.geometry.norms import BlockNorm
from robustloc.model.criteria import MINIMAX, Criterion, Hurwicz, WorstCase, parse_worst_case, validate_optimism
from robustloc.model.problem import Problem, price_weights, space_of
from robustloc.model.spaces import Plane
from robustloc.solvers.convex import expressions
from robustloc.solvers.convex.scaling import choose_frame

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression

_SHORT = "The solver did not reach the tolerance"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Formulation:
    """A problem in CVXPY, in its own units. Each expression is the true figure at `x.value`.

    Attributes:
        x: The site, of shape (n,).
        distances: From `x` to each stated place, (m,). They include the problem's detour, but not its rate.
        nominal: The cost at the stated weights and places.
        best_case: f^L(x).
        worst_case: f^R(x), or the worst case that `budget` or `over` asked for.
        constraints: The region.

    >>> model = rl.formulate(rl.Problem([0, 10], radius=1))
    >>> model.x.value = [4]
    >>> round(float(model.best_case.value), 9), round(float(model.worst_case.value), 9)
    (8.0, 12.0)
    """

    x: Expression
    distances: Expression
    nominal: Expression
    best_case: Expression
    worst_case: Expression
    constraints: list[Constraint]
    _problem: Problem
    _unit: float
    """A typical distance. Solvers see distances in this unit."""
    _criterion: Criterion | None
    """The worst case as the package's own methods know it, or None if they do not know this model."""
    _region: tuple[Constraint, ...]
    _keywords: dict[str, Any]
    """Those of `budget`, `over` and `places` that were given, which a result records as part of its question."""

    def __repr__(self) -> str:
        return f"<Formulation of {self.distances.size:,} customers in {self.x.size}-D>"

    def norm(self, expression: Any) -> Expression:
        """The length of an affine vector (n,), or of each row of a matrix (k, n), measured as `distances` are.

        >>> model = rl.formulate(rl.Problem([[0, 0]], norm="l1"))
        >>> model.x.value = [3, 4]
        >>> float(model.norm(model.x - [1, 1]).value)
        5.0
        """
        import cvxpy as cp

        n = self.x.size
        z = expression if isinstance(expression, cp.Expression) else cp.Constant(copy_floats("the vector", expression))
        if z.shape[-1:] != (n,) or z.ndim > 2 or not z.is_affine():
            kind = f"{z.curvature.lower()} one of shape {z.shape}"
            raise InputError(f"norm takes an affine expression of shape ({n},) or (k, {n}), not a {kind}")
        scaled = cp.reshape(z, (z.size // n, n), order="C") / self._unit
        lengths = space_of(self._problem).surface.norm.build_atom([scaled[:, j] for j in range(n)])
        return self._problem.detour * self._unit * (lengths if z.ndim == 2 else lengths[0])

    def solve(
        self,
        optimism: float = 0.0,
        *,
        cost: Any = 0,
        constraints: Iterable[Constraint] = (),
        solver: str = "auto",
        tol: float = SITE_TOL,
        time_limit: float | None = None,
    ) -> Solution:
        """Minimises t × best case + (1 − t) × worst case with your terms. Your variables then hold the solution.

        Args:
            optimism: t, from 0 (minimax) to 1 (the best case).
            cost: A convex expression that is added to both cases, or a pair for the best and the worst.
            constraints: CVXPY constraints, which hold together with the region. Variables may be integer.
            solver: "auto" is Clarabel, or with integer variables HiGHS or another installed solver that can.
            tol: The relative gap to ask of the solver.
            time_limit: Seconds for the whole call.

        Returns:
            A `Solution` whose costs include yours. Its status is "unverified" and its `bound` is −∞, since the package
            cannot bound your terms. A model to which nothing was added gets the proven answer of `scalarize`.

        >>> model = rl.formulate(rl.Problem([0, 10], radius=1))
        >>> found = model.solve(cost=0.5 * model.x[0], constraints=[model.x[0] >= 2])
        >>> found.x.round(6).tolist(), round(found.value, 6), found.status
        ([2.0], 13.0, 'unverified')
        """
        t, cost, given = validate_optimism(optimism), parse_cost(cost), self._list_constraints(constraints)
        solver, tol, context = validate_controls(solver, tol, time_limit)
        known = self._criterion if t == 0 else Hurwicz(t) if self._criterion == MINIMAX else None
        if known and self._adds_nothing(cost, given):
            found = solve_criterion(self._problem, known, context, solver, tol)
            self.x.value = np.array(found.x)
            warn_unless_proven(found.status, f"the gap is {found.gap:.2g} and tol is {tol:.2g}")
        else:
            found = solve_extension(self._extend(cost, given), t, context, solver, tol)
            warn_unless_proven(found.status, "the site is feasible, but may not be optimal", _SHORT)
        return record_question(found, self._problem, Hurwicz(t), solver=solver, tol=tol, **self._keywords)

    def frontier(
        self,
        tol: float | None = None,
        *,
        cost: Any = 0,
        constraints: Iterable[Constraint] = (),
        optimism: ArrayLike | None = None,
        solver: str = "auto",
        time_limit: float | None = None,
        progress: Callable[[int, float], None] | None = None,
    ) -> Frontier:
        """The trade-off of the two cases with your terms, compiled once. Your variables then hold its minimax end.

        It takes `cost`, `constraints` and `solver` as `solve` does, and the rest as `robustloc.frontier` does. With
        integer variables it finds only the points that minimise a weighted sum. They are not `joined`, and `error`
        says how much better the points between them could be.

        >>> model = rl.formulate(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3]))
        >>> model.frontier(constraints=[model.x[0] <= 6]).costs.round(6).tolist()
        [[10.0, 30.0], [16.0, 24.0]]
        """
        cost, given = parse_cost(cost), self._list_constraints(constraints)
        if self._criterion == MINIMAX and self._adds_nothing(cost, given):
            front = frontier(
                self._problem, tol, optimism=optimism, solver=solver, time_limit=time_limit, progress=progress
            )
            self.x.value = np.array(front.x[-1])
            return front
        adaptive = tol is not None or optimism is None
        solver, tol, context = validate_controls(solver, FRONTIER_TOL if tol is None else tol, time_limit, progress)
        weights = [] if optimism is None else [validate_optimism(t) for t in copy_floats("optimism", optimism).ravel()]
        extension, space = self._extend(cost, given), space_of(self._problem)
        tol = tol if adaptive else None
        front = trace_extension(extension, space, context, solver, tol, weights)
        warn_unless_proven(front.status, f"the frontier's error is about {front.error:.2g}", _SHORT)
        return record_question(front, self._problem, optimism=weights or None, solver=solver, tol=tol, **self._keywords)

    def _list_constraints(self, constraints: Any) -> list[Constraint]:
        return [*parse_constraints(self.constraints), *parse_constraints(constraints)]

    def _adds_nothing(self, cost: tuple[Any, Any], constraints: list[Constraint]) -> bool:
        free = all(isinstance(term, float) and term == 0 for term in cost)
        return free and list(map(id, constraints)) == list(map(id, self._region))

    def _extend(self, cost: tuple[Any, Any], constraints: list[Constraint]) -> Extension:
        size = self._unit * float(space_of(self._problem).demand.high.mean())
        costs = self.best_case + cost[0], self.worst_case + cost[1]
        return build_extension(self.x, costs, constraints, size, self._unit)


def formulate(
    problem: Problem,
    *,
    x: Expression | None = None,
    budget: float | None = None,
    over: str | WorstCase = "ranges",
    places: str | BlockNorm | ArrayLike | None = None,
) -> Formulation:
    """The costs and the region as CVXPY pieces. Add to them with `solve` and `frontier`, or in a program of your own.

    Args:
        problem: It must be planar, and its region convex.
        x: Your variable or affine expression for the site, of shape (n,). By default, a new variable.
        budget: As in `minimax`. It changes `worst_case` alone.
        over: Likewise.
        places: Where customers may lie, if not in the norm's balls. Another norm, such as "linf" for boxes, has each
            customer's radius. Matrices P_i, (m, n, n) or one for all, replace the radii by the ellipsoids
            {a_i + P_i u : ‖u‖₂ ≤ 1}.

    Returns:
        A `Formulation`.

    >>> model = rl.formulate(rl.Problem([[0, 0]], radius=1), places="linf")
    >>> round(model.solve().value, 6)
    1.414214
    """
    import cvxpy as cp

    space = space_of(problem)
    require_convex(space, "formulate", "formulate each convex piece by itself, or use problem.replace(region=…)")
    if not isinstance(space, Plane) or space.chart:
        raise InputError(
            "formulate needs planar coordinates, since degrees are not a plane; "
            "project the points first, for example with pyproj, and build a Problem from those"
        )
    instance, criterion = space.instance, parse_worst_case(budget, over)
    site = cp.Variable(instance.n, name="x") if x is None else _validate_site(x, instance.n)
    free = is_free_variable(site)
    unit = choose_frame(instance).distance
    sets = parse_places(places, instance, unit)
    if sets and budget is not None:
        raise InputError("places is not offered with a budget; use the ranges, or one of the worst cases of over=")

    # Distances are in multiples of `unit` and costs in multiples of `size`, so that the solver's variables are near 1.
    size, lengths = unit * float(instance.high.mean()), np.full(instance.m, unit)
    offsets = [(site[j] - coordinates) / unit for j, coordinates in enumerate(instance.coords)]
    distances = (instance.norm.expression if free else instance.norm.build_atom)(offsets)
    demand = criterion.build_objective(problem.replace(radius=0) if sets else problem).space.demand
    if sets:
        best = expressions.express_sum(instance.low, sets.express_nearest(offsets))
    else:
        best = expressions.express_best_case(instance.low, distances, instance.radius / unit)
    worst = expressions.express_worst_case(demand, sets.express_farthest(offsets) if sets else distances, lengths, size)
    shape = {"vertices": places.vertices} if isinstance(places, BlockNorm) else places
    keywords = {"budget": budget, "over": None if over == "ranges" else over, "places": shape}
    flat, round_ = expressions.express_region(instance.feasible, site)
    return Formulation(
        x=site,
        distances=problem.detour * unit * distances,
        nominal=unit * expressions.express_sum(price_weights(problem, problem.weight), distances),
        best_case=unit * best,
        worst_case=size * worst + (0.0 if demand.coupling else demand.radius_costs[1]),
        constraints=flat + round_,
        _problem=problem,
        _unit=unit,
        _criterion=criterion if free and not sets else None,
        _region=(*flat, *round_),
        _keywords={name: value for name, value in keywords.items() if value is not None},
    )


def _validate_site(x: Any, n: int) -> Expression:
    import cvxpy as cp

    if not isinstance(x, cp.Expression) or not x.variables() or not x.is_affine() or not x.is_real():
        raise InputError("x must be a real CVXPY variable, or an affine expression of variables")
    if x.shape != (n,) and (n, x.shape) != (1, ()):
        raise InputError(f"x must have the shape ({n},) of one site, not {x.shape}")
    return x if x.shape else cp.reshape(x, (1,), order="C")
