"""The validated, immutable problem that every call takes.

The functions after the class give the rest of the package what a `Problem` keeps private, above all its `Space`. They
are not methods, so that users do not meet them. Its arguments are checked in `weights`, `coordinates`, `scenarios` and
`travel`.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import (
    Array,
    Finding,
    ReadOnly,
    compare_indexes,
    find_out_of_range,
    freeze_array,
    reject,
    validate_finite,
    validate_names,
    validate_rows,
)
from robustloc.errors import InputError, InputWarning
from robustloc.geometry import geodesy, norms, regions
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Allowed, Region, Sites
from robustloc.geometry.surfaces import Flat, Spheroid
from robustloc.model.coordinates import find_off_globe, pair_lonlat, validate_unit
from robustloc.model.demand import Demand
from robustloc.model.overview import tabulate_fields
from robustloc.model.scenarios import Scenarios, validate_period, validate_scenarios
from robustloc.model.spaces import Globe, Matrix, Plane, Space
from robustloc.model.travel import DistanceMatrix, find_sites, match_matrix, validate_distances
from robustloc.model.weights import WEIGHTS, require_scale, validate_pricing, validate_ranges

_WILD_DISTORTION = 0.5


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
        rate: The cost of carrying one unit of demand over one unit of distance. It multiplies every cost.
        currency: The money that `rate` is in, such as "EUR". It only labels costs.
        demand_per: The period that the weights are for, and so the costs: "week", "month", "quarter" or "year". It
            only labels costs too. A dated history has its own.
        detour: Every distance and every radius counts this many times, as roads are longer than straight lines.

    The arguments are also attributes. `unit` is None, unless the problem comes from `from_lonlat`, and
    `distances` is None unless travel is a matrix. No number may exceed 1e100, and points that differ must span at
    least 1e-120.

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
    rate: float
    currency: str | None
    demand_per: str | None
    detour: float
    unit: str | None
    _space: Space
    _scenarios: Scenarios | None
    _given_scalars: dict[str, float | None]
    """These weights and radii were given as one number or left out, which `replace` preserves."""
    _inputs: tuple[Path, ...] = ()
    """The files that it was read from, which `save` never replaces."""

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
        rate: float = 1.0,
        currency: str | None = None,
        demand_per: str | None = None,
        detour: float = 1.0,
    ) -> None:
        arguments, points = dict(locals()), validate_rows("points", points)
        demand = self._set_attributes(arguments, points, find_out_of_range("points", points))
        n = points.shape[1]
        allowed = Allowed(regions.validate_parts(region, n, None), Flat(n, norms.resolve(norm, n)))
        self._set_space(Plane(points, points, demand, allowed))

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
        rate: float = 1.0,
        currency: str | None = None,
        demand_per: str | None = None,
        detour: float = 1.0,
        unit: str = "km",
    ) -> Problem:
        """Demand on the WGS84 ellipsoid, at `lon` and `lat` in degrees. Sites and regions' places are (lon, lat).

        Radii and distances are in `unit`: "km", "mi" or "m". Under "l2" a distance is a geodesic's length. Other
        norms need a plane, and are measured east and north on one projection, which each result names. The other
        arguments are those of `Problem`.

        >>> round(rl.Problem.from_lonlat([0], [0]).cost_interval([1, 0])[1], 3)
        111.319
        """
        arguments = dict(locals())
        points, unit = pair_lonlat(lon, lat), validate_unit(unit)
        self = cls.__new__(cls)
        demand = self._set_attributes(arguments, points, find_off_globe(points))
        globe = Globe(points, points, demand, Allowed(regions.validate_parts(region, 2, unit), Spheroid(unit)))
        measure = norms.resolve(norm, 2)
        space = globe if measure.euclidean else globe.flat(globe.anchor, measure, whole=True)
        if space.projection and space.projection.distortion > _WILD_DISTORTION:
            warnings.warn(
                f"This norm needs one flat map, and the data are so wide that it stretches lengths by up to "
                f"{space.projection.distortion:.0%}. Answers hold on that map only; 'l2' uses true distances",
                InputWarning,
                stacklevel=2,
            )
        self._set_space(space)
        return self

    @classmethod
    def from_distances(
        cls,
        distances: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        weight_low: ArrayLike | None = None,
        weight_high: ArrayLike | None = None,
        radius: ArrayLike = 0.0,
        names: Iterable[Any] | None = None,
        site_names: Iterable[Any] | None = None,
        scenarios: Any = None,
        rate: float = 1.0,
        currency: str | None = None,
        demand_per: str | None = None,
        detour: float = 1.0,
    ) -> Problem:
        """A problem that is only the (m, k) `distances` or times from k candidate sites to m customers.

        `inf` is no route. There are no coordinates: a site is `[j]`, its column, and `site_names` names the columns.
        A distance may turn out shorter or longer by `radius`. The other arguments are those of `Problem`.

        >>> rl.minimax(rl.Problem.from_distances([[1, 5], [9, 2]])).x.tolist()
        [1.0]
        """
        arguments, table = dict(locals()), validate_distances(distances)
        k, m = table.shape
        columns, points = freeze_array(np.arange(k, dtype=float)[:, None]), freeze_array(np.zeros((m, 1)))
        self = cls.__new__(cls)
        demand = self._set_attributes(arguments | {"norm": "l2"}, points, [])
        region = Allowed((Sites(columns, site_names),), Flat(1, norms.L2))
        self._set_space(Plane(points, points, demand, region))
        self._use_matrix(DistanceMatrix(columns, table, located=False))
        return self

    def replace(self, **arguments: Any) -> Problem:
        """A new problem with these `arguments` of `Problem`, or on the globe of `from_lonlat`, changed.

        The others stay as they were given, so a bound that was left out still follows `weight`. The scenarios are
        dropped if the number of points changes.

        If the region is `Sites`, `distances` replaces straight lines by an (m, k) matrix as in `from_distances`, with a
        column for each of those sites. The problem keeps its coordinates for maps. None goes back to straight lines.

        >>> rl.Problem([0, 10], radius=1).replace(radius=2).cost_interval([5])
        (6.0, 14.0)
        """
        shared = (*WEIGHTS, "radius", "norm", "region", "names", "rate", "currency", "demand_per", "detour")
        given: dict[str, Any] = {name: getattr(self, name) for name in shared} | self._given_scalars
        others = arguments.get("points", arguments.get("lon"))
        same_customers = others is None or len(validate_rows("points", others)) == len(self.points)
        given |= {"scenarios": self._scenarios if same_customers else None, "distances": matrix_of(self)}
        located = has_coordinates(self)
        if self.geographic:
            places = validate_rows("points", arguments.pop("points")) if "points" in arguments else self.points
            given |= {"lon": places[:, 0], "lat": places[:, -1], "unit": self.unit}
        elif located:
            given["points"] = self.points
        if unknown := arguments.keys() - given.keys():
            raise InputError(f"replace takes {', '.join(given)}, not {', '.join(sorted(unknown))}")
        given |= arguments
        distances = given.pop("distances")
        if not located:
            if distances is None:
                raise InputError("this problem has no coordinates, so it needs its distances")
            given["points"] = self.points
        other = (Problem.from_lonlat if self.geographic else Problem)(**given)
        if distances is not None:
            other._use_matrix(match_matrix(distances, other.region, located))
        return mark_inputs(other, self._inputs)

    def _use_matrix(self, travel: DistanceMatrix) -> None:
        space, counted = self._space, self.weight_high + (self._scenarios.summarise()[2] if self._scenarios else 0) > 0
        travel.check(space.region.candidates, counted, self.names)
        self._set_space(Matrix(space.points, space.places, space.demand, space.region, travel, counted))

    def _set_space(self, space: Space) -> None:
        if space.region:
            _ = space.region.anchor  # This refuses an empty region now, and not in some later call.
        vars(self).update(region=space.region.parts, unit=space.surface.unit, _space=space)

    def _set_attributes(self, arguments: dict[str, Any], points: Array, findings: list[Finding]) -> Demand:
        """Sets the attributes that all constructors share. The demand that it returns is in units of cost."""
        if message := compare_indexes(arguments):
            warnings.warn(message, InputWarning, stacklevel=3)
        m, norm = len(points), arguments["norm"]
        scenarios = None if arguments["scenarios"] is None else validate_scenarios(arguments["scenarios"], m)
        ranges = validate_ranges(arguments, m, scenarios, findings)
        require_scale(points, ranges["radius"])
        pricing = validate_pricing(arguments)
        vars(self).update(
            ranges | pricing,
            points=points,
            norm=norm.lower() if isinstance(norm, str) else norm,
            names=validate_names(arguments["names"], m),
            demand_per=validate_period(arguments["demand_per"], scenarios),
            _scenarios=scenarios,
            _given_scalars={name: arguments[name] for name in ranges if isinstance(arguments[name], Real | None)},
        )
        return Demand(price_weights(self, self.weight_low), price_weights(self, self.weight_high), self.radius)

    @property
    def distances(self) -> Array | None:
        """The (m, k) distances from the candidate sites if travel is a matrix, and otherwise None."""
        travel = matrix_of(self)
        return freeze_array(travel.measure(find_sites(self.region).points).T) if travel else None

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
        sites = validate_finite("x", x)
        if self.points.shape[1] == 1 and sites.ndim == 1 and len(sites) != 1:
            sites = sites[:, None]
        if sites.ndim == 2:
            return np.array([self._space.costs(as_site(self, site)) for site in sites]).reshape(-1, 2)
        best, worst = self._space.costs(as_site(self, sites))
        return float(best), float(worst)

    def __repr__(self) -> str:
        facts = self._list_facts()
        shown = (name for name in ("customers", "travel", "scenarios", "region") if facts[name])
        return f"<Problem: {'; '.join(facts[name][:120] for name in shown)}>"

    def _repr_html_(self) -> str:
        return tabulate_fields("Problem", {name: text for name, text in self._list_facts().items() if text})

    def _list_facts(self) -> dict[str, str]:
        """Describes the problem in words, fact by fact. A fact that does not apply is empty."""
        (m, n), scenarios = self.points.shape, self._scenarios
        where = f" on the globe, in {self.unit}" if self.geographic else f" in {n}-D" * has_coordinates(self)
        low, stated, high = (f"{getattr(self, name).sum():,.7g}" for name in WEIGHTS)
        norm = f"norm {self.norm}" if isinstance(self.norm, str) else "a block norm"
        facts = {
            "customers": f"{m:,} customer{'s' * (m > 1)}{where}",
            "demand": stated if low == high else f"{stated}, from {low} to {high}",
            "radius": f"up to {self.radius.max():,.7g}" if self.radius.any() else "",
            "travel": "a matrix of distances" if matrix_of(self) else norm,
            "detour": f"{self.detour:g}" if self.detour != 1 else "",
            "rate": f"{self.rate:g} {self.currency or ''}" if self.rate != 1 or self.currency else "",
            "scenarios": "",
            "region": "a site " + " and ".join(part.describe(self.unit) for part in self.region) if self.region else "",
        }
        if scenarios:
            noun = (scenarios.period or "period") if scenarios.history else "future"
            span = f"{scenarios.names[0]} to {scenarios.names[-1]}" if scenarios.history else ", ".join(scenarios.names)
            facts["scenarios"] = f"{len(scenarios):,} {noun}{'s' * (len(scenarios) > 1)}, {span}"
        return facts


def space_of(problem: Problem) -> Space:
    """Returns what the solvers see of a problem. Anything but a `Problem` is refused."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}; robustloc.read makes one from a table")
    return problem._space


