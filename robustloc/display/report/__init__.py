"""One self-contained HTML page that states the decision and its evidence. Its libraries load on first use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from robustloc.arrays import Array
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.wording import place
from robustloc.model.problem import Problem
from robustloc.solvers.context import Context

__all__ = ["About", "Report", "render", "render_network"]


@dataclass(frozen=True)
class About:
    """What is known of the input."""

    title: str = ""
    description: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """What is `recommended`, in words and as named `sites`, and whether all that was asked for is `proven`."""

    html: str = field(repr=False)
    proven: bool
    recommended: str
    sites: list[tuple[str, Array]]


_NOTHING = About()


def render(
    problem: Problem,
    about: About = _NOTHING,
    *,
    criterion: str | None = None,
    optimism: float | None = None,
    at: ArrayLike | None = None,
    solver: str = "auto",
    tol: float | None = None,
    time_limit: float | None = None,
) -> Report:
    """The page for one facility. `tol` is the frontier's (1e-3), and `time_limit` covers all the solving."""
    from robustloc.display.report import sections
    from robustloc.display.report.page import page
    from robustloc.display.report.study import study_of

    study = study_of(problem, criterion, optimism, at, solver, tol, time_limit)
    body, x = sections.of_study(study, about.description, about.notes), study.recommended.x
    title = about.title or "Where to put the facility"
    html = page(title, body, proven=study.proven, warnings=about.warnings, geographic=problem.geographic)
    return Report(html=html, proven=study.proven, recommended=place(problem, x), sites=[("The recommended site", x)])


def render_network(chosen: NetworkPresenter, about: About = _NOTHING, context: Context | None = None) -> Report:
    """The page for several facilities. What it adds to the network takes no more than is left on the `context`."""
    from robustloc.display.report.networks import of_network
    from robustloc.display.report.page import page

    body, proven = (
        of_network(chosen, about.description, about.notes, context or Context()),
        chosen.result.status == "optimal",
    )
    title = about.title or "Where to put the facilities"
    html = page(title, body, proven=proven, warnings=about.warnings, geographic=chosen.problem.geographic)
    recommended = "no new facility" if chosen.rule == "loss" else chosen.heading
    return Report(html=html, proven=proven, recommended=recommended, sites=chosen.sites())
