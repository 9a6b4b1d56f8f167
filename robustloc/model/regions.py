"""The convex regions in which users confine the site."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustloc.errors import InputError
from robustloc.model import hulls
from robustloc.model.arrays import Array, finite, number, rows
from robustloc.model.feasible import Feasible

EMPTY = "the region is empty: its parts have no site in common"


def _place(name: str, value: ArrayLike) -> Array:
    place = np.atleast_1d(finite(name, value))
    if place.ndim != 1 or not place.size:
        raise InputError(f"{name} must be one point, not an array of shape {place.shape}")
    return place


@dataclass(frozen=True, eq=False, init=False)
class Box:
    """The sites with `low` ≤ x ≤ `high` in every coordinate."""

    low: Array
    high: Array

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        low, high = _place("the region's low", low), _place("the region's high", high)
        if low.shape != high.shape:
            raise InputError(f"the box region's low has dimension {len(low)}, but its high has {len(high)}")
        if (low > high).any():
            raise InputError(f"the box region is empty: low {low.tolist()} exceeds high {high.tolist()}")
        vars(self).update(low=low, high=high)


@dataclass(frozen=True, eq=False, init=False)
class Ball:
    """The sites within Euclidean distance `radius` of `center`; on the globe, within geodesic distance."""

    center: Array
    radius: float

    def __init__(self, center: ArrayLike, radius: float) -> None:
        radius = number("the region's radius", radius)
        if not 0 <= radius < np.inf:
            raise InputError(f"the ball region's radius must be finite and not negative, not {radius}")
        vars(self).update(center=_place("the region's center", center), radius=radius)


@dataclass(frozen=True, eq=False, init=False)
class Polytope:
    """The convex hull of `vertices`, in any order; on the globe, the polygon with geodesic edges.

    A `Problem` refuses it if a vertex lies strictly inside the hull, since the outline is then not convex.
    """

    vertices: Array

    def __init__(self, vertices: ArrayLike) -> None:
        vars(self).update(vertices=rows("the region's vertices", finite("the region's vertices", vertices)))


Region = Box | Ball | Polytope


def parts_of(region: Region | Iterable[Region] | None, n: int) -> tuple[Region, ...]:
    """A user's `region` argument as a tuple, checked against the dimension."""
    parts = () if region is None else tuple(region) if isinstance(region, Iterable) else (region,)
    for part in parts:
        if not isinstance(part, Region):
            raise InputError(f"region must be one or several of Box, Polytope and Ball, not {part!r}")
        if (dimension := landmarks(part).shape[1]) != n:
            raise InputError(f"the {type(part).__name__} region has dimension {dimension}, but the points have {n}")
    return parts


def landmarks(part: Region) -> Array:
    """The points that define a part, as rows."""
    if isinstance(part, Box):
        return np.vstack([part.low, part.high])
    return part.center[None] if isinstance(part, Ball) else part.vertices


def constraints(part: Region) -> Feasible:
    if isinstance(part, Box):
        return Feasible.of_box(part.low, part.high)
    if isinstance(part, Ball):
        if part.radius == 0 or len(part.center) == 1:
            return Feasible.of_box(part.center - part.radius, part.center + part.radius)
        return Feasible.of_balls(part.center[None], np.array([part.radius]))
    centre, along, across = hulls.affine_hull(part.vertices, hulls.thinness(part.vertices))
    if not len(across):
        along = np.eye(len(centre))  # keeps the normals of upright edges exact
    sides = hulls.facets((part.vertices - centre) @ along.T)[0] @ along if len(along) else along
    normals = np.vstack([sides, across, -across])
    return Feasible.of_halfspaces(normals, (normals @ part.vertices.T).max(axis=1))


def require_convex(vertices: Array, shown: Array, give: float = 0.0) -> None:
    """Refuses a vertex deeper inside the hull than rounding and `give` explain. Errors quote the row of `shown`."""
    thin = hulls.thinness(vertices)
    centre, along, _ = hulls.affine_hull(vertices, thin)
    if len(along) < 2:
        return
    local = (vertices - centre) @ along.T
    normals, offsets = hulls.facets(local)
    depth = (offsets - local @ normals.T).min(axis=1)
    if depth.max() > 10 * thin + give:
        row = int(depth.argmax())
        raise InputError(
            f"the polytope region is not convex: vertex {row}, {shown[row].tolist()}, lies inside the hull of the "
            "others; split the region into convex parts and solve each"
        )