def given_ranges(problem: Problem) -> dict[str, Any]:
    """Returns the weights and the radius as they were given: an array, one number for all, or None if left out."""
    ranges = {name: getattr(problem, name) for name in (*WEIGHTS, "radius")}
    return ranges | {name: None if value is None else float(value) for name, value in problem._given_scalars.items()}


def sketch_problem(problem: Problem) -> Problem:
    """Returns the problem for a picture. On the globe it uses the quick geodesics, whose error no picture shows."""
    if isinstance(space := space_of(problem), Globe):
        problem = copy(problem)
        vars(problem).update(_space=replace(space, sketch=True))
    return problem


def inputs_of(problem: Problem) -> tuple[Path, ...]:
    space_of(problem)  # It refuses anything but a Problem.
    return problem._inputs


def mark_inputs(problem: Problem, inputs: Iterable[Path]) -> Problem:
    """Notes the files that a new problem was read from."""
    vars(problem).update(_inputs=tuple(inputs))
    return problem


def matrix_of(problem: Problem) -> DistanceMatrix | None:
    space = space_of(problem)
    return space.travel if isinstance(space, Matrix) else None


def has_coordinates(problem: Problem) -> bool:
    """Returns False for a problem that is only a matrix. Its `points` are then placeholders, and it has no map."""
    travel = matrix_of(problem)
    return travel is None or travel.located


