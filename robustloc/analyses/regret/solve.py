"""The regret of one site, and the site of least regret. Both return their status, and never warn."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.regret import gains
from robustloc.analyses.regret.adversary import Adversary, SiteRegret
from robustloc.analyses.regret.constraint_generation import ConstraintGeneration
from robustloc.analyses.regret.matrix import MatrixRegret
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.regret.tuning import AdversaryTuning
from robustloc.analyses.results import Scenario, interval
from robustloc.arrays import Array
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Matrix
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.gap import measure_gap, trim_bound

REGRET_TOL = 1e-4
"""The default gap for a regret."""


def solve_regret(problem: Problem, site: Array, context: Context, tol: float = REGRET_TOL) -> Regret:
    """Returns the regret of a site, which is in the user's coordinates."""
    space, context = space_of(problem), context.with_default_limit()
    if isinstance(space, Matrix):
        found = MatrixRegret(space).solve_site(site)
    else:
        found = Adversary(space, space.inward(site), tol, context, AdversaryTuning()).solve()
    return _build_result(problem, site, found, found.lower, tol, context)


def solve_least_regret(
    problem: Problem, context: Context, solver: str = backends.AUTO, tol: float = REGRET_TOL
) -> Regret:
    """Returns the allowed site of least regret. A named solver solves the master problems."""
    space, context = space_of(problem), context.with_default_limit()
    if isinstance(space, Matrix):
        best, lower = MatrixRegret(space).solve_least(context)
        return replace(_build_result(problem, space.outward(best.x), best, lower, tol, context), criterion="regret")
    gains.choose_class(space)  # It refuses a problem that is not offered, before any work is done.
    backends.require_fit(solver, space.cone)
    method = ConstraintGeneration(space, solver, tol, context)
    best = method.run()
    found = _build_result(problem, space.outward(best.x), best, method.lower, tol, context)
    return replace(found, criterion="regret", binding=method.find_binding(best))


def _build_result(
    problem: Problem, site: Array, found: SiteRegret, lower: float, tol: float, context: Context
) -> Regret:
    space, witness, worst_case = space_of(problem), found.witness, float(found.costs[1])
    bound = trim_bound(found.upper, lower, worst_case, found.noise)
    # An upper bound below what the site's own scenario reaches is false, whatever the lower bound is.
    gap = measure_gap(found.upper, bound, worst_case) if found.upper >= found.lower else math.inf
    places = space.points if witness.places is space.places else space.surface.outward(witness.places)
    weights = np.where(witness.weights == space.demand.high, problem.weight_high, problem.weight_low)
    return Regret(
        x=site,
        value=float(found.upper),
        bound=float(bound),
        gap=float(gap),
        cost_interval=interval(found.costs),
        scenario=Scenario(points=places, weights=weights),
        hindsight=space.outward(witness.y),
        status=decide_status(gap <= tol, context),
        seconds=context.elapsed,
        projection=space.projection,
    )
