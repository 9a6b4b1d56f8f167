"""Regret over a list of scenarios, with the customers at their stated places.

    R(x) = max over s of  W_s·d(x) − h_s,      h_s = min over allowed y of  W_s·d(y)

Each hindsight cost h_s is itself known only within a gap, L_s ≤ h_s ≤ U_s. So the two sides of the proof use
different ends of it:

    R(x) ≤ max_s W_s·d(x) − L_s        and        min R ≥ min over x of  max_s W_s·d(x) − U_s

The second is an ordinary worst case over scenarios, for which the `Minimiser` proves a lower bound.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from robustloc.analyses.controls import decide_status
from robustloc.analyses.regret.hindsight import Hindsight, cost_scenarios, solve_hindsight
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.regret.tuning import ScenarioTuning
from robustloc.analyses.results import Scenario, interval
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.model.couplings import WorstScenarios
from robustloc.model.criteria import WORST
from robustloc.model.demand import Demand
from robustloc.model.problem import Problem, price_weights, space_of
from robustloc.model.scenarios import Scenarios
from robustloc.model.spaces import Space
from robustloc.solvers.context import Context
from robustloc.solvers.convex import backends
from robustloc.solvers.gap import measure_gap, trim_bound
from robustloc.solvers.minimiser import Minimiser

_TUNING = ScenarioTuning()


def solve_scenario_regret(
    problem: Problem, scenarios: Scenarios, site: Array | None, context: Context, solver: str, tol: float
) -> Regret:
    """Returns the regret of a `site` over these scenarios, or without one the allowed site of least regret."""
    space, weights, context = space_of(problem), price_weights(problem, scenarios.weights), context.with_default_limit()
    backends.require_fit(solver, space.cone)
    given, for_hindsight = site is not None, context if site is not None else context.share(_TUNING.hindsight_time)
    hindsight = solve_hindsight(space, weights, solver, _TUNING.inner_share * tol, for_hindsight)
    if site is None:
        site, lower = _solve_master(space, weights, hindsight, solver, _TUNING.inner_share * tol, context)
    costs = cost_scenarios(weights, space.distances(site))
    if np.isinf(costs).any():
        raise InputError("the site has no route to some customer with demand, so its regret is infinite")
    worst, costliest = int((costs - hindsight.costs).argmax()), float(costs.max())
    value, reached = float((costs - hindsight.bounds).max()), float(costs[worst] - hindsight.costs[worst])
    bound = trim_bound(value, reached if given else lower, costliest)
    # A ceiling below what the site's own scenario reaches is false, whatever the lower bound is.
    gap = measure_gap(value, bound, costliest) if trim_bound(value, reached, costliest) <= value else math.inf
    context.report(value, bound)
    return Regret(
        x=site,
        value=value,
        bound=bound,
        gap=gap,
        cost_interval=interval(space.costs(site)),
        scenario=Scenario(points=space.points, weights=scenarios.get_weights(worst)),
        scenario_name=scenarios.names[worst],
        hindsight=hindsight.sites[worst],
        criterion="given" if given else "regret",
        over="scenarios",
        status=decide_status(gap <= tol, for_hindsight),
        seconds=context.elapsed,
        projection=space.projection,
    )


def _solve_master(
    space: Space, weights: Any, hindsight: Hindsight, solver: str, tol: float, context: Context
) -> tuple[Array, float]:
    """Returns the site and the lower bound.

    The objective is raised by the largest U_s, to be positive like any other cost.
    """
    lift = float(hindsight.costs.max())
    master = space.with_demand(Demand.coupled(WorstScenarios(weights, lift - hindsight.costs)))
    found = Minimiser(master, solver, context.with_progress(None), finish=True).minimise(WORST, tol)
    return found.x, max(float(found.bound) - lift, 0.0)
