"""The costs and the region as CVXPY expressions, for the package's own model and for users'."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from robustloc.arrays import Array
from robustloc.geometry.feasible import Feasible
from robustloc.model.demand import Demand

if TYPE_CHECKING:
    from cvxpy import Constraint, Expression


def express_sum(weight: Array, terms: Expression) -> Expression:
    """Returns Σ weight_i terms_i. In `weight @ terms`, zeros would corrupt the bounds that CVXPY gives HiGHS."""
    import cvxpy as cp

    used = np.flatnonzero(weight)
    if not len(used):
        return cp.Constant(0.0)
    return cp.sum(cp.multiply(weight[used], terms if len(used) == len(weight) else terms[used]))


def express_best_case(low: Array, distances: Expression, radius: Array) -> Expression:
    """Returns f^L = Σ low_i max(d_i − r_i, 0), which becomes Σ low_i e_i with e_i ≥ d_i − r_i and e_i ≥ 0."""
    import cvxpy as cp

    return express_sum(low, cp.pos(distances - radius))


def express_worst_case(demand: Demand, distances: Expression, lengths: Array, size: float) -> Expression:
    """Returns f^R / `size`, where d = lengths × distances. Without a coupling, its constant Σ high r is left out."""
    if demand.coupling:
        return demand.coupling.expression(distances, lengths, size)
    return express_sum(demand.high * lengths / size, distances)


def express_region(region: Feasible, x: Expression) -> tuple[list[Constraint], list[Constraint]]:
    """Returns the half-spaces as at most one constraint, and one constraint for each ball."""
    import cvxpy as cp

    flat = [region.normals @ x <= region.offsets] if len(region.offsets) else []
    return flat, [cp.norm(x - centre) <= radius for centre, radius in zip(region.centres, region.radii, strict=True)]
