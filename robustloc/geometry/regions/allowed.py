"""The sites that all parts of a region allow, on one surface."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.errors import InputError
from robustloc.geometry import geodesy
from robustloc.geometry.cells import Cells, Cover, Points
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.regions.region import Region, Window
from robustloc.geometry.regions.sites import Sites
from robustloc.geometry.shapes import Shape, overlaid
from robustloc.geometry.surfaces import Surface

EMPTY = "the region is empty: its parts have no site in common"
_PROJECTIONS = 12
"""Rounds of moving to each part in turn. A site that is still forbidden then is in a sharp corner, or between two."""
_MOST_CELLS = 20_000
"""The search for one allowed site keeps so many cells a round. Only rims that all but touch leave more."""


def parts_of(region: Region | Iterable[Region] | None, n: int, unit: str | None) -> tuple[Region, ...]:
    """A user's `region` argument as a checked tuple."""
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
    """`allows`, `candidates` and `geometry` speak in users' coordinates, and all else in inner ones."""

    parts: tuple[Region, ...]
    surface: Surface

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
        if self.convex:
            return tuple(part.shape(self.surface) for part in self.parts)
        return (*self.relaxed.shapes, *self.obstacles)

    @cached_property
    def obstacles(self) -> tuple[Shape, ...]:
        """The shapes of the parts that are not convex."""
        convex = self.relaxed.parts
        shapes = [part.shape(self.surface) for part in self.parts if part not in convex]
        frames = (part.excluded(self.surface).complement() for part in convex)
        return overlaid(shapes, frames) if self.surface.n == 2 else tuple(shapes)

    @property
    def finite(self) -> bool:
        """Whether the allowed sites are a list of candidates."""
        return self.candidates is not None

    def cover(self, make_boxes: Callable[[], Cover | None]) -> list[Cover]:
        """The cells that a search begins with: the candidates, or else the boxes, if any can be made."""
        cover = Points(self.surface, self.listed) if self.finite else make_boxes()
        return [] if cover is None else [cover]

    def rims(self, *, every: bool = False) -> list[Cover]:
        """The boundaries of the obstacles, or on the globe of `every` part. With candidates, just those."""
        if self.candidates:
            return [Points(self.surface, self.listed)]
        return [shape.rim for shape in (self.shapes if every and self.surface.curved else self.obstacles)]

    @cached_property
    def candidates(self) -> Sites | None:
        """If a part lists sites, those of them that the others allow."""
        sites = next((part.candidates for part in self.parts if part.candidates), None)
        if sites is None or (kept := self.allows(sites.points)).all() or not kept.any():
            return sites
        return Sites(sites.points[kept], sites.names and np.array(sites.names, dtype=object)[kept])

    @cached_property
    def listed(self) -> Array:
        """The candidates in inner coordinates."""
        assert self.candidates
        points = self.candidates.points
        return geodesy.wrapped(points) if self.surface.curved else self.surface.inward(points)

    def allows(self, sites: Array) -> Mask:
        sites = np.asarray(sites, dtype=float).reshape(-1, self.surface.n)
        return self.holds(geodesy.wrapped(sites) if self.surface.curved else self.surface.inward(sites))

    def holds(self, sites: Array, shapes: Iterable[Shape] | None = None) -> Mask:
        """Which rows lie in all parts, or in all the given `shapes`."""
        held = np.ones(len(sites), dtype=bool)
        for shape in self.shapes if shapes is None else shapes:
            if held.any():
                held[held] = shape.holds(sites[held])
        return held

    def joins(self, starts: Array, ends: Array) -> Mask:
        """Whether allowed sites run between allowed ones, along or very near the line in inner coordinates."""
        joined = np.abs(starts - ends)[:, 0] <= (180 if self.surface.curved else np.inf)
        for shape in self.shapes if self.surface.curved else self.obstacles:
            if joined.any():
                joined[joined] = shape.joins(starts[joined], ends[joined])
        return joined

    def cuts(self, cells: Cells) -> Array:
        """The cuts of all parts, but for the one whose rim the cells are. Candidates are allowed as they are."""
        cuts = [shape.cuts(cells) for shape in (() if self.finite else self.shapes) if shape is not cells.cover.owner]
        return np.concatenate([np.empty((0, *cells.corners.shape[:2])), *cuts])

    def nearest(self, sites: Array) -> tuple[Array, Mask]:
        """The sites, with the forbidden ones moved to allowed sites nearby, and for which of them that worked."""
        if self.candidates:
            return self._candidates_alone.nearest(sites), np.ones(len(sites), dtype=bool)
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

    @cached_property
    def _candidates_alone(self) -> Shape:
        assert self.candidates
        return self.candidates.shape(self.surface)

    def violation(self, x: Array) -> float:
        """About how far a site is from the allowed ones."""
        if not self.parts or (self.convex and not self.surface.curved):
            return self.feasible.violation(x) if self.parts else 0.0
        ways = [self.surface.steps(x, shape.nearest(x[None])[0]) for shape in self.shapes if not shape.holds(x[None])]
        return float(max(map(np.linalg.norm, ways), default=0.0))

    def geometry(self, window: Window) -> Any:
        """What is allowed of a window in two dimensions, in Shapely, close enough to draw."""
        import shapely

        parts = [self.candidates] if self.candidates else self.parts
        return reduce(
            shapely.intersection, (part.geometry(self.surface.unit, window) for part in parts), shapely.box(*window)
        )

    @cached_property
    def anchor(self) -> Array:
        """An allowed site. If there is none, the `InputError` names parts that conflict."""
        if (site := self._any_site()) is not None:
            return site
        numbers = list(range(len(self.parts)))
        for number in numbers[::-1]:
            fewer = [other for other in numbers if other != number]
            if fewer and Allowed(tuple(self.parts[other] for other in fewer), self.surface)._any_site() is None:
                numbers = fewer
        words = [f"{self.parts[number].describe(self.surface.unit)} (part {number + 1})" for number in numbers]
        raise InputError(f"the region is empty: no site is {' and '.join(words)}")

    def _any_site(self) -> Array | None:
        if self.candidates:
            return self.listed[0] if self.holds(self.listed[:1])[0] else None
        if self.surface.curved:
            places = np.array([geodesy.middle(part.landmarks) for part in self.relaxed.parts] or [np.zeros(2)])
            trials = np.vstack([places, geodesy.middle(places)])
        else:
            first = self.relaxed.parts[:1]
            middle = self.surface.inward(first[0].landmarks).mean(axis=0) if first else np.zeros(self.surface.n)
            site = self.feasible.nearby(middle)
            if site is None or self.convex:
                return site
            trials = site[None]
        if (held := self.holds(trials)).any():
            return trials[held.argmax()]
        moved, held = self.nearest(trials)
        if held.any():
            return moved[held.argmax()]
        return next((site for rim in self.rims(every=True) if (site := self._site_on(rim)) is not None), None)

    def _site_on(self, rim: Cover) -> Array | None:
        """Splits what other parts do not rule out of a rim, until a cell's centre or corner is allowed."""
        keys = rim.roots
        while len(keys):
            cells = rim.cells(keys)
            cells = cells[(self.cuts(cells).min(axis=2) <= 0).all(axis=0)]
            trials = np.vstack([cells.centres, *cells.corners])
            if (held := self.holds(trials)).any():
                return trials[held.argmax()]
            keys = rim.split(cells.keys[cells.divisible][:_MOST_CELLS])[0]
        return None
