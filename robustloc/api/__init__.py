"""The calls that rest on the studies. Most run the studies first, and then show what they found.

`advice.py` has `recommend` and `compare`, `results.py` prepares any result to be shown, `plots.py` has the public
plots, and `reports.py` makes the report.
"""
