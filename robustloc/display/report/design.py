"""The report on a design."""

from __future__ import annotations

from collections.abc import Sequence

from robustloc.display.presenters.kinds.design import DesignPresenter
from robustloc.display.report import inputs, sections
from robustloc.display.report.page import Section


def list_design_sections(design: DesignPresenter, description: str, notes: Sequence[str]) -> list[Section]:
    """The map with the summary, which ends with the proof, and then the inputs."""
    heading = design.words.heading
    return [
        sections.build_results_section("design", heading, {heading: design}, 0, design.panels()),
        inputs.section(design.problem, description, notes, several=True),
    ]
