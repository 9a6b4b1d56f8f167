"""What every command does around its call: read, check the destinations first, then print and write."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

import typer

from robustloc.cli import summaries, terminal
from robustloc.cli.flags import Writing
from robustloc.cli.reading import Reading
from robustloc.files.write import destinations, output
from robustloc.plots import render
from robustloc.presenters.base import Presenter


def check_destinations(writing: Writing, inputs: Sequence[Path | int], suffixes: Sequence[str]) -> None:
    for path, allowed in ((writing.output, suffixes), (writing.plot, render.SUFFIXES)):
        if path:
            destinations.check_destination(path, inputs, allowed)


def save(path: Path, data: bytes) -> None:
    destinations.write_atomically(path, data)
    terminal.tell("wrote", str(path))


class Job:
    def __init__(self, file: str, reading: Reading, writing: Writing) -> None:
        self._loaded, self._writing = reading.load(file), writing
        self.problem = self._loaded.problem
        check_destinations(writing, self._loaded.inputs, output.result_suffixes(self.problem))

    def deliver(self, presenter: Presenter) -> None:
        writing = self._writing
        if writing.output:
            output.write_result(writing.output, presenter)
            terminal.tell("wrote", str(writing.output))
        if writing.json:
            print(json.dumps(output.as_json(presenter), allow_nan=False))
        else:
            terminal.show(summaries.page(presenter))
        if writing.plot:
            save(writing.plot, render.picture(presenter, writing.plot.suffix.lower(), self._loaded.title))
        if presenter.result.status != "optimal":
            raise typer.Exit(terminal.NOT_PROVEN)
