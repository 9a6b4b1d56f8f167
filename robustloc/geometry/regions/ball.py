"""The region of all sites within a distance of one place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, validate_number
from robustloc.errors import InputError
from robustloc.geometry import geodesy
from robustloc.geometry.feasible import Feasible
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.regions.region import Region, Window, clip_geometry, format_place, validate_point
from robustloc.geometry.shapes import Disc, Outline, Polygons, Shape
from robustloc.geometry.surfaces import Surface

_DRAWN_ANGLES = np.radians(np.arange(0, 360, 0.5))
_AROUND = 1 + 3e-5
"""The polygon at those angles holds the ball once it is enlarged by this factor."""
_HALF_CIRCLE = 20_003_931.459
"""No two places are farther apart than this many metres."""


@dataclass(frozen=True, eq=False, init=False)
class Ball(Region):
    """The sites with ‖x − `center`‖₂ ≤ `radius`, whatever the problem's norm.

    On the globe `center` is (lon, lat), and `radius` is a geodesic distance in the problem's unit.

    >>> rl.minimax(rl.Problem([[6, 8]], region=rl.Ball([0, 0], 5))).x.round(6).tolist()
    [3.0, 4.0]
    """

    center: Array
    radius: float

    def __init__(self, center: ArrayLike, radius: float) -> None:
        radius = validate_number("the region's radius", radius)
        if not 0 <= radius < np.inf:
            raise InputError(f"the ball region's radius must be finite and not negative, not {radius}")
        vars(self).update(center=validate_point("the region's center", center), radius=radius)

    @property
    def landmarks(self) -> Array:
        return self.center[None]

    def convex(self, unit: str | None) -> bool:
        return not unit or self.radius * geodesy.METRES[unit] < geodesy.POLAR_RADIUS * np.pi / 2

    def _covers_earth(self, unit: str | None) -> bool:
        return unit is not None and self.radius * geodesy.METRES[unit] > _HALF_CIRCLE

    def constraints(self, surface: Surface) -> Feasible:
        centre = surface.inward(self.center)
        if self.radius == 0 or len(centre) == 1:
            return Feasible.of_box(centre - self.radius, centre + self.radius)
        return Feasible.of_balls(centre[None], np.array([self.radius]))

    def shape(self, surface: Surface) -> Shape:
        return Disc(surface, surface.inward(self.center), self.radius)

    def exclude(self, surface: Surface) -> Shape:
        if self._covers_earth(surface.unit):
            return Polygons(surface, Outline(lonlat.keep_polygons([]), wrap=False))
        # On a chart the disc lies within the geodesic ball, so to forbid only the disc would allow too much.
        if not surface.chart or not self.radius:
            return super().exclude(surface)
        around = Ball(self.center, self.radius * _AROUND).geometry(surface.unit, lonlat.WORLD)
        return Polygons(surface, Outline(lonlat.draw_on_chart(around, surface.chart), wrap=False), outside=True)

    def geometry(self, unit: str | None, window: Window) -> Any:
        import shapely

        steps = self.radius * np.column_stack([np.cos(_DRAWN_ANGLES), np.sin(_DRAWN_ANGLES)])
        if not self.radius:
            return shapely.Point(self.center)
        if not unit:
            return clip_geometry(shapely.Polygon(self.center + steps), unit, window)
        if self._covers_earth(unit):
            return shapely.box(*window)
        return clip_geometry(lonlat.fill_around(geodesy.forward(self.center, steps, unit), self.center), unit, window)

    def describe(self, unit: str | None) -> str:
        return f"within {self.radius:g}{f' {unit}' if unit else ''} of {format_place(self.center, unit)}"

    def scale_lengths(self, factor: float) -> Ball:
        return Ball(self.center, self.radius * factor)
