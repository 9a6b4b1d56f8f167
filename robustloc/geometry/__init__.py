"""Norms, geodesics, regions and the cells that cover them. Nothing here knows of customers or costs."""
