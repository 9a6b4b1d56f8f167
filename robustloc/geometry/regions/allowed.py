"""The sites that all parts of a region allow, on one surface."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from robustloc.arrays import Array, Index, Mask
from robustloc.errors import InputError
from robustloc.geometry import geodesy
from robustloc.geometry.cells import Cells, Cover, Points
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.regions.borders import seal_borders
from robustloc.geometry.regions.region import Region, Window
from robustloc.geometry.regions.sites import Sites
from robustloc.geometry.shapes import Shape, overlay_polygons
from robustloc.geometry.surfaces import Spheroid, Surface

EMPTY = "the region is empty: its parts have no site in common"
_PROJECTIONS = 12
"""A site that this many rounds of alternating projection leave forbidden is in a sharp corner, or between parts."""
_MOST_CELLS = 20_000
"""The search for one allowed site keeps this many cells a round. Only rims that all but touch leave more."""


def validate_parts(region: Region | Iterable[Region] | None, n: int, unit: str | None) -> tuple[Region, ...]:
    """Returns a user's `region` argument as a checked tuple."""
    parts = () if region is None else tuple(region) if isinstance(region, Iterable) else (region,)
    for part in parts:
        if not isinstance(part, Region):
            raise InputError(
                f"region must be one or several of Box, Polytope, Ball, Area, Outside and Sites, not {part!r:.80}"
            )
        part.check(n, unit)
    return parts


