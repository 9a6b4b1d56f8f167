"""Extends the model: land is cheaper to the east, and the worst case of transport may be at most 2% above minimax.

The price of land is made up. Run it with `python models/land_price.py`.
"""

from pathlib import Path

import robustloc as rl

problem = rl.read(Path(__file__).with_name("germany.toml"))
cap = 1.02 * rl.minimax(problem).value

model = rl.formulate(problem)
land = 20_000 * (900 - model.x[0])
found = model.solve(cost=land, constraints=[model.worst_case <= cap])

print(f"{found.status}: site {found.x.round(1)} km, where land costs {land.value:,.0f}")
print(f"transport costs {model.best_case.value:,.0f} to {model.worst_case.value:,.0f}, with the cap at {cap:,.0f}")
