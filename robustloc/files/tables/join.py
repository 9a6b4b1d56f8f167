"""Takes the weights from another sheet of a workbook, whose rows name the customers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.languages import any_of, mentions, terms
from robustloc.files.messages import SKIP_INCOMPLETE, Journal, counted, listed, option, prefix_errors, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import columns, conditions, customers, futures, header, hints, history, numbers, rows
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid, Rows

_EXAMINED = 12
"""The key is looked for in this many columns of each sheet."""


@dataclass(frozen=True)
class _Link:
    """Another sheet's column `key`, whose cells are mostly those of the customers' column `own`.

    It is `doubtful` if the two headers speak of different things, or if another column would fit as well.
    """

    grid: Grid
    key: int
    own: int
    doubtful: bool


def join_weights(places: DataRows, settings: Settings, journal: Journal) -> dict[str, Any] | None:
    """Each customer's weights, or None. What stands in the way is a warning, unless the weights were asked for."""
    asked = settings.has_scenarios or bool(settings.where) or any(map(settings.columns.get, roles.WEIGHTS))
    links = [link for link in _find_links(places, journal) if _has_demand(link, settings)]
    try:
        if len(links) > 1:
            headed = [link for link in links if set(roles.roles_of(link.grid.headers)) & set(roles.WEIGHTS)]
            if len(links := headed if len(headed) == 1 else links) > 1:
                sheets = listed([quoted(link.grid.sheet) for link in links])
                raise InputError(f"the demand could be on any of the sheets {sheets}; hide all but one")
        if not links:
            return None
        draft = Journal(draft=True)
        with prefix_errors(f"the sheet {quoted(links[0].grid.sheet)} seems to hold the demand, but cannot be joined"):
            found = _join_sheet(places, links[0], settings, draft)
    except InputError as error:
        if asked:
            raise
        journal.warn(f"Every weight is 1: {error}")
        return None
    journal.adopt(draft, f"Sheet {quoted(links[0].grid.sheet)}")
    return found


def _normalise_keys(cells: pl.Series) -> pl.Series:
    """A key stays the same if a spreadsheet drops its leading zeros."""
    return cells.str.to_lowercase().str.replace_all(r"\s+", " ").str.replace(r"^0+([0-9]+)$", "${1}")


def _find_links(places: DataRows, journal: Journal) -> Iterator[_Link]:
    """For each sheet without places of its own, the likeliest pair of columns by which it names the customers."""
    own: dict[int, pl.Series] = {}
    for raw in places.grid.neighbours():
        if header.find_header(raw.top, {})[1]:
            continue
        others = [j for j in range(places.grid.text.width) if j not in {places.used[role] for role in places.values}]
        every = np.append(places.rows, places.unwanted)
        own = own or {j: _normalise_keys(places.grid.column(j, every)) for j in others[:_EXAMINED]}
        grid, ranked = _apply_header(raw, own.values()), []
        for key in (j for j, text in enumerate(grid.headers) if j < _EXAMINED or roles.role_of(text) == "name"):
            cells = _normalise_keys(grid.column(key))
            cells = cells.filter((cells != "") & ~cells.str.contains(rows.LABEL))
            numeric = cells.str.contains(r"^[0-9.,]+$").all()
            for j, known in own.items() if len(cells) else ():
                alike = _are_alike(places.grid.headers[j], grid.headers[key])
                share = cells.is_in(known.implode()).sum() / len(cells)
                ours, theirs = _find_subject(places.grid.headers[j]), _find_subject(grid.headers[key])
                same = bool(theirs) and theirs == (ours or _find_subject(places.grid.sheet))
                clash = bool(numeric and ours and theirs and not same)
                # Small whole numbers agree by chance, so their headers must agree too.
                if share >= 0.5 and (alike or not numeric):
                    equal = roles.key(places.grid.headers[j]) == roles.key(grid.headers[key])
                    rank = known.is_unique().all(), not clash, same and (numeric or share > 0.9), share, equal, alike
                    ranked.append((rank, _Link(grid, key, j, clash)))
        if ranked:
            best, link = max(ranked, key=lambda pair: pair[0])
            rivals = [other.key for rank, other in ranked if rank[:3] == best[:3] and other.own == link.own]
            yield replace(link, doubtful=link.doubtful or len({tuple(grid.sample(key)) for key in rivals}) > 1)
        elif any(mentions(text, "weight") for text in (raw.sheet, *grid.headers[:_EXAMINED]) if len(text) < 60):
            journal.warn(
                f"The sheet {quoted(raw.sheet)} may hold the demand, but it is not used, since none of its columns "
                "names the customers. Copy the demand into a column beside the coordinates"
            )


