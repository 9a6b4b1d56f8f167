"""Makes the report on one facility from a problem and the user's options."""

from __future__ import annotations

from numpy.typing import ArrayLike

from robustloc.analyses.controls import validate_controls, warn_unless_proven
from robustloc.analyses.frontier.calls import require_vertices
from robustloc.display.report import About, Report, render_site
from robustloc.model.criteria import parse_criterion
from robustloc.model.problem import Problem, as_site, space_of


def report_site(
    problem: Problem,
    about: About | None = None,
    *,
    criterion: str | None = None,
    optimism: float | None = None,
    at: ArrayLike | None = None,
    solver: str = "auto",
    tol: float = 1e-3,
    time_limit: float | None = None,
) -> Report:
    """`tol` is the frontier's, and `time_limit` covers all the solving."""
    from robustloc.studies.decision import study_site

    space, regret = space_of(problem), criterion == "regret"
    asked = None if regret or criterion is optimism is None else parse_criterion(criterion or "minimax", optimism)
    site = None if at is None else as_site(problem, at)
    solver, tol, context = validate_controls(solver, tol, time_limit, zero_tol=True)
    if tol == 0:
        require_vertices(space)
    study = study_site(problem, asked, regret, site, solver, tol, context)
    warn_unless_proven(study.status, "the last section of the report says what is proven, and to what gap")
    return render_site(study, about or About())
