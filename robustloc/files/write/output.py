"""Writes results as JSON, CSV and GeoJSON."""

from __future__ import annotations

import contextlib
import csv
import dataclasses
import io
import json
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.efficient_sets.pieces import EfficientSet
from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.frontier.verdict import Assessment
from robustloc.analyses.maximin.result import Maximin
from robustloc.analyses.results import Result
from robustloc.errors import InputError
from robustloc.files.escaping import escaped
from robustloc.files.write import geometry
from robustloc.files.write.records import Record, records
from robustloc.model.problem import Problem

FORMAT = 1
PathLike = str | os.PathLike[str]
_KINDS = {
    Solution: "solution",
    Maximin: "maximin",
    Frontier: "frontier",
    EfficientSet: "efficient_set",
    Assessment: "assessment",
}


def coordinate_names(problem: Problem) -> list[str]:
    """The names of a site's coordinates, in its order."""
    n = problem.points.shape[1]
    if problem.geographic:
        return ["lon", "lat"]
    return list("xyz"[:n]) if n <= 3 else [f"x{j}" for j in range(1, n + 1)]


def result_suffixes(problem: Problem) -> tuple[str, ...]:
    """The suffixes that `write_result` takes for this problem."""
    return (".json", ".csv", ".geojson") if problem.geographic else (".json", ".csv")


def check_destination(path: PathLike, inputs: Iterable[PathLike | int], suffixes: Sequence[str]) -> None:
    """Refuses, before any long solve, a path that cannot be written or that would replace an input."""
    path = Path(path)
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.suffix.lower() not in suffixes:
            reason = f"its name must end in {' or '.join(suffixes)}"
            if path.suffix.lower() == ".geojson" and ".json" in suffixes:
                reason = f"GeoJSON holds only latitude and longitude, which these points do not have, so {reason}"
            raise InputError(f"cannot write {path}: {reason}")
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {folder}")
        if path.exists() and any(os.path.exists(source) and os.path.samefile(path, source) for source in inputs):
            raise InputError(f"cannot write {path}: it is an input, and would be overwritten")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: permission denied")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_atomically(path: PathLike, data: bytes) -> None:
    """Afterwards the file has either its old content or all of `data`. A symbolic link is written through."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".robustloc-{secrets.token_hex(8)}.tmp"
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_result(path: PathLike, result: Result, problem: Problem) -> None:
    """Writes `result` in the format that the suffix names."""
    check_destination(path, (), result_suffixes(problem))
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        data = _as_csv(result, problem)
    else:
        document = as_json(result, problem) if suffix == ".json" else _as_geojson(result, problem)
        data = (json.dumps(document, allow_nan=False) + "\n").encode()
    write_atomically(path, data)


def as_json(result: Result, problem: Problem) -> dict[str, Any]:
    """The result's public fields in JSON's types. A number that is not finite becomes None."""
    about = {"format": FORMAT, "kind": _KINDS[type(result)]}
    return {**about, **_plain(result), "coordinates": coordinate_names(problem), "unit": problem.unit}


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> bytes:
    """A CSV file in which text cannot act as a formula, and numbers keep every digit.

    Excel needs a byte-order mark to recognise UTF-8, so there is one unless the file is pure ASCII.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _cell(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    return value if value is None or isinstance(value, int | float) else escaped(str(value))


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if value.dtype.kind != "f" or np.isfinite(value).all() else _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in dataclasses.fields(value) if not f.name.startswith("_")}
    return value


def _as_csv(result: Result, problem: Problem) -> bytes:
    """One row for each vertex of each record. Of a maximin result, only the scenario, so that it is a problem."""
    axes = coordinate_names(problem)
    if isinstance(result, Maximin):
        names = problem.names or range(1, len(problem.points) + 1)
        points = zip(names, result.scenario.points.tolist(), result.scenario.weights.tolist(), strict=True)
        return csv_bytes(["name", *axes, "weight"], ([name, *place, weight] for name, place, weight in points))
    found = list(records(result, problem))
    keys = list(dict.fromkeys(key for record in found for key in record.properties))
    rows = (
        [record.role, *place, *map(record.properties.get, keys)]
        for record in found
        for place in ([[None] * len(axes)] if record.vertices is None else record.vertices.tolist())
    )
    return csv_bytes(["role", *axes, *keys], rows)


def _as_geojson(result: Result, problem: Problem) -> dict[str, Any]:
    shared: dict[str, Any] = {"unit": problem.unit}
    if result.projection:
        shared.update(projection=result.projection.name, distortion=result.projection.distortion)

    def feature(record: Record, shape: dict[str, Any] | None) -> dict[str, Any]:
        properties = {"role": record.role, **record.properties, **shared}
        return {"type": "Feature", "geometry": shape, "properties": {k: _plain(v) for k, v in properties.items()}}

    features = [
        feature(record, None if record.vertices is None else geometry.piece(record.vertices))
        for record in records(result, problem)
    ]
    if isinstance(result, Frontier) and len(result.x) > 1:
        features.append(feature(Record("path", result.x, {"status": result.status}), geometry.line(result.x)))
    return {"type": "FeatureCollection", "format": FORMAT, "kind": _KINDS[type(result)], "features": features}
