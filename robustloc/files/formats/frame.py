"""A data frame of pandas, GeoPandas or Polars."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from robustloc.files.gis.shapes import GeometryColumn
from robustloc.files.limits import require_shape
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables import typed
from robustloc.files.tables.grid import Grid


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    frame, shapes = content.value, None
    require_shape(*frame.shape)
    if isinstance(frame, pl.DataFrame):
        return typed.from_columns(frame.columns, frame.get_columns(), "row", 0)
    if hasattr(type(frame), "active_geometry_name") and (name := frame.active_geometry_name) in frame.columns:
        shapes = GeometryColumn(np.array(frame.geometry.array, dtype=object), frame.crs)
        frame = frame.drop(columns=name)
    columns = [(_format_header(title), frame.iloc[:, j]) for j, title in enumerate(frame.columns)]
    for level, title in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        if title not in frame.columns and (title is not None or values.dtype.kind == "O"):
            columns.append(("label" if title is None else _format_header(title), values))
    return typed.from_columns(
        [title for title, _ in columns], [_convert_column(v) for _, v in columns], "row", 0, shapes
    )


def _format_header(title: Any) -> str:
    return " ".join(map(str, title)) if isinstance(title, tuple) else str(title).removesuffix(" 00:00:00")


def _convert_column(values: Any) -> typed.Column:
    """Goes through NumPy, because the direct conversion needs pyarrow."""
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf":
        return pl.Series(values.to_numpy(dtype=float if values.dtype.kind == "f" else None))
    if isinstance(values.dtype, np.dtype) and values.dtype.kind == "M":
        return pl.Series(values.to_numpy().astype("datetime64[us]"))
    return values.astype(object).where(values.notna(), None).tolist()
