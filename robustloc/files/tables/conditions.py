"""Keeps the rows of a table that meet the conditions of `where`, such as product=Tea."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from robustloc.arrays import Mask
from robustloc.errors import InputError
from robustloc.files.messages import Journal, counted, quoted, suggest_nearest
from robustloc.files.tables import columns, customers
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid

Conditions = Mapping[str, Sequence[str]]
"""For each header, the values of which its cell must have one."""
_OFFERED = 1000
"""A misspelt value is compared with this many of the column's."""


def split_conditions(grid: Grid, conditions: Conditions | None) -> tuple[Conditions, Conditions]:
    """The conditions on this table's columns, and the others, which may be for another sheet."""
    own = {header: values for header, values in (conditions or {}).items() if columns.find_columns(grid, header)}
    return own, {header: values for header, values in (conditions or {}).items() if header not in own}


def select_rows(entries: DataRows, conditions: Conditions, journal: Journal) -> DataRows:
    if not conditions:
        return entries
    kept, phrases = np.ones(len(entries.rows), dtype=bool), []
    for header, values in conditions.items():
        column = columns.require_column(entries.grid, "the condition (--where, where=)", header)
        grid = customers.fill_merged_cells(entries.grid, [column], Journal(draft=True))
        cells = grid.column(column, entries.rows)
        kept &= np.logical_or.reduce([_match_cells(cells, value, grid.label(column)) for value in values])
        phrases.append(f"{grid.label(column)} is {' or '.join(map(quoted, values))}")
    if not kept.any():
        raise InputError(f"there is no row in which {' and '.join(phrases)} (--where, where=)")
    journal.note(f"Kept {counted(int(kept.sum()), 'row')} of {len(kept):,}, in which {' and '.join(phrases)}")
    return replace(entries.select(kept), unwanted=entries.rows[~kept])


def _match_cells(cells: pl.Series, value: str, label: str) -> Mask:
    """Letter case does not matter. If no cell has the text, those with the same number match, as 7.0 does 7."""
    distinct, wanted = cells.unique(maintain_order=True), pl.Series([value])
    same = distinct.str.normalize("NFC").str.to_lowercase() == wanted.str.normalize("NFC").str.to_lowercase()
    if not same.any():
        same = (distinct.cast(pl.Float64, strict=False) == wanted.cast(pl.Float64, strict=False)).fill_null(False)
    if not same.any():
        choices = suggest_nearest(value, distinct.head(_OFFERED))
        raise InputError(f"no row has {quoted(value)} in the column {label} (--where, where=); {choices}")
    return cells.is_in(distinct.filter(same).implode()).to_numpy()
