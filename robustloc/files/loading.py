"""`read` and `load`, from any source to a `Problem`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import IO, Any, Protocol

from robustloc.errors import InputError, InputWarning
from robustloc.files import model_file, roles, sources
from robustloc.files.demand import DemandPoints, build_problem
from robustloc.files.messages import Journal, prefix_errors
from robustloc.files.settings import RESTRICTIONS, TRAVEL_SOURCES, CustomerExtent, Settings
from robustloc.geometry.norms import BlockNorm
from robustloc.geometry.regions import Region, Sites
from robustloc.geometry.regions.sites import list_site_figures
from robustloc.model.problem import Problem, has_history, mark_inputs, matrix_of, period_of


class DataFrame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


Source = str | os.PathLike[str] | IO[bytes] | IO[str] | DataFrame


@dataclass(frozen=True)
class Loaded:
    """A problem with what is known of its origin. `inputs` are the paths or descriptors that were read.

    `existing` and `suppliers` are the sites in those two sources, as the problem knows them.
    """

    problem: Problem
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    title: str
    description: str
    inputs: tuple[Path | int, ...]
    existing: Sites | None = None
    suppliers: Sites | None = None


def read(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    norm: str | BlockNorm | None = None,
    radius: float | None = None,
    weight_spread: float | None = None,
    unit: str | None = None,
    rate: float | None = None,
    currency: str | None = None,
    demand_per: str | None = None,
    fixed_per: str | None = None,
    detour: float | None = None,
    layer: str | int | None = None,
    history: str | None = None,
    per: str | None = None,
    dates: str | None = None,
    since: str | int | date | None = None,
    until: str | int | date | None = None,
    skip_periods: Sequence[str | int | date] | None = None,
    scenarios: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    skip_incomplete: bool | None = None,
    inside: Any = None,
    outside: Any = None,
    candidates: Any = None,
    on_land: bool | None = None,
    places: Any = None,
    geocode: str | Sequence[str] | None = None,
    distances: Any = None,
    roads: Any = None,
    osrm: str | None = None,
    travel: str | None = None,
    save_distances: str | os.PathLike[str] | None = None,
    existing: Any = None,
    suppliers: Any = None,
) -> Problem:
    """The problem in a table, a GIS file or a TOML model file.

    `source` is a path, "-" for standard input, an open file, or a data frame of pandas, GeoPandas or Polars. A file may
    be CSV or the like, a workbook, Parquet, JSON, GeoJSON, a shapefile, GeoPackage, KML, GPX or TSPLIB. The other
    arguments override what the source says.

    How the source is read:

    - `columns` maps roles to headers, as in `{"weight": "Sales"}`, or to numbers from 1 where there is no header. An
      empty header leaves the role unfilled.
    - `sheet` and `layer` choose a part of the file, by its name or its number from 1. The layer "*" is all of them.
    - `decimal` is "." or ",", and `encoding` is a codec's name.
    - `where` keeps only some rows, as in `{"Product": "Tea"}`. A list of values allows any of them.
    - `skip_incomplete` leaves out the rows that lack a value, which are otherwise an error.

    Postcodes or towns in place of coordinates, from one of two sources:

    - `places` is a table of them with their coordinates, or a postal file of GeoNames.
    - `geocode` is a country's code, or several. Its file is fetched from GeoNames once, and kept in the user's cache.

    The uncertainty:

    - `history` is the header of a column of dates, or "FIRST:LAST" for a column for each period. The periods become
      the `scenarios`, and each customer's mean, least and greatest its `weight`, `weight_low` and `weight_high`.
    - `per` is the period: "week", "month" (the default), "quarter" or "year".
    - `dates` is "day-first", "month-first" or "year-first", for dates that do not show it.
    - `since` and `until` are the first and last period to use, as in "2026-01". `skip_periods` lists some to leave out.
    - `scenarios`, in place of a history, lists the headers of columns that are named futures.
    - `weight_spread` sets the bounds by a share: 0.2 is 20% either side of each weight.
    - `radius` is every point's radius.

    The model:

    - `norm` is "l2" (the default), "l1", "linf", another p such as "l1.5", or a `BlockNorm`.
    - `unit` is "km" (the default), "mi" or "m", for latitude and longitude.
    - `rate` is the cost of a unit of demand over a unit of distance, in `currency`. `detour` multiplies distances.
    - `demand_per` is the period of the demand, where no history or header shows it. `fixed_per` is that of the
      candidates' fixed costs, where their header does not. They are converted to the demand's.
    - `inside` and `outside` are sources of polygons, or lists of them. The site lies inside, or outside, every one.
    - `candidates` is a source of the only sites that are allowed. In these three, "FILE#NAME" chooses a layer or sheet.
    - `on_land` keeps the site out of seas and large lakes.

    Travel other than in straight lines, from one of three sources:

    - `distances` is a long or wide table of distances or times in `unit`, matched by name. It needs no coordinates.
    - `roads` is an OpenStreetMap extract or a layer of lines.
    - `osrm` is the address of a routing server, and `travel` is "distance" (the default) or "time" in minutes.
    - `save_distances` is a CSV file to write, for use as `distances`.
    - `existing` and `suppliers` are sources or `Sites` whose ways are needed too, for `locate` and `design`.

    The columns used and the rows skipped are logged to "robustloc" at level INFO. A doubtful reading gives an
    `InputWarning`, and a faulty or ambiguous file an `InputError`.

    >>> import io
    >>> orders = "Month,Shop,x,y,Qty\\n2026-01,Mill,0,0,10\\n2026-02,Mill,0,0,30\\n2026-02,Quay,4,3,8\\n"
    >>> problem = rl.read(io.StringIO(orders), history="Month")
    >>> problem.names, problem.weight_low.tolist(), problem.weight_high.tolist()
    (('Mill', 'Quay'), [10.0, 0.0], [30.0, 8.0])
    >>> problem.scenario_names
    ('2026-01', '2026-02')
    """
    loaded = _load(source, {name: value for name, value in locals().items() if name != "source"})
    if (loaded.existing or loaded.suppliers) and not matrix_of(loaded.problem):
        raise InputError("existing and suppliers go with distances, roads or osrm; otherwise just give them to design")
    if fixed_per and "fixed costs" not in list_site_figures([*loaded.problem.region, loaded.existing]):
        raise InputError(
            "fixed_per is the period of a column of fixed costs, and no file of sites has one; "
            "design and Sites take fixed costs for the period of the demand"
        )
    _warn(loaded.warnings)
    return loaded.problem


def load(source: Source, progress: Callable[[str], None] | None = None, **options: Any) -> Loaded:
    """Like `read`, but returns all that is known of the reading. `progress` gets a remark now and then."""
    loaded = _load(source, options, progress)
    _warn(loaded.warnings)
    return loaded


def _warn(messages: Sequence[str]) -> None:
    """Only the public calls warn. The code under them collects its messages in a `Journal`."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)


