"""Problem (2.5): the highest cost that a scenario can force, even on a site chosen with it in view."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.controls import require_convex, status_of, validate_controls
from robustloc.analyses.maximin.adversary import Adversary
from robustloc.analyses.maximin.branching import PlaceSearch, ceiling
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.results import Scenario
from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.instance import Instance
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Plane, Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import passes
from robustloc.solvers.gap import gap_scale
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome

DEFAULT_SECONDS = 30.0
_RANDOM_STARTS = 3


def maximin(problem: Problem, *, solver: str = "auto", tol: float = 1e-6, time_limit: float | None = None) -> Maximin:
    """The scenario that costs most even at its own best site:  max over (b, w) of  min over x of  Σ w_i ‖x − b_i‖.

    When Theorem 3.3 applies this takes one solve. Otherwise the problem is NP-hard in general.

    Args:
        problem: Its region, if any, must be convex.
        solver: "auto", or the name of a CVXPY solver.
        tol: The relative gap to prove.
        time_limit: Seconds. Without it the search stops after 30; `math.inf` lifts that.

    Returns:
        A `Maximin`, with the scenario, its best site and a proven upper bound.

    >>> game = rl.maximin(rl.Problem([0, 10], radius=1))
    >>> round(game.value, 6), game.scenario.points.ravel().tolist()
    (12.0, [-1.0, 11.0])
    """
    space = space_of(problem)
    require_convex(space, "maximin", "minimax gives a ceiling on it in any region, and minimax_regret a site to choose")
    solver, tol, context = validate_controls(solver, tol, time_limit)
    plane, convex = _flattened(space, solver, context)
    instance = plane.instance
    adversary = Adversary(instance, solver, tol, context)
    root = adversary.root
    context = context.with_default_limit(DEFAULT_SECONDS)

    if not adversary.reaches(root.value) and (x := _tie_off_the_points(instance, root)) is not None:
        adversary.points, adversary.reply = adversary.answered(x)
    theorem_applies = adversary.reaches(root.value)
    bound = ceiling(instance, root.x, root.value)
    if not theorem_applies:
        adversary.climb(adversary.points, bound)
        random = np.random.default_rng(0)
        for _ in range(_RANDOM_STARTS):
            if not adversary.reaches(bound) and not context.expired:
                offsets = instance.norm.extreme(random.normal(size=instance.coords.shape))
                adversary.climb(instance.coords + instance.radius * offsets, bound)
        bound = PlaceSearch(adversary).bound()

    reply = adversary.settled()
    bound = max(bound, reply.bound)
    value = min(reply.value, bound) if reply.meets(tol) else reply.bound
    scale = gap_scale(value, float(instance.costs(reply.x)[1]))
    gap = (bound - value) / scale
    shortfall = f"maximin lies between {value:.9g} and {bound:.9g}, a gap of {gap:.2g}, and tol is {tol:.2g}"
    return Maximin(
        x=plane.outward(reply.x),
        value=float(value),
        bound=float(bound),
        gap=float(gap),
        minimax_value=root.value,
        theorem_applies=bool(theorem_applies),
        scenario=Scenario(points=plane.outward(adversary.points.T), weights=problem.weight_high),
        status=status_of(gap <= tol and convex, context, shortfall, convex=convex),
        seconds=context.elapsed,
        projection=plane.projection,
    )


def _flattened(space: Space, solver: str, context: Context) -> tuple[Plane, bool]:
    """A plane, and whether the problem is convex. The globe is drawn around its minimax site, where it is exact."""
    if isinstance(space, Plane):
        return space, True
    minimiser = Minimiser(space, solver, context, finish=True)
    return space.flat(minimiser.minimise(WORST, 1e-9, polish=True).x), minimiser.convex


def _tie_off_the_points(instance: Instance, root: Outcome) -> Array | None:
    """A minimax site off the demand points, when the solver's is a corner of a larger optimal set.

    Looks along the pull of the other points, along each axis, and towards the nearest points.
    """
    norm, x = instance.norm, root.x
    d = instance.distances(x)
    others = np.flatnonzero(d > 1e-6 * instance.extent)
    if not len(others):
        return None
    others = others[np.argsort(d[others])[:8]]
    pull = -passes.tangent(instance, WORST, x)[1][:, None]
    axes = np.eye(instance.n)
    ways = np.hstack(
        [instance.coords[:, others] - x[:, None], norm.extreme(np.hstack([pull, axes, -axes])), axes, -axes]
    )
    for share in (1 / 2, 1 / 64):
        for step in (ways * (share * d[others[0]] / norm.value(ways))).T:
            if instance.feasible.contains(x + step) and instance.costs(x + step)[1] <= root.value + root.noise:
                return x + step
    return None
