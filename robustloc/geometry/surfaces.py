"""Geometry for many sites and places at once: in flat space, and on the WGS84 ellipsoid.

*Inner coordinates* are those in which the package computes: a flat space's own, a chart's east and north, or on the
ellipsoid (lon, lat). A *step* from a site is a vector in the chart around that site, so in flat space a difference.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.geometry import geodesy
from robustloc.geometry.geodesy import Chart, quick
from robustloc.geometry.norms import L2, Norm

_LEAST_RADIUS, _GREATEST_RADIUS = 6_335_439.0, 6_399_594.0
"""The range of the ellipsoid's radii of curvature, in metres."""


class Surface(ABC):
    """It measures distances and steps in n coordinates. The default methods are those of flat space."""

    n: int
    norm: Norm
    curved = False
    """Whether inner coordinates are (lon, lat), and distances geodesics."""
    chart: Chart | None = None
    """The map through which users see flat space as longitude and latitude."""
    unit: str | None = None
    """The unit of length if users' coordinates are (lon, lat), and otherwise None."""

    def inward(self, sites: Array) -> Array:
        """Converts users' coordinates, along the last axis, to inner ones."""
        return sites

    def outward(self, sites: Array) -> Array:
        """Converts inner coordinates to users' ones."""
        return sites + 0.0

    def embed(self, sites: Array) -> Array:
        """Converts sites (..., n) to the form that `offsets` and `distances` take, with the coordinate axis first."""
        return np.ascontiguousarray(np.moveaxis(sites, -1, 0))

    @abstractmethod
    def offsets(self, sites: Array, places: Array) -> Array:
        """Returns site − place, (n, ...), for embedded sites and places. On the globe it is a step at the site."""

    def distances(self, sites: Array, places: Array) -> Array:
        return self.norm.value(self.offsets(sites, places))

    def steps(self, sites: Array, targets: Array) -> Array:
        """Returns the steps (..., n) from sites to targets, both in inner coordinates of as many axes.

        They broadcast.
        """
        return -np.moveaxis(self.offsets(self.embed(sites), self.embed(targets)), 0, -1)

    @abstractmethod
    def move_sites(self, sites: Array, steps: Array) -> Array:
        """Returns where the steps from these sites end. It is the inverse of `steps`."""

    @abstractmethod
    def resolution(self, sites: Array) -> Array:
        """Returns the length below which rounding hides a step from each site."""

    def bound_dip(self, d: Array, radius: Array) -> Any:
        """Bounds how far a distance d can fall below its tangent, within `radius` of the site where both were taken."""
        return 0.0

    def scales(self, sites: Array) -> Array:
        """Returns the length of one unit of each inner coordinate at the sites."""
        return np.ones_like(sites)

    def bound_warp(self, centres: Array, half: Array) -> tuple[Array, Array]:
        """Returns two lengths for each box with these centres and half-widths.

        The first bounds the distortion: how far the step to a point of the box can be from `scales` times its change
        in inner coordinates. The second bounds the Euclidean length of any such step.
        """
        return np.zeros(len(centres)), L2.value(half.T)

    def enclose_steps(self, centres: Array, radius: Array) -> Array:
        """Returns the half-widths of boxes that hold all steps up to a Euclidean `radius`."""
        return np.repeat(radius[:, None], self.n, axis=1)

    @property
    def quarter(self) -> float:
        """Within this length of a place, the distance to it is convex. On the globe it is a quarter circle."""
        return np.inf

    @property
    def rough(self) -> Surface:
        """The same surface with quicker arithmetic, and an `error`."""
        return self

    @property
    def error(self) -> tuple[float, float]:
        """The relative errors of `distances` and of `offsets`, beyond rounding."""
        return 0.0, 0.0


@dataclass(frozen=True, eq=False)
class Flat(Surface):
    """This is flat space under any norm. With a `chart`, it is a map projection of the globe."""

    n: int
    norm: Norm
    chart: Chart | None = None

    def __post_init__(self) -> None:
        vars(self).update(unit=self.chart and self.chart.unit)

    def inward(self, sites: Array) -> Array:
        return self.chart.flatten(sites.reshape(-1, 2)).reshape(sites.shape) if self.chart else sites

    def outward(self, sites: Array) -> Array:
        return self.chart.lift(sites) if self.chart else sites + 0.0

    def offsets(self, sites: Array, places: Array) -> Array:
        return sites - places

    def move_sites(self, sites: Array, steps: Array) -> Array:
        return sites + steps

    def resolution(self, sites: Array) -> Array:
        blur = geodesy.RESOLUTION / geodesy.METRES[self.chart.unit] if self.chart else 0.0
        return 2 * EPS * np.abs(sites).sum(axis=-1) + blur


