"""What is read differently in a list of candidate sites or existing facilities."""

from __future__ import annotations

from collections.abc import Mapping

from robustloc.files.messages import Journal
from robustloc.files.tables import numbers
from robustloc.files.tables.grid import Grid, Rows

_TRIED = 20
"""Names are looked for in so many columns."""


def find_name_column(grid: Grid, used: Mapping[str, int]) -> dict[str, int]:
    """The first column of text that tells the rows apart, whether it is headed "Depot", "Plot" or anything else."""
    for j in range(min(grid.text.width, _TRIED)):
        if j not in {*used.values(), *grid.reserved} and grid.is_filled(j) and not numbers.is_numeric(grid, j):
            cells = grid.column(j, None)
            if cells.filter(cells != "").is_unique().all():
                return {"name": j}
    return {}


def keep_facilities(grid: Grid, rows: Rows, journal: Journal) -> Rows:
    """A network that `locate` or `design` wrote lists its customers too."""
    if "role" not in grid.headers:
        return rows
    role = grid.column(grid.headers.index("role"), rows).to_numpy()
    if not {"facility", "customer"} <= set(role):
        return rows
    journal.note("Took the rows whose role is 'facility'")
    return rows[role == "facility"]
