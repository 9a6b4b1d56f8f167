"""A space is the customers, their demand, the allowed sites, and the travel between them.

Travel is a metric, in a `Plane` of any dimension or on the `Globe`, or else a `Matrix` of distances from a list of
sites. The methods of a space take and give sites in the user's coordinates, unless they say otherwise.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.errors import InputError
from robustloc.geometry import geodesy
from robustloc.geometry.geodesy import Chart, Projection
from robustloc.geometry.norms import L2, Norm
from robustloc.geometry.regions import Allowed
from robustloc.geometry.surfaces import Flat, Surface
from robustloc.model.demand import Demand
from robustloc.model.instance import Instance
from robustloc.model.travel import DistanceMatrix


@dataclass(frozen=True, eq=False)
class Space(ABC):
    """`places` (m, n) are the customers in inner coordinates, and `points` the same in the user's."""

    points: Array
    places: Array
    demand: Demand
    region: Allowed

    @property
    def surface(self) -> Surface:
        return self.region.surface

    @property
    def weights(self) -> Array:
        return self.demand.weights

    @property
    def polyhedral(self) -> bool:
        """Whether every weighted sum is a linear program."""
        return False

    @property
    def cone(self) -> str:
        """The hardest kind of constraint that a CVXPY solver meets."""
        return self.surface.norm.cone

    @property
    def projection(self) -> Projection | None:
        return None

    @cached_property
    def relaxed(self) -> Self:
        """The same space with the region's convex parts alone."""
        return self if self.region.convex else replace(self, region=self.region.relaxed)

    def with_demand(self, demand: Demand, places: Array | None = None) -> Self:
        """Returns the same surface and region for other demand, perhaps at other `places`."""
        if places is None:
            return replace(self, demand=demand)
        return replace(self, points=self.surface.outward(places), places=places, demand=demand)

    def with_weights(self, weight: Array) -> Self:
        """Returns the same space with these weights and no uncertainty."""
        return self.with_demand(Demand.certain(weight))

    def inward(self, sites: Array) -> Array:
        return self.surface.inward(sites)

    def outward(self, sites: Array) -> Array:
        """Converts inner coordinates to the user's. A site on a customer or a candidate becomes exactly that point."""
        if not self.surface.chart:
            return self.surface.outward(sites)
        flat = sites.reshape(-1, 2)
        found = self.surface.outward(sites).reshape(-1, 2)
        listed = [(self.region.listed, self.region.candidates.points)] if self.region.candidates else []
        for inner, own in [(self.places, self.points), *listed]:
            near = np.flatnonzero(np.isin(inner[:, 0], flat[:, 0]))[::-1]  # reversed, so that the first copy wins
            known = dict(zip(map(tuple, inner[near].tolist()), near.tolist(), strict=True))
            rows = np.array([known.get(site, -1) for site in map(tuple, flat.tolist())], dtype=np.intp)
            found[rows >= 0] = geodesy.wrap_longitudes(own[rows[rows >= 0]])
        return found.reshape(sites.shape)

    def find_candidate(self, x: Array) -> int | None:
        """Returns the row of the candidate at the site x, if there is one."""
        if not self.region.finite:
            return None
        rows = np.flatnonzero(np.isclose(self.region.listed, self.inward(x), rtol=1e-13, atol=0).all(axis=1))
        return int(rows[0]) if len(rows) else None

    @cached_property
    def embedded(self) -> Array:
        """The places in the form that the surface measures from."""
        return self.surface.embed(self.places)

    @cached_property
    def roughly_embedded(self) -> Array:
        """The same for `surface.rough`, which has the quick geodesics."""
        return self.surface.rough.embed(self.places) if self.surface.curved else self.embedded

    def offsets(self, sites: Array, *, rough: bool = False) -> Array:
        """Returns site − place as (n, k, m), for k sites in inner coordinates and all m customers."""
        surface, places = (self.surface.rough, self.roughly_embedded) if rough else (self.surface, self.embedded)
        return surface.offsets(surface.embed(sites)[:, :, None], places[:, None])

    def distances(self, x: Array) -> Array:
        return self.measure_from(self.inward(x))

    def measure_from(self, x: Array) -> Array:
        """Returns the metric's distances to all customers from one site, which is in inner coordinates."""
        return self.surface.distances(self.surface.embed(x[None]), self.embedded)

    def costs(self, x: Array) -> Array:
        return self.demand.costs(self.distances(x))

    def tabulate(self, sites: Array) -> Array:
        """Returns the (k, m) distances from k sites.

        Among candidates, this is all that a method needs to know of travel.
        """
        return np.array([self.distances(site) for site in sites]).reshape(len(sites), len(self.places))

    def violation(self, x: Array) -> float:
        """Returns how far x is outside the region."""
        return self.region.violation(self.inward(x))

    def between(self, x: Array, y: Array, share: float) -> Array:
        """Returns the site at a share of the shortest way from x to y."""
        x, y = self.inward(x), self.inward(y)
        return self.outward(self.surface.move_sites(x, share * self.surface.steps(x, y)))

    def convex_near(self, x: Array, distance: float) -> bool:
        """Tells whether every cost is convex within a distance of x."""
        return True

    @abstractmethod
    def flat(self, centre: Array) -> Plane:
        """Returns a plane in which costs and directions from `centre` are right."""


