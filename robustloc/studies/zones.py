"""The allowed sites whose cost is within 1%, 2% and 5% of the best, for a problem in two dimensions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from contourpy import FillType, contour_generator

from robustloc.arrays import Array
from robustloc.geometry.geodesy import METRES, POLAR_RADIUS, lonlat, quick
from robustloc.geometry.geodesy.lonlat import Shape
from robustloc.model.criteria import Criterion
from robustloc.model.problem import Problem
from robustloc.studies.allowed import outline_region, trace_edge
from robustloc.studies.cost_field import CostField, Envelope

PERCENTS = (1, 2, 5)
_SEARCH_NODES, _NODES = 21, 45
"""Grid lines each way, for closing in on a zone and then for tracing it."""
_MOST_STEPS = 60
_HALVINGS = 7
"""They place each vertex of an outline within 1/256 of a cell of where the cost has the percentage."""


@dataclass(frozen=True, eq=False)
class Zone:
    """The `shape` of the sites within `percent` of the cost at `site`. Its longitudes may run on past the date line.

    `edge` is where the cost has that percentage, so it leaves out the region's own border.
    """

    percent: int
    shape: Shape
    edge: Shape
    site: Array
    unit: str | None

    @property
    def area(self) -> float:
        if not self.unit:
            return float(self.shape.area)
        from pyproj import Proj

        equal_area = Proj(proj="cea", ellps="WGS84", over=True)
        shape = shapely.transform(shapely.segmentize(self.shape, 0.5), equal_area, interleaved=False)
        return float(shape.area) / METRES[self.unit] ** 2

    @property
    def parts(self) -> tuple[int, int]:
        """The highest dimension of its parts, and how many have that dimension. Candidate sites have none."""
        dimension = int(shapely.get_dimensions(self.shape))
        return dimension, len(lonlat.list_parts(self.shape, dimension))

    @property
    def size(self) -> Array:
        """Its width and height. On the globe they run east and north, as seen from the site."""
        places = shapely.get_coordinates(self.shape)
        if self.unit:
            places = quick.offsets(quick.embed(self.site), quick.embed(places), self.unit).T
        return np.asarray(np.ptp(places, axis=0))


@dataclass(frozen=True, eq=False)
class ZoneMap:
    """The `zones` from the narrowest to the widest, and the `field` of the cost that they were traced on.

    `cost` names that cost, and `against` says whose cost it is measured against.
    """

    zones: list[Zone]
    field: CostField
    cost: str
    against: str


def trace_zones(problem: Problem, criterion: Criterion, site: Array, relative: bool = False) -> ZoneMap | None:
    """The zones around the best `site` for a criterion. There are none if it costs nothing, or outside two dimensions.

    `relative` zones are for a site that minimises no one cost. In them, both the nominal cost and the worst case are
    within the percentage of those at the site.
    """
    if problem.points.shape[1] != 2:
        return None
    field = Envelope(problem, site) if relative else CostField(problem, criterion, site)
    # A cost that is only rounding, beside the distances within the data, is 0.
    if not field.least > 1e-9 * field.slope * field.ruler.measure_pairs(problem.points, site[None]).max():
        return None
    zones, window = [], _enclose_zones(field, problem.unit)
    for percent in reversed(PERCENTS):
        window = _tighten_window(field, window, percent)
        shape = _trace_outline(field, window, percent)
        edge = trace_edge(shape, shapely.box(*window.ravel()))
        if problem.region:
            region = outline_region(problem, window)
            shape, edge = shape & region, shapely.MultiLineString(lonlat.list_parts(edge & region, 1))
        if not shape.is_empty:
            zones.append(Zone(percent, shape, edge, site, problem.unit))
    words = ("nominal and worst cost", "the star's") if relative else (criterion.words, "the best")
    return ZoneMap(zones[::-1], field, *words) if zones else None


def _enclose_zones(field: CostField, unit: str | None) -> Array:
    """A window that holds the widest zone. In the plane the cost is convex, so a dearer border proves that."""
    site = field.site
    if field.ruler.curved:
        return _world_around(site)
    reach = field.least / field.slope
    reach = np.degrees(reach * METRES[unit] / POLAR_RADIUS) if unit else reach
    for _ in range(_MOST_STEPS):
        window = site + np.array([[-reach], [reach]])
        window = np.clip(window, *_world_around(site)) if unit else window
        nodes = _make_grid(window, _SEARCH_NODES)
        border = np.vstack([nodes[0], nodes[-1], nodes[:, 0], nodes[:, -1]])
        if field.percent(border).min() > 2 * PERCENTS[-1]:
            break
        reach *= 2
    return window


def _tighten_window(field: CostField, window: Array, percent: float) -> Array:
    """Drops each cell of a grid in which the cost, falling at its steepest, cannot come within the percentage."""
    for _ in range(_MOST_STEPS):
        nodes, size = _make_grid(window, _SEARCH_NODES).reshape(-1, 2), np.ptp(window, axis=0)
        half = size / (2 * _SEARCH_NODES - 2)
        corners = (np.clip(nodes + half * way, *window) for way in ([1, 1], [1, -1], [-1, 1], [-1, -1]))
        reach = np.max([field.ruler.measure_pairs(nodes, corner) for corner in corners], axis=0)
        near = field.costs(nodes) - field.slope * reach <= field.least * (1 + percent / 100)
        kept = np.vstack([nodes[near], field.site])
        window = np.clip([kept.min(axis=0) - half, kept.max(axis=0) + half], *window)
        if (np.ptp(window, axis=0) > 0.8 * size).all():
            break
    return window


def _trace_outline(field: CostField, window: Array, percent: float) -> Shape:
    nodes = _make_grid(window, _NODES)
    values = field.percent(nodes.reshape(-1, 2)).reshape(_NODES, _NODES)
    tracer = contour_generator(z=values, fill_type=FillType.OuterOffset)
    polygons = []
    for crossings, offsets in zip(*tracer.filled(-np.inf, percent), strict=True):
        # Each crossing lies on a grid line, between a node inside the zone and one outside it.
        ends = [rounded(np.round(np.asarray(crossings), 9)).astype(int).T for rounded in (np.floor, np.ceil)]
        (first, second), within = (nodes[row, column] for column, row in ends), values[tuple(ends[0][::-1])]
        inside, outside = np.where((within <= percent)[:, None], [first, second], [second, first])
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            cheap = (field.percent(middle) <= percent)[:, None]
            inside, outside = np.where(cheap, [middle, outside], [inside, middle])
        shell, *holes = np.split((inside + outside) / 2, np.asarray(offsets)[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    return shapely.union_all(lonlat.list_parts(polygons, 2))


def _world_around(site: Array) -> Array:
    return np.array([[site[0] - 180, -90], [site[0] + 180, 90]])


def _make_grid(window: Array, count: int) -> Array:
    return np.stack(np.meshgrid(*np.linspace(window[0], window[1], count).T), axis=-1)
