"""Shapely shapes in longitude and latitude, which the date line cuts and the poles flatten.

A path is first unrolled, so that its longitude runs on past ±180 without a jump. A shape is then taken to repeat every
360 degrees, and `clip_to_window` collects what a map shows of all its copies.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array
from robustloc.geometry.geodesy.exact import Chart, forward, inverse, wrap_longitudes

Shape = Any
"""A Shapely geometry."""
WORLD = (-180.0, -90.0, 180.0, 90.0)
_CHART_STEP = 0.01
"""An edge that is drawn on a chart gets vertices this many degrees apart. It then strays by a few centimetres."""
_MOST_CHART_VERTICES = 200_000
_HALVINGS = 32
"""An edge is halved at most this often, since one over a pole spans half a turn however short it is."""
_ANTIPODE = 10.0
"""A chart leaves out this many degrees around its antipode, which it would spread along its whole rim."""


def list_parts(shape: Shape, dimension: int) -> list[Shape]:
    """Returns a shape's single points (0), lines (1) or polygons (2), however deep its collections go."""
    import shapely

    found = np.array([shape], dtype=object).ravel()
    while (shapely.get_type_id(found) > shapely.GeometryType.POLYGON).any():
        found = shapely.get_parts(found)
    return list(found[(shapely.get_dimensions(found) == dimension) & ~shapely.is_empty(found)])


def keep_polygons(shape: Shape) -> Shape:
    """Returns the parts of a shape that have an area, as a MultiPolygon."""
    import shapely

    return shapely.MultiPolygon(list_parts(shape, 2))


def repair_polygons(shape: Shape) -> Shape:
    """Returns valid polygons in place of ones that may cross themselves. What has collapsed to a line is dropped."""
    import shapely

    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def unroll_path(path: Array) -> Array:
    """Returns the same places, with no step in longitude of more than half a turn."""
    turns = np.round(np.diff(path[:, 0], prepend=path[0, 0]) / 360).cumsum()
    return np.column_stack([path[:, 0] - 360 * turns, path[:, 1]])


def follow_geodesics(vertices: Array, step: float, stray: float = np.inf) -> Array:
    """Returns a path whose edges are halved along their geodesics, until straight lines in degrees can stand for them.

    No edge then spans more than `step` degrees, or strays from its geodesic by more than `stray` degrees. A row of
    NaN breaks the path, so that many paths can be followed at once.
    """
    path = wrap_longitudes(vertices)
    for _ in range(_HALVINGS):
        whole = wrap_longitudes(path[1:] - path[:-1])
        long = np.maximum(*np.abs(whole.T)) > step
        rows = np.flatnonzero(long if stray == np.inf else ~np.isnan(whole[:, 0]))
        starts, whole = path[rows], whole[rows]
        azimuth, km = inverse(starts, path[rows + 1], "km")
        middles = forward(starts, np.column_stack([np.sin(azimuth), np.cos(azimuth)]) * km[:, None] / 2, "km")
        half = wrap_longitudes(middles - starts)
        bent = np.abs(whole[:, 0] * half[:, 1] - whole[:, 1] * half[:, 0]) / stray > np.hypot(*whole.T)
        if not (halved := (bent | long[rows]) & (km > 0)).any():
            break
        path = np.insert(path, rows[halved] + 1, middles[halved], axis=0)
    return path


def fill_ring(ring: Array) -> Shape:
    """Returns the unrolled polygon within a closed ring. A ring around the Earth encloses the nearer pole."""
    import shapely

    ring = unroll_path(ring)
    if not (turns := round((ring[-1, 0] - ring[0, 0]) / 360)):
        return repair_polygons(shapely.Polygon(ring))
    # Repeated to both sides and closed along the pole, the ring covers the whole range of longitudes.
    pole = np.copysign(90, ring[:, 1].mean())
    ring = np.vstack([ring[:-1] + np.array([360.0 * turns * k, 0]) for k in range(-2, 3)])
    cap = shapely.Polygon(np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]]))
    return repair_polygons(cap) & shapely.box(*WORLD)


def fill_around(ring: Array, inside: Array) -> Shape:
    """Returns the polygons within `WORLD` on that side of a finely drawn ring which holds the place `inside`."""
    import shapely

    polygon = clip_to_window(keep_polygons(fill_ring(np.vstack([ring, ring[:1]]))))
    if polygon.is_empty or shapely.dwithin(polygon, shapely.Point(wrap_longitudes(inside)), 1e-9):
        return polygon
    return keep_polygons(shapely.box(*WORLD).difference(polygon))


def clip_to_window(shape: Shape, window: ArrayLike = WORLD) -> Shape:
    """Returns what a `window` (west, south, east, north) shows of a shape's parts of the highest dimension.

    The longitudes of both may run on past the date line.
    """
    import shapely

    west, south, east, north = frame = np.ravel(window)
    if shape.is_empty or west == east or south == north:
        return shapely.MultiPolygon()
    dimension, (left, _, right, _) = shapely.get_dimensions(shape), shape.bounds
    singles, found = np.array(list_parts(shape, dimension)), []
    turns = range(math.floor((east - left) / 360), math.ceil((west - right) / 360) - 1, -1)
    if left >= west and right <= east and east - west <= 360:  # other copies could only touch the window's sides
        turns = range(1)
    for turn in turns:
        shift = np.array([360.0 * turn, 0])
        low, high = np.split(shapely.bounds(singles) + np.tile(shift, 2), 2, axis=1)
        seen = ((high >= frame[:2]) & (low <= frame[2:])).all(axis=1)
        copies, cut = singles[seen], ((low[seen] < frame[:2]) | (high[seen] > frame[2:])).any(axis=1)
        if turn:  # a shift rounds, which can make the closest edges cross
            copies = shapely.make_valid(shapely.transform(copies, shift.__add__))
        copies[cut] = shapely.intersection(copies[cut], shapely.box(*frame))
        found += list_parts(copies, dimension)
    if dimension == 2 and right - left >= 360 and len(turns) > 1 and found:
        # Copies meet along the meridian where the shape begins, or overlap if it is wider than one turn.
        offsets = (shapely.bounds(found)[:, ::2] - left + 180) % 360 - 180
        meet, pieces = (np.abs(offsets) < 1e-9).any(axis=1) | (right - left > 360), np.array(found)
        found = [*pieces[~meet], *list_parts(shapely.union_all(pieces[meet]), 2)]
    return (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimension](found)


def find_true_edges(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Keeps those edges of polygons within `WORLD` that separate inside from outside on the globe.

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


def draw_on_chart(shape: Shape, chart: Chart) -> Shape:
    """Converts polygons within `WORLD` to a chart's coordinates."""
    import shapely

    (lon, lat), step = chart.centre, max(_CHART_STEP, shape.length / _MOST_CHART_VERTICES)
    drawn = []
    for far in (lon - 180, lon + 180):
        antipode = shapely.Point(far, -lat).buffer(_ANTIPODE, cap_style="square")
        half = keep_polygons(clip_to_window(shape, (min(lon, far), -90, max(lon, far), 90)).difference(antipode))
        flat = shapely.transform(shapely.segmentize(half, step), chart.flatten)
        # The two halves meet on the chart's axis, and must do so without a crack.
        flat = shapely.transform(flat, lambda xy: xy * (np.abs(xy) > 1e-12 * np.abs(xy).max(initial=0.0)))
        drawn.append(repair_polygons(flat))
    return keep_polygons(shapely.union_all(drawn))
