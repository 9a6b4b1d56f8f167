"""Makes a grid from named, typed columns, as data frames, Parquet, JSON and GIS layers have them."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from robustloc.files.gis.shapes import GeometryColumn
from robustloc.files.limits import OBJECT_BYTES, require_shape
from robustloc.files.tables.grid import SAMPLE, Grid

Column = pl.Series | Sequence[Any]


def from_columns(
    headers: Sequence[str], columns: Sequence[Column], noun: str, first: int, shapes: GeometryColumn | None = None
) -> Grid:
    """`first` is the number by which the source knows its first row."""
    pairs = [_convert_column(column) for column in columns]
    text, stored = (pl.DataFrame({str(j): pair[side] for j, pair in enumerate(pairs)}) for side in (0, 1))
    lines = np.arange(first, first + (text.height if shapes is None else len(shapes.geometries)))
    return Grid(text, lines, noun, [header.strip() for header in headers], stored, shapes=shapes)


def from_records(records: Sequence[Mapping[Any, Any]], noun: str, shapes: GeometryColumn | None = None) -> Grid:
    keys = list(dict.fromkeys(key for record in records for key in record))
    require_shape(len(records), len(keys), OBJECT_BYTES // 2)
    columns = [[record.get(key) for record in records] for key in keys]
    return from_columns(list(map(str, keys)), columns, noun, 1, shapes)


def _convert_column(column: Column) -> tuple[pl.Series, pl.Series]:
    """A column as text, and as the numbers that it stores."""
    if isinstance(column, pl.Series):
        if column.dtype.is_numeric():
            column = column.fill_nan(None) if column.dtype.is_float() else column
            return column.cast(pl.String).str.strip_suffix(".0"), column.cast(pl.Float64)
        if column.dtype != pl.Object:
            return _as_text(column), pl.Series(dtype=pl.Float64).extend_constant(None, len(column))
    text = [None if value is None else _format_value(value) for value in column]
    numbers = [
        float(str(value)) if isinstance(value, int | Decimal) else float(value)
        for value in (v if isinstance(v, Real | Decimal) and not isinstance(v, bool) else np.nan for v in column)
    ]
    return pl.Series(text, dtype=pl.String), pl.Series(numbers, dtype=pl.Float64).fill_nan(None)


def _format_value(value: Any) -> str:
    if isinstance(value, bytes):
        try:
            return value.decode() if b"\0" not in value else value.hex()
        except UnicodeDecodeError:
            return value.decode("cp1252", "replace")
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, dict) and "coordinates" in value:
        return json.dumps(value, default=str)
    return str(value).encode(errors="replace").decode()


def _as_text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind == pl.Binary:
        if any(b"\0" in value for value in column.drop_nulls().head(SAMPLE)):
            return column.bin.encode("hex")  # not text, but perhaps a geometry
        return pl.Series([value and _format_value(value) for value in column.to_list()], dtype=pl.String, strict=False)
    if isinstance(kind, pl.List | pl.Array) and kind.inner.is_numeric():
        return "[" + column.cast(pl.List(pl.String)).list.head(4).list.join(", ") + "]"
    try:
        text = column.cast(pl.String)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return column.is_not_null().replace_strict({True: f"<{kind.base_type()}>", False: None}).cast(pl.String)
    return text.str.replace(r" 00:00:00(\.0+)?$", "") if kind == pl.Datetime else text
