"""Near-exact WGS84 geodesics for many pairs of a site and a place, in plain NumPy.

A place is embedded once, as the unit vector of its longitude and reduced latitude β. The geodesic between two of them
is the great arc σ between their vectors, corrected to second order in the flattening f (P. D. Thomas, *Spheroidal
geodesics, reference systems, and local geometry*). The series loses its accuracy towards the antipode, so pyproj
takes the pairs that are more than `FARTHEST` apart, which is 16,700 km.

The coordinate axis comes first, and the other axes broadcast:

>>> from robustloc.geometry.geodesy import quick
>>> sites, places = quick.embed([[0, 0], [0, 45]]), quick.embed([[0, 90], [1, 0], [180, 0]])
>>> quick.distances(sites[:, :, None], places[:, None, :], "km").round(2).tolist()
[[10001.97, 111.32, 20003.93], [5017.02, 4985.92, 15018.99]]
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, Mask
from robustloc.geometry.geodesy.exact import EQUATORIAL_RADIUS, FLATTENING, METRES, inverse

DISTANCE_ERROR = 1e-7
"""A distance d is within DISTANCE_ERROR · d + `RESOLUTION` metres of the true one."""
DIRECTION_ERROR = 2e-6
"""An offset of length d is within DIRECTION_ERROR · d + `RESOLUTION` metres of the true one."""
NEAR_ERROR = 3e-8
"""Within 10,000 km, both of those relative errors are below this."""
FARTHEST = np.radians(150)
"""The longest arc for the series. A longer one would leave fewer pairs to pyproj, and raise both errors."""

_BLOCK = 8192
"""This many pairs are worked on at once, which hides NumPy's overhead and keeps the temporaries in the cache."""
_TINY = 1e-150


def embed(lonlat: ArrayLike) -> Array:
    """Converts places (..., 2) in degrees to unit vectors of shape (3, ...), with tan β = (1 − f) tan(latitude)."""
    angles = np.radians(lonlat)
    lon, lat = angles[..., 0], angles[..., 1]
    across, up = np.cos(lat), (1 - FLATTENING) * np.sin(lat)
    length = np.sqrt(across * across + up * up)
    across = across / length
    return np.array([across * np.cos(lon), across * np.sin(lon), up / length])


def degrees(u: Array) -> Array:
    """Returns the inverse of `embed`. The vectors need not have length 1."""
    lon, lat = np.arctan2(u[1], u[0]), np.arctan2(u[2], (1 - FLATTENING) * np.hypot(u[0], u[1]))
    return np.degrees(np.stack([lon, lat], axis=-1))


def distances(sites: Array, places: Array, unit: str) -> Array:
    """Returns the geodesic distances in `unit` between embedded `sites` and `places`."""
    return _fill_in_blocks(_fill_distances, 1, sites, places, unit)[0]


def offsets(sites: Array, places: Array, unit: str) -> Array:
    """Returns (east, north) vectors at the `sites`, of shape (2, ...), that point away from the `places`.

    Each is as long as its geodesic, so it stands for site − place. At a pole, north is along the site's meridian.
    """
    return _fill_in_blocks(_fill_offsets, 2, sites, places, unit)


