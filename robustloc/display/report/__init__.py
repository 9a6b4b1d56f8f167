"""One self-contained HTML page that states the decision and its evidence. Its libraries load on first use.

| File | Job |
|---|---|
| `content.py` | The one structure of every page |
| `site.py` and `site_topics.py`, `networks.py`, `design.py` | Fill it, for one facility, several, or a design |
| `topics.py`, `inputs.py`, `analysis.py` | The sections that they share |
| `words.py` | Figures and places as a person would say them |
| `page.py`, `pictures.py`, `webmap/`, `assets/` | Turn it into HTML |
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from robustloc.errors import AccuracyWarning

if TYPE_CHECKING:
    from robustloc.display.presenters.kinds.design import DesignPresenter
    from robustloc.display.report.content import Page
    from robustloc.model.problem import Problem
    from robustloc.studies.decision import SiteStudy
    from robustloc.studies.networks import NetworkStudy


@dataclass(frozen=True)
class About:
    """What is known of the input, and the `warnings` that the user has been given."""

    title: str = ""
    description: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str | Warning] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """The page, its `advice` in a few lines, the `warnings` that it adds, and whether the advice is `proven`."""

    html: str = field(repr=False)
    advice: str
    warnings: Sequence[str]
    proven: bool


def render_site(study: SiteStudy, about: About) -> Report:
    """The page for one facility."""
    from robustloc.display.report.site import compose_site_page

    return _render(study.problem, compose_site_page(study), about)


def render_networks(study: NetworkStudy, about: About) -> Report:
    """The page for several facilities."""
    from robustloc.display.report.networks import NetworkPage

    return _render(study.problem, NetworkPage(study).compose(), about)


def render_design(design: DesignPresenter, today: DesignPresenter | None, about: About) -> Report:
    """The page for a design, and for the network of `today` that it is compared with."""
    from robustloc.display.report.design import compose_design_page

    return _render(design.problem, compose_design_page(design, today), about)


def _render(problem: Problem, page: Page, about: About) -> Report:
    """Warnings stand at the top. Those about a gap join the notes for analysts, and the page's `doubt` sums them up."""
    from robustloc.display.report.inputs import describe_inputs
    from robustloc.display.report.page import fill_page

    gaps = [str(warning) for warning in about.warnings if isinstance(warning, AccuracyWarning)]
    warnings = [text for text in dict.fromkeys(map(str, (*about.warnings, *page.warnings))) if text not in gaps]
    notes = [("Warnings", "\n".join(gaps)), ("Notes on the input", "\n".join(about.notes))]
    page = replace(
        page,
        topics=[*page.topics, describe_inputs(problem, about.description, page.assumptions)],
        analysis=page.analysis._replace(parts=[*page.analysis.parts, [note for note in notes if note[1]]]),
    )
    lines = [
        f"{page.verdict.caption}. {page.verdict.headline}.",
        *(f"{label:7}{text}" for label, text in page.verdict.places),
    ]
    html = fill_page(problem, page, about.title or page.title, warnings)
    return Report(
        html=html,
        advice="\n".join(lines),
        warnings=[*page.warnings, *[f"Not fully proven. {page.doubt}"] * bool(page.doubt)],
        proven=not page.doubt,
    )
