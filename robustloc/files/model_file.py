"""Parses and writes TOML model files of format 1."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from robustloc.arrays import validate_rows
from robustloc.errors import Fault, InputError
from robustloc.files.demand import DemandPoints
from robustloc.files.limits import require_memory, require_within
from robustloc.files.messages import list_faults, prefix_errors, quoted
from robustloc.files.model_matrices import describe_matrix, describe_scenarios, read_matrix, read_scenarios
from robustloc.files.model_regions import KEYS as REGION_KEYS
from robustloc.files.model_regions import describe_region, read_region
from robustloc.files.model_values import format_table, get_typed, read_names, read_numbers, require_known
from robustloc.files.roles import WEIGHTS
from robustloc.files.settings import Settings
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Region
from robustloc.model.problem import Problem, given_ranges, has_coordinates, matrix_of, scenarios_of
from robustloc.model.travel import DistanceMatrix

FORMAT = 1
_PARSED_BYTES, _TEXT_BYTES = 20, 4
"""The memory that parsing takes for each character outside a text, and for each within one."""
_TEXT, _SWITCH = (str, "text"), (bool, "true or false")
_PATHS = (str | list, "a path or a list of paths")
_WITH_TABLE: dict[str, tuple[Any, str]] = {
    "table": _TEXT,
    "columns": (dict, 'a table of role = "header"'),
    "sheet": (str | int, "a sheet's name or number"),
    "layer": (str | int, "a layer's name or number"),
    "skip_incomplete": _SWITCH,
    "where": (dict, 'a table of header = "value"'),
    **dict.fromkeys(("since", "until"), (str | int | date, 'a period, such as "2026-01"')),
    "skip_periods": (list, "a list of periods"),
    "scenarios": (list | str, "a list of headers"),
    **dict.fromkeys(("decimal", "encoding", "history", "per", "dates"), _TEXT),
}
"""The keys that say how a table is read, each with its type and that type in words."""
_GENERAL: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("title", "description", "unit", "currency", "candidates", "places"), _TEXT),
    "geocode": (str | list, "a country's code or a list of them"),
    **dict.fromkeys(("demand_per", "fixed_per"), _TEXT),
    **dict.fromkeys(("inside", "outside"), _PATHS),
    **dict.fromkeys(("weight_spread", "rate", "detour"), (int | float, "a number")),
    "region": (list | dict, "one or more [[region]] tables"),
    "on_land": _SWITCH,
    **dict.fromkeys(("distances", "roads", "osrm", "travel", "save_distances"), _TEXT),
}
_FILES = {"table", "candidates", "inside", "outside", "places", "distances", "roads", "save_distances"}
_INLINE = ("points", "lat", "lon", "names", *WEIGHTS)
_KEYS = ("format", "norm", "radius", "matrix", *_GENERAL, *_WITH_TABLE, *_INLINE)
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"{1,2}[^"\\]|"{1,2}\\.)*+"{3,5}|"(?:[^"\\\n]|\\.)*+"|#[^\n]*' r"|'''.*?'{3,5}|'[^'\n]*'",
    re.DOTALL,
)
_DOTTED = re.compile(r"(?:\.[ \t]*[\w-]++[ \t]*){8}")
"""The TOML parser takes memory in the square of a key's parts. A model's keys have two at most."""


@dataclass(frozen=True)
class ModelFile:
    """A model's settings, with its points `inline` or the path of their `table`."""

    title: str | None
    description: str
    settings: Settings
    table: Path | None
    inline: DemandPoints | None
    regions: Sequence[Mapping[str, Any]]
    matrix: DistanceMatrix | None

    def region(self, geographic: bool) -> list[Region]:
        """The region can be read only once the points are known to be geographic or not."""
        parts = []
        for number, entry in enumerate(self.regions, 1):
            with prefix_errors(f"region {number}"):
                parts.append(read_region(entry, geographic))
        return parts


