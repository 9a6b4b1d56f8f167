"""The parts of a region as sets in inner coordinates, which a search can test sites and cells against."""

from robustloc.model.shapes.convex import Disc, GeodesicPolygon, Halfspaces
from robustloc.model.shapes.polygons import Outline, Polygons, overlaid
from robustloc.model.shapes.shape import Listed, Shape

__all__ = ["Disc", "GeodesicPolygon", "Halfspaces", "Listed", "Outline", "Polygons", "Shape", "overlaid"]
