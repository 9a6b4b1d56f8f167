"""What every command does around its call: read, check the destinations first, then print and write."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import typer

from robustloc.arrays import Array
from robustloc.cli import summaries, terminal
from robustloc.cli.flags import Saving, Solving, Writing
from robustloc.cli.reading import Reading
from robustloc.display.export import output
from robustloc.display.plots import render
from robustloc.display.presenters import asides
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.water import open_water
from robustloc.errors import InputError
from robustloc.files import destinations
from robustloc.model.problem import Problem
from robustloc.solvers.context import Context


def check_destinations(writing: Saving, inputs: Sequence[Path | int], suffixes: Sequence[str]) -> None:
    for path, allowed in ((writing.output, suffixes), (writing.plot, render.SUFFIXES)):
        if path:
            destinations.check_destination(path, inputs, allowed)


def save(path: Path, data: bytes) -> None:
    destinations.write_atomically(path, data)
    terminal.tell("wrote", str(path))


def warn_of_water(problem: Problem, sites: Sequence[tuple[str, Array]]) -> None:
    if warning := open_water(problem, sites):
        terminal.tell("warning", warning, "yellow")


class Job:
    """`inputs` are the files that have been read, which no output may replace."""

    def __init__(self, file: str, reading: Reading, solving: Solving, writing: Saving) -> None:
        self.loaded, self._writing = reading.load(file), writing
        self.problem, self.inputs = self.loaded.problem, list(self.loaded.inputs)
        self._zones = isinstance(writing, Writing) and writing.zones
        if self._zones and not (writing.output and writing.output.suffix.lower() == ".geojson"):
            raise InputError("--zones needs -o FILE.geojson; plots and the report show the zones without it")
        self.check_destinations()
        self._context = Context(solving.time_limit)

    def check_destinations(self) -> None:
        check_destinations(self._writing, self.inputs, output.result_suffixes(self.problem))

    @cached_property
    def spare(self) -> Context:
        """The time for what the summary adds to the answer, from when it is first asked for."""
        return Context(min(self._context.left, asides.SECONDS))

    def deliver(self, presenter: Presenter) -> None:
        writing = self._writing
        if writing.output:
            output.write_result(writing.output, presenter, zones=self._zones)
            terminal.tell("wrote", str(writing.output))
        if writing.json:
            print(json.dumps(output.as_json(presenter), allow_nan=False))
        else:
            terminal.show(summaries.page(presenter, self.spare))
        warn_of_water(self.problem, presenter.sites())
        if writing.plot:
            save(writing.plot, render.picture(presenter, writing.plot.suffix.lower(), self.loaded.title))
        if presenter.result.status != "optimal":
            raise typer.Exit(terminal.NOT_PROVEN)