def _load(source: Source, options: Mapping[str, Any], progress: Callable[[str], None] | None = None) -> Loaded:
    settings = Settings(**{name: value for name, value in options.items() if value is not None})
    journal, name = Journal(progress=progress) if progress else Journal(), sources.name_of(source)
    title, description = Path(name).name, ""
    region: Sequence[Region] = ()
    matrix = None
    with prefix_errors(name):
        # An encoding is meant for the table, so it is not applied to a model file.
        content = sources.fetch(source, None if name.lower().endswith(".toml") else settings.encoding, journal)
        if content.is_model():
            model = model_file.parse(content.text, content.path.parent if content.path else Path())
            demand, settings, region = _from_model(model, settings, journal)
            title, description, matrix = model.title or title, model.description, model.matrix
        else:
            settings = _open_gazetteer(_open_distances(settings, settings.unit, journal), journal)
            demand = _from_table(content, settings, journal)
        problem, *facilities = _build(demand, settings, region, journal)
        if matrix:
            problem = problem.replace(distances=matrix)
    mark_inputs(problem, (path.absolute() for path in journal.inputs if isinstance(path, Path)))
    said = tuple(journal.notes), tuple(journal.warnings)
    return Loaded(problem, *said, title, description, tuple(journal.inputs), *facilities)


