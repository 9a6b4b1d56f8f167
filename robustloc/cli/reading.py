"""The options that say how a file is read and what model is made of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

from robustloc import files
from robustloc.cli import terminal
from robustloc.cli.flags import flag
from robustloc.errors import InputError


@dataclass(frozen=True)
class Reading:
    norm: Annotated[
        str | None, flag("Model", "NAME", "l2 (the default), l1, linf, or any p from 1, as in l1.5.", "--norm")
    ] = None
    radius: Annotated[
        float | None, flag("Model", "R", "Each customer may be anywhere within R of its place.", "--radius")
    ] = None
    weight_spread: Annotated[
        float | None, flag("Model", "SHARE", "Each weight may be off by this share: 0.2 is ±20%.")
    ] = None
    unit: Annotated[
        str | None, flag("Model", "NAME", "km (the default), mi or m; for --distances also h, min or s.", "--unit")
    ] = None
    rate: Annotated[
        float | None, flag("Model", "PRICE", "The cost of one unit of demand over one unit of distance.", "--rate")
    ] = None
    currency: Annotated[str | None, flag("Model", "NAME", "The money of --rate, as in EUR.", "--currency")] = None
    demand_per: Annotated[
        str | None, flag("Model", "PERIOD", "The demand is a week's, month's, quarter's or year's, as in week.")
    ] = None
    detour: Annotated[
        float | None, flag("Model", "FACTOR", "Roads are so many times the straight line, as in 1.3.", "--detour")
    ] = None
    inside: Annotated[
        list[str] | None, flag("Where", "FILE", "The site lies in this file's polygons. Repeatable.", "--inside")
    ] = None
    outside: Annotated[
        list[str] | None, flag("Where", "FILE", "The site lies outside this file's polygons. Repeatable.", "--outside")
    ] = None
    candidates: Annotated[str | None, flag("Where", "FILE", "The site is one of these places.", "--candidates")] = None
    on_land: Annotated[bool, flag("Where", None, "The site is not in a sea or a large lake.", "--on-land")] = False
    places: Annotated[
        str | None, flag("Postcodes", "FILE", "Look up postcodes or towns in this table or GeoNames file.", "--places")
    ] = None
    geocode: Annotated[
        str | None,
        flag("Postcodes", "COUNTRY", "Look them up in GeoNames' list, fetched once: US, or DE,AT.", "--geocode"),
    ] = None
    distances: Annotated[
        str | None, flag("Travel", "FILE", "A table of distances or times in --unit, matched by name.", "--distances")
    ] = None
    roads: Annotated[
        str | None, flag("Travel", "FILE", "Go by road, on an OpenStreetMap extract or a layer of lines.", "--roads")
    ] = None
    osrm: Annotated[str | None, flag("Travel", "URL", "Go by road, as this routing server says.", "--osrm")] = None
    travel: Annotated[
        str | None, flag("Travel", "COST", "What a route costs: distance (the default) or time.", "--travel")
    ] = None
    save_distances: Annotated[
        str | None, flag("Travel", "FILE", "Write the distances as .csv, to use again with --distances.")
    ] = None
    history: Annotated[
        str | None,
        flag("History", "COLUMN", "Sum the demand by period, from this column of dates or the columns FIRST:LAST."),
    ] = None
    per: Annotated[str | None, flag("History", "PERIOD", "week, month (the default), quarter or year.")] = None
    dates: Annotated[
        str | None, flag("History", "ORDER", "day-first, month-first or year-first, if the dates do not show it.")
    ] = None
    since: Annotated[str | None, flag("History", "PERIOD", "The first period to use, as in 2026-01.")] = None
    until: Annotated[str | None, flag("History", "PERIOD", "The last period to use.")] = None
    skip_period: Annotated[list[str] | None, flag("History", "PERIOD", "Leave this period out. Repeatable.")] = None
    scenarios: Annotated[
        str | None,
        flag("History", "COLUMN,COLUMN", "In place of a history: each column is a named future.", "--scenarios"),
    ] = None
    where: Annotated[
        list[str] | None, flag("Reading", "COLUMN=VALUE", "Use only these rows, as in Product=Tea. Repeatable.")
    ] = None
    column: Annotated[
        list[str] | None,
        flag("Reading", "ROLE=HEADER", "Which column to use, as in weight=Pallets or x=1. Repeatable."),
    ] = None
    sheet: Annotated[str | None, flag("Reading", "NAME", "The workbook's sheet.", "--sheet")] = None
    layer: Annotated[str | None, flag("Reading", "NAME", "The GIS file's layer, or * for all.", "--layer")] = None
    skip_incomplete: Annotated[
        bool, flag("Reading", None, "Leave out the rows that lack a value.", "--skip-incomplete")
    ] = False
    decimal: Annotated[str | None, flag("Reading", "MARK", "The decimal mark: . or ,", "--decimal")] = None
    encoding: Annotated[str | None, flag("Reading", "NAME", "The text encoding, as in cp1250.", "--encoding")] = None

    def load(self, file: str, existing: str | None = None, suppliers: str | None = None, **more: Any) -> files.Loaded:
        """`more` are further settings, from other groups of options."""
        columns: dict[str, str] = {}
        for pair in self.column or ():
            role, equals, header = pair.partition("=")
            if not equals or columns.setdefault(role.strip(), header) != header:
                raise InputError(f"--column takes ROLE=HEADER, once for each role, as in weight=Pallets; got {pair!r}")
        where: dict[str, list[str]] = {}
        for pair in self.where or ():
            header, equals, value = pair.partition("=")
            if not equals or not header.strip() or header.endswith(("!", "<", ">")):
                raise InputError(
                    f"--where takes COLUMN=VALUE, as in Product=Tea, and no other comparison; got {pair!r}"
                )
            where.setdefault(header.strip(), []).append(value)
        options = {name: value for name, value in vars(self).items() if value is not False and value != []}
        options.pop("column", None)
        options.update(columns=columns, where=where or None, skip_periods=options.pop("skip_period", None))
        options.update(existing=existing, suppliers=suppliers, **more)
        if not (self.roads or self.osrm or self.geocode) and not file.lower().endswith(".toml"):
            return files.load(file, **options)
        with terminal.progress("Reading") as advance:
            return files.load(file, lambda remark: advance(0, remark), **options)
