"""Geometry in files: coordinate systems, shapes in cells, and shapes as places or as areas."""
