"""Fits each criterion on the earlier periods, and compares its later costs with the nominal site's.

Only the earlier rows of the history reach a fit. The problem's own weights and ranges do not, since they may have been
made from all periods.

The comparison is a paired t-test on the n differences in cost. Their mean is known to within

    margin = t × (their standard deviation) / √n,

where t is the quantile of Student's distribution that stands for two standard errors. It treats the periods as
independent, so a season that fills the held-out periods can pass for a real difference.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from robustloc.analyses.backtest.recent import average_recent
from robustloc.analyses.backtest.result import Backtest, Trial, Verdict
from robustloc.analyses.controls import combine_statuses, decide_status
from robustloc.analyses.regret.hindsight import cost_scenarios
from robustloc.analyses.regret.over_scenarios import solve_scenario_regret
from robustloc.analyses.regret.solve import REGRET_TOL
from robustloc.analyses.results import Status
from robustloc.arrays import Array
from robustloc.model.couplings import WorstScenarios
from robustloc.model.criteria import WORST
from robustloc.model.demand import Demand
from robustloc.model.problem import Problem, price_weights, space_of
from robustloc.model.scenarios import Scenarios
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser

CRITERIA = ("nominal", "recent", "minimax", "worst-period", "cvar", "regret")
_CVAR_TAIL = 0.2
_TWO_SIGMA = 0.97725
"""The probability that a normal variable is less than two standard deviations above its mean."""
_LEAST_MARGIN = 1e-4
"""Sites whose fitted costs agree to 1e-8 can differ by about this share in other periods, so no margin is smaller."""


def choose_holdout(count: int) -> int:
    """By default the last third of the periods is held out."""
    return max(count // 3, 1)


def solve_backtest(
    problem: Problem,
    history: Scenarios,
    holdout: int,
    context: Context,
    solver: str,
    tol: float,
    criteria: Sequence[str] = CRITERIA,
) -> Backtest:
    """Fits and costs each of the `criteria`, and compares the others with the first."""
    space, context = space_of(problem), context.with_default_limit()
    fitted, later = history.select(slice(-holdout)), history.select(slice(-holdout, None))
    rows: list[Trial] = []
    for name in criteria:
        x, status = _fit_site(problem, fitted, name, context.with_progress(None), solver, tol)
        costs = price_weights(problem, cost_scenarios(later.weights, space.distances(x)))
        excess, margin = compare_costs(costs, rows[0].costs) if rows else (0.0, 0.0)
        verdict: Verdict = "cheaper" if excess < -margin else "dearer" if excess > margin else "noise"
        rows.append(
            Trial(criterion=name, x=x, costs=costs, excess=excess, margin=margin, verdict=verdict, status=status)
        )
        context.report(len(rows), len(criteria))
    return Backtest(
        rows=tuple(rows),
        fitted=fitted.names,
        held_out=later.names,
        status=combine_statuses(row.status for row in rows),
        seconds=context.elapsed,
        projection=space.projection,
    )


def compare_costs(costs: Array, base: Array) -> tuple[float, float]:
    """Returns the mean of `costs` − `base` and its margin, both as shares of the mean of `base`."""
    from scipy.special import stdtrit

    own, scale, count = float(costs.mean()), float(base.mean()), len(base)
    if not (0 < scale < math.inf and own < math.inf):  # a site has no route, or the base costs nothing
        return 0.0 if own == scale else math.inf if own > scale else -1.0, 0.0
    spread = stdtrit(count - 1, _TWO_SIGMA) * np.std(costs - base, ddof=1) if count > 1 else math.inf
    return own / scale - 1, max(float(spread) / math.sqrt(count) / scale, _LEAST_MARGIN)


def _fit_site(
    problem: Problem, periods: Scenarios, criterion: str, context: Context, solver: str, tol: float
) -> tuple[Array, Status]:
    if criterion == "regret":
        least = solve_scenario_regret(problem, periods, None, context, solver, max(tol, REGRET_TOL))
        return least.x, least.status
    space = space_of(problem).with_demand(_build_demand(problem, periods, criterion))
    found = Minimiser(space, solver, context, finish=True).minimise(WORST, tol, polish=True)
    return found.x, decide_status(found.gap <= tol, context)


def _build_demand(problem: Problem, periods: Scenarios, criterion: str) -> Demand:
    """Returns the demand whose worst case is the criterion. Radii do not move the minimax site, so it needs none."""
    if criterion in ("worst-period", "cvar"):
        weights = price_weights(problem, periods.weights)
        count = max(_CVAR_TAIL * len(periods), 1.0) if criterion == "cvar" else 1.0
        return Demand.coupled(WorstScenarios(weights, weights @ problem.radius, count))
    _, mean, high = periods.summarise()
    weight = average_recent(periods.weights) if criterion == "recent" else high if criterion == "minimax" else mean
    return Demand.certain(price_weights(problem, weight))
