"""Judges whether numbers that name no coordinate system are degrees, and in which order. Each takes a (k, 2) array."""

from __future__ import annotations

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.atlas.outlines import outline

_SAMPLE, _LAND_SAMPLE = 2_000, 100
_SHORE_DEGREES = 0.2
"""A place this near the coarse outline of the land counts as on it."""
_CHANCE = 0.02
"""Points are taken for places if random points of the same range would all be on land with less than this chance."""


def fit_degrees(places: Array) -> bool:
    """Whether the numbers are meant as degrees: all but a few faulty ones are in range, or all in the other order."""
    size = np.abs(places[np.isfinite(places).all(axis=1)])
    beyond = (size > [360, 90]).any(axis=1)
    if not beyond.any() or (size <= [90, 180]).all():
        return True
    drawn = (size == size.round()).all() and (size > [180, 90]).any(axis=1).sum() > 1
    return bool(beyond.mean() < 0.5 and not drawn)


def have_decimals(places: Array, more_than: int) -> bool:
    sample = _sample(places)
    return bool(np.mean(np.abs(sample - sample.round(more_than)) > 1e-9) >= 0.6)


def look_like_degrees(places: Array, exported: bool = False) -> bool:
    """Whether numbers in range, in this order, are spread as places on the Earth are and a drawing's are not.

    A drawing has round numbers, or starts near its origin and takes no notice of the sea. Under headers that a GIS
    `exported`, lying on land is enough.
    """
    if not len(places) or not (np.abs(sample := _sample(places)) <= [180, 90]).all():
        return False
    if not have_decimals(sample, 0) or not (np.abs(places) <= [180, 90]).all():
        return False
    low, high, fine = sample.min(axis=0), sample.max(axis=0), have_decimals(sample, 2)
    offset, extent = np.maximum(np.maximum(low, -high), 0), high - low
    if len(places) > 1 and offset.max() > max(5, 3 * extent.max()):
        return True
    afar = ((offset > 10) & (offset > extent / 2)).any() or low[0] < -90 or (high[0] > 100 and extent[0] > 30)
    if afar and fine:
        return True
    if len(places) < 3 or np.abs(sample).max() < 5 or share_on_land(sample) < 0.9:
        return False
    if afar or (exported and fine) or (fine and len(places) >= 10 and extent.max() > 15):
        return True
    across = np.linspace(np.minimum(low, 0), np.maximum(high, 0), 10)
    paper = np.stack(np.meshgrid(*across.T), axis=-1).reshape(-1, 2)
    return share_on_land(paper) ** (0.9 * min(len(np.unique(sample, axis=0)), _LAND_SAMPLE)) < _CHANCE


def look_like_radians(places: Array) -> bool:
    """Whether small numbers keep away from their origin, and are on land once they are turned into degrees."""
    sample = _sample(places)
    if len(places) < 3 or not (np.abs(sample) <= [np.pi, np.pi / 2]).all() or not have_decimals(sample, 3):
        return False
    apart = (np.abs(sample).min(axis=0) > np.ptp(sample, axis=0)).any()
    return bool(apart) and share_on_land(np.degrees(sample)) >= 0.9


def swapped_by_land(places: Array, at_most: float = 0.6) -> bool | None:
    """Whether degrees are (lat, lon), if one order puts them on land and the other `at_most` a share. Else None."""
    plain, swapped = share_on_land(places), share_on_land(places[:, ::-1])
    return swapped > plain if max(plain, swapped) >= 0.9 and min(plain, swapped) <= at_most else None


def share_on_land(places: Array) -> float:
    shapely.prepare(land := outline("land"))
    return float(np.mean(shapely.dwithin(land, shapely.points(_sample(places, _LAND_SAMPLE)), _SHORE_DEGREES)))


def _sample(places: Array, size: int = _SAMPLE) -> Array:
    return places[:: -(-len(places) // size)]
