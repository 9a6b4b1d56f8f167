"""The step in reading a table that gives it columns of coordinates for its postcodes or towns.

Each distinct place is looked up once, so a long export of orders costs little more than its list of customers. A place
that is not found gets no coordinates. That becomes an error only after totals and unwanted rows have been left out.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files import roles
from robustloc.files.gazetteer import extent, matching, spelling
from robustloc.files.gazetteer.entries import Gazetteer
from robustloc.files.messages import SKIP_INCOMPLETE, Journal, counted, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import addresses, columns
from robustloc.files.tables.entries import NO_TEXT, DataRows
from robustloc.files.tables.grid import Grid, Rows

_LABEL = "postcode or town"
"""The header of the added column that names each row's place."""
_LISTED = 30
_WIDE_KM = 100


@dataclass(frozen=True)
class FoundPlaces:
    """The distinct places of a table, and for each of its rows the number of its `place`.

    Each has a label as the gazetteer spells it, and a radius. One that was not found has a fault and a radius of NaN.
    """

    gazetteer: Gazetteer
    place: Rows
    labels: pl.Series
    radii: Array
    faults: dict[int, str]

    def require_found(self, entries: DataRows, settings: Settings, journal: Journal) -> None:
        """Lists the places that were not found: in a note if their rows may be left out, and otherwise in an error."""
        places, firsts, counts = np.unique(self.place[entries.rows], return_index=True, return_counts=True)
        if not len(lost := np.flatnonzero(np.isnan(self.radii[places]))):
            return
        shown = lost[np.argsort(firsts[lost])][:_LISTED]
        lines = [
            f"{self.faults[places[at]]} ({entries.grid.where(int(entries.rows[firsts[at]]))}"
            + (f" and {counts[at] - 1:,} more)" if counts[at] > 1 else ")")
            for at in shown
        ] + [f"and {len(lost) - len(shown):,} more"] * (len(lost) > len(shown))
        start = f"{counted(len(lost), 'place')} of {len(places):,} cannot be found in {self.gazetteer.name}:"
        if len(lost) == len(places) or not settings.skip_incomplete:
            remedy = f"\nTo leave out such rows, use {SKIP_INCOMPLETE}" * (len(lost) < len(places))
            raise InputError("\n  ".join([start, *lines]) + remedy)
        journal.note(f"{start} {'; '.join(lines)}")

    def choose_radii(self, entries: DataRows, settings: Settings, journal: Journal) -> Array | None:
        """The radii in the unit of the distances, unless one is given or the rows are sites."""
        if settings.beside or settings.radius is not None or "radius" in entries.used:
            return None
        radii, unit = self.radii[self.place[entries.rows]], ""
        if self.gazetteer.geographic:
            if len(wide := self.labels.gather(self.place[entries.rows][radii > _WIDE_KM]).unique(maintain_order=True)):
                journal.warn(f"The place {listed([quoted(label) for label in wide], 4)} reaches over {_WIDE_KM} km")
            unit = f" {settings.unit or 'km'}"
            radii = radii * 1000 / (roles.metres(unit) or 1000)
        source = "its extent or the spacing of its neighbours" if self.gazetteer.radii is None else self.gazetteer.name
        journal.note(
            f"A postcode or town is not a point, so each has a radius from {source}: typically "
            f"{np.median(radii):,.3g}{unit}, and up to {radii.max():,.3g}{unit}. To set one, use --radius (radius=)"
        )
        return radii

    def name_rows(self, rows: Rows) -> pl.Series:
        return self.labels.gather(self.place[rows])


