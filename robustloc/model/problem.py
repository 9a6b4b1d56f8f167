"""The validated, immutable problem that every call takes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.errors import InputError, InputWarning
from robustloc.model import geodesy, norms, regions
from robustloc.model.arrays import Array, Finding, column, finite, floats, frozen, out_of_range, reject, rows
from robustloc.model.feasible import Feasible
from robustloc.model.instance import Instance
from robustloc.model.norms import BlockNorm
from robustloc.model.regions import Polytope, Region
from robustloc.model.spaces import Globe, Plane, Space

_WILD_DISTORTION = 0.5
_UNITS = {
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), "km"),
    **dict.fromkeys(("mi", "mile", "miles"), "mi"),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "m"),
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Demand points whose places and weights are known within ranges.

    Point i lies within `radius[i]` of `points[i]` in `norm`, and its weight lies between `weight_low[i]` and
    `weight_high[i]`. The site must lie in every part of `region`.

    `points` has shape (m, n), or (m,) on a line. Weights and radii are one number, or one for each point. A
    missing bound equals `weight`. A missing `weight` is the midpoint of the bounds, or the only bound, or 1.
    `unit` is None, unless the problem comes from `from_lonlat`.
    """

    points: Array
    weight: Array
    weight_low: Array
    weight_high: Array
    radius: Array
    norm: str | BlockNorm
    region: tuple[Region, ...]
    names: tuple[str, ...] | None
    unit: str | None
    _space: Space

    def __init__(
        self,
        points: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        weight_low: ArrayLike | None = None,
        weight_high: ArrayLike | None = None,
        radius: ArrayLike = 0.0,
        norm: str | BlockNorm = "l2",
        region: Region | Iterable[Region] = (),
        names: Iterable[Any] | None = None,
    ) -> None:
        points = rows("points", points)
        self._fill(points, out_of_range("points", points), weight, weight_low, weight_high, radius, norm, region, names)
        n = points.shape[1]
        for part in self.region:
            if isinstance(part, Polytope):
                regions.require_convex(part.vertices, part.vertices)
        feasible = Feasible.intersection([regions.constraints(part) for part in self.region], n)
        if self.region and feasible.nearby(regions.landmarks(self.region[0]).mean(axis=0)) is None:
            raise InputError(regions.EMPTY)
        instance = Instance(points.T, self.weight_low, self.weight_high, self.radius, norms.resolve(norm, n), feasible)
        vars(self).update(unit=None, _space=Plane(instance, points))

    @classmethod
    def from_lonlat(
        cls,
        lon: ArrayLike,
        lat: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        weight_low: ArrayLike | None = None,
        weight_high: ArrayLike | None = None,
        radius: ArrayLike = 0.0,
        norm: str | BlockNorm = "l2",
        region: Region | Iterable[Region] = (),
        names: Iterable[Any] | None = None,
        unit: str = "km",
    ) -> Problem:
        """Demand on the WGS84 ellipsoid, in degrees. Sites and the places of regions are (lon, lat).

        Radii and distances are in `unit`: "km", "mi" or "m". Under "l2" a distance is a geodesic's length. Other
        norms need a plane, and are measured east and north on one projection, which each result names.
        """
        lon, lat = np.atleast_1d(floats("lon", lon)), np.atleast_1d(floats("lat", lat))
        if lon.ndim != 1 or lon.shape != lat.shape:
            raise InputError(f"lon and lat must be lists of one length, not of shapes {lon.shape} and {lat.shape}")
        if not isinstance(unit, str) or unit.lower() not in _UNITS:
            raise InputError(f"unit must be 'km', 'mi' or 'm', not {unit!r}")
        unit, points = _UNITS[unit.lower()], rows("points", np.array([lon, lat]).T)
        self = cls.__new__(cls)
        self._fill(points, _off_the_globe(lon, lat), weight, weight_low, weight_high, radius, norm, region, names)
        globe = Globe(points, self.weight_low, self.weight_high, self.radius, self.region, unit)
        anchor, measure = globe.anchor, norms.resolve(norm, 2)
        space = globe.flat(anchor, measure) if measure.polyhedral else globe
        if space.projection and space.projection.distortion > _WILD_DISTORTION:
            warnings.warn(
                f"This norm needs one flat map, and the data are so wide that it stretches lengths by up to "
                f"{space.projection.distortion:.0%}. Answers hold on that map only; 'l2' uses true distances",
                InputWarning,
                stacklevel=2,
            )
        vars(self).update(unit=unit, _space=space)
        return self

    def _fill(
        self,
        points: Array,
        findings: list[Finding],
        weight: ArrayLike | None,
        weight_low: ArrayLike | None,
        weight_high: ArrayLike | None,
        radius: ArrayLike,
        norm: str | BlockNorm,
        region: Region | Iterable[Region],
        names: Iterable[Any] | None,
    ) -> None:
        m, n = points.shape
        passed = {"weight_low": weight_low, "weight": weight, "weight_high": weight_high}
        given = {name: column(name, value, m) for name, value in passed.items() if value is not None}
        radius = column("radius", radius, m)
        for name, values in {**given, "radius": radius}.items():
            findings += out_of_range(name, values, signed=False)
        for lower, upper in pairwise(given):
            crossed = (given[lower] > given[upper]) & (given[upper] >= 0)
            findings.append((lower, given[lower], crossed, f"is above {upper}"))
        reject(findings)

        if "weight" in given:
            middle = given["weight"]
        elif len(given) == 2:
            middle = given["weight_low"] + given["weight_high"]
            middle /= 2
        else:
            middle = next(iter(given.values())) if given else np.ones(m)
        low, high = given.get("weight_low", middle), given.get("weight_high", middle)
        if not high.max() > 0:
            raise InputError("every weight is 0: some weight_high must be positive")
        vars(self).update(
            points=points,
            weight=frozen(middle),
            weight_low=low,
            weight_high=high,
            radius=radius,
            norm=norm.lower() if isinstance(norm, str) else norm,
            region=regions.parts_of(region, n),
            names=_names(names, m),
        )

    @property
    def geographic(self) -> bool:
        """Whether places are (lon, lat)."""
        return self.unit is not None

    def cost_interval(self, x: ArrayLike) -> Any:
        """The best-case and worst-case cost (f^L, f^R) of a site, or a (k, 2) array for a (k, n) array of sites."""
        sites = finite("x", x)
        if self.points.shape[1] == 1 and sites.ndim == 1 and len(sites) != 1:
            sites = sites[:, None]
        if sites.ndim == 2:
            return np.array([self._space.costs(as_site(self, site)) for site in sites]).reshape(-1, 2)
        best, worst = self._space.costs(as_site(self, sites))
        return float(best), float(worst)

    def __repr__(self) -> str:
        m, n = self.points.shape
        where = f"on the globe, in {self.unit}" if self.geographic else f"in {n}-D"
        return f"<Problem: {m} points {where}, norm {self.norm!r}, {len(self.region)} region parts>"


