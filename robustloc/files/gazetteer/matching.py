"""Finds the entries of a gazetteer for each postcode or town, or says why there are none. It never guesses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import polars as pl

from robustloc.files.gazetteer import extent, spelling
from robustloc.files.gazetteer.entries import Gazetteer
from robustloc.files.messages import listed

UNKNOWN = "is not listed"


class Match(NamedTuple):
    """The `entries` of one place, or none and the `fault`, which completes a sentence that starts with the place."""

    entries: Sequence[int] = ()
    fault: str = ""


def match_postcodes(gazetteer: Gazetteer, asked: pl.DataFrame) -> list[Match]:
    """`asked` has the columns postcode and country. A code that several countries have needs its country."""
    codes = [spelling.split_country(code) for code in spelling.tidy_postcodes(asked["postcode"])]
    spellings = [spelling.list_spellings(code, keep_zeros=gazetteer.published) for _, code in codes]
    index = _index_entries([gazetteer.postcodes], (form for forms in spellings for form in forms))
    matches = []
    for (prefix, _), forms, country in zip(codes, spellings, asked["country"], strict=True):
        best: dict[str, list[int]] = {}
        for form in filter(index.__contains__, reversed(forms)):  # a better spelling replaces a worse one
            best |= _group_by_country(gazetteer, index[form])
        matches.append(_choose_country(best, prefix or spelling.identify_country(country)))
    return matches


def match_towns(gazetteer: Gazetteer, asked: pl.DataFrame) -> list[Match]:
    """`asked` has the columns town, region and country. Without a region, a town may be written "Portland, ME"."""
    parts = asked["town"].str.extract_groups(r"^(.+),([^,]+)$").struct.unnest().fill_null("")
    whole, first, last = map(spelling.fold_names, (asked["town"], *parts))
    regions = spelling.fold_regions(asked["region"])
    names = [spelling.fold_names(gazetteer.texts["town"], umlauts=umlauts) for umlauts in (False, True)]
    index = _index_entries(names, [*whole, *first])
    matches = []
    for town, start, end, region, country in zip(whole, first, last, regions, asked["country"], strict=True):
        name, division = (town, region) if town in index or region else (start, end)
        matches.append(_choose_town(gazetteer, index.get(name, []), division, spelling.identify_country(country)))
    return matches


def _index_entries(columns: Sequence[pl.Series], wanted: Iterable[str]) -> dict[str, list[int]]:
    """The entries that have each of the `wanted` texts in one of some columns."""
    keys = pl.concat([column.alias("key").to_frame().with_row_index() for column in columns])
    keys = keys.filter(pl.col("key").is_in(pl.Series(list(set(wanted) - {""}), dtype=pl.String).implode()))
    return dict(keys.unique().sort("index").group_by("key").agg("index").rows())


def _group_by_country(gazetteer: Gazetteer, entries: Iterable[int]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[gazetteer.countries[entry]].append(entry)
    return groups


def _choose_country(groups: dict[str, list[int]], country: str) -> Match:
    fitting = [code for code in groups if not country or code in (country, "")]
    if len(fitting) == 1:
        return Match(groups[fitting[0]])
    if fitting:
        return Match(fault=f"is ambiguous: it is in {listed(sorted(fitting))}; give its country")
    return Match(fault=f"is listed only for {listed(sorted(groups))}" if groups else UNKNOWN)


def _choose_town(gazetteer: Gazetteer, namesakes: list[int], region: str, country: str) -> Match:
    entries = namesakes
    if region and namesakes:
        # A state comes before a county of the same name.
        divisions = [gazetteer.divisions.row(entry) for entry in namesakes]
        in_state = [entry for entry, own in zip(namesakes, divisions, strict=True) if region in own[:2]]
        entries = in_state or [e for e, own in zip(namesakes, divisions, strict=True) if region in own or not any(own)]
        if not entries:
            return Match(fault=f"is listed only in {listed(_list_distinct(gazetteer, namesakes, 'region'), 4)}")
    match = _choose_country(_group_by_country(gazetteer, entries), country)
    if len(match.entries) > 1:
        if len(regions := _list_distinct(gazetteer, match.entries, "region")) > 1:
            return Match(fault=f"is ambiguous: it is in {listed(regions, 4)}; give its region or postcode")
        town = extent.find_one_town(gazetteer, match.entries)
        return Match(town, "" if town else "is ambiguous: places of that name lie far apart; give its postcode")
    return match


def _list_distinct(gazetteer: Gazetteer, entries: Sequence[int], column: str) -> list[str]:
    return sorted(set(gazetteer.texts[column].gather(list(entries))) - {""})
