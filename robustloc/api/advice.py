"""The public calls that give advice: `recommend`, and `compare`, which shows it beside the other sites."""

from __future__ import annotations

from dataclasses import replace

from numpy.typing import ArrayLike

from robustloc.analyses.controls import combine_statuses, validate_controls, warn_unless_proven
from robustloc.analyses.question import record_question
from robustloc.analyses.regret.calls import Progress
from robustloc.analyses.regret.comparison import solve_comparison
from robustloc.analyses.regret.result import Comparison
from robustloc.analyses.regret.solve import REGRET_TOL
from robustloc.analyses.results import Recommendation
from robustloc.model.problem import Problem, as_sites, scenarios_of, space_of
from robustloc.solvers.convex import backends
from robustloc.studies.recommendation import read_recommendation, solve_recommendation


def recommend(
    problem: Problem,
    *,
    solver: str = "auto",
    tol: float = REGRET_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Recommendation:
    """The site that `compare` and the report advise, and the reason for it.

    With a history it is the nominal site, unless a site for recent demand was clearly cheaper in the last third of the
    periods, which are held out for that test. With named futures it is the site of least regret among them, and with
    stated ranges the site of least regret within those.

    It takes `problem`, `solver`, `tol`, `time_limit` and `progress` as `compare` does, and returns a `Recommendation`.

    >>> advice = rl.recommend(rl.Problem([0, 10], scenarios=[[9, 1]] * 5 + [[1, 3]] * 10))
    >>> advice.criterion, advice.x.tolist()
    ('recent', [10.0])
    """
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    backends.require_fit(solver, space_of(problem).cone)
    advice = solve_recommendation(problem, context, solver, tol)
    warn_unless_proven(advice.status, f"the advice is the {advice.criterion} site that was found so far")
    return record_question(advice, problem, solver=solver, tol=tol)


def compare(
    problem: Problem,
    at: ArrayLike | None = None,
    *,
    solver: str = "auto",
    tol: float = REGRET_TOL,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """The nominal, minimax, best-case and least-regret sites, each with its nominal cost, cost range and regret R(x).

    Args:
        problem: As for `regret`.
        at: A site of your own, or (k, n) sites. Each gets a row "given", and need not lie in the region.
        solver: "auto", or the name of a CVXPY solver.
        tol: The gap to which each regret is proven, as in `regret`. The other criteria are proven to 1e-8.
        time_limit: Seconds for the whole call; 60 if missing.
        progress: Is called with the ceiling and the bound of the regret that is being proven.

    Returns:
        A `Comparison`, which also holds what `recommend` advises.

    >>> table = rl.compare(rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3]), at=[5])
    >>> {row.criterion: round(row.regret, 1) for row in table.rows if row.criterion != "best-case"}
    {'nominal': 20.0, 'minimax': 10.0, 'regret': 6.7, 'given': 10.0}
    """
    given = None if at is None else as_sites(problem, at)
    solver, tol, context = validate_controls(solver, tol, time_limit, progress)
    context, advice = context.with_default_limit(), None
    if scenarios_of(problem):  # Then the advice does not rest on the table, and matters more, so it comes first.
        advice = solve_recommendation(problem, context.share(0.5), solver, tol)
    found = solve_comparison(problem, given, context, solver, tol)
    advice = advice or read_recommendation(problem, found)
    found = replace(found, recommended=advice, status=combine_statuses([found.status, advice.status]))
    shortfalls = (
        f"in the row {row.criterion!r} the regret is from {row.regret_bound:.7g} to {row.regret:.7g}"
        for row in found.rows
        if row.status != "optimal"
    )
    warn_unless_proven(found.status, "; ".join(shortfalls) or "the recommended site may not be the best")
    return record_question(found, problem, at=at, solver=solver, tol=tol)
