"""Where the site may lie, as a Shapely shape, for a problem in two dimensions.

A window is a (2, 2) array of its lower-left and upper-right corners.
"""

from __future__ import annotations

import numpy as np
import shapely

from robustloc.arrays import Array
from robustloc.geometry.geodesy import lonlat
from robustloc.geometry.geodesy.lonlat import Shape
from robustloc.geometry.regions import Sites
from robustloc.geometry.regions.allowed import Allowed
from robustloc.model.problem import Problem, space_of

WORLD = np.reshape(lonlat.WORLD, (2, 2))


def outline_region(problem: Problem, window: Array) -> Shape:
    """On the globe, the window may run on past the date line."""
    left, bottom, right, top = window.ravel().tolist()
    return space_of(problem).region.geometry((left, bottom, right, top))


def outline_areas(problem: Problem, window: Array) -> Shape:
    """What the region allows if any list of candidates is left aside."""
    region, (left, bottom, right, top) = space_of(problem).region, window.ravel().tolist()
    areas = tuple(part for part in region.parts if not isinstance(part, Sites))
    return Allowed(areas, region.surface).geometry((left, bottom, right, top))


def find_barred_candidates(problem: Problem) -> Sites | None:
    """The candidates that were given, but that the region's other parts rule out."""
    region = space_of(problem).region
    given = next((part for part in region.parts if isinstance(part, Sites)), None)
    if given is None or len(region.kept_rows) == len(given.points):
        return None
    return given.select_rows(np.delete(np.arange(len(given.points)), region.kept_rows))


def trace_edge(shape: Shape, frame: Shape) -> Shape:
    """The outline of a shape's polygons where it does not run along that of the `frame`, and the shape's lines."""
    outline = shapely.MultiPolygon(lonlat.list_parts(shape, 2)).boundary
    return shapely.MultiLineString(lonlat.list_parts(outline - frame.boundary, 1) + lonlat.list_parts(shape, 1))