def price_weights(problem: Problem, weights: Any) -> Any:
    """Converts demand to a cost per unit of distance. The solvers see only such weights, and no rate or detour."""
    factor = problem.rate * problem.detour
    return weights if factor == 1 else factor * weights


def scenarios_of(problem: Problem) -> Scenarios | None:
    space_of(problem)  # It refuses anything but a Problem.
    return problem._scenarios


def period_of(problem: Problem) -> str | None:
    """Returns the period that the demand and every cost are for, if it is known. It is a key of `PERIODS_A_YEAR`."""
    scenarios = scenarios_of(problem)
    return (scenarios.period if scenarios else None) or problem.demand_per


def has_history(problem: Problem) -> bool:
    """Tells whether the problem has scenarios, and they are periods in order of time."""
    scenarios = scenarios_of(problem)
    return bool(scenarios and scenarios.history)


def require_scenarios(problem: Problem, purpose: str) -> Scenarios:
    if not (scenarios := scenarios_of(problem)):
        raise InputError(
            f"{purpose} needs scenarios: read a history (--history, history=) or name futures (--scenarios, scenarios=)"
        )
    return scenarios


def replace_region(problem: Problem, parts: tuple[Region, ...]) -> Problem:
    """Returns the problem in another region, which must not be empty. Unlike `replace`, it keeps any map projection."""
    other, space = copy(problem), space_of(problem)
    other._set_space(replace(space, region=Allowed(parts, space.surface)))
    return other


def nominal_cost(problem: Problem, x: Array) -> float:
    """Returns Σ weight_i ‖x − a_i‖, at the problem's rate."""
    weight = price_weights(problem, problem.weight)
    return float(weight @ np.where(weight > 0, space_of(problem).distances(x), 0.0))


def as_sites(problem: Problem, x: ArrayLike) -> Array:
    """Returns a user's site, or rows of sites, as a (k, n) array. On a line, each number of a list is a site."""
    sites = validate_finite("x", x)
    if not sites.size:
        raise InputError("x holds no site")
    several = sites.ndim == 2 or (sites.ndim == 1 and problem.points.shape[1] == 1)
    return np.array([as_site(problem, site) for site in (sites if several else [sites])])


def as_site(problem: Problem, x: ArrayLike) -> Array:
    """Returns a user's site as an (n,) array."""
    site, n = np.atleast_1d(validate_finite("x", x)), problem.points.shape[1]
    if site.shape != (n,):
        raise InputError(f"the site x has shape {site.shape}, but the points have dimension {n}")
    if problem.geographic:
        reject(find_off_globe(site[None]))
        return geodesy.wrap_longitudes(site)
    return site
