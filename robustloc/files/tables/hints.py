"""Finds unused columns that may hold weights, bounds or periods, and warns of them."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.files import roles
from robustloc.files.languages import mentions, terms
from robustloc.files.messages import Journal, column_option, listed, option
from robustloc.files.settings import Settings
from robustloc.files.tables import dates, numbers
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid

_EXAMINED = 200
"""Only this many unused columns are looked into."""
_YEAR = r"(?i)(?:FY ?)?(?:19|20)\d\d(?:[-/]\d+)?|FY ?\d\d"
TIME = ("time", "week", "month", "quarter", "year")


def find_unused(grid: Grid, used: Collection[int]) -> list[int]:
    taken = {*used, *grid.reserved}
    return [j for j in range(grid.text.width) if j not in taken][:_EXAMINED]


def find_quantities(grid: Grid, columns: Sequence[int]) -> list[int]:
    """The columns that look like amounts, with those whose headers say so first."""
    found = [j for j in columns if _is_quantity(grid, j)]
    return sorted(found, key=lambda j: not names_a_quantity(grid.headers[j]))


def names_a_quantity(header: str) -> bool:
    return mentions(header, "weight", "quantity") or roles.may_count(header)


def suggest_weight(grid: Grid, amounts: Sequence[int]) -> str:
    """The option for the likeliest of some `find_quantities`. It names a column only if something speaks for it."""
    for j in amounts:
        header = grid.headers[j]
        stem = any(term in roles.key(header) for term in terms("weight") | terms("quantity") if len(term) > 5)
        stem = stem or "pop" in roles.key(header)
        plural = re.search(r"(?<![isu])s$", header.lower())
        if not header or names_a_quantity(header) or stem or plural:
            return column_option(weight=grid.option_name(j))
    return column_option(weight="HEADER")


def _is_quantity(grid: Grid, column: int) -> bool:
    header = grid.headers[column]
    role, counts = roles.role_of(header), names_a_quantity(header)
    if roles.family(role) or (role == "name" and not roles.may_count(header)) or roles.key(header) in ("#", "unnamed0"):
        return False
    last = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header.strip())[-1]
    if mentions(last if counts else header, "identifier", "address") or (not counts and mentions(header, *TIME)):
        return False
    if not counts and re.search(r"(?:id|code|cd|nr|num|fp|zip|rank)\d*$", roles.key(header)):
        return False
    values, cells = numbers.sample_numbers(grid, column), grid.sample(column)
    if 2 * np.isfinite(values).sum() <= len(values) or (values < 0).mean() > 0.2:
        return False
    return counts or not _look_like_codes(values[np.isfinite(values)], cells, bool(header) or column > 0)


def _look_like_codes(values: np.ndarray, cells: Sequence[str], headed: bool) -> bool:
    """Whether whole numbers count the rows, have leading zeros, or are all as long as postcodes and years are."""
    if (values != values.round()).any():
        return False
    if any(re.fullmatch(r"0\d+", cell) for cell in cells) or (not headed and len(values) < 3):
        return True
    if len(values) < 3:
        return False
    if (np.diff(np.sort(values)) == 1).all() or ((values >= 1900) & (values <= 2100)).all():
        return True
    lengths = {len(f"{value:.0f}") for value in values}
    return len(lengths) == 1 and min(lengths) >= 5 and bool((values % 10).any())


def find_period_span(grid: Grid, columns: Sequence[int]) -> str | None:
    """FIRST:LAST, if several columns of numbers are headed by periods."""
    found = [j for j in columns if dates.names_a_period(grid.headers[j]) and numbers.is_numeric(grid, j)]
    return f"{grid.headers[found[0]]}:{grid.headers[found[-1]]}" if len(found) > 1 else None


def find_time_columns(grid: Grid, columns: Sequence[int]) -> list[int]:
    """Those that are headed by a word for time, or that hold dates or names of periods."""
    return [
        j
        for j in columns
        if (mentions(grid.headers[j], *TIME) and not names_a_quantity(grid.headers[j].lower().replace("order", "")))
        or dates.are_dates(cells := grid.sample(j)[:20])
        or (
            cells
            and all(re.fullmatch(_YEAR, cell) or (cell[0].isalpha() and dates.names_a_period(cell)) for cell in cells)
        )
    ]


def warn_of_unused_weights(grid: Grid, used: Mapping[str, int], settings: Settings, journal: Journal) -> None:
    rest = find_unused(grid, used.values())
    if any(role in used for role in roles.WEIGHTS):
        bounds = [j for j in rest if roles.hints_at_uncertainty(grid.headers[j]) and numbers.is_numeric(grid, j)]
        if bounds and not used.keys() >= {"weight_low", "weight_high"} and settings.weight_spread is None:
            journal.warn(
                f"The numbers in column {listed([grid.label(j) for j in bounds])} go unused. If they are bounds or "
                "radii, give them the roles weight_low, weight_high or radius, as in "
                + column_option(weight_low=grid.headers[bounds[0]])
            )
    elif "weight" not in settings.columns and (span := find_period_span(grid, rest)):
        journal.warn(f"Every weight is 1, while there is a column for each period. Use {option('history', span)}")
    else:
        warned = "weight" not in settings.columns and warn_of_amounts("Every weight is 1", grid, rest, journal)
        if not warned and not settings.beside:
            journal.note("There is no weight column, so every weight is 1")


def warn_of_amounts(fallback: str, grid: Grid, unused: Sequence[int], journal: Journal) -> bool:
    """Warns if some `unused` columns could give the weights in place of a `fallback`, and says whether it did."""
    if amounts := find_quantities(grid, unused):
        journal.warn(
            f"{fallback}, while the numbers in column {listed([grid.label(j) for j in amounts])} go unused. "
            f"If they are amounts, and not codes, use {suggest_weight(grid, amounts)}"
        )
    return bool(amounts)


def warn_of_recurring_customers(entries: DataRows, points: Array, journal: Journal) -> None:
    """Warns if a table that is not read as a history looks like one. Rows with equal `points` are one customer's."""
    grid, count = entries.grid, len(entries.rows)
    for j in find_time_columns(grid, find_unused(grid, entries.used.values()))[:3]:
        times = entries.cells(j).alias("time")
        remedy = f"To take each one's mean and range over time, use {option('history', grid.option_name(j))}"
        places = pl.DataFrame(points, orient="row")
        if (customers := places.n_unique()) <= 0.9 * count and places.with_columns(times).n_unique() > 1.1 * customers:
            said = f"The same customers recur with different values in column {grid.label(j)}"
            return journal.warn(f"{said}, and all their rows are added up. {remedy}")
        if "name" in entries.used and "lat" in entries.used:
            # A place may be located anew each year. Unlike a chain's branches, several names then share their times.
            named = pl.DataFrame(points.round(1), orient="row").with_columns(
                entries.cells(entries.used["name"]).alias("name")
            )
            pairs = named.with_columns(times).n_unique()
            if pairs > 1.1 * named.n_unique() and pairs >= 1.5 * times.n_unique():
                said = f"Rows of one name at nearly one place differ in column {grid.label(j)}"
                return journal.warn(f"{said}, and each counts as a customer. {remedy}")
    return None
