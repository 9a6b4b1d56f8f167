"""JSON: GeoJSON, and tables as records, rows or columns. A file is one document, or has one on each line."""

from __future__ import annotations

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.formats import geojson
from robustloc.files.limits import require_memory, require_shape
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import header, typed
from robustloc.files.tables.grid import Grid

_GAP = re.compile(r"[\s\x1e]*")
_OBJECT_BYTES = 8
"""The memory that a character of JSON takes once it is parsed."""
_DEEPEST = 4


def recognises(content: Content) -> bool:
    suffixes = (".json", ".geojson", ".jsonl", ".ndjson", ".geojsonl", ".geojsons")
    return content.suffix in suffixes or bool(re.match(r'\{\s*"|\[\s*[{\[]', content.start))


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    document = _parse_document(content.text)
    _warn_if_partial(document, journal)
    document = geojson.from_esri(document) or document
    if geojson.is_geojson(document):
        return geojson.build_grid(document)
    if not settings.needs_coordinates and (records := _turn_columns(document)):
        return _from_records(records)
    match _find_records(document):
        case [dict(), *_] as records if all(isinstance(record, dict) for record in records):
            return _from_records(records)
        case [list(), *_] as rows if all(isinstance(row, list) for row in rows):
            require_shape(len(rows), max(map(len, rows)))
            grid = typed.from_records([dict(enumerate(row)) for row in rows], "row")
            return header.apply_header(replace(grid, headers=()), settings, journal)
    raise InputError('this JSON is neither GeoJSON nor a list of records, such as [{"lat": 52.1, "lon": 5.2}]')


def _warn_if_partial(document: Any, journal: Journal) -> None:
    """ArcGIS and WFS services limit the size of an answer, and say so beside the features."""
    match document:
        case {"exceededTransferLimit": True} | {"properties": {"exceededTransferLimit": True}}:
            sign = "exceededTransferLimit"
        case {"numberMatched": int(n), "features": list(found)} | {
            "totalFeatures": int(n),
            "features": list(found),
        } if n > len(found):
            sign = f"{len(found):,} of {n:,} features"
        case _:
            return
    journal.warn(f"The service returned only part of its data ({sign}). Export the whole layer, or fetch the rest too")


def _parse_document(text: str) -> Any:
    """Several documents in a row become a list."""
    require_memory(_OBJECT_BYTES * len(text), f"{len(text):,} characters of JSON")
    decoder, documents, at = json.JSONDecoder(), [], 0
    try:
        while (gap := _GAP.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number of thousands of digits") from None
    return documents[0] if len(documents) == 1 else documents


def _has_coordinates(record: Any) -> bool:
    names = (
        [name for path in _flatten_record(record) for name in (path[-1], " ".join(path))]
        if isinstance(record, dict)
        else []
    )
    return any(roles.family(roles.role_of(name)) or roles.packed_role_of(name) for name in names)


def _find_records(document: Any, depth: int = 0) -> list[Any]:
    """The list of records or rows, which a service often wraps in an object, and pandas may write by column."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) else []
    if document.get("type") == "Topology":
        raise InputError("this is TopoJSON; convert it to GeoJSON")
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        return [document["columns"], *document["data"]]
    values = list(document.values())
    if any(roles.family(roles.role_of(name)) for name in document):
        if not any(isinstance(value, list | dict) for value in values):
            return [document]
        columns = {k: dict(enumerate(v)) if isinstance(v, list) else v for k, v in document.items()}
        columns = {name: column for name, column in columns.items() if isinstance(column, dict)}
        labels = dict.fromkeys(label for column in columns.values() for label in column)
        require_shape(len(labels), len(columns))
        return [{name: column.get(label) for name, column in columns.items()} for label in labels]
    if values and all(isinstance(value, dict) for value in values) and all(map(_is_one_place, values[:20])):
        return [{"label": label, **record} for label, record in document.items()]
    if values and all(_is_pair(value) for value in values):
        return [{"label": label, "coordinates": pair} for label, pair in document.items()]
    inner = {name: _find_records(value, depth + 1) for name, value in document.items()} if depth < _DEEPEST else {}
    lists = {name: found for name, found in inner.items() if found and isinstance(found[0], dict | list)}
    placed = {name: found for name, found in lists.items() if _has_coordinates(found[0])} or lists
    if len(placed := {name: found for name, found in placed.items() if len(found) > 1} or placed) > 1:
        raise InputError(f"the points could be any of the lists {listed(list(map(quoted, placed)))}; keep only one")
    return next(iter(placed.values()), [])


def _turn_columns(document: Any) -> list[dict[str, Any]]:
    """The records of a table that pandas wrote by column, or of a matrix such as {"Depot": {"Mill": 12}}."""
    if not isinstance(document, dict) or not all(isinstance(v, list | dict) for v in document.values()):
        return []
    columns = {
        k: {str(at): cell for at, cell in enumerate(v)} if isinstance(v, list) else v for k, v in document.items()
    }
    if any(isinstance(cell, list | dict) for column in columns.values() for cell in column.values()):
        return []
    labels = list(dict.fromkeys(label for column in columns.values() for label in column))
    if any(roles.family(roles.role_of(label)) for label in labels[:20]):
        return []  # each key is a place with its coordinates
    require_shape(len(labels), len(columns))
    if labels != list(map(str, range(len(labels)))):
        columns = {"label": {label: label for label in labels}, **columns}
    return [{name: column.get(label) for name, column in columns.items()} for label in labels]


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(isinstance(part, int | float) for part in value)


def _is_one_place(record: dict[str, Any]) -> bool:
    return any(roles.family(roles.role_of(path[-1])) for path in _flatten_record(record) if len(path) < 3)


def _flatten_record(record: dict[str, Any], path: tuple[str, ...] = ()) -> dict[tuple[str, ...], Any]:
    leaves: dict[tuple[str, ...], Any] = {}
    for name, value in record.items():
        if isinstance(value, dict) and len(path) < _DEEPEST and not value.keys() >= {"type", "coordinates"}:
            leaves.update(_flatten_record(value, (*path, name)))
        else:
            leaves[*path, name] = value
    return leaves


def _from_records(records: list[dict[str, Any]]) -> Grid:
    """A nested value is headed by its own key, unless its path says more or the key is taken."""
    flat = [_flatten_record(record) for record in records]
    paths = list(dict.fromkeys(path for record in flat for path in record))
    uses = Counter(path[-1] for path in paths)
    headers = [".".join(p) if uses[p[-1]] > 1 or roles.role_of(".".join(p)) else p[-1] for p in paths]
    return replace(typed.from_records(flat, "record"), headers=headers)
