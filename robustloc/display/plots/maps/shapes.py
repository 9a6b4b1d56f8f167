"""Outlines of uncertainty balls, convex pieces and Shapely shapes, as rows of places in two dimensions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.geometry.geodesy import Chart, lonlat
from robustloc.geometry.geodesy.lonlat import Shape
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Globe, Space


def spread_directions(count: int) -> Array:
    """Unit vectors at equal angles."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def outline_balls(problem: Problem, rows: Any) -> list[Array]:
    """The outline of each of these customers' balls, in the problem's coordinates."""
    space = space_of(problem)
    directions = spread_directions(180 if len(rows) <= 30 else 48)
    if isinstance(space, Globe):
        return [Chart(problem.points[row], space.unit).lift(problem.radius[row] * directions) for row in rows]
    plane = space.flat(problem.points[0])
    norm = plane.instance.norm
    rim = norm.extreme((spread_directions(3600) if norm.polyhedral else directions).T).T
    rim = rim[(rim != np.roll(rim, 1, axis=0)).any(axis=1)]
    return [plane.outward(plane.instance.coords[:, row] + problem.radius[row] * rim) for row in rows]


def bend_edges(space: Space, vertices: Array, count: int) -> Array:
    """A polygon or segment with about `count` vertices, so that edges which a map bends are drawn bent."""
    steps = count // len(vertices)
    if steps < 2 or len(vertices) < 2:
        return vertices
    edges = zip(vertices, np.roll(vertices, -1, axis=0), strict=True)
    return np.array([space.between(p, q, step / steps) for p, q in edges for step in range(steps)])


def list_rings(shape: Shape) -> list[Array]:
    """The closed rings of a Shapely shape's polygons. Holes run the other way round, so that they are not filled."""
    polygons = shapely.orient_polygons(np.array(lonlat.list_parts(shape, 2), dtype=object))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygons)]


def list_lines(shape: Shape) -> list[Array]:
    return [shapely.get_coordinates(line) for line in lonlat.list_parts(shape, 1)]


def list_points(shape: Shape) -> Array:
    return shapely.get_coordinates(np.array(lonlat.list_parts(shape, 0), dtype=object))


def join_paths(paths: Iterable[Array]) -> Array:
    """One path, broken by rows of NaN."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(part for path in paths for part in (path, gap))])[1:-1]
