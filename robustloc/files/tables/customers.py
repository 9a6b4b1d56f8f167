"""Decides which rows of a history belong to one customer."""

from __future__ import annotations

import re
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.files import roles
from robustloc.files.messages import Journal, column_option, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid, Rows

_SAME_DEGREES = 0.003
"""Places of one name that differ by less, about 300 m, are one address that was located several times."""
_COMPARED = 500
"""Names are compared at this many of the places that have several."""


def fill_merged_cells(grid: Grid, columns: list[int], journal: Journal) -> Grid:
    """Gives each row of some merged cells their value, as a history shows a customer once beside all its orders."""
    text, stored = grid.text.get_columns(), None if grid.stored is None else grid.stored.get_columns()
    for j in columns:
        if blocks := [b for b in grid.merged if b.left == b.right == grid.position(j) and b.top >= grid.lines[0]]:
            source = np.arange(grid.text.height)
            for block in blocks:
                first, last = np.searchsorted(grid.lines, [block.top, block.bottom + 1])
                source[first:last] = first
            for frame in filter(None, (text, stored)):
                frame[j] = frame[j].gather(source)
            journal.note(f"Gave every row of the merged cells in column {grid.label(j)} their value")
    return replace(grid, text=pl.DataFrame(text), stored=None if stored is None else pl.DataFrame(stored))


def group_rows(entries: DataRows, points: Array, settings: Settings, journal: Journal) -> tuple[DataRows, Rows, Rows]:
    """The entries with the best column of names, the customer of each, and each customer's first entry.

    A customer is a name at a place. Names that may be those of orders or products do not part the rows of one place.
    """
    frame = pl.DataFrame({str(axis): values + 0.0 for axis, values in enumerate(points.T)})
    axes = frame.columns
    entries = _choose_name_column(entries, frame, settings, journal)
    if (names := entries.names()) is not None:
        frame = frame.with_columns(_normalise_names(names).alias("name"))
        frame = frame.with_columns(pl.col("name").fill_null(pl.col("name").drop_nulls().first().over(axes)))
        if "lat" in entries.used:
            near = pl.all_horizontal(
                (pl.col(axis).max() - pl.col(axis).min()).over("name") < _SAME_DEGREES for axis in axes
            )
            settled = pl.when(near & pl.col("name").is_not_null())
            frame = frame.with_columns(settled.then(pl.col(a).first().over("name")).otherwise(a).alias(a) for a in axes)
    first = frame.with_row_index().select(pl.col("index").first().over(frame.columns)).to_series().to_numpy()
    firsts, customer = np.unique(first, return_inverse=True)
    if names is not None:
        own = frame["name"].gather(firsts)
        moved = names.gather(firsts).filter(own.is_duplicated() & own.is_not_null()).unique(maintain_order=True)
        if len(moved):
            journal.warn(
                f"The name {listed([quoted(name) for name in moved], 4)} has rows at several places, "
                "and each place counts as a customer of its own"
            )
        _warn_of_similar_names(frame[firsts].with_columns(names.gather(firsts).alias("written")), axes, journal)
        # The first row that has a name stands for its customer.
        with_name = np.flatnonzero((names != "").to_numpy())[::-1]
        firsts[customer[with_name]] = with_name
    return entries, customer, firsts.astype(np.intp)


def _normalise_names(names: pl.Series) -> pl.Series:
    """Names without the case, accents, spacing and punctuation in which one customer's rows may differ."""
    distinct = names.unique()
    plain = distinct.str.normalize("NFKD").str.to_lowercase().str.replace_all(r"[^\pL\pN\p{Mc}]|_", "")
    return names.replace_strict(distinct, plain.replace("", None))


def _warn_of_similar_names(customers: pl.DataFrame, axes: list[str], journal: Journal) -> None:
    """Warns of two names at one place that may be one customer's, as "Mill" and "Mill Ltd" or "Mlil" may."""
    shared = customers.drop_nulls("name").group_by(axes, maintain_order=True).agg("name", "written")
    for keys, written in shared.filter(pl.col("name").list.len() > 1).select("name", "written").head(_COMPARED).rows():
        for (one, first), (other, second) in combinations(list(zip(keys, written, strict=True))[:10], 2):
            numbered = re.sub(r"\d+", "0", one) == re.sub(r"\d+", "0", other)
            alike = one in other or other in one or SequenceMatcher(None, one[:50], other[:50]).ratio() >= 0.75
            if alike and not numbered:
                journal.warn(
                    f"The names {quoted(first)} and {quoted(second)} share a place, and count as two customers. If "
                    f"they are one, spell them alike, or make each place one customer with {column_option(name='')}"
                )
                return


def _choose_name_column(entries: DataRows, places: pl.DataFrame, settings: Settings, journal: Journal) -> DataRows:
    if "name" not in entries.used or "name" in settings.columns:
        return entries
    grid, count = entries.grid, places.n_unique()
    found = [j for j, header in enumerate(grid.headers) if roles.role_of(header) == "name" and grid.is_filled(j)]
    found = [j for j in found if j == entries.used["name"] or not roles.may_count(grid.headers[j])]
    used = {role: j for role, j in entries.used.items() if role != "name"}
    for j in sorted(found, key=lambda j: roles.name_rank(grid.headers[j]))[:10]:
        pairs = places.with_columns(entries.cells(j).alias("name")).n_unique()
        # A bare "Name" is the order's in some shops' exports, and then no two rows share it.
        of_orders = roles.name_rank(grid.headers[j]) == 0 and pairs == len(entries.rows) > 1.5 * count
        if pairs == count or (roles.names_a_customer(grid.headers[j]) and not of_orders):
            if j != entries.used["name"]:
                journal.note(f"Took the customers' names from the column {grid.label(j)}")
            return replace(entries, used={"name": j, **used})
    journal.note(f"The column {grid.label(entries.used['name'])} varies at one place, so each place is one customer")
    return replace(entries, used=used)
