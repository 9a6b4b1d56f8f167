"""Polygons in longitude and latitude, which the date line cuts and the poles flatten."""

from __future__ import annotations

from typing import Any

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.geodesy.exact import Chart

WORLD = (-180.0, -90.0, 180.0, 90.0)
_CHART_STEP = 0.01
"""Degrees between the vertices of an edge that is drawn on a chart. It then strays by a few centimetres."""
_MOST_CHART_VERTICES = 200_000
_ANTIPODE = 10.0
"""A chart leaves out so many degrees around its antipode, which it would spread along its whole rim."""


def polygons_of(geometry: Any) -> Any:
    """The parts of a geometry that have an area, as a MultiPolygon."""
    import shapely

    parts = shapely.get_parts(geometry)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    kept = parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    return shapely.MultiPolygon(list(kept))


def tiled(geometry: Any, window: tuple[float, ...] = WORLD) -> Any:
    """What lies in a `window` (west, south, east, north) of polygons that repeat every 360 degrees."""
    import shapely

    if geometry.is_empty:
        return geometry
    west, south, east, north = geometry.bounds
    if window == WORLD and west >= -180 and east <= 180 and south >= -90 and north <= 90:
        return geometry
    turns = range(int(np.ceil((window[0] - east) / 360)), int(np.floor((window[2] - west) / 360)) + 1)
    copies = [shapely.transform(geometry, lambda xy, turn=turn: xy + np.array([360 * turn, 0])) for turn in turns]
    copies = [shapely.make_valid(copy) for copy in copies]  # a shift rounds, which can cross the closest vertices
    return polygons_of(shapely.union_all(shapely.intersection(copies, shapely.box(*window))))


def enclosed(ring: Array, inside: Array) -> Any:
    """The polygon on that side of a finely drawn ring of places which holds the place `inside`."""
    import shapely

    ring = np.vstack([ring, ring[:1]])
    lon = np.unwrap(ring[:, 0], period=360)
    points = np.column_stack([lon, ring[:, 1]])
    if abs(lon[-1] - lon[0]) > 180:  # it goes round a pole
        points = np.vstack([points, [lon[-1], 90], [lon[0], 90]])
    polygon = tiled(polygons_of(shapely.make_valid(shapely.Polygon(points))))
    if polygon.is_empty or shapely.dwithin(polygon, shapely.Point((inside[0] + 180) % 360 - 180, inside[1]), 1e-9):
        return polygon
    return polygons_of(shapely.box(*WORLD).difference(polygon))


def true_edges(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Of the edges of polygons within `WORLD`, those that part inside from outside on the globe.

    An edge on the date line counts only where no polygon continues on its other side. It is then listed on both
    sides and in both directions, so that it is found from either and cuts no cell.
    """
    polar = (np.abs(starts[:, 1]) == 90) & (ends[:, 1] == starts[:, 1])
    seam = (np.abs(starts[:, 0]) == 180) & (ends[:, 0] == starts[:, 0])
    # Each end of an edge on the date line switches between one side being inside, and both or neither.
    latitudes, counts = np.unique(np.concatenate([starts[seam, 1], ends[seam, 1]]), return_counts=True)
    spans = latitudes[counts % 2 == 1].reshape(-1, 2)
    spans = np.vstack([spans, spans[:, ::-1]])
    shores = [np.column_stack([np.repeat([-180.0, 180.0], len(spans)), np.tile(end, 2)]) for end in spans.T]
    kept = ~(polar | seam)
    return np.vstack([starts[kept], shores[0]]), np.vstack([ends[kept], shores[1]])


def on_chart(geometry: Any, chart: Chart) -> Any:
    """Polygons within `WORLD` in a chart's coordinates."""
    import shapely

    (lon, lat), step = chart.centre, max(_CHART_STEP, geometry.length / _MOST_CHART_VERTICES)
    drawn = []
    for west, east, far in ((lon - 180, lon, lon - 180), (lon, lon + 180, lon + 180)):
        antipode = shapely.box(far - _ANTIPODE, -lat - _ANTIPODE, far + _ANTIPODE, -lat + _ANTIPODE)
        half = polygons_of(tiled(geometry, (west, -90, east, 90)).difference(antipode))
        flat = shapely.transform(shapely.segmentize(half, step), chart.flatten)
        # The two halves meet on the chart's axis, and must do so without a crack.
        flat = shapely.transform(flat, lambda xy: xy * (np.abs(xy) > 1e-12 * np.abs(xy).max(initial=0.0)))
        drawn.append(shapely.make_valid(flat, method="structure", keep_collapsed=False))
    return polygons_of(shapely.union_all(drawn))
