"""pyproj's geodesics on the WGS84 ellipsoid, and the azimuthal equidistant chart built from them."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from robustloc.arrays import Array

if TYPE_CHECKING:
    from pyproj import Geod

METRES = {"km": 1000.0, "mi": 1609.344, "m": 1.0}
EQUATORIAL_RADIUS = 6_378_137.0
"""The semi-major axis a in metres."""
FLATTENING = 1 / 298.257223563
"""f = (a − b) / a."""
POLAR_RADIUS = EQUATORIAL_RADIUS * (1 - FLATTENING)
"""The semi-minor axis b in metres. The ellipsoid's curvature is nowhere above 1/b²."""
MEAN_RADIUS = 6_378_100.0
"""The radius in metres of the sphere whose curvature is midway between the ellipsoid's least and greatest."""
QUARTER_CIRCLE = 9.9e6
"""Just under πb/2, which is 9,985 km. Within this many metres of a place, the distance to it is convex."""
RESOLUTION = 2e-8
"""In double precision, a place in degrees and a geodesic from it are known to this many metres."""
_PER_THREAD, _MOST_THREADS = 5000, 4
"""A thread is worth starting only for this many geodesics. Threads are few, since each reserves address space."""


@cache
def _load_wgs84() -> Geod:
    from pyproj import Geod

    return Geod(ellps="WGS84")


def inverse(sites: Array, places: Array, unit: str) -> tuple[Array, Array]:
    """Returns the azimuth in radians at each site towards its place, and the distance.

    Arrays of (lon, lat) broadcast.
    """
    columns = np.broadcast_arrays(sites[..., 0], sites[..., 1], places[..., 0], places[..., 1])
    azimuth, _, metres = _run_in_threads(_load_wgs84().inv, columns)
    shape = columns[0].shape
    return np.radians(azimuth).reshape(shape), np.divide(metres, METRES[unit]).reshape(shape)


def forward(sites: Array, steps: Array, unit: str) -> Array:
    """Returns where the geodesics that leave the sites along (east, north) `steps` end. The two arrays broadcast."""
    azimuth, metres = np.arctan2(steps[..., 0], steps[..., 1]), np.hypot(steps[..., 0], steps[..., 1]) * METRES[unit]
    columns = np.broadcast_arrays(sites[..., 0], sites[..., 1], np.degrees(azimuth), metres)
    lon, lat, _ = _run_in_threads(_load_wgs84().fwd, columns)
    return np.column_stack([lon, lat]).reshape(*columns[0].shape, 2)


@dataclass(frozen=True)
class Projection:
    """The map on which a geographic answer was computed. It stretches no length by more than `distortion`."""

    name: str
    distortion: float


@dataclass(frozen=True, eq=False)
class Chart:
    """East and north coordinates in `unit` that keep every distance and direction from `centre` (lon, lat)."""

    centre: Array
    unit: str

    def distances(self, lonlat: Array) -> Array:
        return inverse(np.asarray(self.centre), lonlat, self.unit)[1]

    def flatten(self, lonlat: Array) -> Array:
        """Converts rows of (lon, lat) to rows of (east, north)."""
        angle, distance = inverse(np.asarray(self.centre), lonlat, self.unit)
        return np.array([distance * np.sin(angle), distance * np.cos(angle)]).T

    def lift(self, flat: Array) -> Array:
        """Converts rows of (east, north) to rows of (lon, lat), with longitudes from −180 to 180."""
        return forward(np.asarray(self.centre), flat, self.unit)

    def angle(self, distance: float) -> float:
        """Returns a distance as an angle on the sphere of radius b."""
        return distance * METRES[self.unit] / POLAR_RADIUS

    def projection(self, farthest: float) -> Projection:
        """Describes the chart out to the `farthest` place. At an angle θ, lengths across grow by θ / sin θ."""
        lon, lat = self.centre
        name = f"azimuthal equidistant (WGS84) centred on lat {lat:.5f}, lon {lon:.5f}"
        return Projection(name, float(1 / np.sinc(min(self.angle(farthest) / np.pi, 0.999)) - 1))


def _run_in_threads(solve: Callable[..., Any], columns: Sequence[Array]) -> Any:
    """Shares long columns among the cores. pyproj releases the interpreter's lock, and only reads the ellipsoid."""
    flat = [column.ravel() for column in columns]
    if (count := len(flat[0])) == 1:  # pyproj first tries each as a scalar, which NumPy deprecates for an array
        return solve(*(float(column[0]) for column in flat))
    if count < 2 * _PER_THREAD:
        return solve(*flat)
    threads = min(count // _PER_THREAD, os.cpu_count() or 1, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        return np.hstack(list(pool.map(solve, *(np.array_split(column, threads) for column in flat))))


def wrap_longitudes(lonlat: Array) -> Array:
    """Returns the same places with longitudes from −180 to 180."""
    lon = lonlat[..., 0]
    return np.stack([np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lonlat[..., 1]], axis=-1)


def compute_verticals(lonlat: Array) -> Array:
    """Returns the unit vectors that point straight up at these places."""
    lon, lat = np.radians(lonlat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def find_middle(lonlat: Array, weight: Array | None = None) -> Array:
    """Returns the place under the weighted mean of the verticals."""
    x, y, z = np.average(compute_verticals(lonlat), axis=0, weights=weight)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