def _build(
    demand: DemandPoints, settings: Settings, region: Sequence[Region], journal: Journal
) -> tuple[Problem, Sites | None, Sites | None]:
    """The problem, the existing facilities and the suppliers. What reads further files is imported on first use."""
    if all(getattr(settings, key) is None for key in (*RESTRICTIONS, *TRAVEL_SOURCES, "existing", "suppliers")):
        return build_problem(demand, settings, journal, region), None, None
    from robustloc.files import restrictions

    plain = build_problem(demand, settings, Journal(draft=True))  # the customers' own faults come first
    customers = CustomerExtent.at(demand.points, demand.geographic, demand.metres, demand.located)
    customers = replace(customers, period=period_of(plain), history=has_history(plain))
    region = [*region, *restrictions.read_regions(customers, settings, journal)]
    facilities = restrictions.read_facilities(customers, settings, journal)
    if not settings.has_travel:
        return build_problem(demand, settings, journal, region), *facilities
    from robustloc.files.travel.attach import build_with_travel

    problem, facilities = build_with_travel(demand, settings, region, facilities, journal)
    return problem, *facilities


def _open_distances(settings: Settings, unit: str | None, journal: Journal) -> Settings:
    settings.require_consistent_travel()
    if settings.distances is None:
        return settings
    from robustloc.files.travel.table import open_table

    return open_table(settings, unit, journal)


def _open_gazetteer(settings: Settings, journal: Journal) -> Settings:
    if settings.places is None and settings.geocode is None:
        return settings
    from robustloc.files.gazetteer.opening import open_gazetteer

    return replace(settings, gazetteer=open_gazetteer(settings, journal))


def _from_table(content: sources.Content, settings: Settings, journal: Journal) -> DemandPoints:
    """The readers of tables are imported on first use, since they load Polars."""
    from robustloc.files.formats import detection
    from robustloc.files.tables import table

    return table.read_points(detection.parse(content, settings, journal), settings, journal)


def _from_model(
    model: model_file.ModelFile, given: Settings, journal: Journal
) -> tuple[DemandPoints, Settings, list[Region]]:
    settings = given.over(model.settings)
    for key in (*RESTRICTIONS, *TRAVEL_SOURCES, "places", "geocode"):
        if getattr(given, key) is not None and getattr(model.settings, key) not in (None, getattr(given, key)):
            journal.note(f"The setting {key} that was given replaces the model's")
    if model.matrix and settings.has_travel:
        raise InputError("the model has its own [matrix] of distances, so it takes no --distances, --roads or --osrm")
    # The model's table is in the model's unit, whatever unit is asked for.
    settings = _open_distances(settings, (given.distances is None and model.settings.unit) or settings.unit, journal)
    settings = _open_gazetteer(settings, journal)
    if model.inline:
        if given.columns or given.part is not None or given.has_scenarios or given.where:
            raise InputError(
                "--column, --sheet, --layer, --where, --history and --scenarios apply to a table, but the points are "
                "inline"
            )
        if given.since is not None or given.until is not None or given.skip_periods:
            raise InputError("--since, --until and --skip-period apply to a table's history, but the points are inline")
        if settings.gazetteer and not settings.has_sites:
            raise InputError("--places and --geocode apply to a table or a file of sites, but the points are inline")
        demand = model.inline
    else:
        table = model.table
        with prefix_errors(str(table)):
            demand = _from_table(sources.fetch(table, settings.encoding, journal), settings, journal)
        describe = demand.describe
        demand = replace(demand, describe=lambda faults, count: f"{table}, {describe(faults, count)}")
    if model.regions and not demand.located:
        raise InputError("a [[region]] needs coordinates, and the customers have only names")
    region = model.region(demand.geographic)
    own, wanted = roles.metres(model.settings.unit or "km"), roles.metres(str(settings.unit or "km"))
    if demand.geographic and own is None and model.settings.distances is None:
        raise InputError(f"unit must be 'km', 'mi' or 'm', not {model.settings.unit!r}")
    if demand.geographic and own and wanted and own != wanted:
        if model.matrix:
            raise InputError("the model has a matrix of distances, so its unit cannot be changed (--unit, unit=)")
        # Asking for miles changes how the model's lengths are expressed, not how long they are.
        region = [part.scale_lengths(own / wanted) for part in region]
        demand = replace(demand, radius_metres=demand.radius_metres or own)
        if given.radius is None and settings.radius is not None:
            settings = replace(settings, radius=settings.radius * own / wanted)
        if given.rate is None and settings.rate is not None:
            settings = replace(settings, rate=settings.rate * wanted / own)
        journal.note(f"Converted the model's lengths from {model.settings.unit or 'km'} to {settings.unit}")
    return demand, settings, region
