"""Convex hulls that may be flat: a point, a segment or a polygon in any space."""

from __future__ import annotations

from math import comb

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.errors import InputError

MOST_FACETS = 2e8
"""The largest worst-case facet count that is attempted. Real hulls have far fewer than their worst case."""


def measure_thinness(points: Array) -> float:
    """Returns the width below which a set that a user typed counts as flat."""
    return max(1e-10 * float(np.ptp(points, axis=0).max()), 16 * EPS * float(np.abs(points).max()))


def affine_hull(points: Array, thin: float) -> tuple[Array, Array, Array]:
    """Returns a centre, and orthonormal rows along which the points spread by more, and by no more, than `thin`."""
    centre = points.mean(axis=0)
    axes = np.linalg.svd(points - centre, full_matrices=len(points) < points.shape[1])[2]
    wide = np.ptp((points - centre) @ axes.T, axis=0) > thin
    return centre, axes[wide], axes[~wide]


def extreme_points(points: Array, thin: float) -> Array:
    """Returns the vertices of the hull. Those of a polygon come in order around it."""
    from scipy.spatial import ConvexHull

    centre, along, _ = affine_hull(points, thin)
    local = (points - centre) @ along.T
    if len(along) == 0:
        return points[:1]
    if len(along) == 1:
        return points[[local.argmin(), local.argmax()]]
    return points[ConvexHull(local / np.ptp(local, axis=0), qhull_options="Qt Q12").vertices]


def facets(points: Array) -> tuple[Array, Array]:
    """Returns unit normals A and offsets b with hull = {x : A x ≤ b}, for points that span their space."""
    from scipy.spatial import ConvexHull, QhullError

    k, n = points.shape
    if n == 1:
        return np.array([[1.0], [-1.0]]), np.array([points.max(), -points.min()])
    # By McMullen's upper bound theorem, the hull has at most this many facets.
    if comb(k - (n + 1) // 2, n // 2) + comb(k - n // 2 - 1, (n - 1) // 2) > MOST_FACETS:
        raise InputError(
            f"{k} vertices in {n} dimensions may have too many facets to list; "
            "Box regions and the norms l1, l2 and linf work in any dimension"
        )
    size = np.ptp(points, axis=0)
    try:
        planes = ConvexHull(points / size).equations
    except QhullError:
        raise InputError("the vertices are too nearly flat for their convex hull to be found") from None
    planes = planes[np.unique(planes.round(12) + 0.0, axis=0, return_index=True)[1]]
    normals = planes[:, :-1] / size
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return normals, (normals @ points.T).max(axis=1)


def distance_to_hull(x: Array, points: Array) -> float:
    """Solves min ‖Σ λ_k (p_k − x)‖ over the simplex, as non-negative least squares with a row for Σ λ = 1."""
    from scipy.optimize import nnls

    offsets = points - x
    size = np.abs(offsets).max() or 1.0
    share = nnls(np.vstack([offsets.T / size, np.ones(len(points))]), np.append(np.zeros(len(x)), 1.0))[0]
    return float(np.linalg.norm(share @ offsets) / share.sum())