def parse(text: str, folder: Path) -> ModelFile:
    """Paths in the model are relative to its `folder`."""
    if _DOTTED.search(bare := _TEXT_OR_COMMENT.sub("text", text)):
        raise InputError("a key has too many dotted parts: a model's keys have two at most, as in columns.weight")
    require_memory(_PARSED_BYTES * len(bare) + _TEXT_BYTES * len(text), f"{len(text):,} characters of TOML")
    try:
        model = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}") from None
    _require_format(model)
    require_known(model, _KEYS)
    ways = sum(("table" in model, "points" in model, "lat" in model or "lon" in model))
    if ways > 1 or not (ways or "matrix" in model):
        raise InputError("give the points in exactly one way: as table, as points, or as lat and lon")
    tabled, matrix = "table" in model, None
    if "matrix" in model:
        matrix = read_matrix(get_typed(model, "matrix", dict, "a [matrix] table"), located=bool(ways))
    # Beside a table, the scenarios are the headers of its columns.
    scenarios = model.pop("scenarios") if not tabled and isinstance(model.get("scenarios"), dict) else None
    if misplaced := [key for key in (_INLINE if tabled else _WITH_TABLE) if key in model]:
        raise InputError(
            f"the key {misplaced[0]!r} applies only when the points are {'inline' if tabled else 'in a table'}"
        )
    if "weight_spread" in model and ("weight_low" in model or "weight_high" in model):
        raise InputError("give weight_spread or weight_low and weight_high, not both")
    given = {key: get_typed(model, key, *kind) for key, kind in (_GENERAL | _WITH_TABLE).items() if key in model}
    for role in given.get("columns", ()):
        get_typed(given["columns"], role, str, "a header in quotation marks, under [columns]")
    regions = given.pop("region", [])
    regions = [regions] if isinstance(regions, dict) else regions
    for entry in regions:
        if not isinstance(entry, dict):
            raise InputError(f"region must be one or more [[region]] tables, not {quoted(entry)}")
        require_known(entry, REGION_KEYS, " in [[region]]", above=_KEYS)
    for key in given.keys() & _FILES:
        texts = given[key] if isinstance(given[key], list) else [given[key]]
        paths = [folder / get_typed({key: text}, key, str, _PATHS[1]).replace("\\", "/") for text in texts]
        given[key] = paths if key in ("inside", "outside") else paths[0]
    if "save_distances" in given and not given["save_distances"].resolve().is_relative_to(folder.resolve()):
        raise InputError("save_distances must lie in the model's own folder, since a model may come from someone else")
    radius = get_typed(model, "radius", int | float, "one number when the points are in a table") if tabled else None
    title, description, table = given.pop("title", None), given.pop("description", ""), given.pop("table", None)
    settings = Settings(norm=_read_norm(model), radius=radius, **given)
    inline = None if tabled else _read_inline_points(model, scenarios, matrix)
    return ModelFile(title, description.strip(), settings, table, inline, regions, matrix)


def format_model(problem: Problem) -> bytes:
    """A model file that holds the whole problem, and gives back every number exactly."""
    points, norm, geographic = problem.points, problem.norm, problem.geographic
    require_within("dimensions", points.shape[1])
    model: dict[str, Any] = {
        "format": FORMAT,
        "norm": {"vertices": norm.vertices} if isinstance(norm, BlockNorm) else norm,
        "unit": problem.unit,
        "rate": problem.rate if problem.rate != 1 else None,
        "currency": problem.currency,
        "demand_per": problem.demand_per,
        "detour": problem.detour if problem.detour != 1 else None,
        "names": problem.names,
    }
    if has_coordinates(problem):
        model |= {"lat": points[:, 1], "lon": points[:, 0]} if geographic else {"points": points}
    tables = [format_table(model | given_ranges(problem))]
    tables += [format_table(describe_region(part, geographic), "[[region]]") for part in problem.region]
    if scenarios := scenarios_of(problem):
        tables.append(format_table(describe_scenarios(scenarios), "[scenarios]"))
    if matrix := matrix_of(problem):
        tables.append(format_table(describe_matrix(matrix), "[matrix]"))
    data = "".join(tables).encode()
    require_within("bytes", len(data))
    return data


def _require_format(model: Mapping[str, Any]) -> None:
    if "format" not in model:
        raise InputError(f"the key 'format' is missing: a model file starts with the line format = {FORMAT}")
    version = get_typed(model, "format", int, f"the whole number {FORMAT}")
    if version != FORMAT:
        advice = "; upgrade robustloc to read a newer format" if version > FORMAT else ""
        raise InputError(f"the model has format = {version}, but this release reads format = {FORMAT}{advice}")


def _read_norm(model: Mapping[str, Any]) -> str | BlockNorm | None:
    norm = get_typed(model, "norm", str | dict, "a name, { vertices = … } or { angles = … }")
    if not isinstance(norm, dict):
        return norm
    require_known(norm, ("vertices", "angles"), " in norm")
    if len(norm) != 1:
        raise InputError("norm needs either vertices or angles")
    [(key, value)] = norm.items()
    return (BlockNorm if key == "vertices" else BlockNorm.from_angles)(read_numbers(f"norm's {key}", value))


def _read_inline_points(
    model: Mapping[str, Any], scenarios: Mapping[str, Any] | None, matrix: DistanceMatrix | None
) -> DemandPoints:
    if matrix and not matrix.located:
        points = np.zeros((matrix.table.shape[1], 1))  # placeholders, as in `Problem.from_distances`
    elif "points" in model:
        points = validate_rows("points", read_numbers("points", model["points"]))
        require_within("dimensions", points.shape[1])
    else:
        lon, lat = (np.atleast_1d(read_numbers(key, model.get(key, []))) for key in ("lon", "lat"))
        if lon.ndim != 1 or lon.shape != lat.shape:
            raise InputError(
                f"lat and lon must be flat lists of one length, but have {lat.size} and {lon.size} numbers"
            )
        points = np.array([lon, lat]).T
    values: dict[str, Any] = {key: read_numbers(key, model[key]) for key in (*WEIGHTS, "radius") if key in model}
    values |= {key: float(value) for key, value in values.items() if not value.ndim}
    if scenarios is not None:
        values["scenarios"] = read_scenarios(scenarios, len(points))
    return DemandPoints(points, "lat" in model, values, read_names(model, "names"), _describe_faults)


def _describe_faults(faults: Sequence[Fault], count: int) -> str:
    return list_faults(
        [f"entry {f.row + 1} of {f.argument} has {f.value:.15g}, which {f.reason}" for f in faults], count
    )
