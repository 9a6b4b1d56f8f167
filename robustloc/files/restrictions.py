"""Where the site may be, from files: areas to stay inside or outside, and lists of sites."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from robustloc import atlas
from robustloc.errors import InputError
from robustloc.files import roles, sources
from robustloc.files.demand import build_problem
from robustloc.files.formats import detection
from robustloc.files.gis import shapes, systems
from robustloc.files.messages import Journal, counted, prefix_errors
from robustloc.files.settings import CustomerExtent, Settings
from robustloc.files.tables import places, table
from robustloc.files.tables.grid import Grid
from robustloc.geometry.regions import Area, Outside, Region, Sites

Part = TypeVar("Part")


class UnplacedSites(Sites):
    """Sites that have only names, by which a table of distances knows them. Their points are placeholders."""


class Facilities(NamedTuple):
    existing: Sites | None = None
    suppliers: Sites | None = None


def read_facilities(customers: CustomerExtent, settings: Settings, journal: Journal) -> Facilities:
    found = {}
    for name in Facilities._fields:
        if (source := getattr(settings, name)) is not None:
            with prefix_errors(name):
                found[name] = read_sites(source, customers, settings, journal)
    return Facilities(**found)


def read_regions(customers: CustomerExtent, settings: Settings, journal: Journal) -> list[Region]:
    """The regions that the settings `inside`, `outside`, `candidates` and `on_land` stand for."""
    if not customers.located and (settings.on_land or _as_list(settings.inside) or _as_list(settings.outside)):
        raise InputError("--inside, --outside and --on-land need coordinates, and the customers have only names")
    parts = [_read_area(source, "inside", customers, settings, journal) for source in _as_list(settings.inside)]
    parts += [
        Outside(_read_area(source, "outside", customers, settings, journal)) for source in _as_list(settings.outside)
    ]
    if settings.candidates is not None:
        with prefix_errors("candidates"):
            parts.append(read_sites(settings.candidates, customers, settings, journal))
    if settings.on_land:
        if not customers.geographic:
            raise InputError("--on-land (on_land=) needs latitude and longitude, but the customers are on a plane")
        parts.append(atlas.land())
    return parts


def _as_list(given: Any) -> Sequence[Any]:
    return () if given is None else given if isinstance(given, list | tuple) else [given]


def _read_area(source: Any, side: str, customers: CustomerExtent, settings: Settings, journal: Journal) -> Region:
    def read(grid: Grid, own: Settings, draft: Journal) -> Area:
        found = places.find_geometries(grid, own)
        if found is None or not (areas := shapes.are_districts(found.geometries)).any():
            raise InputError("there are no polygons; for a list of sites, use --candidates (candidates=)")
        if customers.low.size != 2:
            raise InputError(f"an area is for two dimensions, but the customers have {customers.low.size}")
        if not areas.all():
            draft.warn(f"There is no polygon on {grid.where_all((~areas).nonzero()[0])}, which restricts nothing")
        area = Area(systems.align_with_customers(replace(found, geometries=found.geometries[areas]), customers, draft))
        draft.note(f"The site must be {side} its {counted(int(areas.sum()), 'polygon')}")
        return area

    if isinstance(source, Region):
        return source
    with prefix_errors(side):
        return read_side_file(source, read, [Settings(beside=customers, outlines=True)], settings.encoding, journal)


def read_sites(source: Any, customers: CustomerExtent, settings: Settings, journal: Journal) -> Sites:
    """The file is read by itself, and failing that with the `settings` for columns and numbers of the customers'."""

    def read(grid: Grid, own: Settings, draft: Journal) -> Sites:
        demand = table.read_points(grid, own, draft)
        if not (placed := demand.located and customers.located):
            build_problem(demand, own, draft)  # this names the faulty rows
            demand = replace(demand, points=np.zeros((len(demand.points), 1)), geographic=False, metres=None)
        if placed and demand.geographic != customers.geographic:
            kinds = ["x and y on a plane", "latitude and longitude"]
            raise InputError(
                f"its places are {kinds[demand.geographic]}, but the customers' are {kinds[customers.geographic]}; "
                "head the coordinates of both alike, or convert one of them"
            )
        if placed and demand.points.shape[1] != customers.low.size:
            raise InputError(
                f"its places have {counted(demand.points.shape[1], 'coordinate')}, but the customers' have "
                f"{customers.low.size}"
            )
        points = build_problem(demand, own, draft).points
        if demand.metres and customers.metres and demand.metres != customers.metres:
            points = points * (factor := demand.metres / customers.metres)
            draft.note(f"Multiplied the coordinates by {factor:.7g} to give them the unit of the customers'")
        if placed and (count := int(customers.swapped(points).sum())):
            far = counted(count, "far site")
            draft.warn(f"With latitude and longitude swapped, {far} would be among the customers. Check which is which")
        draft.note(f"Read {counted(len(points), 'site')}")
        return (Sites if placed else UnplacedSites)(points, demand.names, **demand.figures)

    if isinstance(source, Sites):
        return source
    unweighted = dict.fromkeys((*roles.WEIGHTS, "radius"), "")
    plain = Settings(
        columns=unweighted,
        skip_incomplete=settings.skip_incomplete,
        beside=customers,
        known_names=settings.known_names,
        gazetteer=settings.gazetteer,
        fixed_per=settings.fixed_per,
        needs_figures=settings.needs_figures,
    )
    axes = {role: header for role, header in settings.columns.items() if roles.family(role) or role in roles.ADDRESS}
    marked = replace(plain, decimal=settings.decimal)
    attempts = [plain, *[marked] * bool(settings.decimal), *[replace(marked, columns=unweighted | axes)] * bool(axes)]
    return read_side_file(source, read, attempts, settings.encoding, journal)


def read_side_file(
    source: Any,
    read: Callable[[Grid, Settings, Journal], Part],
    attempts: Sequence[Settings],
    encoding: str | None,
    journal: Journal,
) -> Part:
    """A file beside the customers', by the first of the `attempts` that succeeds, or else the error of the first."""
    source, part = split_part(source)
    name, errors = sources.name_of(source), []
    with prefix_errors(name):
        content = sources.fetch(source, None, journal)
        if encoding and not content.encoding and not content.is_unicode():
            content.encoding = encoding
        for settings in attempts:
            draft, own = Journal(draft=True), replace(settings, layer=part)
            try:
                found = read(detection.parse(replace(content, journal=draft), own, draft), own, draft)
            except InputError as error:
                errors.append(error)
            else:
                journal.adopt(draft, Path(name).name)
                return found
        raise errors[0]


def split_part(source: Any) -> tuple[Any, str | None]:
    """Splits FILE#LAYER, unless a file has that whole name."""
    if isinstance(source, str | os.PathLike) and not os.path.exists(text := os.fsdecode(source)):
        for at in (at for at, letter in enumerate(text) if letter == "#"):
            if os.path.isfile(os.path.expanduser(text[:at])):
                return text[:at], text[at + 1 :]
    return source, None