class _Arc:
    """The great arc from u to v, in Thomas's letters. All comes from v − u and v + u, so short arcs keep their digits.

    T = σ / sin σ      E = 2 cos σ      X, Y = (sin β₁ + sin β₂)² / (1 + cos σ) ± (sin β₁ − sin β₂)² / (1 − cos σ)
    """

    def __init__(self, u: Array, v: Array) -> None:
        self.chord = dx, dy, dz = v[0] - u[0], v[1] - u[1], v[2] - u[2]
        rise = dz * dz
        versine = 0.5 * (dx * dx + dy * dy + rise) + _TINY
        self.far = versine > 1 - np.cos(FARTHEST)
        np.minimum(versine, 1 - np.cos(FARTHEST), out=versine)
        vercosine = 2 - versine
        self.sine = np.sqrt(versine * vercosine)
        self.T = 2 * np.arctan(self.sine / vercosine) / self.sine
        self.E = vercosine - versine
        mean, rise = np.square(v[2] + u[2]) / vercosine, rise / versine
        self.X, self.Y = mean + rise, mean - rise
        # Both series hold this combination.
        self.G = self.T * self.T * (self.E * self.X - 2 * self.Y)

    def measure_length(self, unit: str) -> Array:
        """Returns a sin σ (T − f/4 (TX − Y) + f²/64 (2G (2 − X) + TX² + E (X²/2 − Y²))),  where G = T² (EX − 2Y)."""
        f, T, E, X, Y = FLATTENING, self.T, self.E, self.X, self.Y
        TX = T * X
        second = self.G * (4 - 2 * X) + TX * X + E * (0.5 * X * X - Y * Y)
        return (T - f / 4 * (TX - Y) + f * f / 64 * second) * self.sine * (EQUATORIAL_RADIUS / METRES[unit])

    def measure_turn(self) -> Array:
        """Returns (ω − λ) / (cos β₁ cos β₂ sin λ) = fT + f²/8 (T (8 − 5X) + G − Y).

        λ is the difference in longitude. The great arc with the difference ω has the geodesic's azimuths.
        """
        f = FLATTENING
        return self.T * (f + f * f - 5 / 8 * f * f * self.X) + f * f / 8 * (self.G - self.Y)


def _fill_distances(u: Array, v: Array, unit: str, out: Array) -> None:
    arc = _Arc(u, v)
    out[0] = arc.measure_length(unit)
    if arc.far.any():
        out[0, arc.far] = _solve_exactly(u, v, arc.far, unit)[1]


def _fill_offsets(u: Array, v: Array, unit: str, out: Array) -> None:
    arc = _Arc(u, v)
    dx, dy, dz = arc.chord
    cos_beta = np.sqrt(u[0] * u[0] + u[1] * u[1])
    cos_lon, sin_lon = u[0] / cos_beta, u[1] / cos_beta
    # The chord's parts: to the east, away from the Earth's axis, and to the north.
    east, outward = cos_lon * dy - sin_lon * dx, cos_lon * dx + sin_lon * dy
    north = cos_beta * dz - u[2] * outward
    # Turn v about the axis by δ = ω − λ, which is at most 0.01.
    outward += cos_beta
    delta = arc.measure_turn() * east * cos_beta
    versine = 0.5 * delta * delta
    sine = delta - delta * versine / 3
    north += u[2] * (east * sine + outward * versine)
    east += outward * sine - east * versine
    scale = arc.measure_length(unit) / (-_TINY - np.sqrt(east * east + north * north))
    np.multiply(east, scale, out=out[0])
    np.multiply(north, scale, out=out[1])
    if arc.far.any():
        azimuth, distance = _solve_exactly(u, v, arc.far, unit)
        out[:, arc.far] = -distance * np.sin(azimuth), -distance * np.cos(azimuth)


def _solve_exactly(u: Array, v: Array, chosen: Mask, unit: str) -> tuple[Array, Array]:
    sites, places = (degrees(np.broadcast_to(w, (3, *chosen.shape))[:, chosen]) for w in (u, v))
    return inverse(sites, places, unit)


def _fill_in_blocks(
    fill: Callable[[Array, Array, str, Array], None], rows: int, u: Array, v: Array, unit: str
) -> Array:
    """Calls `fill` on blocks of at most `_BLOCK` pairs, and returns its `rows` of results for all pairs."""
    shape = np.broadcast(u[0], v[0]).shape
    axes = max(len(shape), 1)
    u, v = (w.reshape(3, *(1,) * (axes + 1 - w.ndim), *w.shape[1:]) for w in (u, v))
    out = np.empty((rows, *(shape or (1,))))

    def visit(u: Array, v: Array, out: Array) -> None:
        if out[0].size <= _BLOCK:
            return fill(u, v, unit, out)
        axis = next(k for k in range(1, out.ndim) if out.shape[k] > 1)
        step = max(1, _BLOCK * out.shape[axis] // out[0].size)
        for start in range(0, out.shape[axis], step):
            part = (*(slice(None),) * axis, slice(start, start + step))
            visit(u[part] if u.shape[axis] > 1 else u, v[part] if v.shape[axis] > 1 else v, out[part])

    visit(u, v, out)
    return out.reshape(rows, *shape)
