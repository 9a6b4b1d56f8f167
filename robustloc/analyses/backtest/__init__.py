"""A hold-out test: each criterion is fitted on the earlier periods of a history, and costed on the later ones.

calls.py    `backtest`
solve.py    the fit, and the paired t-test that tells a real difference from noise
recent.py   the criterion in which recent periods count more
result.py   what it returns
"""
