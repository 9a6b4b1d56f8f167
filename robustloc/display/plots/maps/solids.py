"""Convex bodies in three dimensions as lists of faces: customers' balls, the parts of a region, and efficient sets."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import ConvexHull

from robustloc.arrays import Array
from robustloc.geometry import hulls
from robustloc.geometry.cells.boxes import list_cube_corners
from robustloc.geometry.norms import L2, Norm
from robustloc.geometry.regions import Ball, Box, Polytope, Region
from robustloc.geometry.surfaces import Flat


def list_faces(vertices: Array) -> list[Array]:
    """The polygons that bound the convex hull of some vertices. A flat hull is its own one face."""
    thin = 1e3 * hulls.measure_thinness(vertices)
    centre, along, across = hulls.affine_hull(vertices, thin)
    if len(across):
        return [hulls.extreme_points(vertices, thin)]
    local = (vertices - centre) @ along.T
    hull = ConvexHull(local / np.ptp(local, axis=0))
    # Qhull cuts each face into triangles, which all have the face's own equation.
    face_of = np.unique(hull.equations, axis=0, return_inverse=True)[1].ravel()
    faces = (vertices[np.unique(hull.simplices[face_of == k])] for k in range(face_of.max() + 1))
    return [face if len(face) == 3 else hulls.extreme_points(face, thin) for face in faces]


def list_ball_faces(norm: Norm) -> list[Array]:
    """The faces of a norm's unit ball, or of a polyhedron close to it if the ball is round."""
    return list_faces(np.unique(norm.extreme(_spread_directions(2000 if norm.polyhedral else 100).T).T, axis=0))


def find_vertices(part: Region, window: Array) -> Array:
    """Points whose convex hull is a convex part of a region, or is close to it within a window if it is round."""
    if isinstance(part, Ball):
        directions, size = _spread_directions(200), np.linalg.norm(np.ptp(window, axis=0))
        if part.radius > size > 0:  # only a small cap can be seen, which needs vertices of its own
            toward = window.mean(axis=0) + size / 2 * directions - part.center
            directions = np.vstack([directions, toward / np.linalg.norm(toward, axis=1, keepdims=True)])
        return part.center + part.radius * directions
    return np.where(list_cube_corners(3) < 0, part.low, part.high) if isinstance(part, Box) else part.landmarks


def intersect_parts(parts: Sequence[Region], window: Array) -> Array:
    """The vertices of what convex parts have in common within a window. There may be none.

    It starts with the first part, and cuts off what lies beyond each face of the others and of the window.
    """
    vertices, *others = (find_vertices(part, window) for part in (*parts, Box(*window)))
    for other in others:
        limits = Polytope(other).constraints(Flat(3, L2))
        for normal, offset in zip(limits.normals, limits.offsets, strict=True):
            vertices = _cut_hull(vertices, vertices @ normal - offset, 1e-9 * np.ptp(window, axis=0).max())
    return vertices


def _cut_hull(vertices: Array, heights: Array, thin: float) -> Array:
    """The vertices of the part of their hull where the height above a plane is at most 0."""
    below = heights <= thin
    if below.all() or not below.any():
        return vertices[below]
    # The cut face is the hull of the places where the plane meets the segments from a vertex below to one above.
    low, high = heights[below, None, None], heights[~below, None]
    crossings = vertices[below, None] + (low / (low - high)).clip(0, 1) * (vertices[~below] - vertices[below, None])
    return np.vstack([vertices[below], hulls.extreme_points(crossings.reshape(-1, 3), thin)])


def _spread_directions(count: int) -> Array:
    """Unit vectors spread evenly over the sphere, along a Fibonacci spiral."""
    height = 1 - (2 * np.arange(count) + 1) / count
    angle, across = np.pi * (3 - 5**0.5) * np.arange(count), np.sqrt(1 - height**2)
    return np.column_stack([across * np.cos(angle), across * np.sin(angle), height])
