"""Pieces of space that a search can bound and split: boxes, single points, runs of edges, and arcs."""

from robustloc.geometry.cells.arcs import Arcs
from robustloc.geometry.cells.boxes import Boxes
from robustloc.geometry.cells.cover import Cells, Cover, Points
from robustloc.geometry.cells.edges import Edges, EdgeTree

__all__ = ["Arcs", "Boxes", "Cells", "Cover", "EdgeTree", "Edges", "Points"]
