"""Demand points as a file gave them, and the step from there to a `Problem`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from robustloc.arrays import Array
from robustloc.errors import Fault, InputError, RowError
from robustloc.files import roles
from robustloc.files.messages import Journal, quoted
from robustloc.files.settings import Settings
from robustloc.geometry.regions import Region
from robustloc.model.problem import Problem


@dataclass(frozen=True)
class DemandPoints:
    """Unchecked values by role. `describe` words the first of some number of faults in the terms of the file.

    `metres` is the length of the coordinates' unit, and `radius_metres` that of the radii's, where the file says.
    Points that are not `located` have only names, and their coordinates are placeholders.
    """

    points: Array
    geographic: bool
    values: Mapping[str, Any]
    names: Sequence[str] | None
    describe: Callable[[Sequence[Fault], int], str]
    metres: float | None = None
    radius_metres: float | None = None
    located: bool = True
    period: str | None = None
    """The period that the header of the weights names, as "Annual demand" does."""
    figures: Mapping[str, Array] = field(default_factory=dict)
    """In a list of sites, their `fixed_cost` and `capacity`."""


def build_problem(demand: DemandPoints, settings: Settings, journal: Journal, region: Sequence[Region] = ()) -> Problem:
    values, unit = dict(demand.values), "km" if settings.unit is None else settings.unit
    if settings.unit and not demand.geographic:
        journal.warn(f"The unit {quoted(unit)} has no effect: only latitude and longitude need one")
    metres = roles.metres(str(unit)) if demand.geographic else demand.metres
    if settings.radius is not None:
        values["radius"] = settings.radius
    elif "radius" in values and metres and demand.radius_metres and metres != demand.radius_metres:
        values["radius"] = values["radius"] * (factor := demand.radius_metres / metres)
        journal.note(f"Multiplied the radii by {factor:.7g} to give them the unit of the distances")

    def problem(**keywords: Any) -> Problem:
        if demand.geographic:
            return Problem.from_lonlat(*demand.points.T, unit=unit, **keywords)
        return Problem(demand.points, **keywords)

    try:
        if (spread := settings.weight_spread) is not None:
            weight = problem(**values).weight
            if "weight_low" in values or "weight_high" in values:
                journal.warn("The weight spread that was given overrides the ranges that the file has")
            values.update(weight=weight, weight_low=weight * (1 - spread), weight_high=weight * (1 + spread))
        values |= {key: v for key in ("rate", "currency", "detour") if (v := getattr(settings, key)) is not None}
        values["demand_per"] = settings.demand_per or demand.period
        return problem(
            **values, norm="l2" if settings.norm is None else settings.norm, region=region, names=demand.names
        )
    except RowError as error:
        for fault in error.faults:
            if fault.argument == "radius" and settings.radius is not None:
                raise InputError(f"the radius (--radius, radius=) is {fault.value:g}, which {fault.reason}") from None
            if fault.argument in roles.WEIGHTS and fault.argument not in demand.values:
                raise InputError(f"with the weight spread, {error}") from None
        raise InputError(demand.describe(error.faults, error.count)) from None
