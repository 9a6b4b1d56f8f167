"""Opens the gazetteer that `--places` or `--geocode` names: GeoNames' postal files, or a table of the user's own."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files import roles, sources
from robustloc.files.demand import build_problem
from robustloc.files.formats import detection
from robustloc.files.gazetteer import geonames, spelling
from robustloc.files.gazetteer.entries import TEXTS, Gazetteer
from robustloc.files.messages import Journal, listed, prefix_errors, quoted
from robustloc.files.restrictions import split_part
from robustloc.files.settings import Settings
from robustloc.files.tables import addresses, table
from robustloc.files.tables.grid import Grid

_ROW = "(number of the row)"


def open_gazetteer(settings: Settings, journal: Journal) -> Gazetteer:
    if settings.places is not None and settings.geocode is not None:
        raise InputError("give either a table of places (--places, places=) or a country (--geocode, geocode=)")
    if settings.places is not None:
        with prefix_errors("places"):
            return _open_file(settings.places, settings.encoding, journal)
    from robustloc.files.gazetteer.download import load_country

    countries = _parse_countries(settings.geocode)
    with prefix_errors("geocode"):
        entries = pl.concat([load_country(country, journal) for country in countries])
    return _from_geonames(f"GeoNames' list for {listed(countries)}", entries, journal)


def _parse_countries(given: Any) -> list[str]:
    names = given if isinstance(given, list | tuple) else str(given).split(",")
    codes = [spelling.identify_country(str(name)) for name in names]
    if not codes or not all(re.fullmatch("[A-Z]{2}", code) for code in codes):
        raise InputError(f"--geocode (geocode=) takes a country's code, as in US or DE,AT,CH; got {quoted(given)}")
    return list(dict.fromkeys(codes))


def _from_geonames(name: str, entries: pl.DataFrame, journal: Journal) -> Gazetteer:
    if entries.is_empty():
        raise InputError("no postcode in it has coordinates")
    journal.note(geonames.CREDIT)
    return Gazetteer(name, entries.select(TEXTS), entries.select("lon", "lat").to_numpy())


def _open_file(source: Any, encoding: str | None, journal: Journal) -> Gazetteer:
    source, part = split_part(source)
    with prefix_errors(name := sources.name_of(source)):
        content = sources.fetch(source, None, journal)
        if part is None and (entries := geonames.parse_postal_file(content.data)) is not None:
            return _from_geonames(Path(name).name, entries, journal)
        if encoding and not content.encoding and not content.is_unicode():
            content.encoding = encoding
        draft, own = Journal(draft=True), Settings(layer=part, skip_incomplete=True, columns_fixed=True)
        found = _from_table(Path(name).name, detection.parse(replace(content, journal=draft), own, draft), own, draft)
    journal.adopt(draft, found.name)
    return found


def _from_table(name: str, grid: Grid, settings: Settings, journal: Journal) -> Gazetteer:
    """The table is read like one of customers, whose names are the numbers of their rows."""
    keys = {role: found[0] for role in roles.ADDRESS if (found := addresses.find_columns(grid.headers, role))}
    if not keys.keys() & {"postcode", "town"}:
        headers = listed([quoted(header) for header in grid.headers if header])
        raise InputError(f"there is no column of postcodes or towns among {headers}; head it 'postcode' or 'town'")
    regions = addresses.find_columns(grid.headers, "region")
    keys |= dict(zip(("region", "region_code", "county", "community"), regions, strict=False))
    filled = pl.Series(grid.containing(r"\S", keys.values()))
    number = pl.int_range(grid.text.height, eager=True).set(~filled, None)
    numbered = grid.add_column(_ROW, number.cast(pl.String), number.cast(pl.Float64))
    settings = replace(settings, columns={"name": _ROW, **dict.fromkeys(roles.WEIGHTS, "")})
    reading = Journal(draft=True)
    read = table.read_points(numbered, settings, reading)
    problem = build_problem(read, settings, reading)  # this names the faulty rows, and converts the radii to km
    if read.points.shape[1] > 2:
        raise InputError(f"its places have {read.points.shape[1]} coordinates, but postcodes and towns have two")
    journal.warnings += reading.warnings
    rows = np.array([int(row or -1) for row in read.names or ()])
    kept = rows >= 0
    texts = {key: grid.column(keys[key], rows[kept]) if key in keys else [""] * int(kept.sum()) for key in TEXTS}
    radii = problem.radius[kept] if "radius" in read.values else None
    return Gazetteer(name, pl.DataFrame(texts), read.points[kept], read.geographic, radii, published=False)
