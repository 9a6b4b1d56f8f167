"""Turns the content of a source into a `Grid` of cells. `detection.py` chooses the format.

A format has `recognises(content)`, which goes by the content because files are often saved under the wrong suffix, and
`parse(content, settings, journal)`, which gives the grid with its headers.
"""
