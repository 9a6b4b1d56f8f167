"""Whether a given site is efficient, and which site beats it if not."""

from __future__ import annotations

import math

from numpy.typing import ArrayLike

from robustloc.analyses.assessment.result import Assessment
from robustloc.analyses.assessment.solve import is_outside, judge_site
from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.question import record_question
from robustloc.errors import InputError
from robustloc.model.problem import Problem, as_site, space_of


def assess(
    problem: Problem, x: ArrayLike, *, solver: str = "auto", tol: float = 1e-8, time_limit: float | None = None
) -> Assessment:
    """Whether a site is efficient, only weakly efficient, or dominated, and which efficient site beats it.

    It finds  max over allowed y of  min(f^L(x) − f^L(y), f^R(x) − f^R(y)),  the most that can be saved in both costs.

    Args:
        problem: Any region will do.
        x: The site, which the region must allow.
        solver: "auto", or the name of a CVXPY solver.
        tol: The site is dominated if that saving is above this share of its worst case.
        time_limit: Seconds for the whole call. Without it, a search of a region that is not convex stops after 60.

    Returns:
        An `Assessment`.

    >>> verdict = rl.assess(rl.Problem([0, 4, 10], radius=1), [12])
    >>> verdict.verdict, verdict.better.round(6).tolist()
    ('dominated', [4.0])
    """
    space, site = space_of(problem), as_site(problem, x)
    solver, tol, context = validate_controls(solver, tol, time_limit)
    costs = space.costs(site)
    if math.isinf(costs[1]):
        raise InputError("the site has no route to some customer with demand, so its costs are infinite")
    if is_outside(space, site, costs[1]):
        raise InputError(
            f"the site is outside the region, by {space.violation(site):.6g} {problem.unit or 'or more'}; "
            "only allowed sites can be assessed, but compare --at (in Python, cost_interval too) prices any site"
        )
    found, ceiling = judge_site(space, site, costs, context, solver, tol)
    saving = min(costs - found.better_cost_interval) if found.better_cost_interval else 0.0
    shortfall = f"both costs may fall by as much as {ceiling:.6g}, and a saving of {max(saving, 0):.6g} was found"
    warn_unless_proven(found.status, shortfall)
    return record_question(found, problem, x=site, solver=solver, tol=tol)
