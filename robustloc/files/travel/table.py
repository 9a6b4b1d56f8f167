"""A table of distances or times, in any format, matched to the customers and sites by name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.errors import InputError
from robustloc.files import restrictions, sources
from robustloc.files.messages import Journal, counted, listed, prefix_errors, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables.grid import Grid
from robustloc.files.travel import layouts, units
from robustloc.files.travel.layouts import Ways, may_name_a_site
from robustloc.files.travel.names import match_labels

MOST_PAIRS = 25_000_000
"""A matrix has at most so many pairs of a site and a customer."""


@dataclass(frozen=True)
class DistanceTable:
    """A table that is parsed, and not yet matched. `cells` are its folded names, by column.

    `unit` is what its numbers are in, unless a header says otherwise, and `wanted` is the unit that was asked for.
    """

    name: str
    grid: Grid
    cells: dict[int, set[str]]
    unit: str | None
    wanted: str | None


def open_table(settings: Settings, unit: str | None, journal: Journal) -> Settings:
    """The settings with `distances` parsed. That comes first, since its names show how to read the other tables."""

    def read(grid: Grid, own: Settings, draft: Journal) -> Grid:
        if not grid.text.height or grid.text.width < 2:
            raise InputError("a table of distances needs a header, and rows of names and numbers under it")
        return grid

    with prefix_errors("distances"):
        attempts = [Settings(placeless=True)]
        grid = restrictions.read_side_file(settings.distances, read, attempts, settings.encoding, journal)
        name, wanted = sources.name_of(settings.distances), units.parse_unit(settings.unit)
        table = DistanceTable(name, grid, layouts.collect_names(grid), units.parse_unit(unit), wanted)
    length = None if units.is_time(wanted) else wanted
    return replace(settings, distances=table, unit=length, known_names=list(table.cells.values()))


def require_pairs(sites: int, customers: int) -> None:
    if sites * customers > MOST_PAIRS:
        raise InputError(
            f"{counted(sites, 'site')} and {counted(customers, 'customer')} make {sites * customers:,} pairs, and the "
            f"limit is {MOST_PAIRS:,}; list fewer sites with --candidates (candidates=), or merge near customers"
        )


class MatchedTable:
    """The ways of a table, with the `customers` found among their ends."""

    def __init__(
        self, table: DistanceTable, customers: Sequence[str], sites: Sequence[str], settings: Settings, journal: Journal
    ) -> None:
        ways = layouts.read_ways(
            table.grid, table.cells, customers, sites, replace(settings, unit=table.wanted), journal
        )
        self._ways, self._journal = _mirror_triangle(_require_consistent(ways), journal), journal
        self._starts, self._ends = (self._list_named(side) for side in (self._ways.start, self._ways.end))
        self._customers = self._match(customers, self._ends, "customer")
        self._used = set(self._customers.tolist())
        timed = units.read_measure(ways.heading) == "time" or settings.travel == "time"
        assumed = table.unit if units.is_time(table.unit) or not timed else units.ANY_TIME
        self.unit = units.read_unit(ways.heading) or assumed

    def list_sites(self, others: Sequence[str]) -> list[str]:
        """The names that have a way to some customer, apart from those that match some `others`."""
        ways = self._ways
        serving = self._list_named(ways.start[np.isin(ways.end, self._customers) & np.isfinite(ways.length)])
        taken = match_labels(others, ways.names, serving, Journal(draft=True))
        free = np.setdiff1d(serving, taken).tolist()
        return [ways.names[at] for at in free if not ways.wide or at in self._used or may_name_a_site(ways.names[at])]

    def measure(self, sites: Sequence[str], suppliers: Sequence[str]) -> tuple[Array, Array]:
        """The (k, m) distances from the sites to the customers, and the (k, s) to the sites from the suppliers."""
        ways, journal = self._ways, self._journal
        require_pairs(len(sites), len(self._customers))
        rows = self._match(sites, self._starts, "site")
        sources = self._match(suppliers, np.union1d(self._starts, self._ends), "supplier")
        table, itself = _look_up(ways, rows, self._customers), rows[:, None] == self._customers
        if itself.any() and not np.isfinite(table[itself]).any():
            table[itself] = 0
            journal.note("No place has a distance to itself, so that is taken to be 0")
        inbound, outbound = _look_up(ways, sources, rows).T, _look_up(ways, rows, sources)
        supply = np.where(np.isnan(inbound), outbound, inbound)
        supply[(rows[:, None] == sources) & np.isnan(supply)] = 0
        for at in np.flatnonzero(np.isnan(supply).all(axis=0)).tolist():
            raise InputError(f"the table has no way between the supplier {quoted(suppliers[at])} and any site")
        used = {*self._used, *rows.tolist(), *sources.tolist()}
        if spare := [quoted(name) for at, name in enumerate(ways.names) if name and at not in used]:
            journal.note(f"{counted(len(spare), 'name')} of the table matched no customer or site: {listed(spare, 8)}")
        return np.where(np.isnan(table), np.inf, table), np.where(np.isnan(supply), np.inf, supply)

    def _list_named(self, side: Index) -> Index:
        return np.array([at for at in np.unique(side).tolist() if self._ways.names[at]], dtype=np.intp)

    def _match(self, labels: Sequence[str], among: Index, noun: str) -> Index:
        names = self._ways.names
        found = match_labels(labels, names, among, self._journal)
        if missing := [quoted(labels[at]) for at in np.flatnonzero(found < 0).tolist()]:
            spare = [quoted(names[at]) for at in np.setdiff1d(among, found)]
            raise InputError(
                f"the table lacks {counted(len(missing), noun)} of {len(labels):,}: {listed(missing, 8)}"
                + f". Its own names that match none are {listed(spare, 8)}" * bool(spare)
            )
        return found


def _require_consistent(ways: Ways) -> Ways:
    """Refuses a way that is listed twice with different lengths."""
    pairs = ways.start * len(ways.names) + ways.end
    order = np.argsort(pairs, kind="stable")
    pairs, lengths = pairs[order], ways.length[order]
    for at in np.flatnonzero((pairs[1:] == pairs[:-1]) & (lengths[1:] != lengths[:-1]))[:1]:
        start, end = (quoted(ways.names[name]) for name in divmod(pairs[at], len(ways.names)))
        raise InputError(
            f"the way between {start} and {end} is listed twice, as {lengths[at]:g} and {lengths[at + 1]:g}"
        )
    return ways


def _mirror_triangle(ways: Ways, journal: Journal) -> Ways:
    """A mileage chart lists each pair of its places once, and means both directions."""
    count, filled = len(set(ways.names) - {""}), np.isfinite(ways.length)
    start, end = (side[filled & (ways.start != ways.end)] for side in (ways.start, ways.end))
    if count < 3 or len(start) != count * (count - 1) // 2:
        return ways
    if len(np.unique(np.minimum(start, end) * len(ways.names) + np.maximum(start, end))) < len(start):
        return ways
    journal.note("Each pair of places is listed once, so its distance counts in both directions")
    start, end, length = ways.start[filled], ways.end[filled], ways.length[filled]
    return replace(ways, start=np.append(start, end), end=np.append(end, start), length=np.tile(length, 2))


def _look_up(ways: Ways, starts: Index, ends: Index) -> Array:
    """The lengths from each of some names to each of some others, with NaN where no way is listed."""
    (distinct_starts, rows), (distinct_ends, columns) = (
        np.unique(side, return_inverse=True) for side in (starts, ends)
    )
    wanted = np.isin(ways.start, distinct_starts) & np.isin(ways.end, distinct_ends)
    table = np.full((len(distinct_starts), len(distinct_ends)), np.nan)
    cells = distinct_starts.searchsorted(ways.start[wanted]), distinct_ends.searchsorted(ways.end[wanted])
    table[cells] = ways.length[wanted]
    return table[np.ix_(rows, columns)]
