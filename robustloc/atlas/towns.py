"""Names a place on the globe by a town near it, from GeoNames' towns of 15,000 people or more."""

from __future__ import annotations

import lzma
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.geodesy import inverse, quick

CREDIT = "Towns: GeoNames (geonames.org, CC BY 4.0)"
FILE = Path(__file__).with_name("towns.tsv.xz")
"""A line for each town: its name, longitude, latitude and thousands of people. `build_towns.py` makes it."""
_DENSITY = 4.0
"""Thousands of people on a km² of a town."""
_NEAR = 3.0
"""In km. Adding it to every distance keeps a suburb from beating its city by standing a little nearer."""


class Bearing(NamedTuple):
    """A place lies `distance` from the centre of the `town`, towards the `azimuth` in radians from north.

    It is `inside` if a round town of so many people would reach that far.
    """

    town: str
    distance: float
    azimuth: float
    inside: bool


def find_town(place: Array, unit: str) -> Bearing:
    """The town that a person would name: one with 16 times the people may be twice as far away."""
    names, places, vectors, people = _read_towns()
    km = 6371 * np.linalg.norm(vectors - quick.embed(place)[:, None], axis=0)
    row = int(np.argmin((km + _NEAR) / people**0.25))
    azimuth, distance = inverse(places[row], np.asarray(place), unit)
    return Bearing(names[row], float(distance), float(azimuth), bool(np.pi * km[row] ** 2 * _DENSITY < people[row]))


@cache
def _read_towns() -> tuple[list[str], Array, Array, Array]:
    cells = lzma.decompress(FILE.read_bytes()).decode().replace("\n", "\t").split("\t")
    lon, lat, people = (np.array(cells[column::4], dtype=float) for column in (1, 2, 3))
    places = np.column_stack([lon, lat])
    return cells[::4], places, quick.embed(places), people
