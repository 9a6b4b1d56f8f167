"""The shipped outlines as Shapely shapes in longitude and latitude, cut at the date line."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.geometry.geodesy.lonlat import Shape

FILE = Path(__file__).with_name("natural_earth.npz")
"""For each layer, the steps from vertex to vertex on a grid, and the sizes of its lines or its rings and polygons."""
Layer = Literal["land", "countries", "states"]


@cache
def outline(layer: Layer) -> Shape:
    """Returns the land without its lakes as polygons, or the borders between countries or between states as lines."""
    with np.load(FILE) as file:
        return decode_layer(file, layer)


def decode_layer(file: Mapping[str, Array], layer: str) -> Shape:
    columns, rows = file[f"{layer}_steps"].cumsum(axis=1)
    places = np.column_stack([file["longitudes"][columns], file["latitudes"][rows]])
    offsets = [np.append(0, file[name].cumsum()) for name in (f"{layer}_lines", f"{layer}_polygons") if name in file]
    kind = shapely.GeometryType.MULTIPOLYGON if len(offsets) == 2 else shapely.GeometryType.MULTILINESTRING
    return shapely.from_ragged_array(kind, places, (*offsets, np.array([0, len(offsets[-1]) - 1])))[0]
