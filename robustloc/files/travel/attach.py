"""Builds a problem whose travel comes from a table of distances, a road map or a routing server.

1. The candidates, the existing facilities and the suppliers get labels, by which a table knows them. If no candidates
   are listed, they are the table's own sites, or else the customers' places.
2. The source gives the ways from each site to each customer, and from each supplier to each site.
3. The problem keeps its coordinates if every place has some. Otherwise its sites are numbered: first the candidates,
   then the existing facilities, then the suppliers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files import restrictions, sources
from robustloc.files.demand import DemandPoints, build_problem
from robustloc.files.messages import Journal, counted, listed, prefix_errors, quoted
from robustloc.files.restrictions import Facilities, UnplacedSites
from robustloc.files.settings import CustomerExtent, Settings
from robustloc.files.travel import saving, units
from robustloc.files.travel.names import SiteLabels, label_customers, match_labels
from robustloc.files.travel.routes import Router, report_moves
from robustloc.files.travel.table import DistanceTable, MatchedTable, require_pairs
from robustloc.geometry import geodesy
from robustloc.geometry.regions import Region, Sites
from robustloc.model.problem import Problem
from robustloc.model.travel import DistanceMatrix

_SAMPLE = 100
"""The table is compared with straight lines between about this many sites and customers."""
_PLAUSIBLE = (0.7, 30.0)
"""The typical ratio of a table's lengths to straight lines. Outside it, the table is probably in another unit."""


class _Ways(NamedTuple):
    """The (k, m) `table` from sites to customers, and the (k, s) `supply` to sites from suppliers, in `unit`."""

    table: Array
    supply: Array
    unit: str | None


@dataclass
class _Roster:
    """The labels of all who take part. `labels.places` has the coordinates of each site that has any."""

    customers: list[str]
    labels: SiteLabels
    candidates: list[str]
    existing: list[str]
    suppliers: list[str]

    @property
    def sites(self) -> list[str]:
        return list(dict.fromkeys(self.candidates + self.existing))

    def locate(self, labels: Sequence[str], width: int) -> Array:
        return np.array([self.labels.places[label] for label in labels], dtype=float).reshape(-1, width)


def build_with_travel(
    demand: DemandPoints, settings: Settings, region: Sequence[Region], facilities: Facilities, journal: Journal
) -> tuple[Problem, Facilities]:
    """The problem, and the `facilities` as its matrix knows them."""
    if settings.save_distances is not None:
        saving.check_destination(settings.save_distances, journal)
    candidates = next((part for part in region if isinstance(part, Sites)), None)
    roster = _label_places(demand, candidates, facilities)
    table = settings.distances
    ways = _read_table(table, demand, roster, settings, journal) if table else _route(demand, roster, settings, journal)
    if lacking := int(np.isinf(ways.table).sum()):
        journal.note(f"There is no route for {lacking:,} of the {ways.table.size:,} pairs of a site and a customer")
    if settings.save_distances is not None:
        blocks = [(roster.sites, roster.customers, ways.table), (roster.suppliers, roster.sites, ways.supply.T)]
        saving.save_ways(settings.save_distances, blocks, ways.unit, journal)

    limits = [part for part in region if part is not candidates]
    located = _settle_places(demand, roster, ways.table, bool(limits), journal)
    width = demand.points.shape[1] if located else 1

    def place(given: Sites | None, labels: list[str]) -> Sites:
        if not given:
            return Sites(roster.locate(labels, width), labels)
        return Sites(roster.locate(labels, width), given.names, fixed_cost=given.fixed_cost, capacity=given.capacity)

    sites, suppliers = roster.locate(roster.sites, width), roster.locate(roster.suppliers, width)
    matrix = DistanceMatrix(
        sites, ways.table, located, ways.unit, *((suppliers, ways.supply) if len(suppliers) else ())
    )
    problem = _build_straight(demand, settings, [*limits, place(candidates, roster.candidates)], matrix, journal)
    radius = _check_against_straight(problem, matrix, bool(table), journal)
    return problem.replace(distances=matrix, radius=radius), Facilities(
        facilities.existing and place(facilities.existing, roster.existing),
        facilities.suppliers and place(facilities.suppliers, roster.suppliers),
    )


