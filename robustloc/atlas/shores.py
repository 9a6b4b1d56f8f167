"""How far out at sea, or out on a lake, a place is."""

from __future__ import annotations

from functools import cache

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.atlas.outlines import outline
from robustloc.geometry.geodesy import quick, wrap_longitudes

MARGIN = 10.0
"""Within this many km of the shore, the outline is too coarse to tell land from water."""
_STEP = 0.05
"""The shore is sampled at steps of this many degrees, which lengthens a distance of `MARGIN` by under 4%."""


def measure_offshore(places: Array) -> Array:
    """For rows of (lon, lat), returns the distance in km to the outline of the land, and 0 on land."""
    land = outline("land")
    shapely.prepare(land)
    distances = np.zeros(len(places))
    for row in np.flatnonzero(~shapely.intersects_xy(land, *wrap_longitudes(places).T)):
        site, shore = quick.embed(places[row]), _sample_shore()
        distances[row] = quick.distances(site, shore[:, np.argmax(site @ shore)], "km")
    return distances


@cache
def _sample_shore() -> Array:
    return quick.embed(shapely.get_coordinates(shapely.segmentize(outline("land").boundary, _STEP)))
