"""The best design among listed sites. The search is that of solvers/discrete."""

from __future__ import annotations

import math
from dataclasses import replace

from robustloc.analyses.design.brief import Brief, Facilities, Proposal
from robustloc.analyses.design.shortfalls import NO_DESIGN_YET, explain_shortfall
from robustloc.errors import InputError, SolverError
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import Model
from robustloc.solvers.discrete.solve import Answer, solve_discrete, solve_fewest
from robustloc.solvers.iteration import Stop


def choose_candidates(brief: Brief, tol: float, context: Context, today: Proposal | None = None) -> Proposal:
    """Raises `InputError` if no design meets the limits, and `SolverError` if none is found in time."""
    model = brief.build_model(brief.offered, brief.limits.count or (0, len(brief.offered.points)), brief.limits.close)
    start, shares, fewest, by_highs = None, None, None, False
    if today and model.count[0] == model.close[0] == 0:
        start, shares = today.kept, today.shares
    if brief.seeks_fewest:
        first = _require_design(brief, model, solve_fewest(model, context.share(0.6), brief.seed), context)
        fewest, start, shares = math.ceil(first.bound - 1e-6), first.sites, first.shares
        model, by_highs = replace(model, count=(fewest, round(first.value))), first.by_highs
    answer = solve_discrete(model, tol, context, seed=brief.seed, start=start, start_shares=shares)
    found = read_answer(brief, brief.offered, _require_design(brief, model, answer, context))
    return found._replace(fewest=fewest, by_highs=by_highs or found.by_highs)


def read_answer(brief: Brief, offered: Facilities, answer: Answer) -> Proposal:
    old = len(brief.standing.points)
    kept, new = answer.sites[answer.sites < old], offered.select_rows(answer.sites[answer.sites >= old] - old)
    return Proposal(kept, new, answer.shares, answer.value, answer.bound, answer.by_highs)


def _require_design(brief: Brief, model: Model, answer: Answer, context: Context) -> Answer:
    if answer.stop is Stop.INFEASIBLE:
        raise InputError(explain_shortfall(brief, model, context))
    if not len(answer.sites):
        raise SolverError(NO_DESIGN_YET)
    return answer
