"""What a caller or a model file may say about a table and its problem."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from robustloc.arrays import Array, Mask, validate_number
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.messages import column_option, option, quoted, suggest_nearest
from robustloc.geometry.norms import BlockNorm

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
RESTRICTIONS = ("inside", "outside", "candidates", "on_land")
TRAVEL_SOURCES = ("distances", "roads", "osrm")
PERIODS = ("week", "month", "quarter", "year")
DATE_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


@dataclass(frozen=True, eq=False)
class CustomerExtent:
    """The customers' coordinates, as another file must match them: their kind, their box, and their unit if stated."""

    geographic: bool
    low: Array
    high: Array
    metres: float | None = None
    located: bool = True
    period: str | None = None
    """The period that their demand is for, if it is known."""
    history: bool = False

    @classmethod
    def at(cls, points: Array, geographic: bool, metres: float | None = None, located: bool = True) -> CustomerExtent:
        return cls(geographic, points.min(axis=0), points.max(axis=0), metres, located)

    def swapped(self, sites: Array) -> Mask:
        """The sites that are far from the customers, and would be among them with latitude and longitude swapped."""
        if not self.geographic:
            return np.zeros(len(sites), dtype=bool)
        size = max(float((self.high - self.low).max()), 1.0)
        given, turned = (np.maximum(self.low - x, x - self.high).max(axis=1) for x in (sites, sites[:, ::-1]))
        return (given > size) & (turned < size / 4)


@dataclass(frozen=True)
class Settings:
    """The options of `read`. None means not given. In `columns`, an empty header means that no column has the role.

    A file of areas or sites is read `beside` some customers. With `outlines`, its polygons are what is wanted, and
    with `lines` its lines. A `placeless` table has no columns of coordinates. One whose rows may be among the
    `known_names` of a table of distances, which are a set for its header and for each column, needs none. Nor does one
    whose places are in the opened `gazetteer`.
    With `columns_fixed`, no option applies to the file, so messages ask for other headers instead.
    A caller that `needs_figures` will use the sites' fixed costs and capacities, so a fault in those is an error.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    norm: str | BlockNorm | None = None
    radius: float | None = None
    weight_spread: float | None = None
    unit: str | None = None
    rate: float | None = None
    currency: str | None = None
    demand_per: str | None = None
    fixed_per: str | None = None
    needs_figures: bool | None = None
    detour: float | None = None
    layer: str | int | None = None
    history: str | None = None
    per: str | None = None
    dates: str | None = None
    since: Any = None
    until: Any = None
    skip_periods: Sequence[str] | None = None
    scenarios: Sequence[str] | None = None
    where: Mapping[str, Sequence[str]] | None = None
    skip_incomplete: bool | None = None
    inside: Any = None
    outside: Any = None
    candidates: Any = None
    on_land: bool | None = None
    places: Any = None
    geocode: str | Sequence[str] | None = None
    distances: Any = None
    roads: Any = None
    osrm: str | None = None
    travel: str | None = None
    save_distances: Any = None
    existing: Any = None
    suppliers: Any = None
    beside: CustomerExtent | None = None
    outlines: bool = False
    lines: bool = False
    placeless: bool = False
    known_names: Sequence[set[str]] | None = None
    gazetteer: Any = None
    columns_fixed: bool = False

    def __post_init__(self) -> None:
        vars(self).update(columns=_validate_columns(self.columns))
        if self.decimal is not None:
            if str(self.decimal).lower() not in _MARKS:
                raise InputError(f"decimal must be '.' or ',', not {quoted(self.decimal)}")
            vars(self).update(decimal=_MARKS[self.decimal.lower()])
        choices = dict.fromkeys(("per", "demand_per", "fixed_per"), PERIODS)
        for name, known in (*choices.items(), ("dates", DATE_ORDERS), ("travel", ("distance", "time"))):
            if (given := getattr(self, name)) is not None:
                vars(self)[name] = word = str(given).strip().lower().replace("_", "-")
                if word not in known:
                    flag = name.replace("_", "-")
                    raise InputError(
                        f"{name} (--{flag}, {name}=) cannot be {quoted(given)}; {suggest_nearest(word, known)}"
                    )
        for name in ("history", "since", "until"):
            if (given := getattr(self, name)) is not None:
                vars(self)[name] = str(given).strip()
        if self.skip_periods is not None:
            vars(self).update(skip_periods=_list_texts(self.skip_periods))
        if self.scenarios is not None:
            vars(self).update(scenarios=_validate_futures(self.scenarios))
        if self.where is not None:
            vars(self).update(where=_validate_conditions(self.where))
        if self.radius is not None:
            vars(self).update(radius=validate_number("radius", self.radius))
        if self.weight_spread is not None:
            spread = validate_number("weight_spread", self.weight_spread)
            if not 0 <= spread <= 1:
                raise InputError(
                    f"the weight spread (--weight-spread, weight_spread) must be from 0 to 1, not {spread:g}; "
                    "0.2 gives bounds of ±20%"
                )
            vars(self).update(weight_spread=spread)

    @property
    def has_scenarios(self) -> bool:
        return self.history is not None or self.scenarios is not None

    @property
    def has_travel(self) -> bool:
        return any(getattr(self, name) is not None for name in TRAVEL_SOURCES)

    @property
    def has_sites(self) -> bool:
        return any(source is not None for source in (self.candidates, self.existing, self.suppliers))

    @property
    def needs_coordinates(self) -> bool:
        return not self.placeless and self.known_names is None and self.gazetteer is None

    def require_consistent_travel(self) -> None:
        if len(given := [f"--{name}" for name in TRAVEL_SOURCES if getattr(self, name) is not None]) > 1:
            raise InputError(f"give one source of distances, not {' and '.join(given)}")
        for name in ("travel", "save_distances") if not given else ():
            if getattr(self, name) is not None:
                raise InputError(f"--{name.replace('_', '-')} ({name}=) goes with --distances, --roads or --osrm")
        if self.travel == "time" and self.roads is not None:
            raise InputError("--roads gives lengths; for drive times, use --osrm URL or a table of --distances")

    def require_consistent_history(self) -> None:
        """Called once the model file's settings have joined the caller's, since either may name the history."""
        if self.history is not None and self.scenarios is not None:
            raise InputError("give either a history (--history, history=) or named futures (--scenarios, scenarios=)")
        for name in ("per", "dates", "since", "until", "skip_periods") if self.history is None else ():
            if getattr(self, name):
                flag = "skip-period" if name == "skip_periods" else name
                raise InputError(f"--{flag} ({name}=) applies to a history; name its column with --history (history=)")

    @property
    def part(self) -> str | None:
        """The sheet or the layer. Either option serves for both."""
        return next((str(part) for part in (self.layer, self.sheet) if part is not None), None)

    def part_option(self, name: str, part: str) -> str:
        """How to ask for a sheet or a layer of this file."""
        return repr(f"FILE#{part}") if self.beside or self.placeless or self.columns_fixed else option(name, part)

    def column_option(self, **headers: str) -> str:
        """How to give roles to some columns of this file. In a file of areas or sites, only their headers can."""
        if not (self.beside or self.columns_fixed):
            return column_option(**headers)
        changes = " and ".join(
            repr(role) + f" for {quoted(text)}" * (text != "HEADER") for role, text in headers.items()
        )
        return f"the header {changes} (in this file, rename the columns: --column is for the customers')"

    def over(self, base: Settings) -> Settings:
        """These settings, and those of `base` where none is given. Coordinates of another kind replace the base's."""
        kinds = {roles.family(role) for role, header in self.columns.items() if header} - {None}
        kept = {
            role: header
            for role, header in base.columns.items()
            if (not kinds or roles.family(role) in (None, *kinds)) and header not in self.columns.values()
        }
        given = {name: value for name, value in vars(self).items() if value is not None}
        if self.part is not None:
            given.update(sheet=self.sheet, layer=self.layer)
        if self.has_travel:
            given.update({name: getattr(self, name) for name in TRAVEL_SOURCES})
        if self.places is not None or self.geocode is not None:
            given.update(places=self.places, geocode=self.geocode)
        if self.where and base.where:
            given.update(where={**base.where, **self.where})
        return replace(base, **{**given, "columns": {**kept, **self.columns}})


