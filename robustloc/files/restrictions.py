"""Where the site may be, from files: areas to stay inside or outside, and lists of sites."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from robustloc.errors import InputError
from robustloc.files import sources
from robustloc.files.demand import build
from robustloc.files.messages import Journal, about, counted
from robustloc.files.settings import Customers, Settings
from robustloc.files.tables import roles
from robustloc.geometry.regions import Area, Outside, Region, Sites

Part = TypeVar("Part")


@dataclass(frozen=True)
class Restrictions:
    """Sources as `read` takes them. None means not given."""

    inside: Any = None
    outside: Any = None
    candidates: Any = None
    on_land: bool | None = None

    def over(self, base: Restrictions, journal: Journal) -> Restrictions:
        given = {name: value for name, value in vars(self).items() if value is not None}
        for name, value in given.items():
            if getattr(base, name) not in (None, value):
                journal.note(f"The setting {name} that was given replaces the model's")
        return replace(base, **given)

    def parts(self, customers: Customers, settings: Settings, journal: Journal) -> list[Region]:
        parts = [_area(source, "inside", customers, settings, journal) for source in _each(self.inside)]
        parts += [Outside(_area(source, "outside", customers, settings, journal)) for source in _each(self.outside)]
        if self.candidates is not None:
            with about("candidates"):
                parts.append(sites(self.candidates, customers, settings, journal))
        if self.on_land:
            if not customers.geographic:
                raise InputError("--on-land (on_land=) needs latitude and longitude, but the customers are on a plane")
            from robustloc import atlas

            parts.append(atlas.land())
        return parts


NAMES = tuple(field.name for field in fields(Restrictions))


def _each(given: Any) -> Sequence[Any]:
    return () if given is None else given if isinstance(given, list | tuple) else [given]


def _area(source: Any, side: str, customers: Customers, settings: Settings, journal: Journal) -> Region:
    from robustloc.files import formats
    from robustloc.files.gis import shapes, systems
    from robustloc.files.tables import places

    def read(content: sources.Content, own: Settings, draft: Journal) -> Area:
        grid = formats.parse(content, own, draft)
        found = places.geometries(grid)
        if found is None or not (areas := shapes.are_districts(found.geometries)).any():
            raise InputError("there are no polygons; for a list of sites, use --candidates (candidates=)")
        if customers.low.size != 2:
            raise InputError(f"an area is for two dimensions, but the customers have {customers.low.size}")
        if not areas.all():
            draft.warn(f"There is no polygon on {grid.where_all((~areas).nonzero()[0])}, which restricts nothing")
        area = Area(systems.beside(replace(found, geometries=found.geometries[areas]), customers, draft))
        draft.note(f"The site must be {side} its {counted(int(areas.sum()), 'polygon')}")
        return area

    if isinstance(source, Region):
        return source
    with about(side):
        return _attempted(source, read, [Settings(beside=customers, outlines=True)], settings.encoding, journal)


def sites(source: Any, customers: Customers, settings: Settings, journal: Journal) -> Sites:
    """The file is read by itself, and failing that with the `settings` for columns and numbers of the customers'."""
    from robustloc.files.tables import table

    def read(content: sources.Content, own: Settings, draft: Journal) -> Sites:
        demand = table.read(content, own, draft)
        if demand.geographic != customers.geographic:
            kinds = ["x and y on a plane", "latitude and longitude"]
            raise InputError(
                f"its places are {kinds[demand.geographic]}, but the customers' are {kinds[customers.geographic]}; "
                "head the coordinates of both alike, or convert one of them"
            )
        if demand.points.shape[1] != customers.low.size:
            raise InputError(
                f"its places have {counted(demand.points.shape[1], 'coordinate')}, but the customers' have "
                f"{customers.low.size}"
            )
        points = build(demand, own, draft).points
        if demand.metres and customers.metres and demand.metres != customers.metres:
            points = points * (factor := demand.metres / customers.metres)
            draft.note(f"Multiplied the coordinates by {factor:.7g} to give them the unit of the customers'")
        if count := int(customers.swapped(points).sum()):
            far = counted(count, "far site")
            draft.warn(f"With latitude and longitude swapped, {far} would be among the customers. Check which is which")
        draft.note(f"Read {counted(len(points), 'site')}")
        return Sites(points, demand.names)

    if isinstance(source, Sites):
        return source
    unweighted = dict.fromkeys((*roles.WEIGHTS, "radius"), "")
    plain = Settings(columns=unweighted, skip_incomplete=settings.skip_incomplete, beside=customers)
    axes = {role: header for role, header in settings.columns.items() if roles.family(role)}
    marked = replace(plain, decimal=settings.decimal)
    attempts = [plain, *[marked] * bool(settings.decimal), *[replace(marked, columns=unweighted | axes)] * bool(axes)]
    return _attempted(source, read, attempts, settings.encoding, journal)


def _attempted(
    source: Any,
    read: Callable[[sources.Content, Settings, Journal], Part],
    attempts: Sequence[Settings],
    encoding: str | None,
    journal: Journal,
) -> Part:
    """The first reading that succeeds, or else the error of the first."""
    source, part = _with_part(source)
    name, errors = sources.name_of(source), []
    with about(name):
        content = sources.fetch(source, None, journal)
        if encoding and not content.encoding and not content.is_unicode():
            content.encoding = encoding
        for settings in attempts:
            draft = Journal(draft=True)
            try:
                found = read(replace(content, journal=draft), replace(settings, layer=part), draft)
            except InputError as error:
                errors.append(error)
            else:
                journal.adopt(draft, Path(name).name)
                return found
        if "--column" in str(errors[0]):
            raise InputError(f"{errors[0]}\nIn this file, rename the columns instead: --column is for the customers'")
        raise errors[0]


def _with_part(source: Any) -> tuple[Any, str | None]:
    """Splits FILE#LAYER, unless a file has that whole name."""
    if isinstance(source, str | os.PathLike) and not os.path.exists(text := os.fsdecode(source)):
        for at in (at for at, letter in enumerate(text) if letter == "#"):
            if os.path.isfile(os.path.expanduser(text[:at])):
                return text[:at], text[at + 1 :]
    return source, None
