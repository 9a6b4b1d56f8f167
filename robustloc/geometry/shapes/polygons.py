"""Polygons of any outline, on Shapely. Their edges are straight in inner coordinates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.geometry.cells import Cells, Cover, Edges, EdgeTree
from robustloc.geometry.cells.cover import interpolate_points
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.repair import cross
from robustloc.geometry.shapes.shape import Shape

_DEGREE_TOLERANCE = 4e-12
"""The rounding of a site on an edge in degrees, which is 0.4 micrometres."""


class Outline:
    """Valid polygons with their edges and indexes, which take a moment to build and serve every later solve.

    Each edge has the inside on its left. If the polygons `wrap` around the globe, their sides that are only cuts along
    the date line or a pole do not count as edges.
    """

    def __init__(self, geometry: Any, wrap: bool) -> None:
        import shapely

        self.geometry = shapely.orient_polygons(geometry)
        polygons = shapely.get_parts(self.geometry)
        rings = shapely.get_rings(polygons[_sort_by_z_order(shapely.bounds(polygons)[:, :2])])
        points, ring = shapely.get_coordinates(rings, return_index=True)
        real = (ring[1:] == ring[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        starts, ends = points[:-1][real], points[1:][real]
        if wrap:
            starts, ends = lonlat.find_true_edges(starts, ends)
        self.starts: Array = starts
        self.ends: Array = ends
        self.poles = [pole for pole in (-90, 90) if wrap and (np.vstack([starts, ends])[:, 1] == pole).any()]
        """The latitudes of the poles that lie on an edge. Such a pole is on the rim at every longitude."""
        self.tree = EdgeTree(self.starts, self.ends)
        self.longest = float(np.abs(self.ends - self.starts).max(initial=0.0))
        self.landmark = np.abs(points).max(axis=0, initial=0.0)

        last = np.append((self.ends[:-1] != self.starts[1:]).any(axis=1), True)[: len(self.ends)]
        kept = np.column_stack([np.ones_like(last), last]).ravel()
        line = np.repeat(np.cumsum(last) - last, 2)[kept]
        lines = shapely.linestrings(np.hstack([self.starts, self.ends]).reshape(-1, 2)[kept], indices=line)
        self.lines = shapely.MultiLineString(list(lines))
        shapely.prepare([self.geometry, self.lines])
        if len(self.starts):  # the first query of each kind builds its index
            shapely.intersects_xy(self.geometry, self.starts[[0, 0], 0], self.starts[[0, 0], 1])
            shapely.dwithin(self.lines, shapely.points(self.starts[0]), 1.0)

    @cached_property
    def index(self) -> Any:
        import shapely

        return shapely.STRtree(shapely.linestrings(np.stack([self.starts, self.ends], axis=1)))


def _sort_by_z_order(places: Array) -> Any:
    """Returns an order along a Z-shaped curve, so that a run of edges does not leap between far islands."""
    ranks = np.argsort(np.argsort(places, axis=0), axis=0)
    bits = np.arange(max(len(places), 1).bit_length())
    return np.argsort((((ranks[..., None] >> bits) & 1) << (2 * bits + np.arange(2)[:, None])).sum(axis=(1, 2)))


@dataclass(frozen=True, eq=False)
class Polygons(Shape):
    outline: Outline

    def _measure_tolerance(self, sites: Array) -> Any:
        return _DEGREE_TOLERANCE if self.surface.curved else self._measure_rounding(sites, self.outline.landmark)

    def _are_on_allowed_side(self, sites: Array) -> Mask:
        import shapely

        return shapely.intersects_xy(self.outline.geometry, *sites.T) != self.outside

    def _reach_pole(self, sites: Array, reach: Array | float) -> Mask:
        """Marks the sites that are within `reach` degrees of a pole that lies on the rim."""
        return np.abs(sites[:, 1:] - self.outline.poles).min(axis=1, initial=np.inf) <= reach

    def holds(self, sites: Array) -> Mask:
        import shapely

        held = self._are_on_allowed_side(sites) | self._reach_pole(sites, _DEGREE_TOLERANCE)
        if len(rest := sites[~held]):
            held[~held] = shapely.dwithin(self.outline.lines, shapely.points(rest), self._measure_tolerance(rest))
        return held

    def nearest(self, sites: Array) -> Array:
        import shapely

        if not len(self.outline.starts):
            return sites
        return shapely.get_coordinates(shapely.shortest_line(self.outline.lines, shapely.points(sites)))[::2]

    def cuts(self, cells: Cells) -> Array:
        """A cell that no edge meets is on one side. One that a single edge meets is cut along that edge."""
        import shapely

        outline, slack = self.outline, np.broadcast_to(self._measure_tolerance(cells.centres), len(cells))
        low, high = (cells.centres + sign * (cells.half + slack[:, None]) for sign in (-1, 1))
        boxes = shapely.box(*low.T, *high.T)
        met = shapely.intersects(outline.lines, boxes)
        for turn, over in ((-360, high[:, 0] > 180), (360, low[:, 0] < -180)) if self.surface.curved else ():
            rows = np.flatnonzero(over & np.isinf(cells.stray))
            beyond = shapely.box(low[rows, 0] + turn, low[rows, 1], high[rows, 0] + turn, high[rows, 1])
            met[rows] |= shapely.intersects(outline.lines, beyond)
        polar = self._reach_pole(cells.centres, cells.half[:, 1] + slack)
        kept = met | polar | self._are_on_allowed_side(cells.centres)
        cut = np.repeat(np.where(kept, -1.0, 1.0)[:, None], cells.steps.shape[1], 1)

        rows = np.flatnonzero(met & ~polar & np.isfinite(cells.stray) & (cells.half.min(axis=1) <= outline.longest))
        if len(rows):
            row, edge = outline.index.query(boxes[rows], predicate="intersects")
            alone = np.bincount(row, minlength=len(rows))[row] == 1
            rows, start, end = rows[row[alone]], outline.starts[edge[alone]], outline.ends[edge[alone]]
            way = (end - start) / np.hypot(*(end - start).T)[:, None]
            right = cross(cells.corners[rows] - start[:, None], way[:, None])
            cut[rows] = (-right if self.outside else right) - (cells.stray + slack)[rows, None]
        return cut[None]

    def joins(self, starts: Array, ends: Array) -> Mask:
        """Cuts each line wherever it meets an edge, and tests the middle of each stretch."""
        import shapely

        outline, count = self.outline, len(starts)
        row, edge = outline.index.query(shapely.linestrings(np.stack([starts, ends], axis=1)), predicate="intersects")
        way, p, q = (ends - starts)[row], outline.starts[edge] - starts[row], outline.ends[edge] - starts[row]
        with np.errstate(divide="ignore", invalid="ignore"):
            meets = [cross(p, q - p) / cross(way, q - p), *((end * way).sum(1) / (way**2).sum(1) for end in (p, q))]
        shares = np.concatenate([np.nan_to_num(meets).clip(0, 1).ravel(), np.repeat([0.0, 1.0], count)])
        row = np.concatenate([np.tile(row, 3), np.tile(np.arange(count), 2)])
        order = np.lexsort((shares, row))
        shares, row = shares[order], row[order]
        within = row[1:] == row[:-1]
        middles, row = ((shares[1:] + shares[:-1]) / 2)[within], row[1:][within]
        return np.bincount(row, ~self.holds(interpolate_points(starts[row], ends[row], middles[:, None])), count) == 0

    @cached_property
    def rim(self) -> Cover:
        return Edges(self.surface, self.outline.tree, self)


def overlay_polygons(shapes: Sequence[Shape], frames: Iterable[Shape]) -> tuple[Shape, ...]:
    """Returns the shapes, with their polygons merged. That closes any border with forbidden ground on both sides.

    `frames` are the convex parts. Those that are polygons take part too, since they forbid what lies beyond them.
    """
    import shapely

    polygons = [shape for shape in shapes if isinstance(shape, Polygons)]
    if any(shape.outside for shape in polygons):
        polygons += [shape for shape in frames if isinstance(shape, Polygons) and not shape.outline.geometry.is_empty]
    if len(polygons) < 2:
        return tuple(shapes)
    inside, outside = ([p.outline.geometry for p in polygons if p.outside == side] for side in (False, True))
    barred, surface = lonlat.keep_polygons(shapely.union_all(outside)), polygons[0].surface
    left = [lonlat.keep_polygons(each - barred) for each in inside] or [barred]
    if len(left) > 1:
        # Polygons that share only an edge or a corner allow it. One polygon cannot express that, so they stay apart.
        # On the globe they may also meet unseen, across the date line or at a pole.
        common = shapely.intersection_all(left)
        at_seam = surface.curved and (np.abs(shapely.bounds(left)) == np.abs(lonlat.WORLD)).any(axis=1).sum() > 1
        if not at_seam and (shapely.get_dimensions(shapely.get_parts(common)) == 2).all():
            left = [lonlat.keep_polygons(common)]
    merged = (Polygons(surface, Outline(each, wrap=surface.curved), outside=not inside) for each in left)
    return (*merged, *(shape for shape in shapes if not isinstance(shape, Polygons)))
