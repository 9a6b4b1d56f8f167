"""`read` and `load`: from any source to a `Problem`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Protocol

from robustloc.errors import InputError, InputWarning
from robustloc.files import model_file
from robustloc.files.demand import Demand, build, rescaled
from robustloc.files.formats import sources
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.tables import roles
from robustloc.model.norms import BlockNorm
from robustloc.model.problem import Problem


class DataFrame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


_STANDARD_INPUT = 0
Source = str | os.PathLike[str] | IO[bytes] | IO[str] | DataFrame


@dataclass(frozen=True)
class Loaded:
    """A problem with what is known of its origin. `inputs` are the paths or descriptors that were read."""

    problem: Problem
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    title: str
    description: str
    inputs: tuple[Path | int, ...]


def read(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    norm: str | BlockNorm | None = None,
    radius: float | None = None,
    weight_spread: float | None = None,
    unit: str | None = None,
) -> Problem:
    """The problem in a table or a TOML model file.

    `source` is a path, "-" for standard input, an open file, or a pandas or Polars data frame. A table is CSV or
    the like, a workbook, Parquet or GeoJSON points. Options override what the source says:

    - `columns` maps roles to headers, as in `{"weight": "Sales"}`. An empty header leaves the role unfilled.
    - `sheet` is a sheet's name, or its number from 1. `decimal` is "." or ",". `encoding` is a codec's name.
    - `radius` is every point's radius, and a `weight_spread` of 0.2 sets bounds 20% either side of each weight.
    - `unit` is "km", "mi" or "m", for latitude and longitude.

    The columns used and the rows skipped are logged to "robustloc" at level INFO. A doubtful reading gives an
    `InputWarning`, and a faulty or ambiguous file an `InputError`.
    """
    return _load(source, Settings(columns or {}, sheet, decimal, encoding, norm, radius, weight_spread, unit)).problem


def load(source: Source, **settings: Any) -> Loaded:
    """Like `read`, but also returns the notes, the title and description, and the files that were read."""
    return _load(source, Settings(**settings))


def _load(source: Source, settings: Settings) -> Loaded:
    journal, name, path = Journal(), sources.name_of(source), sources.path_of(source)
    if path is None and hasattr(source, "fileno") and os.path.isfile(name):
        path = Path(name)
    title, description = Path(name).name, ""
    inputs: list[Path | int] = [path] if path else [_STANDARD_INPUT] if isinstance(source, str) else []
    with _about(name):
        # An encoding is meant for the table, so it is not applied to a model file.
        encoding = None if name.lower().endswith(".toml") else settings.encoding
        content = source if sources.is_frame(source) else sources.fetch(source, encoding, journal)
        if isinstance(content, sources.Content) and content.format == "model":
            model = model_file.parse(content.text)
            table = None if model.table is None else (path.parent if path else Path()) / model.table.replace("\\", "/")
            problem = _from_model(model, table, settings, journal)
            title, description = model.title or title, model.description
            inputs += [table] if table else []
        else:
            problem = build(_from_table(content, settings, journal), settings, journal)
    for warning in journal.warnings:
        warnings.warn(warning, InputWarning, stacklevel=3)
    return Loaded(problem, tuple(journal.notes), tuple(journal.warnings), title, description, tuple(inputs))


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _from_table(content: Any, settings: Settings, journal: Journal) -> Demand:
    from robustloc.files.tables import table

    return table.read(content, settings, journal)


def _from_model(model: model_file.ModelFile, table: Path | None, given: Settings, journal: Journal) -> Problem:
    settings = given.over(model.settings)
    if model.inline:
        if given.columns or given.sheet is not None:
            raise InputError("columns and sheets (--column, --sheet) apply to a table, but the points are inline")
        demand = model.inline
    else:
        with _about(str(table)):
            demand = _from_table(sources.fetch(table, settings.encoding, journal), settings, journal)
        describe = demand.describe
        demand = replace(demand, describe=lambda faults: [f"{table}, {line}" for line in describe(faults)])
    region = model.region(demand.geographic)
    own, wanted = roles.metres(model.settings.unit or "km"), roles.metres(str(settings.unit or "km"))
    if demand.geographic and own is None:
        raise InputError(f"unit must be 'km', 'mi' or 'm', not {model.settings.unit!r}")
    if demand.geographic and own and wanted and own != wanted:
        # Asking for miles changes how the model's lengths are expressed, not how long they are.
        region = rescaled(region, own / wanted)
        demand = replace(demand, radius_metres=demand.radius_metres or own)
        if given.radius is None and settings.radius is not None:
            settings = replace(settings, radius=settings.radius * own / wanted)
        journal.note(f"Converted the model's lengths from {model.settings.unit or 'km'} to {settings.unit}")
    return build(demand, settings, journal, region)
