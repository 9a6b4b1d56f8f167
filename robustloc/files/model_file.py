"""Parses TOML model files of format 1."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from robustloc.arrays import Array, floats, rows
from robustloc.errors import Fault, InputError
from robustloc.files.demand import Demand
from robustloc.files.limits import require_memory, require_within
from robustloc.files.messages import itemised, nearest, quoted
from robustloc.files.restrictions import NAMES, Restrictions
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.roles import WEIGHTS
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Ball, Box, Polytope, Region

FORMAT = 1
_PARSED_BYTES = 20
_TEXTS = ("title", "description", "table", "candidates")
_WITH_TABLE = (
    "table",
    "sheet",
    "decimal",
    "encoding",
    "columns",
    "layer",
    "history",
    "per",
    "dates",
    "skip_incomplete",
)
_INLINE = ("points", "lat", "lon", "names", *WEIGHTS)
_GENERAL = ("format", "title", "description", "unit", "norm", "radius", "weight_spread", "region")
_KEYS = (*_GENERAL, *NAMES, *_WITH_TABLE, *_INLINE)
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
    inline: Demand | None
    regions: Sequence[Mapping[str, Any]]
    restrictions: Restrictions

    def region(self, geographic: bool) -> list[Region]:
        """The region can be read only once the points are known to be geographic or not."""
        parts = []
        for number, entry in enumerate(self.regions, 1):
            try:
                parts.append(_region(entry, geographic))
            except InputError as error:
                raise InputError(f"region {number}: {error}") from None
        return parts


def recognises(content: Content) -> bool:
    """By its suffix, or by a line that gives the format in a text that starts as TOML does."""
    if content.suffix == ".toml" and not content.data.startswith((b"PK\3\4", b"PAR1", b"\xd0\xcf")):
        return True
    if not re.search(r"^format *= *\d+ *(#.*)?$", content.start, re.MULTILINE):
        return False
    lines = [line for line in content.start.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    # Under a title that reads format = 1, the next line has a separator where a key would be.
    tabular = lines[0].startswith("format") and len(lines) > 1 and re.match(r"[^=\[]*\w[,;|]", lines[1])
    return bool(re.match(r"""\s*[\w."'-]+ *=""", lines[0])) and not tabular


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
    columns = _typed(model, "columns", dict, 'a table of role = "header"') or {}
    for role in columns:
        _typed(columns, role, str, "a header in quotation marks, under [columns]")
    regions = _typed(model, "region", list | dict, "one or more [[region]] tables") or []
    regions = [regions] if isinstance(regions, dict) else regions
    for entry in regions:
        if not isinstance(entry, dict):
            raise InputError(f"region must be one or more [[region]] tables, not {quoted(entry)}")
        _require_known(entry, ("low", "high", "center", "radius", "vertices"), " in [[region]]")
    radius = _typed(model, "radius", int | float, "one number when the points are in a table") if tabled else None
    settings = Settings(
        columns=columns,
        sheet=_typed(model, "sheet", str | int, "a sheet's name or number"),
        norm=_norm(model),
        radius=radius,
        weight_spread=_typed(model, "weight_spread", int | float, "a number"),
        layer=_typed(model, "layer", str | int, "a layer's name or number"),
        skip_incomplete=_switch(model, "skip_incomplete"),
        **{key: _typed(model, key, str, "text") for key in ("decimal", "encoding", "unit", "history", "per", "dates")},
    )
    title, description, table, candidates = (_typed(model, key, str, "text") for key in _TEXTS)
    restrictions = Restrictions(
        inside=_paths(model, "inside", folder),
        outside=_paths(model, "outside", folder),
        candidates=None if candidates is None else _path(candidates, folder),
        on_land=_switch(model, "on_land"),
    )
    path, inline = (_path(table, folder), None) if tabled else (None, _inline(model))
    return ModelFile(title, (description or "").strip(), settings, path, inline, regions, restrictions)


def _path(text: str, folder: Path) -> Path:
    return folder / text.replace("\\", "/")


def _paths(model: Mapping[str, Any], key: str, folder: Path) -> list[Path] | None:
    if (given := _typed(model, key, str | list, "a path or a list of paths")) is None:
        return None
    texts = [given] if isinstance(given, str) else given
    return [_path(_typed({key: text}, key, str, "a path or a list of paths"), folder) for text in texts]


