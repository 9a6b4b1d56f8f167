"""Encloses the maximin value between a scenario's proven cost and an upper bound. Nothing here warns."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.maximin.adversary import TUNING, Adversary
from robustloc.analyses.maximin.branching import PlaceSearch, bound_from_site
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.results import Scenario
from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.instance import Instance
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Plane
from robustloc.solvers.context import Context
from robustloc.solvers.convex import passes
from robustloc.solvers.convex.dispatch import PlaneMinimiser
from robustloc.solvers.gap import gap_scale, trim_bound
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome


def solve_maximin(problem: Problem, context: Context, solver: str, tol: float) -> tuple[Maximin, bool]:
    """Returns the result, and whether the costs are convex, which they need not be on the globe.

    The region must be convex.
    """
    plane, convex = space_of(problem), True
    if not isinstance(plane, Plane):  # The globe is drawn around its minimax site, where the map is exact.
        minimiser = Minimiser(plane, solver, context, finish=True)
        plane, convex = plane.flat(minimiser.minimise(WORST, 1e-9, polish=True).x), minimiser.convex
    instance = plane.instance
    minimax = PlaneMinimiser(instance, solver, context, finish=True).minimise(WORST, tol / 1e4, polish=True)
    context = context.with_default_limit(TUNING.default_seconds)
    adversary = Adversary(instance, minimax, solver, tol, context)

    if not adversary.reaches(minimax.value) and (x := _find_tie_off_points(instance, minimax, context)) is not None:
        adversary.push_from(x)
    theorem_applies = adversary.reaches(minimax.value)
    bound = bound_from_site(instance, minimax.x, minimax.value)
    if not theorem_applies:
        adversary.ascend(bound)
        bound = PlaceSearch(adversary).prove_bound()

    response = adversary.settle_response()
    value = response.value if response.meets(tol) else response.bound
    worst_case = float(instance.costs(response.x)[1])
    # The response's own gap may put its cost a little above the bound. Any more than that shows a false bound.
    value = trim_bound(bound, value, worst_case, value - response.bound + response.noise + minimax.noise)
    gap = (bound - value) / gap_scale(value, worst_case) if value <= bound else np.inf
    result = Maximin(
        x=plane.outward(response.x),
        value=float(value),
        bound=float(bound),
        gap=float(gap),
        minimax_value=minimax.value,
        theorem_applies=bool(theorem_applies),
        scenario=Scenario(points=plane.outward(adversary.points.T), weights=problem.weight_high),
        status=decide_status(gap <= tol and convex, context),
        seconds=context.elapsed,
        projection=plane.projection,
    )
    return result, convex


def _find_tie_off_points(instance: Instance, minimax: Outcome, context: Context) -> Array | None:
    """Returns a minimax site off the demand points, when the solver's is a corner of a larger optimal set.

    It looks along the pull of the other points, along each axis, and towards the nearest points.
    """
    norm, x = instance.norm, minimax.x
    d = instance.distances(x)
    others = np.flatnonzero(d > 1e-6 * instance.extent)
    if not len(others):
        return None
    others = others[np.argsort(d[others])[:8]]
    pull = -passes.compute_tangent(instance, WORST, x)[1][:, None]
    axes = np.eye(instance.n)
    ways = np.hstack(
        [instance.coords[:, others] - x[:, None], norm.extreme(np.hstack([pull, axes, -axes])), axes, -axes]
    )
    for share in (1 / 2, 1 / 64):
        for step in (ways * (share * d[others[0]] / norm.value(ways))).T:
            if context.expired:
                return None
            if instance.feasible.contains(x + step) and instance.costs(x + step)[1] <= minimax.value + minimax.noise:
                return x + step
    return None
