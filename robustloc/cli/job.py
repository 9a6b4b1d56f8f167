"""What every command does around its call: read and check the destinations first, then study, print and write."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from robustloc.api.results import build_scene, find_zones
from robustloc.arrays import Array
from robustloc.cli import summaries, terminal
from robustloc.cli.flags import Saving, Solving, Writing
from robustloc.cli.reading import Reading
from robustloc.display.export import output
from robustloc.display.plots import render
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.past import describe_overstatement
from robustloc.display.presenters.water import describe_open_water
from robustloc.errors import InputError
from robustloc.files import destinations
from robustloc.model.problem import Problem, scenarios_of
from robustloc.solvers.context import Context
from robustloc.studies.findings import check_ranges, explain_result
from robustloc.studies.landmarks import has_map, require_map


def check_destinations(writing: Saving, inputs: Sequence[Path | int], suffixes: Sequence[str]) -> None:
    for path, allowed in ((writing.output, suffixes), (writing.plot, render.SUFFIXES)):
        if path:
            destinations.check_destination(path, inputs, allowed)


def save(path: Path, data: bytes) -> None:
    destinations.write_atomically(path, data)
    terminal.tell("wrote", str(path))


def warn_of_water(problem: Problem, sites: Sequence[tuple[str, Array]]) -> None:
    if warning := describe_open_water(problem, sites):
        terminal.tell("warning", warning, "yellow")


class Job:
    """`existing` and `suppliers` are files of further sites, and `settings` go to the reader too.

    No output may replace a file that was read.
    """

    def __init__(
        self,
        file: str,
        reading: Reading,
        solving: Solving,
        writing: Saving,
        existing: str | None = None,
        suppliers: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.loaded, self._writing = reading.load(file, existing, suppliers, **settings or {}), writing
        self.problem = self.loaded.problem
        self._zones = isinstance(writing, Writing) and writing.zones
        if self._zones and not (writing.output and writing.output.suffix.lower() == ".geojson"):
            raise InputError("--zones needs -o FILE.geojson; plots and the report show the zones without it")
        check_destinations(writing, self.loaded.inputs, output.result_suffixes(self.problem))
        self._context = Context(solving.time_limit)

    def check_plot(self) -> None:
        """Refuses --plot before solving, for a result whose only pictures are a map and the cost of each scenario."""
        if self._writing.plot and not scenarios_of(self.problem):
            require_map(self.problem)

    def deliver(self, presenter: Presenter, remedy: str = "") -> None:
        """Each output runs the studies that it needs, in what is left of the time limit.

        `remedy` says what to ask for instead, if the ranges turn out to mislead.
        """
        problem, writing, context = self.problem, self._writing, self._context
        if writing.output:
            zones = find_zones(problem, presenter.overlay(), context) if self._zones else None
            output.write_result(writing.output, presenter, zones)
            terminal.tell("wrote", str(writing.output))
        if writing.plot or not writing.json:
            findings = explain_result(problem, presenter.result, presenter.findings, context, summary=not writing.json)
            presenter = replace(presenter, findings=findings)
        if writing.json:
            print(json.dumps(output.as_json(presenter), allow_nan=False))
        else:
            terminal.show(summaries.lay_out_summary(presenter))
        if remedy and (overstated := check_ranges(problem, presenter.result, presenter.findings.criterion)):
            terminal.tell("warning", describe_overstatement(problem, overstated, remedy), "yellow")
        warn_of_water(problem, presenter.sites())
        if writing.plot:
            mapped = has_map(problem) or not presenter.panels()
            scene = build_scene(problem, presenter.overlay(), context) if mapped else None
            save(writing.plot, render.draw_picture(presenter, scene, writing.plot.suffix.lower(), self.loaded.title))
        if presenter.result.status != "optimal":
            raise typer.Exit(terminal.NOT_PROVEN)
