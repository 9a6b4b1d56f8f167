"""Outlines of uncertainty balls, regions and convex pieces, as rows in a 2-D problem's own coordinates."""

from __future__ import annotations

from typing import Any

import numpy as np

from robustloc.model.arrays import Array
from robustloc.model.geodesy import Chart
from robustloc.model.problem import Problem, space_of
from robustloc.model.regions import Ball, Box, Region
from robustloc.model.spaces import Globe, Space


def circle(count: int) -> Array:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def balls(problem: Problem, rows: Any) -> list[Array]:
    space = space_of(problem)
    directions = circle(180 if len(rows) <= 30 else 48)
    if isinstance(space, Globe):
        return [Chart(problem.points[row], space.unit).lift(problem.radius[row] * directions) for row in rows]
    norm = space.instance.norm
    rim = norm.extreme((circle(3600) if norm.polyhedral else directions).T).T
    rim = rim[(rim != np.roll(rim, 1, axis=0)).any(axis=1)]
    return [space.outward(space.instance.coords[:, row] + problem.radius[row] * rim) for row in rows]


def boundary(space: Space, part: Region) -> Array:
    """The outline of one part of the region, anticlockwise."""
    if isinstance(part, Ball):
        plane = space.flat(part.center)
        return plane.outward(plane.inward(part.center) + part.radius * circle(1440))
    if isinstance(part, Box):
        return np.where([[0, 0], [1, 0], [1, 1], [0, 1]], part.high, part.low)
    flat = space.flat(part.vertices[0]).inward(part.vertices)
    east, north = (flat - flat.mean(axis=0)).T
    return followed(space, part.vertices[np.argsort(np.arctan2(north, east))], 200)


def followed(space: Space, vertices: Array, count: int) -> Array:
    """A polygon or segment with about `count` vertices, so that edges which a map bends are drawn bent."""
    steps = count // len(vertices)
    if steps < 2 or len(vertices) < 2:
        return vertices
    edges = zip(vertices, np.roll(vertices, -1, axis=0), strict=True)
    return np.array([space.between(p, q, step / steps) for p, q in edges for step in range(steps)])
