"""Checks the arguments of `design`, and turns them into a `Brief`."""

from __future__ import annotations

import sys
import warnings
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from robustloc.analyses.design.brief import Brief, Facilities
from robustloc.analyses.design.result import Limits
from robustloc.arrays import LARGEST, Array, copy_floats, validate_finite, validate_number
from robustloc.errors import InputError, InputWarning
from robustloc.geometry.regions import Sites
from robustloc.geometry.regions.sites import validate_site_figures
from robustloc.model.problem import Problem, as_site, matrix_of, space_of
from robustloc.model.travel import find_sites

_MISSING = {"fixed_cost": 0.0, "capacity": np.inf}
_ANY = (0, sys.maxsize)


def parse_limits(count: Any, close: Any, split: Any, within: Any, cover: Any, inbound: Any, criterion: Any) -> Limits:
    if not isinstance(criterion, str) or criterion.lower() not in ("nominal", "minimax"):
        raise InputError(f"the criterion of design is 'nominal' or 'minimax', not {criterion!r}")
    if not isinstance(split, bool | np.bool_):
        raise InputError(f"split must be True or False, not {split!r}")
    if within is not None and not 0 <= (within := validate_number("within", within)) <= LARGEST:
        raise InputError(f"within must be a finite distance from 0 up, not {within:g}")
    if not 0 <= (cover := validate_number("cover", cover)) <= 1:
        raise InputError(f"cover is a share of the demand from 0 to 1, such as 0.95, not {cover:g}")
    if cover != 1 and within is None:
        raise InputError("cover is the share of the demand that is served within a distance, so it needs within")
    if not 0 <= (inbound := validate_number("inbound", inbound)) <= 1e20:
        raise InputError(f"inbound is a multiple of the rate, from 0 to 1e20, not {inbound:g}")
    counts, closures = _parse_span("count", count), _parse_span("close", close) or _ANY
    return Limits(counts, closures, bool(split), within, cover, inbound, criterion.lower())


def parse_brief(
    problem: Problem, limits: Limits, existing: Any, fixed_cost: Any, capacity: Any, suppliers: Any, seed: Any
) -> Brief:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}")
    region = space_of(problem).region
    offered = _list_offered(problem, fixed_cost, capacity)
    standing, sources = _list_standing(problem, existing, offered), _parse_suppliers(problem, suppliers)
    old, (least, most) = len(standing.points), limits.close
    if not old and (least or limits.count == (0, 0)):
        raise InputError(f"{'close' if least else 'a count of 0'} needs existing facilities, and there are none")
    if least > old:
        raise InputError(f"close is {least:,}, but the existing facilities are only {old:,}")
    if sources is None and limits.inbound != 1:
        raise InputError("inbound is the rate from the suppliers, so it needs suppliers")
    limits = replace(limits, close=(least, min(most, old)))
    anywhere = not region.finite and limits.count != (0, 0)
    brief = Brief(problem, limits, standing, offered, anywhere, sources, int(seed))
    if brief.seeks_fewest and limits.within is None and np.isinf(standing.extend(offered).capacity).all():
        today = " (0 for today's network)" if old else ""
        raise InputError(
            f"nothing decides how many facilities to open: give a count{today}, a fixed cost, a capacity or within"
        )
    brief.measure_supply(standing.points)  # This refuses a matrix that lacks the suppliers.
    return brief


def _parse_span(name: str, value: Any) -> tuple[int, int] | None:
    """The least and the most of a number or a range."""
    if value is None:
        return None
    if isinstance(value, range):
        if not value or abs(value.step) != 1 or min(value[0], value[-1]) < 0:
            raise InputError(f"a range for {name} must hold consecutive numbers from 0 up, not {value!r}")
        return min(value[0], value[-1], _ANY[1]), min(max(value[0], value[-1]), _ANY[1])
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < _ANY[1] or value % 1:
        raise InputError(f"{name} must be a whole number from 0, a range, or None, not {value!r}")
    return round(float(value)), round(float(value))


def _list_offered(problem: Problem, fixed_cost: Any, capacity: Any) -> Facilities:
    """The candidates that the region allows, or one allowed site that stands for all."""
    region, figures = space_of(problem).region, []
    given = find_sites(problem.region) if region.finite else Sites(problem.points[:1])
    for name, value in (("fixed_cost", fixed_cost), ("capacity", capacity)):
        values, own = copy_floats(name, _MISSING[name] if value is None else value), getattr(given, name)
        if values.ndim and (not region.finite or values.shape != (len(given.points),)):
            each = (
                f", or one for each of the {len(given.points):,} candidates" if region.finite else " for sites anywhere"
            )
            raise InputError(f"{name} has shape {values.shape}: give one number{each}")
        values = validate_site_figures(name, values, len(given.points))  # type: ignore[assignment]
        if own is not None and np.any(values != _MISSING[name]):
            warnings.warn(
                f"Every candidate has its own {name}, so the one given is not used", InputWarning, stacklevel=4
            )
        figures.append(values if own is None else own)
    offered = Facilities(given.points, _fill_names(given, "Candidate"), *figures)
    return offered.select_rows(region.kept_rows) if region.finite else offered


def _list_standing(problem: Problem, existing: Any, offered: Facilities) -> Facilities:
    if (sites := _parse_sites(problem, "existing", existing)) is None:
        return offered.select_rows(np.arange(0))
    names = _fill_names(sites, "Existing")
    if travel := matrix_of(problem):
        try:
            travel.find_rows(sites.points)
        except InputError as error:
            raise InputError(f"{error}; an existing facility must be one of its sites") from None
        if not sites.names and (listed := find_sites(problem.region)).names:
            known = dict(zip(map(tuple, listed.points.tolist()), listed.names, strict=True))
            names = tuple(known.get(tuple(x)) or name for x, name in zip(sites.points.tolist(), names, strict=True))
    return Facilities(sites.points, names, _fill_figures(sites, "fixed_cost"), _fill_figures(sites, "capacity"))


def _parse_suppliers(problem: Problem, suppliers: Any) -> Sites | None:
    if (sites := _parse_sites(problem, "suppliers", suppliers)) is None:
        return None
    if _fill_figures(sites, "fixed_cost").any() or np.isfinite(_fill_figures(sites, "capacity")).any():
        warnings.warn("The suppliers' own capacities and fixed costs are not used", InputWarning, stacklevel=4)
    return Sites(sites.points, _fill_names(sites, "Supplier"))


def _parse_sites(problem: Problem, name: str, given: Any) -> Sites | None:
    """Rows or `Sites` in the problem's coordinates, or None if there are none."""
    n = problem.points.shape[1]
    points = validate_finite(name, () if given is None else given.points if isinstance(given, Sites) else given)
    if not points.size:
        return None
    if points.ndim > 2 or (points.shape[-1:] != (n,) and not (n == 1 and points.ndim < 2)):
        raise InputError(f"{name} must be rows of {n} coordinates, not of shape {points.shape}")
    for site in points.reshape(-1, n):
        as_site(problem, site)
    return given if isinstance(given, Sites) else Sites(points.reshape(-1, n))


def _fill_names(sites: Sites, word: str) -> tuple[str, ...]:
    return tuple(name or f"{word} {row + 1}" for row, name in enumerate(sites.names or [""] * len(sites.points)))


def _fill_figures(sites: Sites, name: str) -> Array:
    own = getattr(sites, name)
    return np.full(len(sites.points), _MISSING[name]) if own is None else own
