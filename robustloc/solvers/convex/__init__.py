"""Minimises a convex cost over a convex region, and proves a bound on it."""
