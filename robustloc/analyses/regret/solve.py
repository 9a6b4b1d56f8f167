"""The regret of one site, and the site of least regret. Both return their status, and never warn."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from robustloc.analyses.controls import decide_status
from robustloc.analyses.regret import gains
from robustloc.analyses.regret.hindsight import Hindsight, Witness
from robustloc.analyses.regret.least import Judged, judge
from robustloc.analyses.regret.least import LeastRegret as Method
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.results import Scenario, interval
from robustloc.arrays import Array
from robustloc.model.criteria import WORST
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.gap import measure_gap
from robustloc.solvers.minimiser import Minimiser

REGRET_TOL = 1e-4
"""The default gap for a regret."""


class LeastRegret(NamedTuple):
    """The result for the least-regret site, and the `tied` scenarios that hold it in place, for `measure_stakes`."""

    regret: Regret
    tied: tuple[Witness, ...]


def solve_regret(problem: Problem, site: Array, context: Context, tol: float = REGRET_TOL) -> Regret:
    """The regret of a site, which is in the user's coordinates."""
    space, context = space_of(problem), context.with_default_limit()
    player = Hindsight(space, space.inward(site), tol, context, 0.9)
    judged = judge(player, player.starts(), lambda ceiling: context.report(ceiling, -player.value))
    return _build_result(space, site, judged, judged.witness.regret(space.surface, judged.x), tol, context)


def solve_least_regret(
    problem: Problem, context: Context, solver: str = backends.AUTO, tol: float = REGRET_TOL
) -> LeastRegret:
    """It starts from the best site for the middle of each range."""
    space, context = space_of(problem), context.with_default_limit()
    gains.kind_for(space)
    backends.require_fit(solver, space.cone)
    middle = space.certain((space.demand.low + space.demand.high) / 2)
    start = Minimiser(middle, backends.AUTO, context).minimise(WORST, tol / 1e4)
    method = Method(space, space.inward(start.x), solver, tol, context, context.progress)
    best, tied = method.run(), method.tied()
    found = _build_result(space, space.outward(best.x), best, method.bound, tol, context)
    return LeastRegret(replace(found, criterion="regret", binding=tied), tied)


def _build_result(space: Space, site: Array, judged: Judged, bound: float, tol: float, context: Context) -> Regret:
    costs, witness, value = space.costs(site), judged.witness, max(judged.ceiling, bound)
    gap = measure_gap(value, bound, float(costs[1]))
    places = space.points if witness.places is space.places else space.surface.outward(witness.places)
    return Regret(
        x=site,
        value=float(value),
        bound=float(bound),
        gap=float(gap),
        cost_interval=interval(costs),
        scenario=Scenario(points=places, weights=witness.weights),
        hindsight=space.outward(witness.y),
        status=decide_status(gap <= tol, context),
        seconds=context.elapsed,
        projection=space.projection,
    )
