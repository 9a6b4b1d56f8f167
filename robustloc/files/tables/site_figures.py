"""Reads the fixed costs and capacities in a list of sites, and converts them to the period of the demand."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files.languages import any_of, mentions, terms, words
from robustloc.files.messages import Journal, counted, listed, quoted
from robustloc.files.settings import PERIODS, Settings
from robustloc.files.tables import hints, numbers
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid
from robustloc.model.scenarios import convert_period

FIGURES = {"fixed_cost": "fixed cost", "capacity": "capacity"}
"""The keywords of `Sites`, which are topics of the languages too, and their words."""
_SCALED = re.compile(r"k|000s?|thousands?|millions?|mio|[kmt](?:eur|usd|gbp)|day|daily|hour|m2|sqm|sq|ft|sqft")
"""With such a word, a header's numbers are not plain money or demand for one of the known periods."""


def find_period(header: str) -> str | None:
    """The period that a header such as "Annual fixed cost" or "Pallets per week" names."""
    return next((period for period in PERIODS if mentions(header, f"per_{period}")), None)


def find_figure_columns(grid: Grid, used: Collection[int]) -> dict[str, list[int]]:
    """The columns whose headers name each figure. Beside its term may stand only a unit, a period and such words."""
    topics = ("unit", "high", "place", "weight", "beside_figure", *(f"per_{period}" for period in PERIODS))
    beside = any_of(term for topic in topics for term in terms(topic))
    found: dict[str, list[int]] = {name: [] for name in FIGURES}
    for j in hints.find_unused(grid, used):
        text = "".join(words(re.sub(r"\(.*?\)|\[.*?\]", " ", grid.headers[j])))
        for name in FIGURES:
            if re.fullmatch(f"{beside}{{0,3}}{any_of(terms(name))}{beside}{{0,4}}", text) and grid.is_filled(j):
                found[name].append(j)
    return found


def read_figures(entries: DataRows, settings: Settings, journal: Journal) -> dict[str, Array]:
    """A column that cannot be read is an error if the settings need the figures, and is otherwise left out."""
    grid, figures = entries.grid, {}
    # A file that `design` wrote has the whole network's fixed cost beside each facility's own.
    taken = {*entries.used.values(), *(j for j, header in enumerate(grid.headers) if header == "total_fixed")}
    found = find_figure_columns(grid, taken)
    for name, columns in found.items():
        try:
            if len(columns) > 1:
                raise InputError(
                    f"{listed([grid.label(j) for j in columns])} may each be the {FIGURES[name]}; keep one"
                )
            for j in columns:
                values = _read_column(entries, name, j, settings, journal)
                figures[name] = values * _find_factor(grid.headers[j], name, settings, journal)
        except InputError as error:
            if settings.needs_figures:
                raise
            journal.warn(f"No {FIGURES[name]} was read, which matters only to design: {error}")
    for j in hints.find_unused(grid, {*taken, *found["fixed_cost"], *found["capacity"]}):
        if settings.needs_figures and mentions(grid.headers[j], *FIGURES, "cost") and numbers.is_numeric(grid, j):
            journal.warn(f"The column {grid.label(j)} is not used; if it should be, head it 'Fixed cost' or 'Capacity'")
    return figures


def _read_column(entries: DataRows, name: str, column: int, settings: Settings, journal: Journal) -> Array:
    grid = entries.grid
    if odd := next(filter(_SCALED.fullmatch, words(grid.headers[column])), None):
        raise InputError(
            f"the column {grid.label(column)} is in {quoted(odd)}; give it in full, per week, month, quarter or year"
            + ", and in the unit of the demand" * (name == "capacity")
        )
    values = numbers.parse(grid, {name: column}, settings.decimal, journal)[name][entries.rows]
    own = DataRows(grid, {name: column}, {name: values}, entries.rows)
    unlimited = own.cells(column).str.to_lowercase().is_in(["", "-", "inf", "∞", "none", "unlimited", "no limit"])
    free = unlimited.to_numpy() & np.isnan(values) & (name == "capacity")
    if (bad := np.flatnonzero(~free & ~((values >= 0) & np.isfinite(values)))).size:
        cell = own.cells(column)[int(bad[0])]
        what = f"{quoted(cell)} is not a number from 0 up" if cell else "the cell is empty; write 0 if there is none"
        raise InputError(f"{own.place(name, int(bad[0]))}: {what}")
    if free.any():
        journal.note(f"No capacity is given for {counted(int(free.sum()), 'site')}, which is taken as no limit")
    return np.where(free, np.inf, values)


def _find_factor(header: str, name: str, settings: Settings, journal: Journal) -> float:
    """What turns the column's numbers into those for one period of the demand."""
    stated = find_period(header) or (settings.fixed_per if name == "fixed_cost" else None)
    subject, customers = f"the column {quoted(header)}", settings.beside
    period = customers.period if customers else None
    factor, doubt = convert_period(subject, stated, period, by_history=bool(customers and customers.history))
    if doubt and (stated or name == "fixed_cost"):
        (journal.warn if settings.needs_figures else journal.note)(doubt)
    if factor != 1:
        journal.note(f"Multiplied {subject}, which is per {stated}, by {factor:.4g} to make it per {period}")
    return factor
