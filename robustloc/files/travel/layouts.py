"""Finds the ways in a table of distances, which may be long or wide, and either way round.

A long table has a row for each way: two columns of names, and one of numbers. A wide table has names along its top
and down one column. What the table is, and which side has the customers, shows in where their names are.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from robustloc.arrays import LARGEST, Array, Index
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.escaping import ESCAPED
from robustloc.files.languages import words
from robustloc.files.messages import Journal, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import numbers
from robustloc.files.tables.grid import Grid
from robustloc.files.tables.named import fold_name
from robustloc.files.travel import units

_FROM = {"from", "origin", "orig", "source", "src", "start", "site", "facility", "depot", "warehouse", "input"}
_TO = {"to", "destination", "dest", "dst", "target", "end", "customer", "client"}
_NO_SITE = {"id", "lat", "latitude", "lon", "lng", "long", "longitude", "radius", "zip", "postcode"}
_NO_SITE |= {"total", "sum", "min", "minimum", "max", "maximum", "mean", "average", "nearest"}
_NO_ROUTE = ["", "-", "inf", "+inf", "infinity", "∞", "n/a", "na", "nan", "null", "none"]
_TRIED, _MOST_NAMES = 20, 1_000_000
"""Names are looked for in so many columns, if they have no more than so many different cells."""


@dataclass(frozen=True)
class Ways:
    """Way w leads from `names[start[w]]` to `names[end[w]]`, and has a `length`, which is inf for no route.

    `heading` is the header that may name the unit. The ways are `directed` if the headers say which side they start at.
    """

    names: list[str]
    start: Index
    end: Index
    length: Array
    heading: str
    directed: bool
    wide: bool = False

    def turn_round(self) -> Ways:
        return replace(self, start=self.end, end=self.start)


def collect_names(grid: Grid) -> dict[int, set[str]]:
    """The folded cells of each column that may hold names, and under −1 those of the header."""
    tried = dict.fromkeys([*range(min(grid.text.width, _TRIED)), grid.text.width - 1])
    distinct = {j: grid.text.to_series(j).unique().drop_nulls() for j in tried if not _heads_lengths(grid, j)}
    distinct[-1] = pl.Series(grid.headers, dtype=pl.String)
    return {j: _fold(_tidy_names(cells)) for j, cells in distinct.items() if len(cells) <= _MOST_NAMES}


def read_ways(
    grid: Grid,
    cells: dict[int, set[str]],
    customers: Sequence[str],
    sites: Sequence[str],
    settings: Settings,
    journal: Journal,
) -> Ways:
    """The ways from sites to customers. `cells` is from `collect_names`, and `sites` are those known so far."""
    ours, theirs = _fold(customers), _fold(sites)
    known, columns = ours | theirs, [j for j in cells if j >= 0]
    if not columns or not any(ours & found for found in cells.values()):
        raise InputError(
            f"none of the customers' names, such as {quoted(customers[0])}, is in the table, which starts with "
            f"{listed([quoted(cell) for cell in (*grid.headers[:3], *grid.cells(0)[:3]) if cell])}"
        )

    def rank_key(j: int, wanted: set[str]) -> tuple[bool, int, bool, int]:
        """Lengths can agree with numbered names by chance, but then most of the column's other cells do not."""
        hits = len(cells[j] & wanted)
        return 2 * hits >= min(len(cells[j]), len(wanted)) > 0, hits, bool(_read_side(grid.headers[j])), -len(cells[j])

    key = max(columns, key=lambda j: rank_key(j, ours))
    if fold_name(grid.headers[key]) in ours and len(grid.headers) == 3 and _is_long(grid, key, columns):
        raise InputError(
            f"there is no header row above {listed(list(map(quoted, grid.headers)))}; add one, such as from,to,km"
        )
    if cells[-1] & known or not _is_long(grid, key, columns):
        labels = [j for j in columns if j == 0 or not numbers.is_numeric(grid, j) or roles.role_of(grid.headers[j])]
        rows = max(labels or columns, key=lambda j: (len(cells[j] & known), not numbers.is_numeric(grid, j), -j))
        ways = _read_wide(grid, rows, known, settings, journal)
    else:
        others = [j for j in columns if j != key and _tells_apart(grid, key, j)] or [j for j in columns if j != key]
        if not others:
            raise InputError("a long table needs three columns: the site, the customer and the distance")
        other = max(
            others,
            key=lambda j: (
                rank_key(j, theirs)[0],
                rank_key(j, theirs)[2],
                not numbers.is_numeric(grid, j),
                -len(cells[j]),
            ),
        )
        ways = _read_long(grid, min(key, other), max(key, other), settings, journal)
    return _orient_ways(ways, ours, theirs, journal)


