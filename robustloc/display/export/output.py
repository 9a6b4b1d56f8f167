"""Writes results as JSON, CSV and GeoJSON."""

from __future__ import annotations

import csv
import dataclasses
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.records import Record, coordinate_names, name_candidates
from robustloc.files.destinations import PathLike, check_destination, write_atomically
from robustloc.files.escaping import escaped
from robustloc.model.overview import public_fields
from robustloc.model.problem import Problem
from robustloc.studies.service import name_candidate

if TYPE_CHECKING:
    from robustloc.studies.zones import ZoneMap

FORMAT = 1


def result_suffixes(problem: Problem) -> tuple[str, ...]:
    """The suffixes that `write_result` takes for this problem."""
    return (".json", ".csv", ".geojson") if problem.geographic else (".json", ".csv")


def write_result(path: PathLike, presenter: Presenter, zones: ZoneMap | None = None) -> None:
    """Writes a result in the format that the suffix names. GeoJSON can also hold the `zones` of near-best cost."""
    check_destination(path, (), result_suffixes(presenter.problem))
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        data = csv_bytes(*presenter.rows())
    else:
        document = as_json(presenter) if suffix == ".json" else _as_geojson(presenter, zones)
        data = (json.dumps(document, allow_nan=False) + "\n").encode()
    write_atomically(path, data)


def as_json(presenter: Presenter) -> dict[str, Any]:
    """The result's public fields in JSON's types. A number that is not finite becomes None."""
    problem, about = presenter.problem, {"format": FORMAT, "kind": presenter.kind}
    return {
        **about,
        **_name_sites(_make_plain(presenter.document()), problem),
        "coordinates": coordinate_names(problem),
        "unit": problem.unit,
    }


def _name_sites(document: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """Adds `candidate` beside each `x` that is a named candidate. Networks and designs have `names` of their own."""
    for part in (document, document.get("recommended"), *document.get("rows", ())):
        if problem.region and isinstance(part, dict) and part.get("x") and "names" not in part:
            names = [name_candidate(problem, x) for x in np.atleast_2d(part["x"]).astype(float)]
            if any(names):
                part["candidate"] = names if np.ndim(part["x"]) == 2 else names[0]
    return document


def as_records(presenter: Presenter) -> list[dict[str, Any]]:
    """The rows of the CSV file, in JSON's types."""
    header, cells = presenter.rows()
    return [dict(zip(header, map(_make_plain, row), strict=True)) for row in cells]


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> bytes:
    """A CSV file in which text cannot act as a formula, and numbers keep every digit.

    Excel needs a byte-order mark to recognise UTF-8, so there is one unless the file is pure ASCII.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_format_cell, header))
    writer.writerows(map(_format_cell, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _format_cell(value: Any) -> Any:
    value = _make_plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    return value if value is None or isinstance(value, int | float) else escaped(str(value))


def _make_plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, bool):  # the commonest, of which a table has millions
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if value.dtype.kind != "f" or np.isfinite(value).all() else _make_plain(value.tolist())
    if hasattr(value, "tocoo"):  # a sparse matrix
        cells = value.tocoo()
        return _make_plain({"shape": cells.shape, "rows": cells.row, "columns": cells.col, "values": cells.data})
    if isinstance(value, list | tuple):
        return [_make_plain(item) for item in value]
    if isinstance(value, dict):
        return {name: _make_plain(item) for name, item in value.items()}
    return _make_plain(public_fields(value)) if dataclasses.is_dataclass(value) else value


def _as_geojson(presenter: Presenter, zones: ZoneMap | None) -> dict[str, Any]:
    from robustloc.display.export import geometry

    shared: dict[str, Any] = {"unit": presenter.problem.unit}
    if projection := presenter.result.projection:
        shared.update(projection=projection.name, distortion=projection.distortion)

    records = [*(_list_zones(zones) if zones else ()), *name_candidates(presenter.features(), presenter.problem)]
    features = [
        {"type": "Feature", "geometry": shape, "properties": _make_plain({"role": r.role, **r.properties, **shared})}
        for r, shape in zip(records, geometry.encode_records(records), strict=True)
    ]
    return {"type": "FeatureCollection", "format": FORMAT, "kind": presenter.kind, "features": features}


def _list_zones(zones: ZoneMap) -> Iterator[Record]:
    """The widest comes first, so that a GIS draws the others on top of it."""
    for zone in reversed(zones.zones):
        width, height = zone.size
        extent = {"area": zone.area, "width": width, "height": height}
        yield Record("zone", None, {"percent": zone.percent, "cost": zones.cost, **extent}, shape=zone.shape)