def _find_subject(text: str) -> str:
    """What a header or a sheet's name is about: "store" in "Store ID", "StoreNo" and "Stores", and nothing in "ID"."""
    label = any_of(terms("id") | terms("name"))
    return re.sub(f"^{label}|{label}$", "", roles.key(text)).removesuffix("s")


def _apply_header(raw: Grid, known: Iterable[pl.Series]) -> Grid:
    """A sheet under its header. A row that starts with a customer is data, so the header is above it, if anywhere."""
    at = header.find_fullest_row(raw)
    start = _normalise_keys(pl.Series([next(filter(None, raw.top[at]), "")])).item()
    if not any((keys == start).any() for keys in known):
        return header.take_header(raw, at, {}, Journal(draft=True))
    if at and sum(map(bool, raw.top[at - 1])) >= sum(map(bool, raw.top[at])) - 1 > 0:
        return replace(raw.after(at), headers=raw.top[at - 1])
    return replace(raw.after(at), headers=[""] * raw.text.width)


def _are_alike(one: str, other: str) -> bool:
    labels = [roles.role_of(text) == "name" or mentions(text, "id") for text in (one, other)]
    foreign = [mentions(text, "id") and roles.role_of(text) != "name" for text in (one, other)]
    return roles.key(one) == roles.key(other) != "" or (all(labels) and not any(foreign))


def _has_demand(link: _Link, settings: Settings) -> bool:
    grid = link.grid
    if settings.has_scenarios:
        return bool(history.find_period_columns(grid, settings))
    if given := [text for role, text in settings.columns.items() if text and role in roles.WEIGHTS]:
        return all(columns.find_columns(grid, text) for text in given)
    rest = hints.find_unused(grid, [link.key])
    headed = any(roles.role_of(grid.headers[j]) in roles.WEIGHTS for j in rest)
    return headed or bool(hints.find_quantities(grid, rest) or hints.find_period_span(grid, rest))


def _join_sheet(places: DataRows, link: _Link, settings: Settings, journal: Journal) -> dict[str, Any]:
    entries = _read_demand_rows(link, settings, journal)
    entries, customer = _match_customers(places, entries, link, settings, journal)
    dated = None if settings.history is None else history.assign_periods(entries, settings, journal)
    if dated:
        entries, customer = dated.entries, customer[np.searchsorted(entries.rows, dated.entries.rows)]
    entries.require_numbers()
    count, grid = len(places.rows), link.grid
    taken = listed([grid.label(j) for role, j in entries.used.items() if role != "name"], 4)
    journal.note(
        f"Joined the demand in {taken} to the customers, by {grid.label(link.key)} = {places.grid.label(link.own)}"
    )
    if link.doubtful:
        journal.warn(
            f"Its column {grid.label(link.key)} is taken to name the customers of {places.grid.label(link.own)}. If "
            "another one does, give that the same header on both sheets"
        )
    if len(absent := np.setdiff1d(np.arange(count), customer)):
        journal.warn(
            f"It has no row for the customer on {places.grid.where_all(places.rows[absent])}, whose weight is 0"
        )
    if dated:
        return history.sum_periods(dated, customer, count, settings, journal)
    if len(customer) > count - len(absent):
        journal.note("Added up the rows of each customer")
        hints.warn_of_recurring_customers(entries, customer[:, None].astype(float), journal)
    if settings.scenarios:
        return {"scenarios": futures.collect_futures(entries, customer, count)}
    return {role: np.bincount(customer, values, count).astype(float) for role, values in entries.values.items()}


