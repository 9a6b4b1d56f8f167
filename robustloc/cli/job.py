"""What every command does around its call: read, check the destinations first, then print and write."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

import typer

from robustloc.cli import summaries, terminal
from robustloc.cli.flags import Saving, Writing
from robustloc.cli.reading import Reading
from robustloc.errors import InputError
from robustloc.files.write import destinations, output
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem
from robustloc.plots import render
from robustloc.presenters.base import Presenter
from robustloc.presenters.water import open_water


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
    def __init__(self, file: str, reading: Reading, writing: Writing) -> None:
        self._loaded, self._writing = reading.load(file), writing
        self.problem = self._loaded.problem
        check_destinations(writing, self._loaded.inputs, output.result_suffixes(self.problem))
        if writing.zones and not (writing.output and writing.output.suffix.lower() == ".geojson"):
            raise InputError("--zones needs -o FILE.geojson; plots and the report show the zones without it")

    def deliver(self, presenter: Presenter) -> None:
        writing = self._writing
        if writing.output:
            output.write_result(writing.output, presenter, zones=writing.zones)
            terminal.tell("wrote", str(writing.output))
        if writing.json:
            print(json.dumps(output.as_json(presenter), allow_nan=False))
        else:
            terminal.show(summaries.page(presenter))
        warn_of_water(self.problem, presenter.sites())
        if writing.plot:
            save(writing.plot, render.picture(presenter, writing.plot.suffix.lower(), self._loaded.title))
        if presenter.result.status != "optimal":
            raise typer.Exit(terminal.NOT_PROVEN)
