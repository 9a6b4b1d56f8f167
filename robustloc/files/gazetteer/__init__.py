"""Finds coordinates for postcodes and towns in a gazetteer, which is a list of places with their coordinates.

- `opening.py` opens the one that `--places` or `--geocode` names, as a `Gazetteer` (`entries.py`).
- `geonames.py` parses GeoNames' postal files, and `download.py` fetches and keeps them.
- `spelling.py` says which spellings mean the same postcode, town or country.
- `matching.py` finds the entries for each place of a table, and `extent.py` makes one centre and radius of them.
- `lookup.py` is the step in reading a table that adds the coordinates to it.
"""
