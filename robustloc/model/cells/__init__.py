"""Pieces of space that a search can bound and split: boxes, single points, runs of edges, and arcs."""

from robustloc.model.cells.arcs import Arcs
from robustloc.model.cells.boxes import Boxes
from robustloc.model.cells.cover import Cells, Cover, Points
from robustloc.model.cells.edges import Edges, EdgeTree

__all__ = ["Arcs", "Boxes", "Cells", "Cover", "EdgeTree", "Edges", "Points"]
