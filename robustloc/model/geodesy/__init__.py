"""Geodesics on the WGS84 ellipsoid: `exact` ones from pyproj, and `quick` ones for many pairs at once."""

from robustloc.model.geodesy import quick
from robustloc.model.geodesy.exact import (
    MEAN_RADIUS,
    METRES,
    POLAR_RADIUS,
    QUARTER_CIRCLE,
    RESOLUTION,
    Chart,
    Projection,
    forward,
    inverse,
    middle,
    verticals,
    wrapped,
)

__all__ = [
    "MEAN_RADIUS",
    "METRES",
    "POLAR_RADIUS",
    "QUARTER_CIRCLE",
    "RESOLUTION",
    "Chart",
    "Projection",
    "forward",
    "inverse",
    "middle",
    "quick",
    "verticals",
    "wrapped",
]
