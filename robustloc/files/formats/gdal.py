"""Reads shapefiles and GeoPackages through GDAL, which sees nothing but a checked copy in a folder of its own.

GDAL picks its driver from a file's name and first bytes, and some of its drivers open further files or addresses.
So each format checks the content first and gives the copy a fixed name.
"""

from __future__ import annotations

import re
import tempfile
import threading
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.formats import layers
from robustloc.files.gis.shapes import Geometries, GeometryColumn, from_wkb
from robustloc.files.limits import OBJECT_BYTES, require_shape
from robustloc.files.messages import Journal, listed, option
from robustloc.files.settings import Settings
from robustloc.files.tables import typed
from robustloc.files.tables.grid import Grid

_HARMLESS = re.compile(
    "measured|winding order|non closed ring|application_id|user_version|non.conformant|rtree|in gpkg_contents", re.I
)
"""GDAL's warnings about what it has mended, or about what is not used here."""


class _DriverWarnings:
    """Collects the `messages` that GDAL gives as Python warnings in this thread, and leaves other threads' alone.

    Swapping the list of filters would affect every thread, so this adds one filter, with itself as the pattern.
    """

    def __enter__(self) -> _DriverWarnings:
        self.messages: list[str] = []
        self._thread, self._filter = threading.get_ident(), ("ignore", self, (RuntimeWarning, UserWarning), None, 0)
        self._filters = cast(list[Any], warnings.filters)
        self._filters.insert(0, self._filter)
        return self

    def __exit__(self, *error: object) -> None:
        self._filters.remove(self._filter)

    def match(self, message: str) -> bool:
        if own := threading.get_ident() == self._thread:
            self.messages.append(message)
        return own


def read_layers(files: Mapping[str, bytes], settings: Settings, journal: Journal, encoding: str | None = None) -> Grid:
    """`files` are the copy's data by suffix, the main one first. What GDAL warns of goes into the journal."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    def sample(at: int) -> Geometries | None:
        return from_wkb(pyogrio.raw.read(path, layer=at, columns=[], max_features=layers.SAMPLE)[2])

    with tempfile.TemporaryDirectory() as folder, _DriverWarnings() as driver:
        for suffix, data in files.items():
            Path(folder, f"layer{suffix}").write_bytes(data)
        path = str(Path(folder, f"layer{next(iter(files))}"))
        try:
            wanted = layers.choose_layers(
                [str(name) for name, _ in pyogrio.list_layers(path)], sample, settings, journal
            )
            found = [_read_layer(path, at, encoding) for at in wanted]
        except InputError:
            raise
        except UnicodeError:
            raise InputError(
                f"its text is in another encoding; name it, as in {option('encoding', 'cp1252')}"
            ) from None
        except (DataSourceError, DataLayerError, ValueError, LookupError) as error:
            cause = str(error).replace(folder, "").splitlines()[0]
            raise InputError(f"cannot be opened, and may be damaged ({cause})") from None
    if doubts := [
        text.replace(path, "the file") for text in dict.fromkeys(driver.messages) if not _HARMLESS.search(text)
    ]:
        journal.warn(f"Some values may be misread, since GDAL reports: {listed(doubts, 3)}")
    return _combine_layers(found)


def _read_layer(path: str, at: int, encoding: str | None) -> tuple[pl.DataFrame, GeometryColumn | None]:
    import pyogrio

    info = pyogrio.read_info(path, layer=at, encoding=encoding)
    require_shape(max(info["features"], 0), len(info["fields"]) + 1, OBJECT_BYTES)
    meta, _, wkb, values = pyogrio.raw.read(path, layer=at, encoding=encoding, force_2d=True, datetime_as_string=True)
    columns = {str(name): _convert_column(column) for name, column in zip(meta["fields"], values, strict=True)}
    # Layers often have many empty fields. An empty weight is kept, since it must be reported.
    table = pl.DataFrame({name: c for name, c in columns.items() if c.count() or roles.role_of(name) == "weight"})
    return table, None if wkb is None else GeometryColumn(from_wkb(wkb), meta["crs"], layer=True)


def _convert_column(values: Any) -> pl.Series:
    if values.dtype.kind in "iuf":
        return pl.Series(values, nan_to_null=True)
    return pl.Series([None if value is None else str(value) for value in values], dtype=pl.String)


def _combine_layers(found: Sequence[tuple[pl.DataFrame, GeometryColumn | None]]) -> Grid:
    table, shapes = found[0]
    if len(found) > 1:
        every = [own for _, own in found if own]
        if len({str(own.crs) for own in every}) > 1:
            raise InputError("the layers are in different coordinate systems; choose one")
        counted = [part.with_columns(pl.Series("", range(len(own.geometries)))) for part, own in found if own]
        table = pl.concat(counted, how="diagonal_relaxed").drop("")
        shapes = GeometryColumn(np.concatenate([own.geometries for own in every]), every[0].crs, layer=True)
    if not (table.height if shapes is None else len(shapes.geometries)):
        raise InputError("the layer has no features")
    return typed.from_columns(table.columns, table.get_columns(), "feature", 1, shapes)
