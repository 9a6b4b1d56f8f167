"""Geodesics on the WGS84 ellipsoid: `exact` ones from pyproj, and `quick` ones for many pairs at once."""

from robustloc.geometry.geodesy import quick
from robustloc.geometry.geodesy.exact import (
    MEAN_RADIUS,
    METRES,
    POLAR_RADIUS,
    QUARTER_CIRCLE,
    RESOLUTION,
    Chart,
    Projection,
    compute_verticals,
    find_middle,
    forward,
    inverse,
    wrap_longitudes,
)

__all__ = [
    "MEAN_RADIUS",
    "METRES",
    "POLAR_RADIUS",
    "QUARTER_CIRCLE",
    "RESOLUTION",
    "Chart",
    "Projection",
    "compute_verticals",
    "find_middle",
    "forward",
    "inverse",
    "quick",
    "wrap_longitudes",
]