def space_of(problem: Problem) -> Space:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}; robustloc.read makes one from a table")
    return problem._space


def nominal_cost(problem: Problem, x: Array) -> float:
    """Σ weight_i ‖x − a_i‖."""
    return float(problem.weight @ space_of(problem).distances(x))


def as_site(problem: Problem, x: ArrayLike) -> Array:
    """A user's site as an (n,) array."""
    site, n = np.atleast_1d(finite("x", x)), problem.points.shape[1]
    if site.shape != (n,):
        raise InputError(f"the site x has shape {site.shape}, but the points have dimension {n}")
    if problem.geographic:
        reject(_off_the_globe(site[:1], site[1:]))
        return geodesy.wrapped(site)
    return site


def _off_the_globe(lon: Array, lat: Array) -> list[Finding]:
    swap = np.all(np.abs(lat) <= 360) and not np.any(np.abs(lon) > 90)
    hint = "; are lat and lon swapped? If so, swap them" if swap else ""
    return [
        ("lon", lon, ~(np.abs(lon) <= 360), "is not a longitude in degrees"),
        ("lat", lat, ~(np.abs(lat) <= 90), f"is not a latitude from -90 to 90{hint}"),
    ]


def _names(names: Iterable[Any] | None, m: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"names must be a list with one name for each point, not {names!r}")
    texts = tuple(map(str, names))
    if len(texts) != m:
        raise InputError(f"names has {len(texts)} entries, but there are {m} points")
    return texts
