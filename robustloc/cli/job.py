"""What every command does around its call: read, check the destinations first, then print and write."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from pathlib import Path

import typer
from rich.console import RenderableType

from robustloc.analyses.results import Result
from robustloc.cli import terminal
from robustloc.cli.flags import Writing
from robustloc.cli.reading import Reading
from robustloc.files.write import output
from robustloc.plots import render


def check_destinations(writing: Writing, inputs: Sequence[Path | int], suffixes: Sequence[str]) -> None:
    for path, allowed in ((writing.output, suffixes), (writing.plot, render.SUFFIXES)):
        if path:
            output.check_destination(path, inputs, allowed)


def save(path: Path, data: bytes) -> None:
    output.write_atomically(path, data)
    terminal.tell("wrote", str(path))


class Job:
    def __init__(self, file: str, reading: Reading, writing: Writing) -> None:
        self._loaded, self._writing = reading.load(file), writing
        self.problem = self._loaded.problem
        check_destinations(writing, self._loaded.inputs, output.result_suffixes(self.problem))

    def deliver(self, result: Result, summary: Callable[[], RenderableType]) -> None:
        writing = self._writing
        if writing.output:
            output.write_result(writing.output, result, self.problem)
            terminal.tell("wrote", str(writing.output))
        if writing.json:
            print(json.dumps(output.as_json(result, self.problem), allow_nan=False))
        else:
            terminal.show(summary())
        if writing.plot:
            save(writing.plot, render.picture(self.problem, result, writing.plot.suffix.lower(), self._loaded.title))
        if result.status != "optimal":
            raise typer.Exit(terminal.NOT_PROVEN)
