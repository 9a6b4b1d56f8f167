"""Where the site may lie, as a Shapely shape, for a problem in two dimensions.

A window is a (2, 2) array of its lower-left and upper-right corners.
"""

from __future__ import annotations

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.geodesy.lonlat import Shape
from robustloc.model.problem import Problem, space_of

WORLD = np.reshape(lonlat.WORLD, (2, 2))


def outline_region(problem: Problem, window: Array) -> Shape:
    """On the globe, the window may run on past the date line."""
    left, bottom, right, top = window.ravel().tolist()
    return space_of(problem).region.geometry((left, bottom, right, top))


def trace_edge(shape: Shape, frame: Shape) -> Shape:
    """The outline of a shape's polygons where it does not run along that of the `frame`, and the shape's lines."""
    outline = shapely.MultiPolygon(lonlat.list_parts(shape, 2)).boundary
    return shapely.MultiLineString(lonlat.list_parts(outline - frame.boundary, 1) + lonlat.list_parts(shape, 1))
