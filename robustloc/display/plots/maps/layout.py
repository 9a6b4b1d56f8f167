"""All that a 2-D map shows, in the page's coordinates. The printed map and the report's live one both draw from it."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.display.plots import style, windows
from robustloc.display.plots.maps import shapes
from robustloc.display.plots.maps.groups import Groups
from robustloc.display.plots.maps.views import View, choose_view
from robustloc.display.plots.scene import Scene
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.geodesy.lonlat import Shape
from robustloc.model.problem import space_of
from robustloc.studies.allowed import find_barred_candidates, outline_areas, outline_region, trace_edge
from robustloc.studies.zones import Zone

_ALL_BALLS, _SOME_BALLS = 2000, 100
_REGION_GROWTH = 1.7
"""How much the map may grow to take in the whole region."""
_AROUND_ONE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
"""The degrees that a map of a single place shows around it."""
_MOST_VERTICES = 12_000


class RegionShapes(NamedTuple):
    """The area where the site may not lie, that area's edge, and any single sites that are allowed."""

    barred: Shape
    edge: Shape
    sites: Array


class SetShapes(NamedTuple):
    """A set of sites by the name of its style, as its polygons, its segments and its points."""

    name: str
    label: str
    areas: list[Array]
    lines: list[Array]
    dots: list[Array]


class MapLayout:
    """`balls` are those of the customers in `rows`, and `which` says in words if that is not all of them.

    `barred` are the candidates that lie where no site is allowed.
    """

    def __init__(self, scene: Scene, choose: Callable[[Array, str | None], View] = choose_view) -> None:
        self.scene, problem = scene, scene.problem
        uncertain = np.flatnonzero(problem.radius)
        count = _ALL_BALLS if len(uncertain) <= _ALL_BALLS else _SOME_BALLS
        self.rows = uncertain[style.find_heaviest(problem.weight_high[uncertain], count)]
        self.which = "" if len(self.rows) == len(uncertain) else f" ({count} heaviest)"

        balls = shapes.outline_balls(problem, self.rows)
        self.view = view = choose(np.vstack([problem.points, scene.answers, *balls]), problem.unit)
        self.points, self.answers = view.to_page(problem.points), view.to_page(scene.answers)
        self.balls = [view.trace_path(ball) for ball in balls]
        self.groups = Groups(scene, view.to_page)
        self.barred = find_barred_candidates(problem)

    def bound_content(self) -> Array:
        """The box around what must be seen. That takes in the region unless it dwarfs the demand."""
        problem, view = self.scene.problem, self.view
        kept = ~windows.find_outliers(self.points * [1.0, view.aspect], problem.weight_high)
        zones = (view.to_page(shapely.get_coordinates(zone.shape)) for zone in self._zones)
        balls = compress(self.balls, kept[self.rows])
        content = windows.find_box(np.vstack([self.points[kept], self.answers, *balls, *zones]))
        if problem.geographic and not np.ptp(content, axis=0).any():
            content = windows.find_box(
                view.trace_path(np.clip(problem.points[0] + _AROUND_ONE, [-np.inf, -90], [np.inf, 90]))
            )
        if problem.region:
            around = windows.find_box(windows.fit_window(content, np.ones(2)), _REGION_GROWTH - 1)
            region = view.to_page(shapely.get_coordinates(outline_region(problem, view.find_extent(around))))
            if self.barred:
                barred = view.to_page(self.barred.points)
                region = np.vstack([region, barred[windows.find_within(barred, around)]])
            wider = windows.find_box(np.vstack([content, region]))
            if np.ptp(wider, axis=0).max() < _REGION_GROWTH * np.ptp(content, axis=0).max():
                content = wider
        return windows.find_box(content, 0.06)

    def place_shape(self, shape: Shape, window: Array) -> Shape:
        """A shape in longitude and latitude on the page, with no more detail than a picture can show."""
        return self.view.place_shape(
            _thin_shape(lonlat.clip_to_window(shape, self._find_extent(window)), _MOST_VERTICES), window
        )

    def place_region(self, window: Array, focus: Array | None = None) -> RegionShapes:
        """The region on the page. Its outline is thinned to what a picture shows, but less so in the window `focus`."""
        extent = self._find_extent(window)
        frame, shape = shapely.box(*extent.ravel()), outline_areas(self.scene.problem, extent)
        listed = space_of(self.scene.problem).region.candidates
        sites = self.view.to_page(listed.points if listed else shapes.list_points(shape))
        area = _thin_shape(whole := shapely.MultiPolygon(lonlat.list_parts(shape, 2)), _MOST_VERTICES)
        if focus is not None and area is not whole:
            near = shapely.box(*self._find_extent(focus).ravel())
            area = shapely.MultiPolygon(lonlat.list_parts((area - near) | _thin_shape(whole & near, _MOST_VERTICES), 2))
        edge = trace_edge([area, *lonlat.list_parts(shape, 1)], frame)
        return RegionShapes(self.view.place_shape(frame - area, window), self.view.place_shape(edge, window), sites)

    @property
    def _zones(self) -> list[Zone]:
        return self.scene.zones.zones if self.scene.zones else []

    def place_zones(self, window: Array) -> list[tuple[int, Shape, Shape]]:
        """Each percentage with its zone and that zone's outline, the widest first."""
        zones = reversed(self._zones)
        return [
            (z.percent, self.view.place_shape(z.shape, window), self.view.place_shape(z.edge, window)) for z in zones
        ]

    def place_sets(self) -> list[SetShapes]:
        problem, found = self.scene.problem, []
        for name, pieces, label in self.scene.layers:
            count = 64 // len(pieces) if pieces and problem.geographic else 0
            sites = SetShapes(name, label, [], [], [])
            for piece in pieces:
                kind = sites.dots if len(piece) == 1 else sites.lines if len(piece) == 2 else sites.areas
                kind.append(self.view.trace_path(shapes.bend_edges(space_of(problem), piece, count)))
            found.append(sites)
        return found

    def place_links(self) -> Array:
        """The two ends of the line from each customer of `groups.choose_links()` to its hub."""
        overlay, rows = self.scene.overlay, self.groups.choose_links()
        if overlay.hubs is None:
            return np.zeros((0, 2, 2))
        return self.view.trace_path(
            np.stack([self.scene.problem.points[rows], overlay.hubs[overlay.groups[rows]]], axis=1)
        )

    def place_supply(self) -> Array:
        """The two ends of the line from each hub's supplier to it."""
        overlay = self.scene.overlay
        if overlay.supply is None or overlay.hubs is None:
            return np.zeros((0, 2, 2))
        return self.view.trace_path(np.stack([overlay.supply, overlay.hubs], axis=1))

    def place_arrows(self) -> Array:
        """The two ends of each move of the scenario."""
        if (scenario := self.scene.overlay.scenario) is None:
            return np.zeros((0, 2, 2))
        return self.view.trace_path(np.stack([self.scene.problem.points, scenario.points], axis=1)[self.rows])

    def _find_extent(self, window: Array) -> Array:
        return self.view.find_extent(windows.find_box(window, 0.2))


def _thin_shape(shape: Shape, most: int) -> Shape:
    """The shape itself, or one with at most `most` vertices that stays as close to it as that allows."""
    tolerance = 2e-5 * shapely.minimum_bounding_radius(shape.envelope)
    while shapely.get_num_coordinates(shape) > most:
        shape, tolerance = shapely.simplify(shape, tolerance, preserve_topology=False), 2 * tolerance
    return shape
