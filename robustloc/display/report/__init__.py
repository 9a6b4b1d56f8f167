"""One self-contained HTML page that states the decision and its evidence. Its libraries load on first use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from robustloc.arrays import Array
from robustloc.display.presenters.kinds.design import DesignPresenter
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.wording import place

if TYPE_CHECKING:
    from robustloc.studies.decision import SiteStudy
    from robustloc.studies.networks import NetworkStudy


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


def render_site(study: SiteStudy, about: About) -> Report:
    """The page for one facility."""
    from robustloc.display.report import sections
    from robustloc.display.report.page import page

    problem, x = study.problem, study.recommended.x
    body = sections.list_site_sections(study, about.description, about.notes)
    title = about.title or "Where to put the facility"
    html = page(title, body, proven=study.proven, warnings=about.warnings, geographic=problem.geographic)
    return Report(html=html, proven=study.proven, recommended=place(problem, x), sites=[("The recommended site", x)])


def render_networks(study: NetworkStudy, about: About) -> Report:
    """The page for several facilities."""
    from robustloc.display.report.networks import list_network_sections
    from robustloc.display.report.page import page

    chosen, proven = NetworkPresenter(study.problem, study.chosen, study.findings), study.chosen.status == "optimal"
    body = list_network_sections(chosen, study.steps, about.description, about.notes)
    title = about.title or "Where to put the facilities"
    html = page(title, body, proven=proven, warnings=about.warnings, geographic=chosen.problem.geographic)
    recommended = "no new facility" if study.findings.count_rule == "loss" else chosen.heading
    return Report(html=html, proven=proven, recommended=recommended, sites=chosen.sites())


def render_design(design: DesignPresenter, about: About) -> Report:
    """The page for a design."""
    from robustloc.display.report.design import list_design_sections
    from robustloc.display.report.page import page

    body, proven = list_design_sections(design, about.description, about.notes), design.result.status == "optimal"
    title = about.title or "Which facilities to open, keep and close"
    html = page(title, body, proven=proven, warnings=about.warnings, geographic=design.problem.geographic)
    recommended = "today's network" if design.words.is_today else f"to {design.words.heading.lower()}"
    return Report(html=html, proven=proven, recommended=recommended, sites=design.sites())
