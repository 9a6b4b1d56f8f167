"""A polytope inscribed in the intersection of a polytope with balls, to a proven distance."""

from __future__ import annotations

import numpy as np

from robustloc.analyses.efficient_sets import faces
from robustloc.analyses.efficient_sets.tuning import TUNING
from robustloc.arrays import Array
from robustloc.geometry import hulls
from robustloc.geometry.cells.boxes import list_cube_corners
from robustloc.geometry.feasible import Feasible
from robustloc.solvers.context import Context


def inscribe_polytope(
    polytope: Array, centres: Array, radii: Array, tol: float, context: Context
) -> tuple[Array, float]:
    """Returns the vertices, none if the intersection is empty, and the farthest that any site of it is from their hull.

    An outer polytope is kept as tangent planes. The ray from an inner point to each of its vertices leaves the set
    somewhere, and those exits are the inscribed vertices. The longest stretch from an exit to its outer vertex
    bounds the distance between the two polytopes, and the set lies between them.
    """
    if not len(polytope):
        return polytope, 0.0
    # Qhull and the fourth powers below need numbers near 1. A power of two scales without rounding.
    size = 2.0 ** np.frexp(max(np.ptp(polytope, axis=0).max(), radii.min() if len(radii) else 0.0))[1]
    vertices, distance = _inscribe_scaled(polytope / size, centres / size, radii / size, tol / size, context)
    return vertices * size, distance * size


def _inscribe_scaled(
    polytope: Array, centres: Array, radii: Array, tol: float, context: Context
) -> tuple[Array, float]:
    from scipy.spatial import HalfspaceIntersection

    cutting = np.max([np.linalg.norm(vertex - centres, axis=1) for vertex in polytope], axis=0) > radii * (1 + 1e-12)
    if not cutting.any():
        return polytope, 0.0
    thin = hulls.measure_thinness(polytope)
    origin, along, across = hulls.affine_hull(polytope, thin)
    squares = radii[cutting] ** 2 - np.square((centres[cutting] - origin) @ across.T).sum(axis=1)
    if not len(along) or squares.min() < 0:
        return polytope[:0], 0.0
    # From here on, work within the polytope's own line, plane or space.
    vertices = (polytope - origin) @ along.T
    shape = Feasible(*hulls.facets(vertices), (centres[cutting] - origin) @ along.T, np.sqrt(squares))
    inner = _find_deep_point(shape, float(np.ptp(vertices, axis=0).max()), thin)
    if inner is None:
        touch = shape.find_point_near(np.zeros(len(along)))
        return (polytope[:0] if touch is None else origin + touch[None] @ along), 0.0

    shape = shape.shift_origin(inner)
    planes = np.column_stack([shape.normals, -shape.offsets])
    outer = vertices - inner
    while True:
        share, ball = _find_exits(outer, shape)
        exits = share[:, None] * outer
        stretch = np.linalg.norm(outer - exits, axis=1) * (len(along) > 1)
        far = stretch > tol
        if not far.any() or context.expired or len(planes) > TUNING.most_planes:
            return origin + (inner + hulls.extreme_points(exits, thin)) @ along, float(stretch.max())
        normals = (exits[far] - shape.centres[ball[far]]) / shape.radii[ball[far], None]
        planes = np.vstack([planes, np.column_stack([normals, -(normals * exits[far]).sum(axis=1)])])
        outer = HalfspaceIntersection(planes, np.zeros(len(along)), qhull_options="Q12").intersections
        if len(outer) < 200:
            shape = _drop_redundant_balls(shape, outer)


def enclose_balls(centres: Array, radii: Array, region: Feasible, give: float) -> Array:
    """Returns a polytope within the region's half-spaces that holds all of the balls' intersection that they allow."""
    low, high = (centres - radii[:, None]).max(axis=0), (centres + radii[:, None]).min(axis=0)
    middle = (low + high) / 2
    box = list_cube_corners(len(low)) * np.maximum(high - low, 0.0) / 2
    return middle + faces.clip_to_region(box, region.shift_origin(middle), give)


def _find_deep_point(shape: Feasible, margin: float, thin: float) -> Array | None:
    """Returns a point at least half as deep inside as any, or None if the set has no inside."""
    while (margin := margin / 2) > thin:
        if margin < shape.radii.min() and (x := shape.shrink_by(margin).find_point_near(shape.centres[0])) is not None:
            return x
    return None


def _find_exits(targets: Array, shape: Feasible) -> tuple[Array, Array]:
    """For each ray s·target from 0, finds the largest s ≤ 1 that is inside all balls, and the ball that sets it."""
    shares, balls = [], []
    room = shape.radii**2 - np.square(shape.centres).sum(axis=1)
    for part in np.array_split(targets, len(targets) * len(room) // TUNING.ray_pairs + 1):
        # ‖s·v − c‖ = R has the positive root s = (v·c + √((v·c)² + ‖v‖² (R² − ‖c‖²))) / ‖v‖².
        toward, length = part @ shape.centres.T, np.square(part).sum(axis=1, keepdims=True)
        roots = (toward + np.sqrt(toward**2 + length * room)) / length
        shares.append(roots.min(axis=1, initial=1.0))
        balls.append(roots.argmin(axis=1))
    return np.concatenate(shares), np.concatenate(balls)


def _drop_redundant_balls(shape: Feasible, outer: Array) -> Feasible:
    """Drops the balls that hold the whole outer polytope with room to spare, but keeps at least one."""
    spare = shape.radii - np.max([np.linalg.norm(vertex - shape.centres, axis=1) for vertex in outer], axis=0)
    keep = spare <= max(spare.min(), 0.0)
    return Feasible.of_balls(shape.centres[keep], shape.radii[keep])
