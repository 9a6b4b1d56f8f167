"""A table's rows of data with their values, and the wording of their faults."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from robustloc.arrays import LARGEST, Array, Mask, reject
from robustloc.errors import Fault, InputError, RowError
from robustloc.files import roles
from robustloc.files.escaping import ESCAPED
from robustloc.files.messages import SKIP_INCOMPLETE, Journal, counted, list_faults, quoted
from robustloc.files.tables import numbers
from robustloc.files.tables.grid import Grid, Rows

NO_TEXT = ["", "-", "?", "n/a", "na", "#n/a", "nan", "nat", "null", "none", "unknown", "tbd"]


@dataclass(frozen=True)
class DataRows:
    """The grid's `rows` that are data. Each role has its column in `used`, and its numbers, or NaN, in `values`.

    `unwanted` are further rows of data, which a condition of `where` has left out.
    """

    grid: Grid
    used: Mapping[str, int]
    values: Mapping[str, Array]
    rows: Rows
    unwanted: Rows = field(default_factory=lambda: np.zeros(0, dtype=np.intp))

    def select(self, which: Rows | Mask) -> DataRows:
        return replace(self, values={role: v[which] for role, v in self.values.items()}, rows=self.rows[which])

    def cells(self, column: int) -> pl.Series:
        return self.grid.column(column, None if len(self.rows) == self.grid.text.height else self.rows)

    def names(self) -> pl.Series | None:
        if "name" not in self.used:
            return None
        names = self.cells(self.used["name"])
        if names.str.len_bytes().sum() > names.str.len_chars().sum():
            names = names.str.normalize("NFC")
        if self.grid.separator and names.str.starts_with("'").any():
            names = names.str.replace(ESCAPED, "${1}")
        return names

    def find_missing(self, role: str) -> Mask:
        """The rows that have no value for a role, as with "" or "n/a". "12 kg" is a value, though not understood."""
        if role not in self.values:
            return (self.cells(self.used[role]).str.to_lowercase().is_in(NO_TEXT)).to_numpy()
        absent = np.isnan(self.values[role])
        absent[absent] = ~self.grid.containing(r"^[^#]*[0-9０-９]", [self.used[role]], self.rows[absent])
        return absent

    def drop_incomplete(self, required: Sequence[str], journal: Journal, also: Mask | bool = False) -> DataRows:
        """Without the rows that lack a value, and `also` some others. Notes how much of the demand they have."""
        out = np.logical_or.reduce([self.find_missing(role) for role in required]) | also
        if out.all() or not out.any():
            return self  # if all are incomplete, the errors name the column at fault
        share, whole = out.mean(), "the rows"
        periods = [values for role, values in self.values.items() if role.startswith(roles.PERIOD)]
        weights = periods or [self.values[role] for role in roles.WEIGHTS if role in self.values][:1]
        if weights and (demand := np.abs(np.nan_to_num(weights, posinf=0, neginf=0)).sum(axis=0)).any():
            share, whole = demand[out].sum() / demand.sum(), "the demand"
        unknown = int((out & np.isnan(weights).all(axis=0)).sum()) if weights else 0
        journal.note(
            f"Left out {counted(int(out.sum()), 'incomplete row')} of {len(out):,} "
            f"({self.grid.where_all(self.rows[out])}), with {100 * share:.3g}% of {whole}"
            + (f", not counting {unknown:,} of unknown demand" * bool(unknown))
        )
        return self.select(~out)

    def require_numbers(self, *, signed: bool = True) -> None:
        """For rows that are about to be summed, after which the model could not say which was at fault.

        Unless they are `signed`, weights may not be negative.
        """
        findings = [(role, v, ~(np.abs(v) <= LARGEST), "is not a number") for role, v in self.values.items()]
        if not signed:
            findings += [(role, v, v < 0, "is negative") for role, v in self.values.items() if roles.is_weight(role)]
        try:
            reject(findings)
        except RowError as error:
            raise InputError(self.describe(error.faults, error.count)) from None

    def describe(self, faults: Sequence[Fault], count: int) -> str:
        """A cell that is no number reaches the model as NaN, so that one error lists the faults of every kind."""
        axes = [role for role in self.values if roles.family(role)]
        lines, seen, skippable = [], set(), False
        for argument, index, value, reason in faults:
            role = argument
            if argument == "points":
                bad = [a for a in axes if not abs(self.values[a][index]) <= LARGEST and (a, index) not in seen]
                role = next((a for a in bad if np.array_equal(self.values[a][index], value, equal_nan=True)), bad[0])
                seen.add((role, index))
            if role not in self.used:
                lines.append(f"{self.grid.where(int(self.rows[index]))}: its {role}, {value:g}, {reason}")
                continue
            row = int(self.rows[index])
            what = self._fault(role, row, value, reason)
            if self.grid.position(self.used[role]) < 0 and np.isnan(value) and what in self.grid.failures.values():
                lines.append(f"{self.grid.where(row)} {what}")
            else:
                lines.append(f"{self.place(role, index)}: {what}")
            if not self.grid.find_merged(row, self.used[role]):
                skippable |= bool(self.select(np.array([index])).find_missing(role)[0])
        # A row that has no geometry is one fault, though it lacks two coordinates.
        added = np.isin(self.grid.lines[self.rows], [line for line, at in self.grid.failures if at < 0])
        lines = list(dict.fromkeys(lines))
        return list_faults(lines, max(count - int(added.sum()), len(lines))) + (
            f"\nTo leave out the rows that lack a value, use {SKIP_INCOMPLETE}" * skippable
        )

    def place(self, role: str, index: int) -> str:
        grid, column = self.grid, self.used[role]
        plain = roles.key(grid.headers[column]) == roles.key(role) or role.startswith(roles.PERIOD)
        return f"{grid.where(int(self.rows[index]))}, column {grid.label(column)}{'' if plain else f' ({role})'}"

    def _fault(self, role: str, row: int, value: float, reason: str) -> str:
        cells = self.grid.cells(row)
        if not (cell := cells[self.used[role]]):
            return self.grid.explain_empty(row, self.used[role])
        if np.isnan(value) and role not in ("lat", "lon"):
            return f"{quoted(cell)} {numbers.explain_no_number(cell)}"
        if (other := reason.removeprefix("is above ")) in self.used:
            j = self.used[other]
            return f"{quoted(cell)} {reason}, {quoted(cells[j])} in column {self.grid.label(j)}"
        return f"{quoted(cell)} {reason}"
