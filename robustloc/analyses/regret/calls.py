"""`regret` and `minimax_regret`."""

from __future__ import annotations

from dataclasses import replace

from numpy.typing import ArrayLike

from robustloc.analyses.controls import status_of, validate_controls
from robustloc.analyses.regret import gains
from robustloc.analyses.regret.hindsight import Hindsight
from robustloc.analyses.regret.least import Judged, LeastRegret, Progress, judge
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.results import Scenario, interval
from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.problem import Problem, as_site, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.gap import measure_gap
from robustloc.solvers.minimiser import Minimiser

DEFAULT_TOL = 1e-4
_SEARCH_SHARE = 0.9
"""So much of the tolerance goes to the search. The rest is for turning its best site into a scenario."""


def regret(
    problem: Problem,
    x: ArrayLike,
    *,
    solver: str = "auto",
    tol: float = DEFAULT_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Regret:
    """How wrong a site can turn out:  R(x) = max over scenarios s of  [ f_s(x) − min over allowed y of f_s(y) ].

    A scenario fixes each customer's place and weight within their ranges, and f_s is the cost in it.

    Args:
        problem: In up to three dimensions, any will do. Beyond, it needs "l2" or no radii, and may not be proven.
        x: The site. It need not lie in the region, which confines hindsight alone.
        solver: "auto", or the name of a CVXPY solver. Only `minimax_regret` has a model for it to solve.
        tol: The gap to prove, as a share of the regret or of 1% of the worst case, whichever is more.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the ceiling and the bound so far.

    Returns:
        A `Regret`, with a proven ceiling and a scenario that reaches its `bound`.

    >>> round(rl.regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]), [10]).value, 2)
    10.0
    """
    space, site = space_of(problem), as_site(problem, x)
    solver, tol, context = validate_controls(solver, tol, time_limit)
    backends.require_fit(solver, space.cone)
    context = context.with_default_limit()
    return result_of(space, site, *regret_at(space, site, tol, context, progress), tol, context)


def minimax_regret(
    problem: Problem,
    *,
    solver: str = "auto",
    tol: float = DEFAULT_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Regret:
    """The allowed site that can turn out least wrong:  min over x of  R(x),  with R as in `regret`.

    It takes `problem`, `solver`, `tol`, `time_limit` and `progress` as `regret` does. A named solver solves each master
    problem, which is the largest regret among the scenarios found so far.

    Returns:
        A `Regret`. No allowed site has a worst regret below its `bound`.

    >>> found = rl.minimax_regret(rl.Problem([0, 10], weight_low=1, weight_high=[2, 3]))
    >>> found.x.round(2).tolist(), round(found.value, 2)
    ([6.67], 6.67)
    """
    space = space_of(problem)
    solver, tol, context = validate_controls(solver, tol, time_limit)
    context = context.with_default_limit()
    return result_of_least(least_regret(space, solver, tol, context, progress))


def least_regret(space: Space, solver: str, tol: float, context: Context, progress: Progress | None) -> LeastRegret:
    """The method, once it has run. It starts from the best site for the middle of each range."""
    gains.kind_for(space)
    backends.require_fit(solver, space.cone)
    middle = space.certain((space.demand.low + space.demand.high) / 2)
    start = Minimiser(middle, backends.AUTO, context).minimise(WORST, tol / 1e4)
    method = LeastRegret(space, space.inward(start.x), solver, tol, context, progress)
    method.run()
    return method


def regret_at(
    space: Space, site: Array, tol: float, context: Context, progress: Progress | None
) -> tuple[Judged, float]:
    """A site judged, and the regret that its scenario reaches."""
    player = Hindsight(space, space.inward(site), tol, context, _SEARCH_SHARE)
    judged = judge(player, player.starts(), progress and (lambda ceiling: progress(ceiling, -player.value)))
    return judged, judged.witness.regret(space.surface, judged.x)


def result_of_least(method: LeastRegret, *, warn: bool = True) -> Regret:
    space, best = method.space, method.best
    assert best
    found = result_of(space, space.outward(best.x), best, method.bound, method.tol, method.context, warn=warn)
    return replace(found, _tied=method.tied())


def result_of(
    space: Space, site: Array, judged: Judged, bound: float, tol: float, context: Context, *, warn: bool = True
) -> Regret:
    costs, witness, value = space.costs(site), judged.witness, max(judged.ceiling, bound)
    gap = measure_gap(value, bound, float(costs[1]))
    shortfall = f"the regret lies between {bound:.6g} and {value:.6g}, a gap of {gap:.2g}, and tol is {tol:.2g}"
    places = space.points if witness.places is space.places else space.surface.outward(witness.places)
    return Regret(
        x=site,
        value=float(value),
        bound=float(bound),
        gap=float(gap),
        cost_interval=interval(costs),
        scenario=Scenario(points=places, weights=witness.weights),
        hindsight=space.outward(witness.y),
        status=status_of(gap <= tol, context, shortfall if warn else None),
        seconds=context.elapsed,
        projection=space.projection,
    )
