"""The parts of a region as sets in inner coordinates, which a search can test sites and cells against."""

from robustloc.geometry.shapes.convex import Disc, GeodesicPolygon, Halfspaces
from robustloc.geometry.shapes.polygons import Outline, Polygons, overlay_polygons
from robustloc.geometry.shapes.shape import Listed, Shape

__all__ = ["Disc", "GeodesicPolygon", "Halfspaces", "Listed", "Outline", "Polygons", "Shape", "overlay_polygons"]
