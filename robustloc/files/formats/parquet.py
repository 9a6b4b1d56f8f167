"""Parquet, and GeoParquet with its geometries as WKB or as GeoArrow lists."""

from __future__ import annotations

import io
import json
from typing import Any

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files.gis.shapes import GeometryColumn, from_mapping, from_wkb
from robustloc.files.limits import require_shape
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import typed
from robustloc.files.tables.grid import Grid

_GEOARROW = {kind.lower(): kind for one in ("Point", "LineString", "Polygon") for kind in (one, f"Multi{one}")}


def recognises(content: Content) -> bool:
    return content.data.startswith(b"PAR1") and b"\0" in content.data[:4096]


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    try:
        geo = pl.read_parquet_metadata(io.BytesIO(content.data)).get("geo")
        if geo:
            _register_geoarrow()
        scan = pl.scan_parquet(io.BytesIO(content.data))
        require_shape(scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"cannot be opened as Parquet: {str(error).splitlines()[0]}") from None
    shapes = None
    if geo:
        try:
            described = json.loads(geo)
            name = described["primary_column"]
            shapes, frame = _read_geometries(frame[name], described["columns"][name]), frame.drop(name)
        except (ValueError, KeyError, TypeError, AttributeError, pl.exceptions.PolarsError):
            journal.warn("The GeoParquet geometries are faulty, and are not used")
    return typed.from_columns(frame.columns, frame.get_columns(), "row", 1, shapes)


def _register_geoarrow() -> None:
    """Some releases of Polars warn of a column's extension type unless they are told what to do with it."""
    for kind in ("wkb", *_GEOARROW) if hasattr(pl, "register_extension_type") else ():
        if pl.get_extension_type(f"geoarrow.{kind}") is None:
            pl.register_extension_type(f"geoarrow.{kind}", as_storage=True)


def _read_geometries(column: pl.Series, described: dict[str, Any]) -> GeometryColumn:
    values = np.empty(len(column), dtype=object)
    if kind := _GEOARROW.get(described["encoding"].lower()):
        values[:] = [
            part and from_mapping({"type": kind, "coordinates": _to_nested_lists(part)}) for part in column.to_list()
        ]
    else:
        values[:] = column.to_list()
        values = from_wkb(values)
    crs = described.get("crs")
    return GeometryColumn(
        values, json.dumps(crs) if isinstance(crs, dict) else crs, usually_degrees="crs" not in described
    )


def _to_nested_lists(part: Any) -> list[Any]:
    return [part["x"], part["y"]] if isinstance(part, dict) else [_to_nested_lists(inner) for inner in part]
