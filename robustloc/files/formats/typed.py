"""Turns sources with named, typed columns into grids: data frames, Parquet and lists of values."""

from __future__ import annotations

import io
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files.limits import require_shape
from robustloc.files.tables.grid import Grid

Column = pl.Series | Sequence[Any]


def from_columns(headers: Sequence[str], columns: Sequence[Column], noun: str, first: int) -> Grid:
    """`first` is the number by which the source knows its first row."""
    pairs = [_cells(column) for column in columns]
    text, stored = (pl.DataFrame({str(j): pair[side] for j, pair in enumerate(pairs)}) for side in (0, 1))
    return Grid(text, np.arange(first, first + text.height), noun, [header.strip() for header in headers], stored)


def from_frame(frame: Any) -> Grid:
    require_shape(*frame.shape)
    if isinstance(frame, pl.DataFrame):
        return from_columns(frame.columns, frame.get_columns(), "row", 0)
    columns = [(_title(title), frame.iloc[:, j]) for j, title in enumerate(frame.columns)]
    for level, title in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        if title not in frame.columns and (title is not None or values.dtype.kind == "O"):
            columns.append(("label" if title is None else _title(title), values))
    return from_columns([title for title, _ in columns], [_from_pandas(values) for _, values in columns], "row", 0)


def from_parquet(data: bytes) -> Grid:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        require_shape(scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"cannot be opened as Parquet: {str(error).splitlines()[0]}") from None
    return from_columns(frame.columns, frame.get_columns(), "row", 1)


def _title(title: Any) -> str:
    return " ".join(map(str, title)) if isinstance(title, tuple) else str(title)


def _from_pandas(values: Any) -> Column:
    """Goes through NumPy, because the direct conversion needs pyarrow."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf":
        return pl.Series(values.to_numpy(dtype=float if values.dtype.kind == "f" else None))
    return values.astype(object).where(values.notna(), None).tolist()


def _cells(column: Column) -> tuple[pl.Series, pl.Series]:
    """A column as text, and as the numbers that it stores."""
    if isinstance(column, pl.Series):
        if column.dtype.is_numeric():
            column = column.fill_nan(None) if column.dtype.is_float() else column
            return column.cast(pl.String).str.strip_suffix(".0"), column.cast(pl.Float64)
        if column.dtype in (pl.String, pl.Categorical, pl.Enum):
            return column.cast(pl.String), pl.Series(dtype=pl.Float64).extend_constant(None, len(column))
        if column.dtype != pl.Object:
            # Dates, lists and the like are never numbers, and need not even convert to Python.
            shown = column.is_not_null().replace_strict({True: f"<{column.dtype.base_type()}>", False: None})
            return _cells(shown.cast(pl.String))
    text = [None if value is None else str(value).encode(errors="replace").decode() for value in column]
    numbers = [
        float(str(value)) if isinstance(value, int | Decimal) else float(value)
        for value in (v if isinstance(v, Real | Decimal) and not isinstance(v, bool) else np.nan for v in column)
    ]
    return pl.Series(text, dtype=pl.String), pl.Series(numbers, dtype=pl.Float64).fill_nan(None)
