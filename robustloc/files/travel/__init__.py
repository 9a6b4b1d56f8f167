"""Turns a table of distances, a road map or a routing server into the problem's matrix of distances.

- `attach.py` is the entry. It gathers the customers and sites, asks the source, and builds the problem.
- `table.py` reads a long or wide table and matches it by the names of `names.py`. `saving.py` writes such a table.
- `osm.py` and `lines.py` read a road map, by the rules of `tags.py`. `network.py` finds shortest paths on it.
- `osrm.py` asks a routing server.
- `routes.py` holds what a map and a server have in common.
"""
