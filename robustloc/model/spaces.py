"""Where a problem lives: in flat space, perhaps seen through one map projection, or on the globe.

Both classes speak of sites in the user's coordinates, and both give an `Instance` through `flat`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from robustloc.errors import InputError
from robustloc.model import geodesy, regions
from robustloc.model.arrays import Array
from robustloc.model.feasible import Feasible
from robustloc.model.geodesy import Chart, Projection
from robustloc.model.instance import Instance
from robustloc.model.norms import L2, Norm
from robustloc.model.regions import Ball, Box, Polytope, Region


@dataclass(frozen=True, eq=False)
class Plane:
    """Flat space of any dimension. With a `chart`, users see it as longitude and latitude.

    `region_reach` is how far from the chart's centre the places that define the region lie.
    """

    instance: Instance
    points: Array
    chart: Chart | None = None
    region_reach: float = 0.0

    def inward(self, sites: Array) -> Array:
        """Users' coordinates as the instance's, for one site or rows of them."""
        return self.chart.flatten(np.atleast_2d(sites)).reshape(sites.shape) if self.chart else sites

    def outward(self, sites: Array) -> Array:
        """The inverse of `inward`. One site on a demand point comes back as exactly that point."""
        if not self.chart:
            return sites + 0.0
        if sites.ndim == 1 and (same := (sites == self.instance.coords.T).all(axis=1)).any():
            return geodesy.wrapped(self.points[same.argmax()])
        return self.chart.lift(np.atleast_2d(sites)).reshape(sites.shape)

    @cached_property
    def projection(self) -> Projection | None:
        if not self.chart:
            return None
        reaches = (L2.value(self.instance.coords) + self.instance.radius)[self.instance.high > 0]
        return self.chart.projection(float(reaches.max(initial=self.region_reach)))

    @property
    def polyhedral(self) -> bool:
        return self.instance.polyhedral

    @property
    def weights(self) -> Array:
        return self.instance.weights

    def flat(self, centre: Array) -> Plane:
        """A plane in which costs and directions from `centre` are right."""
        return self

    def certain(self, weight: Array) -> Plane:
        return replace(self, instance=self.instance.certain(weight))

    def distances(self, x: Array) -> Array:
        return self.instance.distances(self.inward(x))

    def costs(self, x: Array) -> Array:
        return self.instance.costs(self.inward(x))

    def violation(self, x: Array) -> float:
        """How far x is outside the region."""
        return self.instance.feasible.violation(self.inward(x))

    def between(self, x: Array, y: Array, share: float) -> Array:
        return self.outward((1 - share) * self.inward(x) + share * self.inward(y))


@dataclass(frozen=True, eq=False)
class Globe:
    """Demand at (lon, lat) `points` on the WGS84 ellipsoid, with geodesic distances in `unit`."""

    points: Array
    low: Array
    high: Array
    radius: Array
    region: tuple[Region, ...]
    unit: str

    projection = None
    polyhedral = False

    @property
    def weights(self) -> Array:
        return np.array([self.low.sum(), self.high.sum()])

    def flat(self, centre: Array, norm: Norm = L2) -> Plane:
        """The problem on the chart around `centre`, where costs and subgradients are the geodesic ones."""
        chart = Chart(centre, self.unit)
        feasible = Feasible.intersection(self._parts(chart), 2)
        instance = Instance(chart.flatten(self.points).T, self.low, self.high, self.radius, norm, feasible)
        reaches = (float(chart.distances(regions.landmarks(part)).max()) for part in self.region)
        return Plane(instance, self.points, chart, max(reaches, default=0.0))

    def certain(self, weight: Array) -> Globe:
        zero = np.zeros(len(weight))
        return replace(self, low=zero, high=weight, radius=zero)

    def distances(self, x: Array) -> Array:
        return Chart(x, self.unit).distances(self.points)

    def costs(self, x: Array) -> Array:
        d = self.distances(x)
        return np.array([self.low @ np.maximum(d - self.radius, 0.0), self.high @ (d + self.radius)])

    def violation(self, x: Array) -> float:
        return Feasible.intersection(self._parts(Chart(x, self.unit)), 2).violation(np.zeros(2))

    def _parts(self, chart: Chart) -> list[Feasible]:
        return [regions.constraints(_drawn(part, chart)) for part in self.region]

    def between(self, x: Array, y: Array, share: float) -> Array:
        chart = Chart(x, self.unit)
        return chart.lift(share * chart.flatten(y[None]))[0]

    @cached_property
    def anchor(self) -> Array:
        """A place in the region. Raises `InputError` if the region is unfit or empty."""
        for part in self.region:
            _require_fit(part, self.unit)
        if not self.region:
            return geodesy.middle(self.points, self.high)
        # Seen from inside, a part's image lies within the part, so look from within each and from between all.
        middles = np.array([geodesy.middle(regions.landmarks(part)) for part in self.region])
        for x in (*middles, geodesy.middle(middles)):
            for _ in range(30):
                chart = Chart(x, self.unit)
                parts = self._parts(chart)
                step = Feasible.intersection(parts, 2).nearby(np.zeros(2))
                if step is None:
                    # Move towards the overlap, which a distant chart may have squeezed out.
                    steps = [near for part in parts if (near := part.nearby(np.zeros(2))) is not None]
                    step = np.mean(steps, axis=0)
                elif np.hypot(*step) * geodesy.METRES[self.unit] <= 10 * geodesy.RESOLUTION:
                    return x
                x = chart.lift(step[None])[0]
        raise InputError(regions.EMPTY)


def _drawn(part: Region, chart: Chart) -> Region:
    places = chart.flatten(regions.landmarks(part))
    return Ball(places[0], part.radius) if isinstance(part, Ball) else Polytope(places)


def _require_fit(part: Region, unit: str) -> None:
    if isinstance(part, Box):
        raise InputError(
            "a Box region of longitudes and latitudes is not convex on the globe; "
            "give its corners as a Polytope, whose edges are geodesics"
        )
    places = regions.landmarks(part)
    if (np.abs(places) > [360, 90]).any():
        raise InputError(f"the region's places must be (lon, lat) in degrees, not {places.tolist()}; are they swapped?")
    chart = Chart(geodesy.middle(places), unit)
    flat = chart.flatten(places)
    distance = np.hypot(*flat.T)
    if chart.angle(distance.max() + (part.radius if isinstance(part, Ball) else 0)) >= np.pi / 2:
        raise InputError("the region covers a hemisphere or more, so it is not convex")
    # Stretching each radius from θ to tan θ makes geodesics straight, up to the ellipsoid's flattening.
    angle = distance * chart.angle(1.0)
    straightened = flat * (np.sinc(angle / np.pi) / np.cos(angle))[:, None]
    regions.require_convex(straightened, places, give=distance.max() * (1e-7 + angle.max() ** 3 / 300))


Space = Plane | Globe
