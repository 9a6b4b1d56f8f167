"""The calls that need both the studies and the display. Each runs the studies first, and then shows what they found.

`results.py` prepares any result to be shown, `plots.py` has the public plots, and `reports.py` makes the report.
"""
