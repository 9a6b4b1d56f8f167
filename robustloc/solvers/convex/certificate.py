"""Lower bounds that trust no solver.

A solver only suggests multipliers. They are clipped to the set in which *any* choice gives a valid bound, and the
bound is then evaluated here, so a wrong suggestion costs tightness and never truth.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from robustloc.model.arrays import EPS, Array
from robustloc.model.feasible import Feasible
from robustloc.model.instance import Instance
from robustloc.solvers.outcome import Outcome


@dataclass(frozen=True, eq=False)
class Cuts:
    """Affine functions `values[k] + slopes[k]·s` of the step s from a site, with multipliers `shares` ≥ 0.

    The first `mixed` of them are below the cost. The others are at most 0 on the region. So with the first shares
    summing to 1, the weighted sum of all is below the cost on the region.
    """

    values: Array
    slopes: Array
    shares: Array
    mixed: int

    def summed(self) -> tuple[float, Array]:
        shares = np.maximum(self.shares, 0.0)
        shares /= shares[: self.mixed].sum()
        return float(shares @ self.values), shares @ self.slopes

    def balanced(self) -> Cuts:
        """Shares moved, each in proportion to its root, so that the slopes cancel as far as they can.

        This recovers the digits that an interior-point solver leaves undone.
        """
        shares = np.maximum(self.shares, 0.0)
        size = np.abs(self.slopes).max(axis=1) + 1e-300
        unit = size[: self.mixed].max()
        system = np.vstack([self.slopes.T / unit, np.arange(len(shares)) < self.mixed])
        root = np.sqrt(shares * unit / np.maximum(size, unit * system[-1]))
        residual = system @ shares
        residual[-1] = 0.0
        change = np.linalg.lstsq(system * root, -residual, rcond=1e-13)[0]
        return Cuts(self.values, self.slopes, shares + root * change, self.mixed)


def with_region(values: Array, slopes: Array, shares: Array, region: Feasible, prices: Array, pulls: Array) -> Cuts:
    """Adds the constraints of `region`, seen from the site, to cuts on the cost.

    A half-space gives a·s − b with its price. A ball with a multiplier vector ν gives (ν·(s − c) − R‖ν‖) / ‖ν‖.
    """
    strength = np.linalg.norm(pulls, axis=1)
    outward = pulls / (strength[:, None] + 1e-300)
    limits = (outward * region.centres).sum(axis=1) + region.radii
    return Cuts(
        np.concatenate([values, -region.offsets, -limits]),
        np.vstack([slopes, region.normals, outward]),
        np.concatenate([shares, prices, strength]),
        len(values),
    )


def proven(instance: Instance, at: Outcome, cuts: Cuts, curvature: Array | None = None, delta: float = 0.0) -> float:
    """The least that the cuts allow the cost to be, for steps s from `at.x`.

    Their sum is v + p·s, and an optimum has ‖s‖ ≤ reach, which gives v − ‖p‖* reach.

    With `curvature` H, the cost is above v + p·s + ¼ sᵀHs · min(1, δ/‖s‖₂). If pᵀH⁻¹p ≤ δ² λ_min(H) / 16, that is
    least inside δ, where it is at least v − pᵀH⁻¹p.
    """
    reach = instance.reach(at.mix, at.value)

    def least(cuts: Cuts) -> float:
        if not cuts.shares[: cuts.mixed].max() > 0:
            return -np.inf
        value, slope = cuts.summed()
        loss = float(instance.norm.dual(slope[:, None])[0]) * reach
        if curvature is not None:
            levels, axes = np.linalg.eigh(curvature)
            levels -= 64 * EPS * levels[-1]
            if levels[0] > 0 and (newton := float((slope @ axes) ** 2 @ (1 / levels))) <= delta**2 * levels[0] / 16:
                loss = min(loss, newton)
        return value - loss

    if not np.isfinite(cuts.shares).all() or not np.isfinite(cuts.slopes).all():
        return -np.inf
    bound = least(cuts)
    if len(cuts.shares) > 1 and bound < at.value - at.noise / 2:
        bound = max(bound, least(cuts.balanced()))
    return bound


def dual_cut(instance: Instance, at: Outcome, duals: Array) -> tuple[float, Array]:
    """An affine function below the cost, from one vector u_i for each point.

    With (α, β) the mix, z = x − a_i and ‖u‖* ≤ α low_i + β high_i:

        α low_i max(‖z‖ − r_i, 0) + β high_i ‖z‖  ≥  u·z − r_i max(‖u‖* − β high_i, 0)
    """
    alpha, beta = at.mix
    size = instance.norm.dual(duals)
    clipped = np.minimum(size, alpha * instance.low + beta * instance.high)
    duals = duals * (clipped / (size + 1e-300))
    value = (duals * (at.x[:, None] - instance.coords)).sum() + beta * instance.allowances[1]
    return float(value - instance.radius @ np.maximum(clipped - beta * instance.high, 0.0)), duals.sum(axis=1)


def evaluated(instance: Instance, mix: Array, x: Array, solver: str, costs: Array | None = None) -> Outcome:
    """A feasible site with the bound that needs no work: f^L ≥ 0 and f^R ≥ Σ high r."""
    costs = instance.costs(x) if costs is None else costs
    value = float(mix @ costs)
    return Outcome(mix, x, costs, min(mix[1] * instance.allowances[1], value), instance.noise(mix, value, x), solver)


def nearest_point(instance: Instance, x: Array, within: float) -> Array | None:
    """The feasible demand point nearest to x, if there is one `within` that distance."""
    distances = instance.distances(x)
    point = instance.coords[:, distances.argmin()].copy()
    return point if distances.min() <= within and instance.feasible.contains(point) else None