def _require_format(model: Mapping[str, Any]) -> None:
    if "format" not in model:
        raise InputError(f"the key 'format' is missing: a model file starts with the line format = {FORMAT}")
    version = _typed(model, "format", int, f"the whole number {FORMAT}")
    if version != FORMAT:
        advice = "; upgrade robustloc to read a newer format" if version > FORMAT else ""
        raise InputError(f"the model has format = {version}, but this release reads format = {FORMAT}{advice}")


def _require_known(table: Mapping[str, Any], known: Collection[str], where: str = "") -> None:
    for key in table:
        if key not in known:
            if where == " in [[region]]" and key in _KEYS:
                raise InputError(f"unknown key {key!r}{where}; move it above the first line in square brackets")
            raise InputError(f"unknown key {quoted(key)}{where}; {nearest(key, known)}")


def _typed(table: Mapping[str, Any], key: str, kind: Any, expected: str) -> Any:
    value = table.get(key)
    if value is not None and (isinstance(value, bool) or not isinstance(value, kind)):
        raise InputError(f"{key} must be {expected}, not {quoted(value)}")
    return value


def _switch(table: Mapping[str, Any], key: str) -> bool | None:
    if not isinstance(value := table.get(key), bool | None):
        raise InputError(f"{key} must be true or false, not {quoted(value)}")
    return value


def _numbers(key: str, value: Any) -> Array:
    """NumPy would take true and "1" for numbers."""
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        elif isinstance(item, bool) or not isinstance(item, int | float):
            raise InputError(f"{key} must hold only numbers, not {quoted(item)}")
    return floats(key, value)


def _norm(model: Mapping[str, Any]) -> str | BlockNorm | None:
    norm = _typed(model, "norm", str | dict, "a name, { vertices = … } or { angles = … }")
    if not isinstance(norm, dict):
        return norm
    _require_known(norm, ("vertices", "angles"), " in norm")
    if len(norm) != 1:
        raise InputError("norm needs either vertices or angles")
    [(key, value)] = norm.items()
    return (BlockNorm if key == "vertices" else BlockNorm.from_angles)(_numbers(f"norm's {key}", value))


def _inline(model: Mapping[str, Any]) -> Demand:
    if "points" in model:
        points = rows("points", _numbers("points", model["points"]))
        require_within("dimensions", points.shape[1])
    else:
        lon, lat = (np.atleast_1d(_numbers(key, model.get(key, []))) for key in ("lon", "lat"))
        if lon.ndim != 1 or lon.shape != lat.shape:
            raise InputError(
                f"lat and lon must be flat lists of one length, but have {lat.size} and {lon.size} numbers"
            )
        points = np.array([lon, lat]).T
    names = _typed(model, "names", list, "a list")
    for name in names or ():
        _typed({"each name": name}, "each name", str | int, "text")
    values = {key: _numbers(key, model[key]) for key in (*WEIGHTS, "radius") if key in model}
    return Demand(points, "points" not in model, values, names, _describe)


def _describe(faults: Sequence[Fault], count: int) -> str:
    return itemised([f"entry {f.row + 1} of {f.argument} has {f.value:.15g}, which {f.reason}" for f in faults], count)


def _region(entry: Mapping[str, Any], geographic: bool) -> Region:
    if entry.keys() == {"low", "high"}:
        return Box(_place("low", entry["low"], geographic), _place("high", entry["high"], geographic))
    if entry.keys() == {"center", "radius"}:
        return Ball(_place("center", entry["center"], geographic), _typed(entry, "radius", int | float, "a number"))
    if entry.keys() == {"vertices"}:
        vertices = _typed(entry, "vertices", list, "a list of places")
        return Polytope([_place("each vertex", vertex, geographic) for vertex in vertices])
    raise InputError(f"give low and high, or center and radius, or vertices; not {', '.join(entry) or 'nothing'}")


def _place(key: str, value: Any, geographic: bool) -> Array:
    if isinstance(value, dict) and not geographic:
        raise InputError(f"{key} must be a list of coordinates, because the points have no lat and lon")
    if not geographic:
        return _numbers(key, value)
    if isinstance(value, dict):
        _require_known(value, ("lat", "lon"), f" in {key}")
    if not isinstance(value, dict) or len(value) != 2:
        raise InputError(f"{key} must be written {{ lat = …, lon = … }}, not {quoted(value)}")
    return _numbers(key, [value["lon"], value["lat"]])
