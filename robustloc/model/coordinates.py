"""Checks the longitudes, latitudes and unit of length that a user gives for a problem on the globe."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from robustloc.arrays import Array, Finding, copy_floats, validate_rows
from robustloc.errors import InputError

_UNITS = {
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), "km"),
    **dict.fromkeys(("mi", "mile", "miles"), "mi"),
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "m"),
}


def validate_unit(unit: object) -> str:
    """Returns the short name of a unit of length, which the user may have spelt out."""
    if not isinstance(unit, str) or unit.lower() not in _UNITS:
        raise InputError(f"unit must be 'km', 'mi' or 'm', not {unit!r}")
    return _UNITS[unit.lower()]


def pair_lonlat(lon: ArrayLike, lat: ArrayLike) -> Array:
    """Returns the places as rows of (lon, lat). `find_off_globe` checks their values."""
    lon, lat = np.atleast_1d(copy_floats("lon", lon)), np.atleast_1d(copy_floats("lat", lat))
    if lon.ndim != 1 or lon.shape != lat.shape:
        raise InputError(f"lon and lat must be lists of one length, not of shapes {lon.shape} and {lat.shape}")
    return validate_rows("points", np.array([lon, lat]).T)


def find_off_globe(places: Array) -> list[Finding]:
    """Finds the values among rows of (lon, lat) that cannot be degrees, and hints at a swap if one would help."""
    lon, lat = places.T
    swap = np.all(np.abs(lat) <= 360) and not np.any(np.abs(lon) > 90)
    hint = "; are lat and lon swapped? If so, swap them" if swap else ""
    return [
        ("lon", lon, ~(np.abs(lon) <= 360), "is not a longitude in degrees"),
        ("lat", lat, ~(np.abs(lat) <= 90), f"is not a latitude from -90 to 90{hint}"),
    ]