def choose_part(names: Sequence[str], wanted: str, noun: str) -> int:
    """The index of the sheet or layer with a name, or with a number from 1."""
    for at in sorted(range(len(names)), key=lambda at: names[at] != wanted):
        if names[at].strip().casefold() == wanted.strip().casefold():
            return at
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted) - 1
    raise InputError(f"there is no {noun} {quoted(wanted)} (--{noun}, {noun}=); {suggest_nearest(wanted, names)}")


def _list_texts(given: Any) -> tuple[str, ...]:
    """One value or several, as text."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple("" if value is None else str(value).strip() for value in (given if several else [given]))


def _validate_futures(given: Any) -> tuple[str, ...]:
    """One text is a row of CSV, so a header that has a comma stands in quotation marks."""
    if isinstance(given, str):
        given = [header for row in csv.reader(given.splitlines(), skipinitialspace=True) for header in row]
    if isinstance(given, Mapping) or not (headers := _list_texts(given)) or not all(headers):
        raise InputError(f"--scenarios (scenarios=) takes the headers of columns, as in Base,High; got {quoted(given)}")
    return headers


def _validate_conditions(given: Any) -> dict[str, tuple[str, ...]]:
    if isinstance(given, Mapping):
        conditions = {str(header): _list_texts(values) for header, values in given.items()}
        if all(conditions.values()):
            return conditions
    raise InputError(f"where must map headers to a value or several, as in {{'Product': 'Tea'}}, not {quoted(given)}")


def _validate_columns(columns: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns must map roles to headers, as in {{'weight': 'Sales'}}, not {quoted(columns)}")
    checked = {}
    for given, header in columns.items():
        role = str(given).strip().lower().replace("-", "_").replace(",", "_")
        if role not in roles.ROLES and not roles.family(role):
            raise InputError(
                f"{quoted(given)} is not a column's role; {suggest_nearest(role, (*roles.ROLES, 'x1', 'x2'))}"
            )
        checked[role] = "" if header is None else str(header)
    return checked