def add_coordinates(grid: Grid, settings: Settings, journal: Journal) -> tuple[Grid, Settings, FoundPlaces | None]:
    """The grid with its places' coordinates, and the settings that read them. One that has coordinates keeps them."""
    gazetteer: Gazetteer | None = settings.gazetteer
    if gazetteer is None:
        if role := next((role for role in roles.ADDRESS if settings.columns.get(role)), None):
            raise InputError(f"a column is given the role {role}; to look it up, use {addresses.LOOK_UP}")
        return grid, settings, None
    given = {role: header for role, header in settings.columns.items() if role not in roles.ADDRESS}
    named = any(settings.columns.get(role) for role in ("postcode", "town"))
    if not named and _has_coordinates(grid, settings):
        if not settings.beside:
            # A note shows even if a row that lacks its coordinates then stops the reading.
            journal.note(
                f"The table has coordinates, so its places are not looked up in {gazetteer.name}. To look them up "
                f"all the same, use {settings.column_option(postcode='HEADER')}, or likewise town"
            )
            if not settings.has_sites:
                journal.warn(f"Nothing was looked up in {gazetteer.name}, since the table has coordinates")
        return grid, replace(settings, columns=given), None
    keys = _choose_columns(grid, gazetteer, settings, journal)
    asked, place = _list_distinct_places(grid, keys, gazetteer)
    points, found = _find_places(gazetteer, asked, place)
    journal.note(f"Looked up the places in {gazetteer.name}, by {listed([grid.label(j) for j in keys.values()])}")

    # A town names its row, but not a customer of a history, who would then be at each of the town's postcodes.
    names = {j for j, role in enumerate(roles.roles_of(grid.headers)) if role == "name" and grid.is_filled(j)}
    names -= {j for role, j in keys.items() if settings.history or role != "town"}
    grid = replace(grid, reserved=grid.reserved | (set(keys.values()) - names), shapes=None)
    given = {role: header for role, header in given.items() if not roles.family(role)}
    axes = {"lon": "longitude", "lat": "latitude"} if gazetteer.geographic else {"x": "x", "y": "y"}
    for header, values in zip(axes.values(), points.T, strict=False):
        numbers = pl.Series(values, nan_to_null=True)
        grid = grid.add_column(header, numbers.cast(pl.String).gather(place), numbers.gather(place))
    if not (names or "name" in given or settings.beside or settings.known_names):
        nothing = pl.Series(dtype=pl.Float64).extend_constant(None, len(place))
        grid, given["name"] = grid.add_column(_LABEL, found.labels.gather(place), nothing), _LABEL
    return grid, replace(settings, columns=given | axes), found


def _has_coordinates(grid: Grid, settings: Settings) -> bool:
    if any(header and roles.family(role) for role, header in settings.columns.items()):
        return True
    return (
        sum(bool(roles.family(role)) and grid.is_filled(j) for j, role in enumerate(roles.roles_of(grid.headers))) > 1
    )


def _choose_columns(grid: Grid, gazetteer: Gazetteer, settings: Settings, journal: Journal) -> dict[str, int]:
    """The column of each part of an address that both the table and the gazetteer have."""
    keys = {}
    for role in roles.ADDRESS:
        if wanted := settings.columns.get(role):
            if not gazetteer.has(role):
                raise InputError(f"a column is given the role {role}, but {gazetteer.name} has no such column")
            keys[role] = columns.require_column(grid, role, wanted)
        elif wanted is None and gazetteer.has(role):
            if role == "postcode" and settings.columns.get("town"):
                continue
            found = [j for j in addresses.find_columns(grid.headers, role) if grid.is_filled(j)]
            if role == "region":
                found = _keep_regions(grid, found, gazetteer, keys, journal)
            if found:
                keys[role] = _choose_column(grid, role, found, keys, settings)
    if not keys.keys() & {"postcode", "town"}:
        kinds = [role for role in ("postcode", "town") if gazetteer.has(role)] or ["postcode"]
        raise InputError(
            f"there are no coordinates, and no column of {' or '.join(f'{kind}s' for kind in kinds)} to look up in "
            f"{gazetteer.name}, among {listed([quoted(header) for header in grid.headers if header])}; choose it "
            f"with {settings.column_option(**{kinds[0]: 'HEADER'})}"
        )
    return keys


