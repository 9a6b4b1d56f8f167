"""Extends the CVXPY model: land is cheaper to the east, and the worst case may be at most 2% above minimax.

The price of land is made up. Run it with `python models/land_price.py`.
"""

from pathlib import Path

import cvxpy as cp

import robustloc as rl

problem = rl.read(Path(__file__).with_name("germany.toml"))
cap = 1.02 * rl.minimax(problem).value

model = rl.formulate(problem)
land = 20_000 * (900 - model.x[0])
# The model is in the table's own units. Dividing by the cap keeps its numbers near 1, which solvers need.
own = cp.Problem(cp.Minimize((model.nominal + land) / cap), [*model.constraints, model.worst_case / cap <= 1])
own.solve(solver="CLARABEL")

print(f"{own.status}: site {model.x.value.round(1)} km")
print(f"costs {model.best_case.value:,.0f} to {model.worst_case.value:,.0f}, with the cap at {cap:,.0f}")
