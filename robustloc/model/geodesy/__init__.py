"""Geodesics on the WGS84 ellipsoid: `exact` ones from pyproj, and `quick` ones for many pairs at once."""

from robustloc.model.geodesy import quick
from robustloc.model.geodesy.exact import (
    METRES,
    POLAR_RADIUS,
    RESOLUTION,
    Chart,
    Projection,
    cartesian,
    inverse,
    middle,
    verticals,
    wrapped,
)

__all__ = [
    "METRES",
    "POLAR_RADIUS",
    "RESOLUTION",
    "Chart",
    "Projection",
    "cartesian",
    "inverse",
    "middle",
    "quick",
    "verticals",
    "wrapped",
]
