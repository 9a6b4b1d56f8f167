"""Shapes on the Earth."""
