"""Compares solvers on the same problems, for `robustloc.benchmark` and `robustloc bench`.

calls.py      the public `benchmark` and `plot_profile`
families.py   the public `random_problem`, and the families that it draws from
study.py      runs every solver on one problem, and compares their values
worker.py     the process in which a solver runs, so that it can be stopped
machine.py    the hardware and versions that a timing depends on
chart.py      the performance profile, and time against size
"""
