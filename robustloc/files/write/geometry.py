"""GeoJSON geometries from rows of (lon, lat), by the rules of RFC 7946.

A path is first unrolled, so that its longitude runs on past ±180 without a jump. Each 360° strip of it is then cut
out and moved back.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from robustloc.model import geodesy
from robustloc.model.arrays import Array

_STEP = 1.0
"""GeoJSON draws edges straight in degrees, so an edge that spans more degrees than this follows its geodesic."""


def piece(vertices: Array) -> dict[str, Any]:
    """A convex piece: a point, a segment, or a polygon whose vertices go around it in either direction."""
    if len(vertices) < 3:
        return line(vertices)
    ring = _unrolled(np.vstack([vertices, vertices[:1]]))
    if turns := round((ring[-1, 0] - ring[0, 0]) / 360):
        # The ring circles a pole. Repeated to both sides and closed along the pole, it covers one whole strip.
        ring = np.vstack([ring[:-1] + np.array([360.0 * turns * k, 0]) for k in range(-2, 3)])
        pole = np.copysign(90, vertices[:, 1].mean())
        parts = [_clipped(_cut(np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole], ring[0]])), 0)]
    else:
        ring = _cut(ring)
        parts = [_clipped(ring, strip) for strip in np.unique(_strips(ring))]
    rings = [part if _area(part) > 0 else part[::-1] for part in parts if _area(part)]
    return _geometry("Polygon", [[ring.tolist()] for ring in rings]) if rings else line(vertices)


def line(vertices: Array) -> dict[str, Any]:
    if (vertices == vertices[0]).all():
        return {"type": "Point", "coordinates": geodesy.wrapped(vertices[0]).tolist()}
    path = _cut(_unrolled(vertices))
    strips = _strips(path)
    ends = [0, *(np.flatnonzero(np.diff(strips)) + 1), len(strips)]
    return _geometry("LineString", [(path[a : b + 1] - [360 * strips[a], 0]).tolist() for a, b in pairwise(ends)])


def _geometry(kind: str, parts: list[Any]) -> dict[str, Any]:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}


def _unrolled(vertices: Array) -> Array:
    vertices = geodesy.wrapped(vertices)
    path = np.array([vertices[0], *(place for a, b in pairwise(vertices) for place in _geodesic(a, b))])
    path[1:, 0] -= 360 * np.round(np.diff(path[:, 0]) / 360).cumsum()
    return path


def _geodesic(start: Array, end: Array, halvings: int = 12) -> Iterator[Array]:
    """Places after `start`, up to `end`."""
    if not halvings or np.abs((end - start + 180) % 360 - 180).max() <= _STEP:
        yield end
        return
    chart = geodesy.Chart(start, "km")
    middle = chart.lift(chart.flatten(end[None]) / 2)[0]
    yield from _geodesic(start, middle, halvings - 1)
    yield from _geodesic(middle, end, halvings - 1)


def _cut(path: Array) -> Array:
    """The path with a vertex wherever it crosses the antimeridian."""
    places = [path[0]]
    for a, b in pairwise(path):
        edge = 360 * np.floor((max(a[0], b[0]) + 180) / 360) - 180
        if min(a[0], b[0]) < edge < max(a[0], b[0]) and abs(b[0] - a[0]) < 360:
            places.append(np.array([edge, a[1] + (b[1] - a[1]) * (edge - a[0]) / (b[0] - a[0])]))
        places.append(b)
    return np.array(places)


def _strips(path: Array) -> Array:
    """The strip in which each edge of a cut path lies. Strip 0 runs from −180 to 180."""
    return np.round((path[1:, 0] + path[:-1, 0]) / 720)


def _clipped(ring: Array, strip: float) -> Array:
    """The part of a cut ring in one strip, closed. An edge that spans the whole strip is kept at its borders."""
    ring = ring - [360 * strip, 0]
    inside = np.abs(ring[:, 0]) <= 180
    across = np.abs(np.diff(ring[:, 0])) > 360
    part = ring[inside | np.append(across, False) | np.append(False, across)].clip([-180, -90], [180, 90])
    return part if (part[0] == part[-1]).all() else np.vstack([part, part[:1]])


def _area(ring: Array) -> float:
    """Twice the area in square degrees, positive if the ring runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1])
