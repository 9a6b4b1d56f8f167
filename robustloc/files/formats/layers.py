"""Reads a layer through GDAL, which sees nothing but a checked copy of the file in a folder of its own.

GDAL picks its driver from a file's name and first bytes, and some of its drivers open further files or addresses.
So each format checks the content first and gives the copy a fixed name.
"""

from __future__ import annotations

import tempfile
import threading
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.gis.shapes import GeometryColumn
from robustloc.files.limits import OBJECT_BYTES, require_shape
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings, choose_part
from robustloc.files.tables import typed
from robustloc.files.tables.grid import Grid

EVERY = "*"
"""As the name of a layer, all of them together."""


class _DriverWarnings:
    """Collects the `messages` that GDAL gives as Python warnings in this thread, and leaves other threads' alone.

    Swapping the list of filters would affect every thread, so this adds one filter, with itself as the pattern.
    """

    def __enter__(self) -> _DriverWarnings:
        self.messages: list[str] = []
        self._thread, self._filter = threading.get_ident(), ("ignore", self, Warning, None, 0)
        self._filters: Any = warnings.filters
        self._filters.insert(0, self._filter)
        return self

    def __exit__(self, *error: object) -> None:
        self._filters.remove(self._filter)

    def match(self, message: str) -> bool:
        if own := threading.get_ident() == self._thread:
            self.messages.append(message)
        return own


def read(
    files: Mapping[str, bytes],
    settings: Settings,
    journal: Journal,
    *,
    offered: Callable[[str], bool] = lambda layer: True,
    ignored: Collection[str] = (),
    encoding: str | None = None,
) -> Grid:
    """`files` are the copy's data by suffix, the main one first. `ignored` are fields that the driver makes up."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    with tempfile.TemporaryDirectory() as folder, _DriverWarnings():
        for suffix, data in files.items():
            Path(folder, f"layer{suffix}").write_bytes(data)
        path = str(Path(folder, f"layer{next(iter(files))}"))
        try:
            names = [str(name) for name, _ in pyogrio.list_layers(path)]
            found = {at: name for at, name in enumerate(names) if offered(name)}
            wanted = _wanted(path, found, settings, journal)
            layers = [_layer(path, at, ignored, encoding) for at in wanted]
        except InputError:
            raise
        except (DataSourceError, DataLayerError, ValueError, LookupError) as error:
            cause = str(error).replace(folder, "").splitlines()[0]
            raise InputError(f"cannot be opened, and may be damaged ({cause})") from None
    return _together(layers)


def _wanted(path: str, names: Mapping[int, str], settings: Settings, journal: Journal) -> list[int]:
    """The layer that was asked for, or else the only one with geometries of the kind that is needed."""
    import pyogrio
    import shapely

    if settings.part not in (None, EVERY):
        return [list(names)[choose_part(list(names.values()), str(settings.part), "layer")]]
    if len(names) == 1:
        return list(names)
    dimensions = {}
    for at in names:
        geometries = pyogrio.raw.read(path, layer=at, columns=[], max_features=1000)[2]
        if geometries is not None and len(geometries):
            dimensions[at] = set(shapely.get_dimensions(shapely.from_wkb(geometries, on_invalid="ignore")).tolist())
    kinds = (2,) if settings.outlines else (0, 2)
    fitting = next(filter(None, ([at for at in dimensions if kind in dimensions[at]] for kind in kinds)), [])
    if not fitting:
        raise InputError(f"there is no layer with {'polygons' if settings.outlines else 'points or polygons'}")
    if len(fitting) > 1 and settings.part is None:
        first = names[fitting[0]]
        raise InputError(
            f"there are several layers, {listed([quoted(names[at]) for at in fitting])}; choose one, as in "
            f"{settings.part_option('layer', first)}, or all with {settings.part_option('layer', EVERY)}"
        )
    if others := [at for at in dimensions if at not in fitting]:
        # Districts beside points may be the demand just as well.
        report = journal.warn if not settings.beside and any(2 in dimensions[at] for at in others) else journal.note
        report(
            f"Read the layer {listed([quoted(names[at]) for at in fitting])}, and not "
            f"{listed([quoted(names[at]) for at in others])}. "
            f"To change that, use {settings.part_option('layer', names[others[0]])}"
        )
    return fitting


def _layer(
    path: str, at: int, ignored: Collection[str], encoding: str | None
) -> tuple[pl.DataFrame, GeometryColumn | None]:
    import pyogrio
    import shapely

    info = pyogrio.read_info(path, layer=at, encoding=encoding)
    require_shape(max(info["features"], 0), len(info["fields"]) + 1, OBJECT_BYTES)
    meta, _, geometries, values = pyogrio.raw.read(
        path, layer=at, encoding=encoding, force_2d=True, datetime_as_string=True
    )
    columns = {str(name): _column(column) for name, column in zip(meta["fields"], values, strict=True)}
    # Drivers add many empty fields. An empty weight is the file's own, and must be reported.
    kept = [
        name for name, c in columns.items() if name not in ignored and (c.count() or roles.role_of(name) == "weight")
    ]
    table = pl.DataFrame({name: columns[name] for name in kept})
    if geometries is None:
        return table, None
    return table, GeometryColumn(shapely.from_wkb(geometries, on_invalid="ignore"), meta["crs"], layer=True)


def _column(values: Any) -> pl.Series:
    if values.dtype.kind in "iuf":
        return pl.Series(values, nan_to_null=True)
    return pl.Series([None if value is None else str(value) for value in values], dtype=pl.String)


def _together(layers: Sequence[tuple[pl.DataFrame, GeometryColumn | None]]) -> Grid:
    table, shapes = layers[0]
    if len(layers) > 1:
        every = [own for _, own in layers if own]
        if len({str(own.crs) for own in every}) > 1:
            raise InputError("the layers are in different coordinate systems; choose one")
        counted = [part.with_columns(pl.Series("", range(len(own.geometries)))) for part, own in layers if own]
        table = pl.concat(counted, how="diagonal_relaxed").drop("")
        shapes = GeometryColumn(np.concatenate([own.geometries for own in every]), every[0].crs, layer=True)
    if not (table.height if shapes is None else len(shapes.geometries)):
        raise InputError("the layer has no features")
    return typed.from_columns(table.columns, table.get_columns(), "feature", 1, shapes)
