"""Network design: the capacitated facility location problem with fixed costs, service distances and suppliers.

calls.py       `design`, which warns
arguments.py   the checks of its arguments
brief.py       the checked question, and its cost matrix for any list of sites
solve.py       today's network, the proposal, and their figures
anywhere/      the search for sites anywhere in the region
candidates.py  the search among listed sites, which is that of solvers/discrete
shortfalls.py  the words for a limit that cannot be met
result.py      `Design` and its `Limits`
"""