def _fold(names: Iterable[str]) -> set[str]:
    return set(map(fold_name, names)) - {""}


def _tidy_names(cells: pl.Series) -> pl.Series:
    return cells.fill_null("").str.strip_chars().str.replace(ESCAPED, "${1}")


def _read_side(header: str) -> int:
    """1 if a header speaks of where ways start, −1 if of where they end, and otherwise 0. The first word counts."""
    return next((1 if word in _FROM else -1 for word in words(header) if word in _FROM | _TO), 0)


def _heads_lengths(grid: Grid, column: int) -> bool:
    """The first header of a wide table may name its unit, though names stand below it."""
    return column > 0 and bool(units.read_measure(grid.headers[column])) and numbers.is_numeric(grid, column)


def _is_long(grid: Grid, key: int, columns: Sequence[int]) -> bool:
    """In a long table the customers recur, unless it has only one way to each."""
    names = grid.column(key)
    if (names := names.filter(names != "")).n_unique() < 0.75 * len(names):
        return True
    texts = [j for j in columns if j != key and not numbers.is_numeric(grid, j)]
    paired = any(_read_side(grid.headers[j]) or len(set(grid.sample(j))) == 1 for j in texts)
    paired |= any(_read_side(grid.headers[j]) and len(set(grid.sample(j))) == 1 for j in columns if j != key)
    return paired and any(_heads_lengths(grid, j) for j in range(grid.text.width))


def _tells_apart(grid: Grid, key: int, column: int) -> bool:
    """Whether the two columns together differ in most rows, as a customer and its demand do not."""
    return 2 * grid.text[:, [key, column]].n_unique() > grid.text.height


def _read_wide(grid: Grid, key: int, known: set[str], settings: Settings, journal: Journal) -> Ways:
    headers = _tidy_names(pl.Series(grid.headers, dtype=pl.String))

    planar = {"x", "y"} <= set(grid.headers)

    def holds_lengths(j: int) -> bool:
        if fold_name(name := headers[j]) in known:
            return True
        filled = np.isfinite(numbers.sample_numbers(grid, j)).any()
        return bool(filled and may_name_a_site(name) and not (planar and name in ("x", "y")))

    used = [j for j in range(grid.text.width) if j != key and holds_lengths(j)]
    if not used:
        raise InputError(f"there is no column of distances beside the names in column {grid.label(key)}")
    journal.note(f"Read a wide table, with names along its top and in column {grid.label(key)}")
    if unused := [grid.label(j) for j in sorted(set(range(grid.text.width)) - {key, *used}) if grid.is_filled(j)]:
        journal.note(f"Columns not used: {listed(unused)}. To use one as a site, list it in --candidates")
    rows = _tidy_names(grid.column(key))
    lengths = _read_lengths(grid, used, [rows], settings, journal)
    names, (down, across) = _number_names(rows, headers.gather(used))
    side = _read_side(grid.headers[key])
    ways = Ways(
        names, np.tile(down, len(used)), across.repeat(len(down)), lengths.ravel(), grid.headers[key], bool(side)
    )
    return replace(ways.turn_round() if side < 0 else ways, wide=True)


def may_name_a_site(name: str) -> bool:
    """False for the label of a wide table's row or column that describes the customers or sums up the distances.

    Only English counts, since a site's name may mean demand in some other language.
    """
    found = roles.match(name)
    weight = found and found.role in roles.WEIGHTS and found.rank == roles.PLAIN
    return bool(name) and not weight and roles.key(name) not in _NO_SITE


