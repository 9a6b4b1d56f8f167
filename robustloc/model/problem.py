"""The validated, immutable problem that every call takes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import (
    Array,
    Finding,
    ReadOnly,
    column,
    compare_indexes,
    finite,
    floats,
    frozen,
    out_of_range,
    reject,
    rows,
    texts,
)
from robustloc.errors import InputError, InputWarning
from robustloc.geometry import geodesy, norms, regions
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Allowed, Region
from robustloc.geometry.surfaces import Flat, Spheroid
from robustloc.model.demand import Demand
from robustloc.model.scenarios import Scenarios, validate_scenarios
from robustloc.model.spaces import Globe, Plane, Space

_WILD_DISTORTION = 0.5
_SMALLEST = 1e-120
"""The squares of much shorter lengths underflow, so that every distance would be 0."""
_UNITS = {
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), "km"),
    **dict.fromkeys(("mi", "mile", "miles"), "mi"),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "m"),
}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem(ReadOnly):
    """Demand points whose places and weights are known within ranges. It is immutable.

    Customer i lies within r_i of a_i, and has a weight from lo_i to hi_i. A site x then costs between

        f^L(x) = Σ lo_i max(‖x − a_i‖ − r_i, 0)    and    f^R(x) = Σ hi_i (‖x − a_i‖ + r_i).

    Args:
        points: The places a_i, of shape (m, n), or (m,) on a line. For latitude and longitude see `from_lonlat`.
        weight: The stated weights. Like the next three, it is one number or one for each point. If it is missing, it
            is the midpoint of the bounds, or the only bound, or 1.
        weight_low: lo_i, with 0 ≤ `weight_low` ≤ `weight`. If it is missing, it equals `weight`.
        weight_high: hi_i, with `weight` ≤ `weight_high`. If it is missing, it equals `weight`.
        radius: r_i, measured in the norm.
        norm: "l2", "l1", "linf", any other p from 1 up as in "l1.5", or a `BlockNorm`.
        region: One or several of `Box`, `Ball`, `Polytope`, `Area`, `Outside` and `Sites`. The site lies in all.
        names: A name for each point.
        scenarios: Weights that occur together, all equally likely. An (S, m) array, dense or sparse, is a history in
            order of time. A dict of name to (m,) holds named futures. A missing `weight`, `weight_low` or
            `weight_high` is then their mean, least or greatest. `scenario_names` has a name for each.

    The arguments are also attributes. `unit` is None, unless the problem comes from `from_lonlat`. No number may
    exceed 1e100, and points that differ must span at least 1e-120.

    >>> problem = rl.Problem([[0, 0], [6, 8]], weight_low=[1, 2], weight_high=[2, 3], radius=1)
    >>> problem.cost_interval([3, 4])
    (12.0, 30.0)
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
    _scenarios: Scenarios | None
    _unspread: dict[str, float | None]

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
        scenarios: Any = None,
    ) -> None:
        _warn_of_indexes(locals())
        points = rows("points", points)
        n = points.shape[1]
        demand = self._fill(
            points, out_of_range("points", points), weight, weight_low, weight_high, radius, norm, names, scenarios
        )
        allowed = Allowed(regions.parts_of(region, n, None), Flat(n, norms.resolve(norm, n)))
        self._settle(Plane(points, points, demand, allowed))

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
        scenarios: Any = None,
        unit: str = "km",
    ) -> Problem:
        """Demand on the WGS84 ellipsoid, at `lon` and `lat` in degrees. Sites and regions' places are (lon, lat).

        Radii and distances are in `unit`: "km", "mi" or "m". Under "l2" a distance is a geodesic's length. Other
        norms need a plane, and are measured east and north on one projection, which each result names. The other
        arguments are those of `Problem`.

        >>> round(rl.Problem.from_lonlat([0], [0]).cost_interval([1, 0])[1], 3)
        111.319
        """
        _warn_of_indexes(locals())
        lon, lat = np.atleast_1d(floats("lon", lon)), np.atleast_1d(floats("lat", lat))
        if lon.ndim != 1 or lon.shape != lat.shape:
            raise InputError(f"lon and lat must be lists of one length, not of shapes {lon.shape} and {lat.shape}")
        if not isinstance(unit, str) or unit.lower() not in _UNITS:
            raise InputError(f"unit must be 'km', 'mi' or 'm', not {unit!r}")
        unit, points = _UNITS[unit.lower()], rows("points", np.array([lon, lat]).T)
        self = cls.__new__(cls)
        demand = self._fill(
            points, _off_the_globe(lon, lat), weight, weight_low, weight_high, radius, norm, names, scenarios
        )
        globe = Globe(points, points, demand, Allowed(regions.parts_of(region, 2, unit), Spheroid(unit)))
        measure = norms.resolve(norm, 2)
        space = globe if measure.euclidean else globe.flat(globe.anchor, measure, whole=True)
        if space.projection and space.projection.distortion > _WILD_DISTORTION:
            warnings.warn(
                f"This norm needs one flat map, and the data are so wide that it stretches lengths by up to "
                f"{space.projection.distortion:.0%}. Answers hold on that map only; 'l2' uses true distances",
                InputWarning,
                stacklevel=2,
            )
        self._settle(space)
        return self

    def replace(self, **arguments: Any) -> Problem:
        """A new problem with these `arguments` of `Problem`, or on the globe of `from_lonlat`, changed.

        The others stay as they were given, so a bound that was left out still follows `weight`. The scenarios
        are dropped if the number of points changes.

        >>> rl.Problem([0, 10], radius=1).replace(radius=2).cost_interval([5])
        (6.0, 14.0)
        """
        shared = ("weight", "weight_low", "weight_high", "radius", "norm", "region", "names")
        given: dict[str, Any] = {name: getattr(self, name) for name in shared} | self._unspread
        others = arguments.get("points", arguments.get("lon"))
        same_customers = others is None or len(rows("points", others)) == len(self.points)
        given["scenarios"] = self._scenarios if same_customers else None
        if not self.geographic:
            given["points"] = self.points
        else:
            places = rows("points", arguments.pop("points")) if "points" in arguments else self.points
            given |= {"lon": places[:, 0], "lat": places[:, -1], "unit": self.unit}
        if unknown := arguments.keys() - given.keys():
            raise InputError(f"replace takes {', '.join(given)}, not {', '.join(sorted(unknown))}")
        return (Problem.from_lonlat if self.geographic else Problem)(**given | arguments)

    def _settle(self, space: Space) -> None:
        if space.region:
            _ = space.region.anchor  # refuses an empty region now, and not in some later call
        vars(self).update(region=space.region.parts, unit=space.surface.unit, _space=space)

    def _fill(
        self,
        points: Array,
        findings: list[Finding],
        weight: ArrayLike | None,
        weight_low: ArrayLike | None,
        weight_high: ArrayLike | None,
        radius: ArrayLike,
        norm: str | BlockNorm,
        names: Iterable[Any] | None,
        scenarios: Any,
    ) -> Demand:
        m = len(points)
        scenarios = None if scenarios is None else validate_scenarios(scenarios, m)
        passed = {"weight_low": weight_low, "weight": weight, "weight_high": weight_high}
        given = {name: column(name, value, m) for name, value in passed.items() if value is not None}
        single = {name: value for name, value in {**passed, "radius": radius}.items() if isinstance(value, Real | None)}
        radius = column("radius", radius, m)
        for name, values in {**given, "radius": radius}.items():
            findings += out_of_range(name, values, signed=False)
        for lower, upper in pairwise(given):
            crossed = (given[lower] > given[upper]) & (given[upper] >= 0)
            findings.append((lower, given[lower], crossed, f"is above {upper}"))
        reject(findings)

        low, middle, high = _complete_weights(given, scenarios, m)
        if not high.max() > 0:
            raise InputError("every weight is 0: some weight_high must be positive")
        # Two points nearly always show that the problem is not tiny, which saves a pass over all of them.
        if np.abs(points[0] - points[-1]).max() < _SMALLEST:
            extent = max(np.ptp(points, axis=0).max(), radius.max())
            if 0 < extent < _SMALLEST:
                raise InputError(f"the points and radii span only {extent:g}, below {_SMALLEST:g}; use a smaller unit")
        vars(self).update(
            points=points,
            weight=frozen(middle),
            weight_low=frozen(low),
            weight_high=frozen(high),
            radius=radius,
            norm=norm.lower() if isinstance(norm, str) else norm,
            names=texts(names, m),
            _scenarios=scenarios,
            _unspread=single,
        )
        return Demand(low, high, radius)

    @property
    def scenarios(self) -> Array | None:
        """The (S, m) weights of the scenarios, or None."""
        return self._scenarios.dense if self._scenarios else None

    @property
    def scenario_names(self) -> tuple[str, ...] | None:
        return self._scenarios.names if self._scenarios else None

    @property
    def geographic(self) -> bool:
        """Whether places are (lon, lat)."""
        return self.unit is not None

    def cost_interval(self, x: ArrayLike) -> Any:
        """The best-case and worst-case cost (f^L, f^R) of a site `x`, or a (k, 2) array for a (k, n) array of sites.

        >>> rl.Problem([0, 10], weight_low=1, weight_high=2).cost_interval([[0], [12]]).tolist()
        [[10.0, 20.0], [14.0, 28.0]]
        """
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


