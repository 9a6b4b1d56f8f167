"""The convex hull of some vertices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, validate_finite, validate_rows
from robustloc.errors import InputError
from robustloc.geometry import geodesy, hulls
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.geodesy import Chart, lonlat
from robustloc.geometry.regions.region import Region, Window, clip_geometry, exclude_hull
from robustloc.geometry.shapes import Disc, GeodesicPolygon, Halfspaces, Shape
from robustloc.geometry.surfaces import Surface

_DRAWN_STRAY = 1e-4
"""A drawn edge may stray from its geodesic by this many degrees."""


@dataclass(frozen=True, eq=False, init=False)
class Polytope(Region):
    """The convex hull of `vertices`, a (k, n) array in any order. On the globe its edges are geodesics.

    A `Problem` refuses it if a vertex lies strictly inside the hull, since the outline is then not convex. Such an
    outline is an `Area`.

    >>> triangle = rl.Polytope([[0, 0], [4, 0], [0, 4]])
    >>> rl.minimax(rl.Problem([[5, 5]], region=triangle)).x.round(6).tolist()
    [2.0, 2.0]
    """

    vertices: Array

    def __init__(self, vertices: ArrayLike) -> None:
        vars(self).update(
            vertices=validate_rows("the region's vertices", validate_finite("the region's vertices", vertices))
        )

    @property
    def landmarks(self) -> Array:
        return self.vertices

    def convex(self, unit: str | None) -> bool:
        return True

    def check(self, n: int, unit: str | None) -> None:
        super().check(n, unit)
        self._require_convex(*(self._straighten_edges() if unit else (self.vertices, 0.0)))

    def _straighten_edges(self) -> tuple[Array, float]:
        """Returns the vertices on a map where geodesics are straight, and how far the flattening can bend them."""
        chart = Chart(geodesy.find_middle(self.vertices), "km")
        flat = chart.flatten(self.vertices)
        distance = np.hypot(*flat.T)
        angle = distance * chart.angle(1.0)
        if angle.max() >= np.pi / 2:
            raise InputError("the polytope region covers a hemisphere or more, so it is not convex; give it as an Area")
        # Each radius is stretched from θ to tan θ.
        return flat * (np.sinc(angle / np.pi) / np.cos(angle))[:, None], distance.max() * (
            1e-7 + angle.max() ** 3 / 300
        )

    def _require_convex(self, points: Array, give: float) -> None:
        thin = hulls.measure_thinness(points)
        centre, along, _ = hulls.affine_hull(points, thin)
        if len(along) < 2:
            return
        local = (points - centre) @ along.T
        normals, offsets = hulls.facets(local)
        depth = (offsets - local @ normals.T).min(axis=1)
        if depth.max() > 10 * thin + give:
            row = int(depth.argmax())
            raise InputError(
                f"the polytope region is not convex: vertex {row}, {self.vertices[row].tolist()}, lies inside the "
                "hull of the others; in two dimensions, give such an outline as an Area"
            )

    def constraints(self, surface: Surface) -> Feasible:
        vertices = surface.inward(self.vertices)
        centre, along, across = hulls.affine_hull(vertices, hulls.measure_thinness(vertices))
        if not len(across):
            along = np.eye(len(centre))  # keeps the normals of upright edges exact
        sides = hulls.facets((vertices - centre) @ along.T)[0] @ along if len(along) else along
        normals = np.vstack([sides, across, -across])
        return Feasible.of_halfspaces(normals, (normals @ vertices.T).max(axis=1))

    def _find_corners(self) -> Array:
        """On the globe, returns the vertices that are corners of the hull, anticlockwise."""
        flat = self._straighten_edges()[0]
        corners = hulls.extreme_points(flat, hulls.measure_thinness(flat))
        east, north = (corners - corners.mean(axis=0)).T
        found = [np.abs(flat - corner).sum(axis=1).argmin() for corner in corners[np.argsort(np.arctan2(north, east))]]
        return self.vertices[found]

    def shape(self, surface: Surface) -> Shape:
        if not surface.curved:
            limits = self.constraints(surface)
            return Halfspaces(surface, limits.normals, limits.offsets)
        corners = self._find_corners()
        return GeodesicPolygon(surface, corners) if len(corners) > 1 else Disc(surface, corners[0], 0.0)

    def exclude(self, surface: Surface) -> Shape:
        return super().exclude(surface) if surface.curved else exclude_hull(surface, surface.inward(self.vertices))

    def geometry(self, unit: str | None, window: Window, stray: float = _DRAWN_STRAY) -> Any:
        import shapely

        if not unit:
            return clip_geometry(shapely.MultiPoint(self.vertices).convex_hull, unit, window)
        corners = self._find_corners()
        ring = lonlat.follow_geodesics(np.vstack([corners, corners[:1]]), 0.25, stray)[:-1]
        if len(corners) < 3:
            return shapely.LineString(ring) if len(corners) == 2 else shapely.Point(corners[0])
        return clip_geometry(lonlat.fill_around(ring, geodesy.find_middle(corners)), unit, window)

    def describe(self, unit: str | None) -> str:
        return f"in a convex shape with {len(self.vertices):,} corners"
