"""The commands. Each is one call of the library.

A file here is a command: it has a function of the file's name, and an `ORDER` that gives its place in the help.
"""

from __future__ import annotations

import importlib
import pkgutil
from typing import Annotated

import typer
from typer import Option

import robustloc as rl
from robustloc.cli import flags

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"robustloc {rl.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Show the version and exit.")] = False,
) -> None:
    """Where should a facility, or several, go when the customers' locations and demands are only known within ranges?

    Exit status: 0 proven, 2 bad input, 3 answered but not proven, 1 a named solver gave no answer.
    """


def _add_commands() -> None:
    found = {name: importlib.import_module(f"{__name__}.{name}") for _, name, _ in pkgutil.iter_modules(__path__)}
    for name in sorted(found, key=lambda name: found[name].ORDER):
        app.command()(flags.grouped(getattr(found[name], name)))


_add_commands()
