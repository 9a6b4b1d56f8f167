"""Takes named futures, such as "Base" and "West grows", from a column for each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.messages import listed, quoted
from robustloc.files.tables import columns
from robustloc.files.tables.entries import DataRows
from robustloc.files.tables.grid import Grid, Rows
from robustloc.model.scenarios import Scenarios


def find_future_columns(grid: Grid, headers: Sequence[str], *, required: bool = False) -> dict[str, int]:
    """The column of each future, by role. It is empty if the table has none of them, unless they are `required`."""
    if not required and not any(columns.find_columns(grid, header) for header in headers):
        return {}
    found = [columns.require_column(grid, "a scenario (--scenarios, scenarios=)", header) for header in headers]
    if len(set(found)) < len(found):
        raise InputError(f"the scenarios {listed([quoted(header) for header in headers])} name a column twice")
    return {f"{roles.PERIOD}{j}": j for j in found}


def collect_futures(entries: DataRows, customer: Rows, count: int) -> Scenarios:
    """The futures of `count` customers. `customer` says whose each entry is."""
    entries.require_numbers(signed=False)
    used = {role: j for role, j in entries.used.items() if role.startswith(roles.PERIOD)}
    weights = np.array([np.bincount(customer, entries.values[role], count) for role in used], dtype=float)
    return Scenarios(weights, tuple(entries.grid.option_name(j) for j in used.values()), history=False)
