"""The problem as data: demand, norms, regions and geography. Nothing here solves anything."""
