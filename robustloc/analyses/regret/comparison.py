"""The sites of all criteria side by side, each measured by all of them. It returns its status, and never warns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from robustloc.analyses.controls import combine_statuses, decide_status
from robustloc.analyses.criteria.solve import SITE_TOL
from robustloc.analyses.regret.result import Comparison, Row
from robustloc.analyses.regret.solve import REGRET_TOL, solve_least_regret, solve_regret
from robustloc.analyses.regret.tuning import ComparisonTuning
from robustloc.arrays import Array
from robustloc.model.criteria import NOMINAL, WORST, build_mix
from robustloc.model.problem import Problem, nominal_cost, space_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex.backends import AUTO
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome

_TUNING = ComparisonTuning()


def solve_comparison(
    problem: Problem, at: Array | None, context: Context, solver: str = AUTO, tol: float = REGRET_TOL
) -> Comparison:
    """Returns the table, with a row for each of the (k, n) sites `at`."""
    context, given = context.with_default_limit(), [] if at is None else [("given", site) for site in np.atleast_2d(at)]
    optima = _solve_criteria(problem, solver, for_sites := context.with_progress(None).share(_TUNING.sites_time))
    unproven = decide_status(False, for_sites)
    sites = [(name, found.x) for name, found in optima.items()]
    distinct, regrets = {site.tobytes(): site for _, site in sites + given}, {}
    others = context.share(1 - _TUNING.least_regret_time)
    for done, (key, site) in enumerate(distinct.items()):
        own = others if others.expired else others.share(1 / (len(distinct) - done))
        regrets[key] = solve_regret(problem, site, own, tol)
    least = solve_least_regret(problem, context, solver, tol)
    regrets[least.x.tobytes()] = least

    sites += [("regret", least.x), *given]
    nominal = {key: nominal_cost(problem, found.x) for key, found in regrets.items()}
    base, rows = nominal[optima["nominal"].x.tobytes()], []
    for name, site in sites:
        found = regrets[site.tobytes()]
        unproven_site = name in optima and optima[name].gap > SITE_TOL
        rows.append(
            Row(
                criterion=name,
                x=site,
                nominal_cost=nominal[site.tobytes()],
                cost_interval=found.cost_interval,
                regret=found.value,
                regret_bound=found.bound,
                regret_percent=100 * found.value / base if base else None,
                status=unproven if unproven_site else found.status,
            )
        )
    status = combine_statuses(row.status for row in rows)
    return Comparison(
        rows=tuple(rows), status=status, seconds=context.elapsed, projection=least.projection, least_regret=least
    )


def _solve_criteria(problem: Problem, solver: str, context: Context) -> dict[str, Outcome]:
    """Returns the nominal, minimax and best-case sites. Where several sites tie in one cost, the other cost decides."""
    space = space_of(problem)
    minimiser = Minimiser(space, solver, context, finish=True)

    def minimise(optimism: float, nudged: float) -> Outcome:
        found = minimiser.minimise(build_mix(optimism), SITE_TOL, polish=True)
        if context.expired:
            return found
        return _break_tie(found, minimiser.minimise(build_mix(nudged), 0.0, (found.x, found.x), polish=True))

    nominal = cautious = minimise(0.0, _TUNING.tie_break)
    optimistic = _break_tie(minimise(1.0, 1 - _TUNING.tie_break), cautious)
    if problem.weight.any() and not has_proportional_weights(problem):
        stated = Minimiser(NOMINAL.build_objective(problem).space, solver, context, finish=True)
        nominal = stated.minimise(WORST, SITE_TOL, polish=True)
    return {"nominal": nominal, "minimax": cautious, "best-case": optimistic}


def _break_tie(found: Outcome, rival: Outcome) -> Outcome:
    """Returns the rival's site, if it is as good in the cost that was minimised and better in the other."""
    tied = replace(rival, mix=found.mix, bound=found.bound)
    return (
        tied if tied.gap <= SITE_TOL and tied.costs.sum() < found.costs.sum() * (1 - 10 * _TUNING.tie_break) else found
    )


def has_proportional_weights(problem: Problem) -> bool:
    """Tells whether each highest weight is the same multiple of the stated one.

    The minimax site is then the nominal one.
    """
    weight, high = problem.weight, problem.weight_high
    return bool(weight.any() and np.allclose(high / high.sum(), weight / weight.sum(), rtol=1e-12, atol=0.0))