def _label_places(demand: DemandPoints, candidates: Sites | None, facilities: Facilities) -> _Roster:
    """If there are no `candidates`, the customers are labelled as sites too, since they may become the candidates."""
    customers, labels = label_customers(demand.names, len(demand.points)), SiteLabels()

    def label(sites: Sites | None, noun: str) -> list[str]:
        if not sites:
            return []
        if isinstance(sites, UnplacedSites) or not demand.located:
            return labels.label_sites(sites.names, [None] * len(sites.points), noun)
        return labels.label_sites(
            sites.names, geodesy.wrap_longitudes(sites.points) if demand.geographic else sites.points, noun
        )

    if not candidates:
        label(Sites(demand.points, customers), "customer")
    groups = (
        label(candidates, "candidate"),
        label(facilities.existing, "existing"),
        label(facilities.suppliers, "supplier"),
    )
    return _Roster(customers, labels, *groups)


def _read_table(
    table: DistanceTable, demand: DemandPoints, roster: _Roster, settings: Settings, journal: Journal
) -> _Ways:
    draft = Journal(draft=True)
    with prefix_errors(f"distances: {table.name}"):
        matched = MatchedTable(table, roster.customers, roster.sites, settings, draft)
        if not roster.candidates:
            if not (names := matched.list_sites(roster.existing + roster.suppliers) or matched.list_sites([])):
                raise InputError("no site has a route to any customer")
            own = match_labels(names, roster.customers, np.arange(len(roster.customers)), Journal(draft=True))
            roster.candidates = [name if at < 0 else roster.customers[at] for name, at in zip(names, own, strict=True)]
            draft.note(f"The candidates are the table's {counted(len(names), 'site')}")
        lengths, supply = matched.measure(roster.sites, roster.suppliers)
        unit, wanted = matched.unit, table.wanted
        if demand.geographic and not units.is_time(unit):
            wanted = wanted or "km"
            if not unit:
                draft.note("The distances are taken to be in km. To change that, use --unit (unit=)")
        if unit and wanted and unit != wanted and not (units.is_time(unit) and wanted in units.METRES):
            factor = units.find_factor(unit, wanted)
            lengths, supply = lengths * factor, supply * factor
            draft.note(f"Converted the table from {unit} to {wanted}")
            unit = wanted
    journal.adopt(draft, Path(table.name).name)
    return _Ways(lengths, supply, unit or wanted)


def _route(demand: DemandPoints, roster: _Roster, settings: Settings, journal: Journal) -> _Ways:
    width, places = demand.points.shape[1], roster.labels.places
    if not roster.candidates:
        taken = {tuple(places[label] or ()) for label in roster.existing}
        first = {tuple(places[label] or ()): label for label in reversed(roster.customers)}
        free = {label for place, label in first.items() if place not in taken} or set(first.values())
        roster.candidates = [label for label in roster.customers if label in free]
        journal.note(f"The candidates are the customers' {counted(len(free), 'place')}; --candidates lists others")
    require_pairs(len(roster.sites), len(roster.customers))
    sites, suppliers = roster.locate(roster.sites, width), roster.locate(roster.suppliers, width)
    # Sites at one place must get the very same distances, and customers at one place need only one route.
    (origins, rows), (targets, columns) = (np.unique(x, axis=0, return_inverse=True) for x in (sites, demand.points))
    rows, columns = rows.ravel(), columns.ravel()
    with prefix_errors("roads" if settings.osrm is None else "osrm"):
        router = _open_router(demand, settings, journal)
        table, moved = router.find_routes(origins, targets)
        supply, further = router.find_routes(suppliers, origins) if len(suppliers) else (table[:, :0].T, moved[:0])
        moved = np.concatenate([moved[rows], moved[len(origins) + columns], further[: len(suppliers)]])
        report_moves(moved, roster.sites + roster.customers + roster.suppliers, router.far, demand.geographic, journal)
    unit = (
        "min" if settings.travel == "time" else (units.parse_unit(settings.unit) or "km") if demand.geographic else None
    )
    size = (units.METRES | units.SECONDS)[unit] if unit else 1.0
    return _Ways(table[np.ix_(rows, columns)] / size, supply.T[rows] / size, unit)