def _read_demand_rows(link: _Link, settings: Settings, journal: Journal) -> DataRows:
    """The rows of the other sheet, with their weights."""
    periods = history.find_period_columns(link.grid, settings)
    grid = replace(link.grid, reserved=frozenset({link.key, *periods.values()}))
    grid = customers.fill_merged_cells(
        grid, [link.key, *([periods[history.DATE]] if history.DATE in periods else [])], journal
    )
    used = dict(periods)
    if not periods or history.DATE in periods:
        given = {role: text for role, text in settings.columns.items() if role in roles.WEIGHTS}
        used |= columns.assign_weights(grid, replace(settings, columns=given), journal)
    if not used:
        rest = hints.find_unused(grid, ())
        if span := hints.find_period_span(grid, rest):
            raise InputError(f"it has a column for each period; use {option('history', span)}")
        amounts = hints.find_quantities(grid, rest)
        is_demand = roles.role_of(link.grid.sheet) == "weight" or mentions(
            f"{link.grid.sheet} {grid.headers[amounts[0]]}", "kind"
        )
        if len(amounts) > 1 or not is_demand:
            raise InputError(f"choose its column, as in {hints.suggest_weight(grid, amounts)}")
        used = {"weight": amounts[0]}
    values = numbers.parse(grid, {r: j for r, j in used.items() if r != history.DATE}, settings.decimal, journal)
    filled = grid.containing(r"\S", [link.key, *used.values()]) | rows.find_failed_rows(
        grid, [link.key, *used.values()]
    )
    entries = DataRows(grid, {"name": link.key, **used}, values, np.arange(grid.text.height)).select(filled)
    return entries if settings.scenarios else history.fill_empty_periods(entries, journal)


def _match_customers(
    places: DataRows, entries: DataRows, link: _Link, settings: Settings, journal: Journal
) -> tuple[DataRows, Rows]:
    """The entries that are wanted and are not totals, and the customer of each."""
    known = _normalise_keys(places.cells(link.own))
    if (twice := known.is_duplicated() & (known != "")).any():
        where = places.grid.where_all(places.rows[twice.to_numpy()])
        raise InputError(f"the customers on {where} share values in column {places.grid.label(link.own)}")
    numbered = {key: at for at, key in enumerate(known) if key}

    def customers_of(some: DataRows) -> Rows:
        return (
            _normalise_keys(some.cells(link.key)).replace_strict(numbered, default=-1, return_dtype=pl.Int64).to_numpy()
        )

    grid = entries.grid
    texts = [j for j in range(grid.text.width) if j != link.key]
    totals = (customers_of(entries) < 0) & grid.containing(rows.PART_LABEL, range(grid.text.width), entries.rows)
    totals |= grid.containing(rows.LABEL, texts, entries.rows) & _have_others(customers_of(entries))
    if len(entries.rows) > 2 and not entries.cells(link.key)[-1] and entries.values:
        totals[-1] |= all(np.isclose(np.nansum(values[~totals]), 2 * values[-1]) for values in entries.values.values())
    if totals.any():
        journal.note(f"Skipped {grid.where_all(entries.rows[totals])}: a total or average")
    entries = conditions.select_rows(entries.select(~totals), settings.where or {}, journal)
    if len(places.unwanted):
        unwanted = _normalise_keys(places.grid.column(link.own, places.unwanted)).implode()
        theirs = _normalise_keys(entries.cells(link.key)).is_in(unwanted).to_numpy() & (customers_of(entries) < 0)
        if theirs.all():
            raise InputError("it has no row for the customers that --where (where=) keeps")
        entries = entries.select(~theirs)
    if settings.skip_incomplete:
        entries = entries.drop_incomplete(
            [role for role in entries.used if role != "name"], journal, customers_of(entries) < 0
        )
    if len(unknown := entries.rows[customers_of(entries) < 0]):
        raise InputError(
            f"in {counted(len(unknown), 'row')} ({grid.where_all(unknown)}), the column {grid.label(link.key)} has a "
            f"customer that the table of places lacks; to leave such rows out, use {SKIP_INCOMPLETE}"
        )
    return entries, customers_of(entries)


def _have_others(customer: Rows) -> np.ndarray:
    """Whether each row's customer has further rows, of which it could be the total."""
    return np.bincount(customer + 1)[customer + 1] > 1