@dataclass(frozen=True, eq=False)
class Plane(Space):
    """Flat space of any dimension. Its `instance` has the region's convex parts."""

    @cached_property
    def instance(self) -> Instance:
        return Instance(self.embedded, self.demand, self.surface.norm, self.region.feasible)

    @property
    def chart(self) -> Chart | None:
        return self.surface.chart

    @property
    def polyhedral(self) -> bool:
        return self.instance.polyhedral and self.region.convex

    @property
    def cone(self) -> str:
        return self.instance.cone

    @cached_property
    def projection(self) -> Projection | None:
        if not self.chart:
            return None
        reaches = (L2.value(self.embedded) + self.demand.radius)[self.demand.high > 0]
        region = [self.chart.distances(part.landmarks).max() for part in self.region.relaxed.parts]
        return self.chart.projection(float(reaches.max(initial=max(region, default=0.0))))

    def flat(self, centre: Array) -> Plane:
        return self

    def distances(self, x: Array) -> Array:
        return self.instance.distances(self.inward(x))

    def costs(self, x: Array) -> Array:
        return self.instance.costs(self.inward(x))


@dataclass(frozen=True, eq=False)
class Globe(Space):
    """Places in (lon, lat) on the WGS84 ellipsoid, with geodesic distances."""

    sketch: bool = False
    """Whether every chart uses the quick geodesics. Bounds then ignore their error, which only a picture may do."""

    @property
    def unit(self) -> str:
        assert self.surface.unit
        return self.surface.unit

    def flat(self, centre: Array, norm: Norm = L2, *, rough: bool = False, whole: bool = False) -> Plane:
        """Returns the problem on the chart around `centre`, where costs and subgradients are the geodesic ones.

        Only the `whole` problem keeps the region's parts that are not convex.
        """
        coords = self.offsets(centre[None], rough=rough or self.sketch)[:, 0]
        parts = (self.region if whole else self.region.relaxed).parts
        region = Allowed(parts, Flat(2, norm, Chart(centre, self.unit)))
        return Plane(self.points, np.negative(coords, out=coords).T, self.demand, region)

    @cached_property
    def anchor(self) -> Array:
        """A place in the region's convex parts, or else amid the demand."""
        if self.region.relaxed:
            return self.region.relaxed.anchor
        return geodesy.find_middle(self.points, self.demand.high)

    def convex_near(self, x: Array, distance: float) -> bool:
        rough = self.surface.rough
        farthest = rough.distances(rough.embed(x[None]), self.roughly_embedded)[self.demand.high > 0].max()
        return bool(farthest + distance <= self.surface.quarter)


@dataclass(frozen=True, eq=False)
class Matrix(Space):
    """Travel is looked up in `travel`, and the region is a list of candidates. The surface serves only to draw maps.

    The `counted` customers are those who ever have demand. Only they need a route.
    """

    travel: DistanceMatrix
    counted: Mask

    def distances(self, x: Array) -> Array:
        return self.tabulate(x[None])[0]

    def tabulate(self, sites: Array) -> Array:
        table = self.travel.measure(sites)
        return table if self.counted.all() else np.where(self.counted | np.isfinite(table), table, 0.0)

    def costs(self, x: Array) -> Array:
        """Both are infinite for a site that lacks a route to some customer."""
        d = self.distances(x)
        return self.demand.costs(d) if np.isfinite(d).all() else np.full(2, np.inf)

    @cached_property
    def connected(self) -> Array:
        """The candidates that have a route to every customer, and so can be the only facility."""
        assert self.region.candidates
        sites = self.region.candidates.points
        if not (routed := np.isfinite(self.tabulate(sites)).all(axis=1)).any():
            raise InputError("no single site has a route to every customer; locate or design can place several")
        return sites[routed]

    def flat(self, centre: Array) -> Plane:
        raise InputError("this needs straight-line distances, and the problem has a table of distances")