def _read_long(grid: Grid, first: int, second: int, settings: Settings, journal: Journal) -> Ways:
    rest = [j for j in range(grid.text.width) if j not in (first, second)]
    measures = {j: measure for j in rest if (measure := units.read_measure(grid.headers[j]))}
    wanted = settings.travel or ("time" if units.is_time(units.parse_unit(settings.unit)) else "distance")
    if settings.travel and measures and wanted not in measures.values() and "cost" not in measures.values():
        raise InputError(f"there is no column for --travel {wanted}, among {listed([grid.label(j) for j in rest])}")
    fitting = [j for j in measures if measures[j] == wanted] or list(measures)
    fitting = fitting or [j for j in rest if grid.headers[j] and np.isfinite(numbers.sample_numbers(grid, j)).any()]
    if len(fitting) > 1 and settings.unit:
        fitting = [j for j in fitting if units.read_unit(grid.headers[j]) == units.parse_unit(settings.unit)] or fitting
    if len(fitting) != 1:
        raise InputError(
            f"the distances could be in any of the columns {listed([grid.label(j) for j in fitting])}; head only one "
            "of them 'distance'"
            if fitting
            else f"there is no column of distances beside {grid.label(first)} and {grid.label(second)}"
        )
    journal.note(f"Read a long table of {grid.label(fitting[0])} between {grid.label(first)} and {grid.label(second)}")
    ends = [_tidy_names(grid.column(j)) for j in (first, second)]
    lengths = _read_lengths(grid, fitting, ends, settings, journal)[0]
    names, (start, end) = _number_names(*ends)
    side = _read_side(grid.headers[first]) - _read_side(grid.headers[second])
    ways = Ways(names, start, end, lengths, grid.headers[fitting[0]], bool(side))
    return ways.turn_round() if side < 0 else ways


def _read_lengths(
    grid: Grid, used: Sequence[int], ends: Sequence[pl.Series], settings: Settings, journal: Journal
) -> Array:
    """A row for each of the `used` columns. A row of the table that lacks a name among its `ends` must be empty."""
    lengths = np.array(list(numbers.parse(grid, {str(j): j for j in used}, settings.decimal, journal).values()))
    nameless = np.logical_or.reduce([(names == "").to_numpy() for names in ends])
    if len(stray := np.flatnonzero(nameless & ~np.isnan(lengths).all(axis=0))):
        raise InputError(f"there are distances without a name on {grid.where_all(stray)}")
    failed = {position: line for line, position in grid.failures}
    for values, j in zip(lengths, used, strict=True):
        odd = np.flatnonzero(~((values >= 0) & (values <= LARGEST)) & ~nameless)
        texts = grid.column(j, odd) if len(odd) else pl.Series(dtype=pl.String)
        bad = ~texts.str.to_lowercase().is_in(_NO_ROUTE).to_numpy() | (grid.lines[odd] == failed.get(grid.position(j)))
        if bad.any():
            row, text = int(odd[bad][0]), texts[int(bad.argmax())]
            cause = f"{quoted(text)} is not a distance from 0 up" if text else grid.explain_empty(row, j)
            raise InputError(f"{grid.where(row)}, column {grid.label(j)}: {cause}. For no route, leave the cell empty")
    return np.where(np.isnan(lengths), np.inf, lengths)


def _number_names(*sides: pl.Series) -> tuple[list[str], list[Index]]:
    """The distinct names in the order in which they appear, and each side as their numbers."""
    names = pl.concat([side.unique(maintain_order=True) for side in sides]).unique(maintain_order=True)
    return names.to_list(), [side.cast(pl.Enum(names)).to_physical().to_numpy().astype(np.intp) for side in sides]


def _orient_ways(ways: Ways, customers: set[str], sites: set[str], journal: Journal) -> Ways:
    """Turns the ways round if that finds more of the names. If both sides have them all, the headers decide."""
    starts, ends = (_fold(ways.names[at] for at in np.unique(side)) for side in (ways.start, ways.end))
    fits = [(len(customers & other), len(sites & one)) for one, other in ((starts, ends), (ends, starts))]
    if fits[0] == fits[1] and not ways.directed:
        journal.note(
            "Both sides have the same names. The ways are taken to start at the first column's; for the reverse, "
            "head that column 'to'"
        )
    return ways.turn_round() if fits[1] > fits[0] else ways
