"""Makes one centre and one radius of the entries that a gazetteer has for a postcode or a town.

The centre is the mean of the entries. The radius is the larger of two estimates of how far a customer may be from it:

- The extent is the distance to the farthest entry.
- The spacing is d / √k, where d is the distance to the kth nearest other place. A disc of radius d holds k places, so a
  disc of radius d / √k has the area of one. This is the k-nearest-neighbour estimate of density.

Where the gazetteer gives radii, or polygons, the radius covers those instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from robustloc.arrays import Array
from robustloc.files.gazetteer.entries import Gazetteer
from robustloc.geometry.geodesy.exact import compute_verticals

_EARTH_KM = 6371.0


@dataclass(frozen=True)
class Tuning:
    """Lengths are in km."""

    neighbours: int = 4
    """The k of the spacing."""
    widest_spacing: float = 25.0
    """Beyond this, a gap says that the list is incomplete or the land is empty, and not that the place is large."""
    gap_in_town: float = 15.0
    """Entries of one name and region are one town if steps of this length connect them."""
    gap_in_county: float = 40.0
    """The same for two entries of one county, since a town's postcodes may reach far into the country."""
    city_share: float = 0.8
    city_reach: float = 100.0
    """A city may give its name to a few outlying postcodes, as Orlando does. They are no second town if the city has
    this share of the entries, and all lie within this distance of each other."""


TUNING = Tuning()


def measure_places(gazetteer: Gazetteer, places: Sequence[Sequence[int]], kind: str) -> tuple[Array, Array]:
    """The centre and radius of each place, which is a list of entries. `kind` is "postcode" or "town"."""
    entries, sizes = np.concatenate(places), np.array([len(place) for place in places])
    starts, space = sizes.cumsum() - sizes, _embed(gazetteer, gazetteer.points[entries])
    means = np.add.reduceat(space, starts) / sizes[:, None]
    reach = np.linalg.norm(space - means.repeat(sizes, axis=0), axis=1)
    if gazetteer.radii is not None:
        radii = np.maximum.reduceat(reach + gazetteer.radii[entries], starts)
    else:
        radii = np.maximum(np.maximum.reduceat(reach, starts), _measure_spacing(gazetteer, means, kind))
    if gazetteer.geographic:
        x, y, z = means.T
        means = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return np.where(sizes[:, None] == 1, gazetteer.points[entries[starts]], means), radii


def find_one_town(gazetteer: Gazetteer, entries: Sequence[int]) -> list[int]:
    """The entries of one name that make up the town, by single-linkage clustering. None do if there are two towns."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial.distance import cdist

    rows = np.array(entries)
    if not gazetteer.geographic:  # a plane has no known scale, so only the divisions can tell towns apart
        return list(entries) if gazetteer.divisions[rows].n_unique() == 1 else []
    # One entry for each cell of 2 km keeps the matrix small for a city that is listed street by street.
    space = _embed(gazetteer, gazetteer.points[rows])
    _, chosen, cell = np.unique((space / 2).round(), axis=0, return_index=True, return_inverse=True)
    county = gazetteer.divisions[rows[chosen]].select(pl.col("county") + pl.col("community")).to_series().to_numpy()
    allowed = np.where((county[:, None] == county) & (county != ""), TUNING.gap_in_county, TUNING.gap_in_town)
    apart = cdist(space[chosen], space[chosen])
    cluster = connected_components(apart <= allowed, directed=False)[1][cell.ravel()]
    main = cluster == np.bincount(cluster).argmax()
    if main.all() or (main.mean() >= TUNING.city_share and apart.max() <= TUNING.city_reach):
        return list(rows[main].tolist())
    return []


def _embed(gazetteer: Gazetteer, points: Array) -> Array:
    """Points between which straight lines are the distances. On the globe, they are on a sphere and in km."""
    return _EARTH_KM * compute_verticals(points) if gazetteer.geographic else points


def _measure_spacing(gazetteer: Gazetteer, centres: Array, kind: str) -> Array:
    from scipy.spatial import KDTree

    keys = ["country", "postcode"] if kind == "postcode" else ["country", "region", "county", "community", "town"]
    space = pl.DataFrame(_embed(gazetteer, gazetteer.points), orient="row")
    every = space.with_columns(gazetteer.texts.select(keys)).group_by(keys).mean().drop(keys)
    # Many codes, such as those of post boxes, share one point. It counts once.
    distinct = every.select(pl.all().round(6)).unique().to_numpy()
    if not (k := min(TUNING.neighbours, len(distinct) - 1)):
        return np.zeros(len(centres))
    spacing = KDTree(distinct).query(centres, [k + 1])[0][:, 0] / np.sqrt(k)  # the nearest is the place itself
    return np.minimum(spacing, TUNING.widest_spacing if gazetteer.geographic else np.inf)
