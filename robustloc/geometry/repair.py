"""Repairs a polygon that crosses itself. Its inside is where the outline's winding number is not zero.

Shapely builds every face between the crossings, which is slow if there are very many. For such a tangle, the winding
number is carried along the ring instead, and only the stretches with a winding number of 0 on one side are kept.
"""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.geometry.geodesy.lonlat import Shape, repair_polygons

_TANGLE, _HOPELESS = 5_000, 1_000_000
"""A ring with the first number of crossings is a tangle, and a ring with the second is refused."""
_JITTER = 1e-9
"""A tangle's vertices move by this share of its width, so that no three edges meet in one point."""


def repair_polygon(polygon: Shape) -> Shape:
    import shapely

    rings = shapely.get_rings(polygon)
    tangles = [_fill_tangle(shapely.get_coordinates(shapely.remove_repeated_points(ring))) for ring in rings]
    if not any(tangles):
        return repair_polygons(polygon)
    shell, *holes = (
        tangle or repair_polygons(shapely.Polygon(ring)) for tangle, ring in zip(tangles, rings, strict=True)
    )
    return shell - shapely.union_all(holes) if holes else shell


def cross(u: Array, v: Array) -> Array:
    """Returns the cross product of vectors in the plane, which is positive if v points to the left of u."""
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _fill_tangle(ring: Array) -> Shape | None:
    """Returns the polygons that a closed ring winds around, or None if it is no tangle."""
    import shapely

    if (count := len(ring) - 1) ** 2 < 2 * _TANGLE:
        return None
    starts = ring[:-1] + np.random.default_rng(0).uniform(-1, 1, (count, 2)) * _JITTER * np.ptp(ring, axis=0)
    starts = np.roll(starts, -starts[:, 0].argmin(), axis=0)  # the ring now begins next to the outside
    ends = np.roll(starts, -1, axis=0)
    ways, edges = ends - starts, shapely.linestrings(np.stack([starts, ends], axis=1))
    tree, found = shapely.STRtree(edges), []
    for first in range(0, count, 128):
        i, j = tree.query(edges[first : first + 128]) + np.array([[first], [0]])
        i, j = (rows[(j > i + 1) & (j - i < count - 1)] for rows in (i, j))
        gap, turn = starts[j] - starts[i], cross(ways[i], ways[j])
        with np.errstate(divide="ignore", invalid="ignore"):
            s, t = cross(gap, ways[j]) / turn, cross(gap, ways[i]) / turn
        found.append(np.array([i, j, s, t, np.sign(turn)])[:, (s > 0) & (s < 1) & (t > 0) & (t < 1)])
        if sum(each.shape[1] for each in found) > _HOPELESS:
            raise InputError(f"an Area's outline crosses itself over {_HOPELESS:,} times; are its vertices in order?")
    i, j, s, t, sign = np.hstack(found)
    if len(i) < _TANGLE:
        return None

    # Walk the ring past its vertices and crossings. The winding number on its left changes by 1 at each crossing.
    crossings = starts[i.astype(int)] + s[:, None] * ways[i.astype(int)]
    order = np.lexsort((np.concatenate([np.zeros(count), s, t]), np.concatenate([np.arange(count), i, j])))
    points = np.vstack([starts, crossings, crossings])[order]
    left = (cross(ways[-1], ways[0]) > 0) + np.concatenate([np.zeros(count), -sign, sign])[order].cumsum()
    stretches = np.stack([points, np.roll(points, -1, axis=0)], axis=1)
    outline = np.vstack([stretches[left == 1], stretches[left == 0, ::-1]])  # each has the inside on its left
    faces = shapely.orient_polygons(shapely.get_parts(shapely.polygonize(shapely.linestrings(outline))))
    forward = {stretch.tobytes() for stretch in outline}
    inside = [shapely.get_coordinates(shell)[:2].tobytes() in forward for shell in shapely.get_exterior_ring(faces)]
    return shapely.MultiPolygon(list(faces[inside]))
