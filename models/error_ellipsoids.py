"""A relay among sensors that each lie within an error ellipsoid, long along the current and thin in depth.

Radii add a constant to the worst case, so they never move the minimax site. Ellipsoids do. All values are made up.
Run it with `python models/error_ellipsoids.py`.
"""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import robustloc as rl

problem = rl.read(Path(__file__).with_name("sensors_3d.toml"))
currents = np.array([[0], [10], [20], [35], [120], [60], [100], [130]])  # degrees from the first axis
semi_axes = problem.radius[:, None] * [3, 1, 0.3]
# Each matrix has an ellipsoid's semi-axes as its columns. For a covariance C and k standard deviations, it would be
# k * np.linalg.cholesky(C).
ellipsoids = Rotation.from_euler("z", currents, degrees=True).as_matrix() * semi_axes[:, None, :]

model = rl.formulate(problem, places=ellipsoids)
shaped = model.solve()
round_ = rl.minimax(problem.replace(radius=semi_axes.max(axis=1)))
model.x.value = round_.x

print(f"With the ellipsoids: site {shaped.x.round(1)}, worst case {shaped.value:,.0f} ({shaped.status})")
print(f"With the balls around them: site {round_.x.round(1)}, worst case {round_.value:,.0f}")
print(f"That site's worst case over the ellipsoids is {model.worst_case.value:,.0f}")