def _choose_column(grid: Grid, role: str, found: list[int], keys: dict[str, int], settings: Settings) -> int:
    """Among several, the one that goes with those chosen before, or else the one that goods are delivered to."""
    subjects = {j: addresses.find_subject(grid.headers[j], role) for j in found}
    earlier = {addresses.find_subject(grid.headers[j], other) for other, j in keys.items()}
    found = [j for j in found if subjects[j] in earlier] or found
    found = [j for j in found if addresses.is_delivery(subjects[j] or "")] or found
    if not keys and len({subjects[j] for j in found}) > 1:
        raise InputError(
            f"the {role} could be in any of the columns {listed([grid.label(j) for j in found])}; choose one, as in "
            + settings.column_option(**{role: grid.headers[found[0]]})
        )
    return found[0]


def _keep_regions(
    grid: Grid, found: list[int], gazetteer: Gazetteer, keys: dict[str, int], journal: Journal
) -> list[int]:
    """Without the columns that name no region of the gazetteer, such as one of sales regions. Only towns need them."""
    if "town" not in keys or not found:
        return []
    known = pl.concat(gazetteer.divisions.get_columns()).unique()
    known = known.filter(known != "")
    kept = [j for j in found if spelling.fold_regions(grid.column(j).unique()).is_in(known.implode()).any()]
    if not kept and "postcode" not in keys:
        journal.warn(f"The column {grid.label(found[0])} is not used, since {gazetteer.name} has none of its regions")
    return kept


def _list_distinct_places(grid: Grid, keys: dict[str, int], gazetteer: Gazetteer) -> tuple[pl.DataFrame, Rows]:
    """The places that need a look-up of their own, each as its first row has it, and the place of each row."""
    cells = pl.DataFrame({role: grid.column(j) for role, j in keys.items()})
    cells = cells.with_columns(pl.lit("").alias(role) for role in roles.ADDRESS if role not in keys)
    longest = int(gazetteer.postcodes.str.len_chars().to_numpy().max(initial=0))
    alike = cells.with_columns(postcode=spelling.shorten_postcodes(cells["postcode"], longest))
    first = alike.with_row_index().select(pl.col("index").first().over(alike.columns)).to_series().to_numpy()
    firsts, place = np.unique(first, return_inverse=True)
    return cells[firsts], place


def _find_places(gazetteer: Gazetteer, asked: pl.DataFrame, place: Rows) -> tuple[Array, FoundPlaces]:
    """The coordinates of the distinct places. A row is found by its postcode, and only if it has none by its town."""
    asked = asked.with_columns(
        pl.when(pl.col(role).str.to_lowercase().is_in(NO_TEXT)).then(pl.lit("")).otherwise(role).alias(role)
        for role in ("postcode", "town")
    )
    points, radii = np.full((asked.height, gazetteer.points.shape[1]), np.nan), np.full(asked.height, np.nan)
    coded, named = ((asked[role] != "").to_numpy() for role in ("postcode", "town"))
    labels = np.where(coded, asked["postcode"].to_numpy(), asked["town"].to_numpy())
    faults = dict.fromkeys(np.flatnonzero(~coded & ~named).tolist(), "there is no postcode or town")
    for kind, match, rows, parts in (
        ("postcode", matching.match_postcodes, np.flatnonzero(coded), ["postcode", "country"]),
        ("town", matching.match_towns, np.flatnonzero(named & ~coded), ["town", "region", "country"]),
    ):
        some = asked[rows].select(parts)
        matches = match(gazetteer, some) if len(rows) else []
        for row, written, one in zip(rows.tolist(), some.iter_rows(), matches, strict=True):
            if one.fault:
                faults[row] = f"{quoted(', '.join(filter(None, written)))} {one.fault}"
        if entries := [one.entries for one in matches if not one.fault]:
            found = rows[[not one.fault for one in matches]]
            points[found], radii[found] = extent.measure_places(gazetteer, entries, kind)
            texts = gazetteer.texts[[own[0] for own in entries]]
            label = texts[kind] if kind == "postcode" else (texts[kind] + ", " + texts["region"]).str.strip_suffix(", ")
            labels[found] = label.to_numpy()
    return points, FoundPlaces(gazetteer, place, pl.Series(labels, dtype=pl.String), radii, faults)
