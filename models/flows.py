"""The multi-facility Weber problem with uncertain weights, places and flows between the facilities:

    minimise  Σ_j Σ_i w_ji ‖x_j − a_i‖  +  Σ_j<k v_jk ‖x_j − x_k‖

Robust forms of it are the subject of A. Jamalian and M. Salahi, Applied Mathematics and Computation 242 (2014),
179–186, which is reference [9] of Kon's paper. All values here are made up. Run it with `python models/flows.py`.
"""

import cvxpy as cp
import numpy as np

import robustloc as rl

NAMES = ["Plant", "West depot", "East depot"]
CUSTOMERS = [[0, 0], [10, 40], [30, 15], [55, 70], [70, 10], [90, 45], [100, 5]]
# One row for each facility: the least and the most that it ships to each customer.
LOW = np.array([[0, 0, 1, 4, 1, 0, 0], [4, 3, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 4, 2]])
HIGH = np.array([[0, 0, 4, 5, 4, 0, 0], [5, 6, 5, 1, 0, 0, 0], [0, 0, 0, 1, 5, 5, 7]])
FLOWS = {(0, 1): (1, 5), (0, 2): (1, 4), (1, 2): (0, 1)}

sites = cp.Variable((len(NAMES), 2))
first, *others = (
    rl.formulate(rl.Problem(CUSTOMERS, weight_low=low, weight_high=high, radius=2), x=site)
    for site, low, high in zip(sites, LOW, HIGH, strict=True)
)
best, worst = sum(model.best_case for model in others), sum(model.worst_case for model in others)
for (j, k), (least, most) in FLOWS.items():
    length = first.norm(sites[j] - sites[k])
    best, worst = best + least * length, worst + most * length

cautious = first.solve(cost=(best, worst))
print(f"Minimax: the cost is {cautious.cost_interval[0]:,.0f} to {cautious.cost_interval[1]:,.0f}")
for name, site in zip(NAMES, sites.value, strict=True):
    print(f"  {name}: {site.round(1)}")

# A result's x is the first facility alone. Solving at a pick's optimism puts every facility into `sites`.
knee = first.solve(first.frontier(cost=(best, worst)).knee().optimism, cost=(best, worst))
print(f"Knee of the frontier: the cost is {knee.cost_interval[0]:,.0f} to {knee.cost_interval[1]:,.0f}")
for name, site in zip(NAMES, sites.value, strict=True):
    print(f"  {name}: {site.round(1)}")
