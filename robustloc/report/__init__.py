"""One self-contained HTML page that states the decision and its evidence. Its libraries load on first use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from robustloc.analyses.criteria.solution import Solution
from robustloc.model.problem import Problem

__all__ = ["Report", "render"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """`proven` says that the `recommended` site, the nominal site and the frontier all met their tolerances."""

    html: str = field(repr=False)
    proven: bool
    recommended: Solution


def render(
    problem: Problem,
    *,
    title: str = "",
    description: str = "",
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
    optimism: float | None = None,
    solver: str = "auto",
    tol: float | None = None,
    time_limit: float | None = None,
) -> Report:
    """Recommends the minimax site or, given an `optimism`, the best compromise for it.

    `notes` and `warnings` are about the input. `tol` is the frontier's (1e-3). `time_limit` covers all the solving.
    """
    from robustloc.report import sections
    from robustloc.report.page import page
    from robustloc.report.study import study_of

    study = study_of(problem, optimism, solver, tol, time_limit)
    body = sections.of_study(study, description, notes)
    html = page(title, body, proven=study.proven, warnings=warnings, geographic=problem.geographic)
    return Report(html=html, proven=study.proven, recommended=study.recommended)
