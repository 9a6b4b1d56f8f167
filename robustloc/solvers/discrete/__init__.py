"""Facility location on a cost matrix, by Lagrangian branch and bound with HiGHS for what is left.

model.py        the problem, a design, and presolve
solve.py        the entry, `solve_discrete`, and its `Answer`
diagnosis.py    which limit cannot be met, and the nearest value that could
tuning.py       every setting of the search

The bound:
relaxation.py   the Lagrangian relaxation, and the penalty for deciding a site the other way
knapsacks.py    a site's profit under its capacity
volume.py       the volume algorithm, which finds the multipliers
tree.py         reduced-cost fixing, and branching on sites
branching.py    which site to branch on
milp.py         the formulation for HiGHS
record.py       the best design and the bound so far

The designs:
interchange.py  greedy construction and fast interchange
assignment.py   customers to given sites, and location–allocation
aggregation.py  a start from merged customers
heuristics.py   rounding the relaxation, and the large neighbourhood search

These files import SciPy and HiGHS, so import them on first use.
"""