@dataclass(frozen=True, eq=False)
class Allowed:
    """It holds the sites that lie in all `parts`, and answers a search's questions about them.

    `allows`, `candidates` and `geometry` use users' coordinates, and all else uses inner ones.

    If a part is a `Sites`, the constructor returns the subclass `AllowedCandidates`.
    """

    parts: tuple[Region, ...]
    surface: Surface

    finite = False
    """Whether the allowed sites are a list of candidates."""

    def __new__(cls, parts: tuple[Region, ...] = (), surface: Surface | None = None) -> Allowed:
        return object.__new__(AllowedCandidates if any(isinstance(part, Sites) for part in parts) else cls)

    def __bool__(self) -> bool:
        return bool(self.parts)

    @cached_property
    def relaxed(self) -> Allowed:
        """The convex parts alone."""
        parts = tuple(part for part in self.parts if part.convex(self.surface.unit))
        return self if len(parts) == len(self.parts) else Allowed(parts, self.surface)

    @property
    def convex(self) -> bool:
        return self.relaxed is self

    @cached_property
    def feasible(self) -> Feasible:
        """In flat space, the convex parts as the convex solvers see them."""
        return Feasible.intersection([part.constraints(self.surface) for part in self.relaxed.parts], self.surface.n)

    @cached_property
    def shapes(self) -> tuple[Shape, ...]:
        """All parts in inner coordinates."""
        if self.convex:
            return tuple(part.shape(self.surface) for part in self.parts)
        return (*self.relaxed.shapes, *self.obstacles)

    @cached_property
    def obstacles(self) -> tuple[Shape, ...]:
        """The shapes of the parts that are not convex."""
        convex = self.relaxed.parts
        parts = (*self.parts, *seal_borders(self.parts, self.surface.unit))
        shapes = [part.shape(self.surface) for part in parts if part not in convex]
        frames = (part.exclude(self.surface).complement() for part in convex)
        return overlay_polygons(shapes, frames) if self.surface.n == 2 else tuple(shapes)

    @property
    def candidates(self) -> Sites | None:
        """If a part lists sites, those of them that the other parts allow."""
        return None

    @property
    def kept_rows(self) -> Index:
        """For each candidate, its row in the user's `Sites`."""
        return np.empty(0, dtype=np.intp)

    @cached_property
    def listed(self) -> Array:
        """The candidates in inner coordinates."""
        return self._convert(self.candidates.points if self.candidates else np.empty((0, self.surface.n)))

    def cover(self, make_boxes: Callable[[], Cover | None]) -> list[Cover]:
        """Returns the cells that a search begins with: the boxes, if any can be made."""
        return [] if (boxes := make_boxes()) is None else [boxes]

    def rims(self, *, every: bool = False) -> list[Cover]:
        """Returns the boundaries of the obstacles, or on the globe of `every` part."""
        return [shape.rim for shape in (self.shapes if every and self.surface.curved else self.obstacles)]

    def _convert(self, sites: Array) -> Array:
        """Converts users' coordinates to inner ones, with longitudes on the globe from −180 to 180."""
        return geodesy.wrap_longitudes(sites) if self.surface.curved else self.surface.inward(sites)

    def allows(self, sites: Array) -> Mask:
        return self.holds(self._convert(np.asarray(sites, dtype=float).reshape(-1, self.surface.n)))

    def holds(self, sites: Array, shapes: Iterable[Shape] | None = None) -> Mask:
        """Marks the rows that lie in all parts, or in all the given `shapes`."""
        held = np.ones(len(sites), dtype=bool)
        for shape in self.shapes if shapes is None else shapes:
            if held.any():
                held[held] = shape.holds(sites[held])
        return held

    def joins(self, starts: Array, ends: Array) -> Mask:
        """Marks the pairs of allowed sites that a path of allowed sites joins, along or very near the straight line."""
        joined = np.abs(starts - ends)[:, 0] <= (180 if self.surface.curved else np.inf)
        for shape in self.shapes if self.surface.curved else self.obstacles:
            if joined.any():
                joined[joined] = shape.joins(starts[joined], ends[joined])
        return joined

    def cuts(self, cells: Cells) -> Array:
        """Returns the `Shape.cuts` of all parts, except the part whose rim the cells cover."""
        cuts = [shape.cuts(cells) for shape in self.shapes if shape is not cells.cover.owner]
        return np.concatenate([np.empty((0, *cells.corners.shape[:2])), *cuts])

    def nearest(self, sites: Array) -> tuple[Array, Mask]:
        """Moves each forbidden site to an allowed one nearby. Returns all sites, and which are now allowed."""
        sites, rows = sites.copy(), np.arange(len(sites))
        for _ in range(_PROJECTIONS):
            moved = np.zeros(len(rows), dtype=bool)
            for shape in self.shapes:
                if len(rows) and (out := ~shape.holds(sites[rows])).any():
                    sites[rows[out]] = shape.nearest(sites[rows[out]])
                    moved |= out
            if not len(rows := rows[moved]):
                break
        return sites, ~np.isin(np.arange(len(sites)), rows)

    def violation(self, x: Array) -> float:
        """Estimates how far a site is from the allowed ones."""
        if not self.parts or (self.convex and not self.surface.curved):
            return self.feasible.violation(x) if self.parts else 0.0
        ways = [self.surface.steps(x, shape.nearest(x[None])[0]) for shape in self.shapes if not shape.holds(x[None])]
        return float(max(map(np.linalg.norm, ways), default=0.0))

    def geometry(self, window: Window) -> Any:
        """Returns the allowed part of a two-dimensional window as a Shapely shape, accurate enough to draw."""
        import shapely

        drawn = (part.geometry(self.surface.unit, window) for part in self.parts)
        return reduce(shapely.intersection, drawn, shapely.box(*window))

    @cached_property
    def anchor(self) -> Array:
        """An allowed site. If there is none, the `InputError` names parts that conflict."""
        if (site := self._find_site()) is not None:
            return site
        if (chart := self.surface.chart) and Allowed(self.parts, Spheroid(chart.unit))._find_site() is not None:
            raise InputError(
                "the region lies off the flat map on which this norm is measured, which leaves out the far side of "
                "the Earth and very thin shapes; the norm l2 needs no map"
            )
        numbers = list(range(len(self.parts)))
        for number in numbers[::-1]:
            fewer = [other for other in numbers if other != number]
            if fewer and Allowed(tuple(self.parts[other] for other in fewer), self.surface)._find_site() is None:
                numbers = fewer
        words = [f"{self.parts[number].describe(self.surface.unit)} (part {number + 1})" for number in numbers]
        raise InputError(f"the region is empty: no site is {' and '.join(words)}")

    def _find_site(self) -> Array | None:
        if self.surface.curved:
            places = np.array([geodesy.find_middle(part.landmarks) for part in self.relaxed.parts] or [np.zeros(2)])
            trials = np.vstack([places, geodesy.find_middle(places)])
        else:
            first = self.relaxed.parts[:1]
            middle = self.surface.inward(first[0].landmarks).mean(axis=0) if first else np.zeros(self.surface.n)
            site = self.feasible.find_point_near(middle)
            if site is None or self.convex:
                return site
            trials = site[None]
        if (held := self.holds(trials)).any():
            return trials[held.argmax()]
        moved, held = self.nearest(trials)
        if held.any():
            return moved[held.argmax()]
        return next((site for rim in self.rims(every=True) if (site := self._find_site_on(rim)) is not None), None)

    def _find_site_on(self, rim: Cover) -> Array | None:
        """Splits the cells of a rim that no other part rules out, until a cell's centre or corner is allowed."""
        keys = rim.roots
        while len(keys):
            cells = rim.cells(keys)
            cells = cells[(self.cuts(cells).min(axis=2) <= 0).all(axis=0)]
            trials = np.vstack([cells.centres, *cells.corners])
            if (held := self.holds(trials)).any():
                return trials[held.argmax()]
            keys = rim.split(cells.keys[cells.divisible][:_MOST_CELLS])[0]
        return None


class AllowedCandidates(Allowed):
    """A finite list of sites. The other parts filter it once, so a search needs no boxes, rims or cuts."""

    finite = True

    @property
    def _given(self) -> Sites:
        return next(part for part in self.parts if isinstance(part, Sites))

    @cached_property
    def kept_rows(self) -> Index:
        return np.flatnonzero(self.allows(self._given.points))

    @cached_property
    def candidates(self) -> Sites:
        return self._given.select_rows(self.kept_rows)

    @cached_property
    def _shape(self) -> Shape:
        return self.candidates.shape(self.surface)

    def cover(self, make_boxes: Callable[[], Cover | None]) -> list[Cover]:
        return self.rims()

    def rims(self, *, every: bool = False) -> list[Cover]:
        return [Points(self.surface, self.listed)]

    def cuts(self, cells: Cells) -> Array:
        return np.empty((0, *cells.corners.shape[:2]))

    def nearest(self, sites: Array) -> tuple[Array, Mask]:
        return self._shape.nearest(sites), np.ones(len(sites), dtype=bool)

    def geometry(self, window: Window) -> Any:
        return self.candidates.geometry(self.surface.unit, window)

    def _find_site(self) -> Array | None:
        return self.listed[0] if len(self.kept_rows) else None
