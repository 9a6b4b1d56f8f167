"""Writes results as JSON, CSV and GeoJSON."""
