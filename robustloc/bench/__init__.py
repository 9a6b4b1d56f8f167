"""Times solvers against each other, for `robustloc bench`."""