def _open_router(demand: DemandPoints, settings: Settings, journal: Journal) -> Router:
    """Each source is imported on first use."""
    if settings.osrm is not None:
        from robustloc.files.travel.osrm import Server

        if not demand.geographic:
            raise InputError("a routing server needs latitude and longitude, but the customers are on a plane")
        return Server(settings.osrm, settings.travel == "time", journal)

    from robustloc.files.travel import lines, network, osm

    if demand.points.shape[1] != 2:
        raise InputError(f"a map has two dimensions, but the customers have {demand.points.shape[1]}")
    journal.progress("reading the map")
    if kind := osm.detect_format(path := sources.path_of(settings.roads)):
        assert path
        with prefix_errors(str(path)):
            if not demand.geographic:
                raise InputError("an extract needs latitude and longitude, but the customers are on a plane")
            roads = osm.read_extract(path, kind, journal)
    else:
        beside = CustomerExtent.at(demand.points, demand.geographic, demand.metres)
        attempts = [Settings(beside=beside, lines=True, placeless=True)]
        roads = restrictions.read_side_file(settings.roads, lines.read_lines, attempts, settings.encoding, journal)
    with prefix_errors(sources.name_of(settings.roads)):
        return network.build_network(roads, demand.geographic, demand.metres, journal)


def _settle_places(demand: DemandPoints, roster: _Roster, table: Array, confined: bool, journal: Journal) -> bool:
    """Whether coordinates tell the sites apart, by their rows of `table`. If not, each site gets a number instead."""
    places, everyone = roster.labels.places, list(dict.fromkeys(roster.sites + roster.suppliers))
    if demand.located:
        points = geodesy.wrap_longitudes(demand.points) if demand.geographic else demand.points
        own = dict(zip(roster.customers, points.tolist(), strict=True))
        places.update({label: places.get(label) or own.get(label) for label in everyone})
        first: dict[tuple[float, ...], int] = {}
        twins = [
            quoted(label)
            for row, label in enumerate(roster.sites)
            if not np.array_equal(table[row], table[first.setdefault(tuple(places[label] or ()), row)])
        ]
        if unplaced := [quoted(label) for label in everyone if not places[label]]:
            journal.note(f"There are no coordinates for {listed(unplaced, 3)}, so the result has no map")
        elif twins:
            journal.note(f"{listed(twins, 3)}: another site there has other distances, so the result has no map")
        else:
            return True
    if confined:
        raise InputError("an area for the site needs coordinates for the customers and for every site")
    places.update({label: [float(number)] for number, label in enumerate(everyone)})
    return False


def _build_straight(
    demand: DemandPoints, settings: Settings, region: Sequence[Region], matrix: DistanceMatrix, journal: Journal
) -> Problem:
    """The problem with straight lines, in which the radii have the matrix's unit if that is a length."""
    if settings.norm not in (None, "l2"):
        journal.warn("The norm has no effect, since the distances come from a table or from roads")
    if matrix.located and demand.geographic:
        return build_problem(demand, replace(settings, norm=None), journal, region)
    if demand.radius_metres and settings.radius is None and units.is_time(matrix.unit):
        raise InputError(
            "the radii are lengths, and the table holds times; give a radius in time with --radius (radius=)"
        )
    points = demand.points if matrix.located else np.zeros((len(demand.points), 1))
    flat = replace(demand, points=points, geographic=False, metres=units.METRES.get(matrix.unit or "", demand.metres))
    return build_problem(
        flat, replace(settings, norm=None, unit=settings.unit if not settings.distances else None), journal, region
    )


def _check_against_straight(problem: Problem, matrix: DistanceMatrix, tabled: bool, journal: Journal) -> Array:
    """Warns if `tabled` lengths seem to be in another unit. Returns the radii, which for times are converted."""
    if not problem.geographic:
        return problem.radius
    rows, columns = (slice(None, None, -(-count // _SAMPLE)) for count in matrix.table.shape)
    straight = geodesy.inverse(matrix.sites[rows, None], problem.points[columns], str(problem.unit))[1]
    table = matrix.table[rows, columns]
    apart = (straight > 0) & np.isfinite(table)
    ratio = float(np.median(table[apart] / straight[apart])) if apart.any() else 1.0
    if not units.is_time(matrix.unit):
        if tabled and not _PLAUSIBLE[0] <= ratio <= _PLAUSIBLE[1]:
            journal.warn(
                f"The distances are typically {ratio:,.4g} times the straight line in {problem.unit}. If they are in "
                "another unit, name it with --unit (unit=)"
            )
        return problem.radius
    if problem.radius.any():
        journal.note(
            f"Converted the radii to times at the typical {ratio:.3g} {matrix.unit} for each straight {problem.unit}"
        )
    return problem.radius * ratio
