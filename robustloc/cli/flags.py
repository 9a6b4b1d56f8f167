"""The options that commands share, as groups that a command takes whole."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from robustloc.cli import terminal
from robustloc.display.presenters.records import coordinate_names
from robustloc.errors import InputError
from robustloc.files.messages import suggest_nearest
from robustloc.files.settings import CustomerExtent
from robustloc.model.problem import Problem, has_coordinates, space_of


class CriterionName(StrEnum):
    MINIMAX = "minimax"
    NOMINAL = "nominal"
    BEST_CASE = "best-case"
    REGRET = "regret"


FILE_HELP = "A table or a GIS file, a TOML model file, or - for standard input."
File = Annotated[str, Argument(metavar="FILE", help=FILE_HELP, show_default=False)]
Optimism = Annotated[
    float | None,
    Option(metavar="T", help="Minimise T × best case + (1 − T) × worst case, for T from 0 to 1.", show_default=False),
]
At = Annotated[
    str | None, Option(metavar="X,Y", help="A site of your own; on the globe, lat=…,lon=….", show_default=False)
]


def require_one(criterion: CriterionName | None, optimism: float | None) -> None:
    if criterion and optimism is not None:
        raise InputError("give --criterion or --optimism, not both: optimism 0 is minimax, and 1 is best-case")


def flag(panel: str, metavar: str | None, text: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar or "", help=text, rich_help_panel=panel, show_default=False)


@dataclass(frozen=True)
class Solving:
    solver: Annotated[
        str, flag("Solving", "NAME", "auto (the default), CLARABEL, SCS, HIGHS or another of CVXPY's.", "--solver")
    ] = "auto"
    tol: Annotated[float | None, flag("Solving", "GAP", "The relative gap or error to prove.", "--tol")] = None
    time_limit: Annotated[float | None, flag("Solving", "SECONDS", "Stop then, with the best answer so far.")] = None

    def keywords(self) -> dict[str, Any]:
        """Only those that were given, so that each call keeps its own defaults."""
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Saving:
    json: Annotated[bool, flag("Output", None, "Print one JSON object in place of the summary.", "--json")] = False
    output: Annotated[
        Path | None, flag("Output", "FILE", "Write the result: .json, .csv or .geojson.", "--output", "-o")
    ] = None
    plot: Annotated[Path | None, flag("Output", "FILE", "Draw the result: .png, .svg or .pdf.", "--plot")] = None


@dataclass(frozen=True)
class Writing(Saving):
    zones: Annotated[
        bool,
        flag("Output", None, "Add to -o FILE.geojson the zones within 1, 2 and 5% of the best cost.", "--zones"),
    ] = False


_VERBOSE = Annotated[bool, flag("Output", None, "Show each iteration's value, bound and gap.", "--verbose")]
_NOT_REPEATABLE = ("candidates", "existing", "suppliers", "at", "distances", "roads", "osrm")
"""Users repeat these as they may --inside, and Typer would keep the last without a word."""


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the fields of each dataclass parameter as options, and hands the command the dataclasses.

    Every command also gets --verbose, and runs with its notes, warnings and errors going to the terminal.
    """
    declared = inspect.signature(command, eval_str=True).parameters.values()
    groups: dict[str, Any] = {p.name: p.annotation for p in declared if is_dataclass(p.annotation)}
    flat = [p for p in declared if p.name not in groups]
    for group in groups.values():
        flat += inspect.signature(group.__init__, eval_str=True).parameters.values()
    flat = [p.replace(kind=p.KEYWORD_ONLY) for p in flat if p.name != "self"]
    once = [p.name for p in flat if p.name in _NOT_REPEATABLE and p.default in (None, p.empty)]
    flat = [p.replace(annotation=_repeatable(p.annotation)) if p.name in once else p for p in flat]
    flat.append(inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_VERBOSE))

    @wraps(command)
    def spread(verbose: bool, **values: Any) -> None:
        with terminal.reporting(verbose):
            values |= {name: _only(name, values[name]) for name in once}
            built = {name: kind(**{f.name: values.pop(f.name) for f in fields(kind)}) for name, kind in groups.items()}
            command(**values, **built)

    spread.__annotations__ = {p.name: p.annotation for p in flat}
    vars(spread)["__signature__"] = inspect.Signature(flat)
    return spread


def _repeatable(annotation: Any) -> Any:
    return Annotated[list[str] | None, *annotation.__metadata__]


def _only(name: str, given: list[str] | None) -> str | None:
    if given and len(set(given)) > 1:
        raise InputError(f"--{name} can be given only once, and here it is {' and '.join(map(repr, given))}")
    return given[0] if given else None


def numbers(option: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers separated by commas, not {text!r}") from None


def site(text: str, problem: Problem) -> list[float]:
    """`--at` as coordinates in the problem's order. Degrees must be labelled, so that their order cannot mislead.

    It may also be a candidate's name. Where there are no coordinates, it must be.
    """
    listed = space_of(problem).region.candidates
    names = [name.casefold() for name in (listed and listed.names) or ()]
    numeric = has_coordinates(problem) and re.fullmatch(r"[-+0-9.,eE ]+", text)
    if listed and not numeric and names.count(wanted := text.strip().casefold()) == 1:
        return listed.points[names.index(wanted)].tolist()
    if listed and listed.names and not has_coordinates(problem):
        raise InputError(f"--at takes a candidate's name, not {text!r}; {suggest_nearest(text, listed.names)}")
    axes = coordinate_names(problem)
    form = "lat=…,lon=…" if problem.geographic else ",".join(axes).upper()
    if "=" not in text and not problem.geographic:
        return numbers("--at", text)
    aliases = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon"}
    pairs = [(label.strip().lower(), value) for label, _, value in (part.partition("=") for part in text.split(","))]
    pairs = [(aliases.get(label, label), value) for label, value in pairs]
    if sorted(label for label, _ in pairs) != sorted(axes):
        raise InputError(f"--at takes {form} for these points, not {text!r}")
    x = numbers("--at", ",".join(dict(pairs)[axis] for axis in axes))
    if CustomerExtent.at(problem.points, problem.geographic).swapped(np.array([x])).any():
        terminal.tell(
            "warning", "--at is far away, and would be among the customers with lat and lon swapped", "yellow"
        )
    return x