@dataclass(frozen=True, eq=False)
class Spheroid(Surface):
    """Lengths are in `unit`. With `series`, geodesics come from `geodesy.quick` and not from pyproj."""

    unit: str = "km"
    series: bool = False

    n, norm, curved = 2, L2, True

    @property
    def metre(self) -> float:
        return 1 / geodesy.METRES[self.unit]

    def outward(self, sites: Array) -> Array:
        return geodesy.wrap_longitudes(sites)

    def embed(self, sites: Array) -> Array:
        return quick.embed(sites) if self.series else np.moveaxis(sites, -1, 0)

    def offsets(self, sites: Array, places: Array) -> Array:
        if self.series:
            return quick.offsets(sites, places, self.unit)
        azimuth, distance = self._solve_inverse(sites, places)
        return np.array([np.sin(azimuth), np.cos(azimuth)]) * -distance

    def distances(self, sites: Array, places: Array) -> Array:
        return quick.distances(sites, places, self.unit) if self.series else self._solve_inverse(sites, places)[1]

    def _solve_inverse(self, sites: Array, places: Array) -> tuple[Array, Array]:
        return geodesy.inverse(np.moveaxis(sites, 0, -1), np.moveaxis(places, 0, -1), self.unit)

    def move_sites(self, sites: Array, steps: Array) -> Array:
        return geodesy.forward(sites, steps, self.unit)

    def resolution(self, sites: Array) -> Array:
        return np.full(sites.shape[:-1], geodesy.RESOLUTION * self.metre)

    def bound_dip(self, d: Array, radius: Array) -> Any:
        # Along a geodesic, the distance D to a place has D″ ≥ min(cot(D/b), 0) / b while D < πb. And always |D′| ≤ 1.
        b = geodesy.POLAR_RADIUS * self.metre
        angle = (d + radius) / b
        if angle.max(initial=0.0) <= np.pi / 2:
            return 0.0
        bend = np.tan(angle.clip(np.pi / 2, np.pi) - np.pi / 2) / b
        return np.minimum(radius**2 / 2 * bend, 2 * radius)

    def scales(self, sites: Array) -> Array:
        # The radii of the parallel and of the meridian, N cos φ and M.
        lat, e2 = np.radians(sites[..., 1]), geodesy.exact.FLATTENING * (2 - geodesy.exact.FLATTENING)
        w2 = 1 - e2 * np.sin(lat) ** 2
        degree = np.radians(geodesy.exact.EQUATORIAL_RADIUS * self.metre) / np.sqrt(w2)
        return np.stack([degree * np.cos(lat), degree * (1 - e2) / w2], axis=-1)

    def bound_warp(self, centres: Array, half: Array) -> tuple[Array, Array]:
        # A path that is straight in (λ, φ) has an acceleration of at most
        # A (|sin φ| cos φ λ′² + 2 |sin φ| |φ′λ′| + 0.0101 φ′²), where A is the greatest radius of curvature. It strays
        # from the geodesic by half of that, which the chart stretches by less than 1.3 within one radian.
        size, (lon, lat), middle = _GREATEST_RADIUS * self.metre, np.radians(half.T), np.radians(np.abs(centres[:, 1]))
        sine, cosine = np.sin(np.minimum(middle + lat, np.pi / 2)), np.cos(np.maximum(middle - lat, 0.0))
        radius = size * np.hypot(cosine * lon, lat)
        sag = 0.65 * size * (sine * cosine * lon**2 + 2 * sine * lat * lon + 0.0101 * lat**2)
        return np.where(radius <= size, np.minimum(sag, 2 * radius), 2 * radius), radius

    def enclose_steps(self, centres: Array, radius: Array) -> Array:
        lat = np.degrees(radius / (_LEAST_RADIUS * self.metre))
        cosine = np.cos(np.radians(np.minimum(np.abs(centres[:, 1]) + lat, 90)))
        return np.column_stack([np.minimum(lat / cosine, 180), lat])

    @property
    def quarter(self) -> float:
        return geodesy.QUARTER_CIRCLE * self.metre

    @property
    def rough(self) -> Spheroid:
        return replace(self, series=True)

    @property
    def error(self) -> tuple[float, float]:
        return (quick.DISTANCE_ERROR, quick.DIRECTION_ERROR) if self.series else (0.0, 0.0)
