"""Warns of coordinates that are probably not what their columns say: degrees on a plane, radians, failed geocodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.files import roles
from robustloc.files.gis import degrees
from robustloc.files.languages import terms
from robustloc.files.messages import Journal, column_option, listed, quoted
from robustloc.files.settings import Settings
from robustloc.files.tables.entries import DataRows
from robustloc.geometry import geodesy

_KM_PER_DEGREE = 111.2
_FEWEST, _SAMPLE = 4, 5_000
_LEAST_KM, _SPREADS = 150, 3
"""A stray place is at least this far from every other place, and this many times their own spread."""
_LOOSE_SPREADS = 10
"""The same where there is less to go by: among the fewest places, or on a map's grid."""
_GRID = 10_000
"""Planar numbers beyond this may be those of a map's grid, and so come from a geocoder."""
_OF_A_GIS = ("X", "POINT_X", "xcoord", "XCOORD", "X_COORD")


def check_coordinates(
    entries: DataRows, axes: Sequence[str], points: Array, settings: Settings, journal: Journal
) -> None:
    if not np.isfinite(points.sum()):
        return
    if "lat" not in axes:
        if len(axes) in (2, 3) and not settings.beside:
            # To name a column for x settles that it is planar. To give its number only says where it is.
            if not any(entries.grid.headers) or not any(map(roles.family, settings.columns)):
                _check_planar(entries, axes, points[:, :2], journal)
            _warn_of_outliers(_find_planar_outliers(points[:, :2]), "far", entries, journal)
    elif (np.abs(points) <= [360, 90]).all():
        _check_geographic(entries, points, journal)
        if not settings.beside:
            stray, km = _find_geographic_outliers(points, points[:: -(-len(points) // _SAMPLE)])
            stray[stray] = points[stray].any(axis=1)  # 0, 0 has a warning of its own
            _warn_of_outliers(stray, f"{km:,.0f} km or more", entries, journal)


def _check_planar(entries: DataRows, axes: Sequence[str], points: Array, journal: Journal) -> None:
    first, second = (entries.grid.option_name(entries.used[axis]) for axis in axes[:2])
    if roles.metres(first):
        return
    start = f"{axes[0]} and {axes[1]} are read as a flat plane, but they look like"
    plain, swapped = (degrees.look_like_degrees(pairs, first in _OF_A_GIS) for pairs in (points, points[:, ::-1]))
    if plain or swapped:
        if not plain or (swapped and degrees.swapped_by_land(points)):
            first, second = second, first
        journal.warn(f"{start} degrees. If they are, use {column_option(lon=first, lat=second)}")
    elif degrees.look_like_radians(points) or degrees.look_like_radians(points[:, ::-1]):
        journal.warn(f"{start} radians. If they are, head them 'lon (rad)' and 'lat (rad)'")
    elif roles.key(first) in terms("east") and len(points) > 1 and _may_be_sales(points):
        journal.warn(
            f"The columns {quoted(first)} and {quoted(second)} are read as coordinates. If they are sales regions, the "
            "table has no places, and needs geocoding first"
        )


def _may_be_sales(points: Array) -> bool:
    """A surveyor's numbers have decimals, or are large for their spread."""
    return bool(
        (points == points.round()).all() and (points.min(axis=0) < np.maximum(_GRID, np.ptp(points, axis=0))).any()
    )


def _check_geographic(entries: DataRows, points: Array, journal: Journal) -> None:
    where = entries.grid.where_all
    sample = points[:: -(-len(points) // _SAMPLE)]
    fine = degrees.have_decimals(sample, 2)
    if fine and all((np.abs(part) <= [2 * np.pi, np.pi / 2]).all() for part in (sample, points)):
        journal.warn(
            "Read as degrees, all the places lie in the Gulf of Guinea, so they may be radians. If they are, add "
            "'(rad)' to the headers of the latitude and the longitude"
        )
    elif fine and len(sample) >= _FEWEST and (np.abs(sample) <= 90).all() and degrees.swapped_by_land(sample, 0.2):
        journal.warn(
            "The places lie at sea, and would be on land with latitude and longitude swapped. Check which is which"
        )
    nowhere = (points[:, 0] == 0) & (points[:, 1] == 0)
    if 0 < nowhere.sum() < len(points) / 3 and not ((np.abs(points) < 5).all(axis=1) & ~nowhere).any():
        journal.warn(f"The place on {where(entries.rows[nowhere])} is 0, 0: at sea, as after a failed geocoding")


def _warn_of_outliers(stray: Mask, how_far: str, entries: DataRows, journal: Journal) -> None:
    if stray.any():
        names = entries.select(stray).names()
        called = f" ({listed([quoted(name) for name in names], 3)})" if names is not None else ""
        journal.warn(
            f"The place on {entries.grid.where_all(entries.rows[stray])}{called} is {how_far} from all the rest. "
            "If it is a stray geocode, correct it or delete it"
        )


def _spread(distances: Array) -> float:
    """The farthest of the places from their centre, but for the few that may be stray."""
    return float(np.sort(distances)[-1 - max(1 + (len(distances) >= 8), len(distances) // 20)])


def _find_planar_outliers(points: Array) -> Mask:
    """The few points that are far from a compact set of others, which is itself far from the origin."""
    sample = np.unique(points[:: -(-len(points) // _SAMPLE)], axis=0)
    centre = np.median(sample, axis=0)
    if len(sample) <= _FEWEST or np.abs(centre).min() < _GRID:
        return np.zeros(len(points), dtype=bool)
    reach = _LOOSE_SPREADS * _spread(np.abs(sample - centre).max(axis=1))
    return np.logical_or(*(np.abs(points - centre) > max(reach, _GRID)).T)


def _find_geographic_outliers(points: Array, sample: Array) -> tuple[Mask, float]:
    """The few places that are far from all the others, and the least of their distances from those."""
    stray, sample = np.zeros(len(points), dtype=bool), np.unique(sample, axis=0)
    if len(sample) < _FEWEST:
        return stray, 0.0
    up = geodesy.compute_verticals(sample)
    centre = np.argmax(up @ np.median(up, axis=0))
    reach = max(_LEAST_KM, (_SPREADS if len(sample) > _FEWEST else _LOOSE_SPREADS) * _spread(_km(up @ up[centre])))
    # No way between two places is shorter than the geodesic, so the sum of their degrees apart rules most of them out.
    rough = np.abs(points[:, 0] - sample[centre, 0]) + np.abs(points[:, 1] - sample[centre, 1])
    far = np.flatnonzero(rough > reach / _KM_PER_DEGREE)
    far = far[_km(geodesy.compute_verticals(points[far]) @ up[centre]) > reach][:_SAMPLE]
    gaps = _km((geodesy.compute_verticals(points[far]) @ up[_km(up @ up[centre]) <= reach].T).max(axis=1))
    stray[far[gaps > reach]] = True
    return stray, float(gaps[gaps > reach].min(initial=np.inf))


def _km(cosines: Array) -> Array:
    return np.degrees(np.arccos(np.clip(cosines, -1, 1))) * _KM_PER_DEGREE
