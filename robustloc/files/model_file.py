"""Parses TOML model files of format 1."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from robustloc.arrays import Array, floats, rows
from robustloc.errors import Fault, InputError
from robustloc.files.demand import DemandPoints
from robustloc.files.limits import require_memory, require_within
from robustloc.files.messages import list_faults, prefix_errors, quoted, suggest_nearest
from robustloc.files.roles import WEIGHTS
from robustloc.files.settings import Settings
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Ball, Box, Polytope, Region

FORMAT = 1
_PARSED_BYTES = 20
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
    **dict.fromkeys(("title", "description", "unit", "currency", "candidates"), _TEXT),
    **dict.fromkeys(("inside", "outside"), _PATHS),
    **dict.fromkeys(("weight_spread", "rate", "detour"), (int | float, "a number")),
    "region": (list | dict, "one or more [[region]] tables"),
    "on_land": _SWITCH,
}
_INLINE = ("points", "lat", "lon", "names", *WEIGHTS)
_KEYS = ("format", "norm", "radius", *_GENERAL, *_WITH_TABLE, *_INLINE)
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}|"(?:[^"\\\n]|\\.)*+"|#[^\n]*' r"|'''.*?'{3,5}|'[^'\n]*'", re.DOTALL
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

    def region(self, geographic: bool) -> list[Region]:
        """The region can be read only once the points are known to be geographic or not."""
        parts = []
        for number, entry in enumerate(self.regions, 1):
            with prefix_errors(f"region {number}"):
                parts.append(_read_region(entry, geographic))
        return parts


def parse(text: str, folder: Path) -> ModelFile:
    """Paths in the model are relative to its `folder`."""
    if _DOTTED.search(_TEXT_OR_COMMENT.sub("text", text)):
        raise InputError("a key has too many dotted parts: a model's keys have two at most, as in columns.weight")
    require_memory(_PARSED_BYTES * len(text), f"{len(text):,} characters of TOML")
    try:
        model = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}") from None
    _require_format(model)
    _require_known(model, _KEYS)
    if sum(("table" in model, "points" in model, "lat" in model or "lon" in model)) != 1:
        raise InputError("give the points in exactly one way: as table, as points, or as lat and lon")
    tabled = "table" in model
    if misplaced := [key for key in (_INLINE if tabled else _WITH_TABLE) if key in model]:
        raise InputError(
            f"the key {misplaced[0]!r} applies only when the points are {'inline' if tabled else 'in a table'}"
        )
    if "weight_spread" in model and ("weight_low" in model or "weight_high" in model):
        raise InputError("give weight_spread or weight_low and weight_high, not both")
    given = {key: _get_typed(model, key, *kind) for key, kind in (_GENERAL | _WITH_TABLE).items() if key in model}
    for role in given.get("columns", ()):
        _get_typed(given["columns"], role, str, "a header in quotation marks, under [columns]")
    regions = given.pop("region", [])
    regions = [regions] if isinstance(regions, dict) else regions
    for entry in regions:
        if not isinstance(entry, dict):
            raise InputError(f"region must be one or more [[region]] tables, not {quoted(entry)}")
        _require_known(entry, ("low", "high", "center", "radius", "vertices"), " in [[region]]")
    for key in given.keys() & {"table", "candidates", "inside", "outside"}:
        texts = given[key] if isinstance(given[key], list) else [given[key]]
        paths = [folder / _get_typed({key: text}, key, str, _PATHS[1]).replace("\\", "/") for text in texts]
        given[key] = paths if key in ("inside", "outside") else paths[0]
    radius = _get_typed(model, "radius", int | float, "one number when the points are in a table") if tabled else None
    title, description, table = given.pop("title", None), given.pop("description", ""), given.pop("table", None)
    settings = Settings(norm=_read_norm(model), radius=radius, **given)
    return ModelFile(
        title, description.strip(), settings, table, None if tabled else _read_inline_points(model), regions
    )


def _require_format(model: Mapping[str, Any]) -> None:
    if "format" not in model:
        raise InputError(f"the key 'format' is missing: a model file starts with the line format = {FORMAT}")
    version = _get_typed(model, "format", int, f"the whole number {FORMAT}")
    if version != FORMAT:
        advice = "; upgrade robustloc to read a newer format" if version > FORMAT else ""
        raise InputError(f"the model has format = {version}, but this release reads format = {FORMAT}{advice}")


def _require_known(table: Mapping[str, Any], known: Collection[str], where: str = "") -> None:
    for key in table:
        if key not in known:
            if where == " in [[region]]" and key in _KEYS:
                raise InputError(f"unknown key {key!r}{where}; move it above the first line in square brackets")
            raise InputError(f"unknown key {quoted(key)}{where}; {suggest_nearest(key, known)}")


def _get_typed(table: Mapping[str, Any], key: str, kind: Any, expected: str) -> Any:
    value = table.get(key)
    if value is not None and (isinstance(value, bool) != (kind is bool) or not isinstance(value, kind)):
        raise InputError(f"{key} must be {expected}, not {quoted(value)}")
    return value


def _read_numbers(key: str, value: Any) -> Array:
    """NumPy would take true and "1" for numbers."""
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        elif isinstance(item, bool) or not isinstance(item, int | float):
            raise InputError(f"{key} must hold only numbers, not {quoted(item)}")
    return floats(key, value)


def _read_norm(model: Mapping[str, Any]) -> str | BlockNorm | None:
    norm = _get_typed(model, "norm", str | dict, "a name, { vertices = … } or { angles = … }")
    if not isinstance(norm, dict):
        return norm
    _require_known(norm, ("vertices", "angles"), " in norm")
    if len(norm) != 1:
        raise InputError("norm needs either vertices or angles")
    [(key, value)] = norm.items()
    return (BlockNorm if key == "vertices" else BlockNorm.from_angles)(_read_numbers(f"norm's {key}", value))


def _read_inline_points(model: Mapping[str, Any]) -> DemandPoints:
    if "points" in model:
        points = rows("points", _read_numbers("points", model["points"]))
        require_within("dimensions", points.shape[1])
    else:
        lon, lat = (np.atleast_1d(_read_numbers(key, model.get(key, []))) for key in ("lon", "lat"))
        if lon.ndim != 1 or lon.shape != lat.shape:
            raise InputError(
                f"lat and lon must be flat lists of one length, but have {lat.size} and {lon.size} numbers"
            )
        points = np.array([lon, lat]).T
    names = _get_typed(model, "names", list, "a list")
    for name in names or ():
        _get_typed({"each name": name}, "each name", str | int, "text")
    values = {key: _read_numbers(key, model[key]) for key in (*WEIGHTS, "radius") if key in model}
    return DemandPoints(points, "points" not in model, values, names, _describe_faults)


def _describe_faults(faults: Sequence[Fault], count: int) -> str:
    return list_faults(
        [f"entry {f.row + 1} of {f.argument} has {f.value:.15g}, which {f.reason}" for f in faults], count
    )


def _read_region(entry: Mapping[str, Any], geographic: bool) -> Region:
    if entry.keys() == {"low", "high"}:
        return Box(_read_place("low", entry["low"], geographic), _read_place("high", entry["high"], geographic))
    if entry.keys() == {"center", "radius"}:
        return Ball(
            _read_place("center", entry["center"], geographic), _get_typed(entry, "radius", int | float, "a number")
        )
    if entry.keys() == {"vertices"}:
        vertices = _get_typed(entry, "vertices", list, "a list of places")
        return Polytope([_read_place("each vertex", vertex, geographic) for vertex in vertices])
    raise InputError(f"give low and high, or center and radius, or vertices; not {', '.join(entry) or 'nothing'}")


def _read_place(key: str, value: Any, geographic: bool) -> Array:
    if isinstance(value, dict) and not geographic:
        raise InputError(f"{key} must be a list of coordinates, because the points have no lat and lon")
    if not geographic:
        return _read_numbers(key, value)
    if isinstance(value, dict):
        _require_known(value, ("lat", "lon"), f" in {key}")
    if not isinstance(value, dict) or len(value) != 2:
        raise InputError(f"{key} must be written {{ lat = …, lon = … }}, not {quoted(value)}")
    return _read_numbers(key, [value["lon"], value["lat"]])