def scenarios_of(problem: Problem) -> Scenarios | None:
    space_of(problem)
    return problem._scenarios


def require_scenarios(problem: Problem, purpose: str) -> Scenarios:
    if not (scenarios := scenarios_of(problem)):
        raise InputError(
            f"{purpose} needs scenarios: read a history (--history, history=), or name futures (--scenarios, scenarios=)"
        )
    return scenarios


def confined(problem: Problem, parts: tuple[Region, ...]) -> Problem:
    """The problem in another region, which must not be empty. Unlike `replace`, it keeps any map projection."""
    other, space = copy(problem), space_of(problem)
    other._settle(replace(space, region=Allowed(parts, space.surface)))
    return other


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


def _complete_weights(given: dict[str, Array], scenarios: Scenarios | None, m: int) -> tuple[Array, Array, Array]:
    """The lowest, stated and highest weights, from those that were given."""
    low, middle, high = (given.get(name) for name in ("weight_low", "weight", "weight_high"))
    if scenarios and len(given) < 3:
        least, mean, greatest = scenarios.summarise()
        if middle is None:
            middle = mean.clip(0.0 if low is None else low, high)
        least, greatest = np.minimum(least, middle), np.maximum(greatest, middle)
    else:
        if middle is None:
            middle = sum(given.values(), np.zeros(m)) / len(given) if given else np.ones(m)
        least = greatest = middle
    return least if low is None else low, middle, greatest if high is None else high


def _warn_of_indexes(arguments: dict[str, Any]) -> None:
    if message := compare_indexes(arguments):
        warnings.warn(message, InputWarning, stacklevel=3)


def _off_the_globe(lon: Array, lat: Array) -> list[Finding]:
    swap = np.all(np.abs(lat) <= 360) and not np.any(np.abs(lon) > 90)
    hint = "; are lat and lon swapped? If so, swap them" if swap else ""
    return [
        ("lon", lon, ~(np.abs(lon) <= 360), "is not a longitude in degrees"),
        ("lat", lat, ~(np.abs(lat) <= 90), f"is not a latitude from -90 to 90{hint}"),
    ]
