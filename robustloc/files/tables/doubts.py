"""Warns of coordinates that are probably not what their columns say: degrees on a plane, radians, failed geocodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from robustloc.files.gis import systems
from robustloc.files.messages import Journal, column_option, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables import roles
from robustloc.files.tables.entries import Entries
from robustloc.model import geodesy
from robustloc.model.arrays import Array, Mask

_KM_PER_DEGREE = 111.2
_FEWEST, _SAMPLE = 4, 5_000
_LEAST_KM, _SPREADS = 150, 3
"""A stray place is at least this far from every other place, and this many times their own spread."""


def raise_doubts(entries: Entries, axes: Sequence[str], points: Array, settings: Settings, journal: Journal) -> None:
    if not np.isfinite(points.sum()):
        return
    if "lat" not in axes:
        if len(axes) in (2, 3) and not settings.beside and not any(roles.family(role) for role in settings.columns):
            _on_a_plane(entries, axes, points[:, :2], journal)
    elif (np.abs(points) <= [360, 90]).all():
        _on_the_globe(entries, points, journal)
        if not settings.beside:
            _of_strays(entries, points, journal)


def _on_a_plane(entries: Entries, axes: Sequence[str], points: Array, journal: Journal) -> None:
    first, second = (entries.grid.handle(entries.used[axis]) for axis in axes[:2])
    if roles.metres(first) or entries.grid.position(entries.used[axes[0]]) < 0:
        return
    plain, swapped = systems.look_like_degrees(points), systems.look_like_degrees(points[:, ::-1])
    if plain or swapped:
        if not plain or (swapped and systems.swapped_by_land(points)):
            first, second = second, first
        journal.warn(
            f"{axes[0]} and {axes[1]} are read as a flat plane, but they look like degrees. "
            f"If they are, use {column_option(lon=first, lat=second)}"
        )


def _on_the_globe(entries: Entries, points: Array, journal: Journal) -> None:
    where = entries.grid.where_all
    sample = points[:: -(-len(points) // _SAMPLE)]
    fine = np.mean(np.abs(sample - sample.round(2)) > 1e-9) > 0.6
    if fine and all((np.abs(part) <= [2 * np.pi, np.pi / 2]).all() for part in (sample, points)):
        journal.warn(
            "Read as degrees, all the places lie in the Gulf of Guinea, so they may be radians. If they are, add "
            "'(rad)' to the headers of the latitude and the longitude"
        )
    nowhere = (points[:, 0] == 0) & (points[:, 1] == 0)
    if 0 < nowhere.sum() < len(points) / 3 and not ((np.abs(points) < 5).all(axis=1) & ~nowhere).any():
        journal.warn(f"The place on {where(entries.rows[nowhere])} is 0, 0: at sea, as after a failed geocoding")


def _of_strays(entries: Entries, points: Array, journal: Journal) -> None:
    where = entries.grid.where_all
    stray, km = _strays(points, points[:: -(-len(points) // _SAMPLE)])
    stray[stray] = points[stray].any(axis=1)  # 0, 0 has a warning of its own
    if stray.any():
        names = entries.taken(stray).names()
        called = f" ({listed([quoted(name) for name in names], 3)})" if names is not None else ""
        journal.warn(
            f"The place on {where(entries.rows[stray])}{called} is {km:,.0f} km or more from all the rest. "
            "If it is a stray geocode, correct it or delete it"
        )


def _strays(points: Array, sample: Array) -> tuple[Mask, float]:
    """The few places that are far from all the others, and the least of their distances from those."""
    stray, sample = np.zeros(len(points), dtype=bool), np.unique(sample, axis=0)
    if len(sample) <= _FEWEST:
        return stray, 0.0
    up = geodesy.verticals(sample)
    centre = np.argmax(up @ np.median(up, axis=0))
    allowed = max(1 + (len(sample) >= 8), len(sample) // 20)
    spread = np.sort(_km(up @ up[centre]))[-1 - allowed]
    reach = max(_LEAST_KM, _SPREADS * spread)
    # No way between two places is shorter than the geodesic, so the sum of their degrees apart rules most of them out.
    rough = np.abs(points[:, 0] - sample[centre, 0]) + np.abs(points[:, 1] - sample[centre, 1])
    far = np.flatnonzero(rough > reach / _KM_PER_DEGREE)
    far = far[_km(geodesy.verticals(points[far]) @ up[centre]) > reach][:_SAMPLE]
    gaps = _km((geodesy.verticals(points[far]) @ up[_km(up @ up[centre]) <= reach].T).max(axis=1))
    stray[far[gaps > reach]] = True
    return stray, float(gaps[gaps > reach].min(initial=np.inf))


def _km(cosines: Array) -> Array:
    return np.degrees(np.arccos(np.clip(cosines, -1, 1))) * _KM_PER_DEGREE
