"""Sums each customer's demand in each period, from a table with a row for each order or a column for each period."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.escaping import MEAN, TOTAL
from robustloc.files.languages import any_of, mentions, months, terms, words
from robustloc.files.messages import SKIP_INCOMPLETE, Journal, column_option, counted, list_faults, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import columns, dates, futures, hints, periods, rows
from robustloc.files.tables.dates import DateError
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid, Rows
from robustloc.files.tables.timeline import LEFT_OUT, Timeline, choose_periods
from robustloc.model.scenarios import Scenarios

DATE = "history"
"""The role of the column of dates."""
_FEW = 5
"""Fewer customers than this may each have ordered once by chance."""
_ALWAYS_DENSE = 100_000
"""A matrix with no more cells than this is not worth the time that SciPy takes to import."""


@dataclass(frozen=True)
class History:
    """The `entries` that lie in the `timeline`. `period` is that of each, or None where each period has a column."""

    entries: DataRows
    timeline: Timeline
    period: Rows | None


def find_period_columns(grid: Grid, settings: Settings) -> dict[str, int]:
    """The column of dates, or those of the periods or futures, by role. It is empty if the table has none."""
    if (wanted := settings.history) is None:
        return futures.find_future_columns(grid, settings.scenarios or ())
    spans = [(wanted[:at], wanted[at + 1 :]) for at, letter in enumerate(wanted) if letter == ":"]
    for first, last in spans if wanted not in grid.headers else ():
        if (
            first.strip()
            and last.strip()
            and all(ends := (_find_period_header(grid, first), _find_period_header(grid, last)))
        ):
            start, stop = sorted((ends[0][0], ends[1][-1]))
            return {f"{roles.PERIOD}{j}": j for j in _drop_totals(grid, range(start, stop + 1))}
    return {DATE: columns.require_column(grid, DATE, wanted)} if wanted and columns.find_columns(grid, wanted) else {}


def refuse_missing_periods(grid: Grid, settings: Settings) -> None:
    futures.find_future_columns(grid, settings.scenarios or (), required=True)
    wanted = settings.history or ""
    for header in wanted.split(":") if wanted.count(":") == 1 else [wanted]:
        columns.require_column(grid, "the history (--history, history=)", header or ":")
    raise InputError("the history (--history, history=) takes a column's header, or FIRST:LAST")


def _find_period_header(grid: Grid, wanted: str) -> list[int]:
    """A header that is a date is shown as "Jan-26" and stored as 2026-01-01, so the month is enough to find it."""
    if found := columns.find_columns(grid, wanted) or columns.find_columns(grid, wanted.removesuffix(" 00:00:00")):
        return found
    month, bare = dates.month_start(wanted), dates.month_of(wanted)
    starts = [dates.month_start(header) for header in grid.headers]
    return [j for j, start in enumerate(starts) if start and (start == month or start.month == bare)]


def _drop_totals(grid: Grid, span: range) -> list[int]:
    """Without empty columns, other measures, and sums of others, such as "Total" or a quarter among months."""
    found = [j for j in span if grid.headers[j] or grid.is_filled(j)]
    if found and (measure := _measure(grid.headers[found[0]])) and measure == _measure(grid.headers[found[-1]]):
        found = [j for j in found if _measure(grid.headers[j]) == measure]
    plain = [j for j in found if not re.search(rf"(?i)\b(?:{TOTAL}|{MEAN}|ytd)\b", grid.headers[j])]
    found = plain if len(plain) > 1 else found
    grains = {j: dates.grain_of(grid.headers[j]) for j in found}
    finest = min(filter(None, grains.values()), key=dates.GRAINS.index, default=None)
    if finest and 2 * sum(grain == finest for grain in grains.values()) > len(found):
        return [
            j for j in found if grains[j] == finest or not (grains[j] or re.match(r"(?i)(h|fy) ?\d", grid.headers[j]))
        ]
    return found


def _measure(header: str) -> list[str]:
    """What a header says besides its period: "qty" in "Jan Qty", which may stand beside "Jan Value"."""
    letters = re.findall(r"[^\W\d_]+", " ".join(words(header)))
    return [word for word in letters if word not in months() and not mentions(word, *hints.TIME)]


def fill_empty_periods(entries: DataRows, journal: Journal) -> DataRows:
    """In a column for a period, an empty cell or a dash says that nothing was ordered."""
    values, count = dict(entries.values), 0
    for role, j in entries.used.items():
        if role.startswith(roles.PERIOD) and np.isnan(values[role]).any():
            none = entries.cells(j).str.contains(r"^[$€£]?\s*[-–—]?\s*€?$").to_numpy()
            none = none & ~rows.find_failed_rows(entries.grid, [j])[entries.rows]
            values[role], count = np.where(none, 0, values[role]), count + int(none.sum())
    if count:
        journal.note(f"Counted {counted(count, 'empty cell')} of the periods as 0")
    return replace(entries, values=values)


def assign_periods(entries: DataRows, settings: Settings, journal: Journal) -> History:
    """Finds the periods, and drops the rows or columns of those that the settings leave out."""
    if DATE in entries.used:
        timeline, period = _group_by_date(entries, settings, journal)
        if (kept := period != LEFT_OUT).all():
            return History(entries, timeline, period)
        return History(entries.select(kept), timeline, period[kept])
    wide = [role for role in entries.used if role.startswith(roles.PERIOD)]
    timeline = _group_by_header(entries.grid, [entries.used[role] for role in wide], settings, journal)
    out = {role for role, at in zip(wide, timeline.of_cell, strict=True) if at == LEFT_OUT}
    values = {role: column for role, column in entries.values.items() if role not in out}
    return History(replace(entries, values=values), timeline, None)


def sum_periods(history: History, customer: Rows, count: int, settings: Settings, journal: Journal) -> dict[str, Any]:
    """The scenarios of `count` customers, with their mean, least and greatest. `customer` says whose each entry is."""
    entries, timeline, period = history.entries, history.timeline, history.period
    if period is not None:
        amounts = entries.values["weight"] if "weight" in entries.values else _count_rows(entries, settings, journal)
    else:
        every = [role for role in entries.used if role.startswith(roles.PERIOD)]
        wide = {role: at for role, at in zip(every, timeline.of_cell, strict=True) if at != LEFT_OUT}
        amounts = np.concatenate([entries.values[role] for role in wide])
        if idle := [role for role in wide if not entries.values[role].any()]:
            labels = listed([entries.grid.label(entries.used[role]) for role in idle], 6)
            journal.warn(
                f"No customer has any demand in the column {labels}. Such a period counts as 0, and so makes every "
                "lowest weight 0. If it is still to come, end the history before it with --until (until=); if its "
                f"data are missing, leave it out with {periods.skip_option(timeline.names[wide[idle[0]]])}"
            )
        period, customer = np.repeat(list(wide.values()), len(customer)), np.tile(customer, len(wide))
    sums = pl.DataFrame({"customer": customer, "period": period, "amount": amounts})
    sums = sums.group_by("customer", "period", maintain_order=True).agg(pl.col("amount").sum())
    who, amount = sums["customer"].to_numpy(), sums["amount"].to_numpy()
    if returns := int((amounts < 0).sum()):
        journal.note(f"Took {counted(returns, 'negative amount')} for returns, which lower the sum of their period")
    if below := int((amount < -1e-9 * np.abs(amounts).max()).sum()):
        journal.warn(f"Returns exceed a customer's orders in {counted(below, 'period')}; each such sum counts as 0")
    amount = np.maximum(amount, 0)
    low, high = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(low, who, amount)
    np.maximum.at(high, who, amount)
    active = np.bincount(who, minlength=count)
    length = len(timeline.names)
    low[active < length] = 0
    journal.note(f"The history has {counted(count, 'customer')} and {timeline.describe()}")
    if length == 1:
        journal.warn("The history has only one period, so it gives no ranges")
    elif active.max() == 1 and count >= _FEW:
        journal.warn(
            "No customer has rows in more than one period, so every lowest weight is 0. Rows are one customer's only "
            "if they agree in name and place"
        )
    mean = np.clip(np.bincount(who, amount, count) / length, low, high)
    matrix = _build_matrix(sums["period"].to_numpy(), who, amount, (length, count))
    scenarios = Scenarios(matrix, tuple(timeline.names), period=timeline.length)
    return {"weight": mean, "weight_low": low, "weight_high": high, "scenarios": scenarios}


def _build_matrix(period: Rows, customer: Rows, amount: Array, shape: tuple[int, int]) -> Any:
    """A dense matrix takes 8 bytes for every cell, and a sparse one 12 for each filled cell. The smaller is built."""
    filled = amount > 0
    if shape[0] * shape[1] <= max(_ALWAYS_DENSE, 1.5 * filled.sum()):
        matrix = np.zeros(shape)
        matrix[period, customer] = amount
        return matrix
    from scipy.sparse import csr_array

    return csr_array((amount[filled], (period[filled].astype(np.int32), customer[filled].astype(np.int32))), shape)


def _count_rows(entries: DataRows, settings: Settings, journal: Journal) -> Array:
    rest = hints.find_unused(entries.grid, entries.used.values())
    if "weight" in settings.columns or not hints.warn_of_amounts("Each row counts as 1", entries.grid, rest, journal):
        journal.note("There is no weight column, so each row counts as 1")
    return np.ones(len(entries.rows))


def find_amount_column(grid: Grid, used: Mapping[str, int], journal: Journal) -> dict[str, int]:
    """The one column of an order export that has a word for weight among others, as "Qty ordered" has."""
    if DATE not in used or "weight" in used:
        return {}
    rest = hints.find_unused(grid, used.values())
    found = [j for j in hints.find_quantities(grid, rest) if mentions(grid.headers[j], "weight")]
    if len(found) != 1 or mentions(header := grid.headers[found[0]], "low", "high", "identifier", "rate"):
        return {}
    # Any other word may turn an amount into something else, as in "multiple deliveries" or "sales tax".
    known = any_of(term for topic in ("weight", "quantity", "kind", "unit", "order") for term in terms(topic))
    if not re.fullmatch(f"{known}++", roles.key(header)):
        journal.warn(
            f"The column {quoted(header)} is taken as the weight, though its header does not plainly say so. Confirm "
            f"it with {column_option(weight=header)}, or count the rows with {column_option(weight='')}"
        )
    return {"weight": found[0]}


def _group_by_date(entries: DataRows, settings: Settings, journal: Journal) -> tuple[Timeline, Rows]:
    """The periods, and that of each entry."""
    if len(undated := np.flatnonzero(entries.find_missing(DATE))):
        column = entries.used[DATE]
        faults = [f"{entries.place(DATE, at)}: {_explain_no_date(entries, at, column)}" for at in undated[:10]]
        raise InputError(
            f"{list_faults(faults, len(undated))}\nTo leave out the rows that lack a value, use {SKIP_INCOMPLETE}"
        )
    written = entries.cells(entries.used[DATE])
    originals = written.unique(maintain_order=True)
    cells = _add_years(
        entries, written.replace_strict(originals, dates.strip_times(originals, entries.grid.serial_shift)), journal
    )
    distinct = cells.unique(maintain_order=True)
    try:
        found = periods.assign_periods(distinct.to_list(), settings, journal)
    except DateError as error:
        raise InputError(f"{entries.place(DATE, int((cells == error.cell).arg_max() or 0))}: {error}") from None
    column = entries.used[DATE]
    header = entries.grid.headers[column]
    if (roles.role_of(header) or mentions(header, "id")) and not mentions(header, *hints.TIME):
        journal.warn(
            f"The periods are taken from the column {entries.grid.label(column)}, which seems not to hold times"
        )
    return found, cells.replace_strict(distinct, found.of_cell, return_dtype=pl.Int64).to_numpy()


def _explain_no_date(entries: DataRows, at: int, column: int) -> str:
    row = int(entries.rows[at])
    return "there is no date" if entries.grid.cells(row)[column] else entries.grid.explain_empty(row, column)


def _add_years(entries: DataRows, cells: pl.Series, journal: Journal) -> pl.Series:
    """Months, weeks or quarters with their year, if that has a column of its own. Otherwise all Januaries were one."""
    grid, header = entries.grid, entries.grid.headers[entries.used[DATE]]
    if (
        cells.str.contains(r"[0-9]{4}|[0-9]+[^0-9]+[0-9]|[[:alpha:]]{3}[-' ][0-9]{2}$").any()
        and not cells.str.contains(r"^[[:alpha:]]+ ?[0-9]$").any()
    ):
        return cells
    for j in hints.find_unused(grid, entries.used.values()):
        if mentions(grid.headers[j], "year") and (years := entries.cells(j)).str.contains(r"^(FY ?)?[0-9]{2,4}$").all():
            journal.note(f"Took the year of each period from the column {grid.label(j)}")
            grain = next((grain for grain in ("week", "quarter", "month") if mentions(header, grain)), None)
            mark = min(terms(grain, "en"), key=len) if grain else "period"
            bare = cells.str.contains("^[0-9]+$").all()
            return years.str.strip_prefix("FY").str.strip_chars() + (f" {mark} " if bare else " ") + cells
    return cells


def _group_by_header(grid: Grid, wide: Sequence[int], settings: Settings, journal: Journal) -> Timeline:
    """Each column is a period, unless `per` gathers them."""
    span = f"from column {grid.label(wide[0])} to {grid.label(wide[-1])}"
    if between := [grid.label(j) for j in range(wide[0], wide[-1]) if j not in wide and grid.headers[j]]:
        journal.note(f"Left the column {listed(between)} out of the history, as a total or another measure")
    headers = dates.strip_times(pl.Series([grid.option_name(j) for j in wide]), grid.serial_shift).to_list()
    if not settings.per:
        journal.note(f"Took the periods {span}")
        return choose_periods(periods.arrange_headers(headers, settings.dates), settings, journal)
    if len(set(headers)) < len(headers):
        raise InputError(f"the headers {span} repeat, so --per (per=) needs them with their years")
    try:
        return periods.assign_periods(headers, settings, journal)
    except DateError as error:
        raise InputError(f"the header {error}") from None
