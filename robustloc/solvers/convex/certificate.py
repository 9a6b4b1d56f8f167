"""Lower bounds that trust no solver.

A solver only suggests multipliers. They are clipped to the set in which *any* choice gives a valid bound, and the
bound is then evaluated here, so a wrong suggestion costs tightness and never truth.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.geometry.feasible import Feasible
from robustloc.model.instance import Instance
from robustloc.solvers.outcome import Outcome


class Multipliers(NamedTuple):
    """A number for each cut on the cost, a number for each half-space, and a vector for each ball."""

    cuts: Array
    halfspaces: Array
    balls: Array


class Curvature(NamedTuple):
    """A Hessian H by its eigenvalues and eigenvectors, of terms that have no kink within `delta` of the site."""

    levels: Array
    axes: Array
    delta: float

    @classmethod
    def decompose(cls, hessian: Array, delta: float) -> Curvature:
        return cls(*np.linalg.eigh(hessian), delta)


@dataclass(frozen=True, eq=False)
class Cuts:
    """Affine functions `values[k] + slopes[k]·s` of the step s from a site, with `multipliers` ≥ 0.

    The first `on_cost` of them are below the cost. The others are at most 0 on the region. So with the first
    multipliers summing to 1, the weighted sum of all is below the cost on the region.
    """

    values: Array
    slopes: Array
    multipliers: Array
    on_cost: int

    def combine(self) -> tuple[float, Array]:
        """Returns the value and the slope of the weighted sum of the cuts."""
        multipliers = np.maximum(self.multipliers, 0.0)
        multipliers /= multipliers[: self.on_cost].sum()
        return float(multipliers @ self.values), multipliers @ self.slopes

    def rebalance(self) -> Cuts:
        """Changes each multiplier in proportion to its square root, so that the slopes cancel as far as they can.

        This recovers the digits that an interior-point solver leaves undone.
        """
        multipliers = np.maximum(self.multipliers, 0.0)
        size = np.abs(self.slopes).max(axis=1) + 1e-300
        unit = size[: self.on_cost].max()
        system = np.vstack([self.slopes.T / unit, np.arange(len(multipliers)) < self.on_cost])
        root = np.sqrt(multipliers * unit / np.maximum(size, unit * system[-1]))
        residual = system @ multipliers
        residual[-1] = 0.0
        change = np.linalg.lstsq(system * root, -residual, rcond=1e-13)[0]
        return Cuts(self.values, self.slopes, multipliers + root * change, self.on_cost)


def add_region_cuts(values: Array, slopes: Array, region: Feasible, multipliers: Multipliers) -> Cuts:
    """Adds the constraints of `region`, seen from the site, to cuts on the cost.

    A half-space gives a·s − b. A ball with the multiplier vector ν gives (ν·(s − c) − R‖ν‖) / ‖ν‖.
    """
    if not len(region):
        return Cuts(values, slopes, multipliers.cuts, len(values))
    strength = np.linalg.norm(multipliers.balls, axis=1)
    outward = multipliers.balls / (strength[:, None] + 1e-300)
    limits = (outward * region.centres).sum(axis=1) + region.radii
    return Cuts(
        np.concatenate([values, -region.offsets, -limits]),
        np.vstack([slopes, region.normals, outward]),
        np.concatenate([multipliers.cuts, multipliers.halfspaces, strength]),
        len(values),
    )


def bound_descent(instance: Instance, slope: Array, reach: float, curvature: Curvature | None = None) -> float:
    """Returns how far below v the optimum can be, if the cost is above v + p·s for the `slope` p.

    An optimum has ‖s‖ ≤ `reach`, which gives ‖p‖* reach.

    With a `curvature` H, the cost is above v + p·s + ¼ sᵀHs · min(1, δ/‖s‖₂). If pᵀH⁻¹p ≤ δ² λ_min(H) / 16, that is
    least inside δ, where it is at least v − pᵀH⁻¹p.
    """
    linear = float(instance.norm.dual(slope)) * reach
    if curvature is None:
        return linear
    levels = curvature.levels - 64 * EPS * curvature.levels[-1]
    if not levels[0] > 0:
        return linear
    along = slope.dot(curvature.axes)
    decrement = float(along.dot(along / levels))
    return min(linear, decrement) if decrement <= curvature.delta * (curvature.delta * levels[0]) / 16 else linear


def prove_bound(instance: Instance, at: Outcome, cuts: Cuts, curvature: Curvature | None = None) -> float:
    """Returns the lower bound on the cost that the cuts prove. They are functions of the step from `at.x`."""
    reach = instance.reach(at.mix, at.value)

    def bound_from(cuts: Cuts) -> float:
        if not cuts.multipliers[: cuts.on_cost].max() > 0:
            return -np.inf
        value, slope = cuts.combine()
        return value - bound_descent(instance, slope, reach, curvature)

    if not np.isfinite(cuts.multipliers).all() or not np.isfinite(cuts.slopes).all():
        return -np.inf
    bound = bound_from(cuts)
    if len(cuts.multipliers) > 1 and bound < at.value - at.noise / 2:
        bound = max(bound, bound_from(cuts.rebalance()))
    return bound


def build_dual_cut(instance: Instance, at: Outcome, duals: Array) -> tuple[float, Array]:
    """Returns an affine function below the cost, from one vector u_i for each point.

    The cost is above Σ s_i d_i + c for suitable slopes s, and s_i d_i ≥ u_i·(x − a_i) once ‖u_i‖* is cut to s_i.
    """
    sizes = instance.norm.dual(duals)
    slopes, constant = instance.demand.minorant(at.mix, sizes)
    duals = duals * (slopes / (sizes + 1e-300))
    return float((duals * (at.x[:, None] - instance.coords)).sum() + constant), duals.sum(axis=1)


def prove_separated_bound(instance: Instance, mix: Array, places: Array, y: Array) -> float:
    """Returns a bound from any y, if the worst case is Σ_j Σ_i high_i |y_j − places_ji| + Σ high r.

    Along each axis, the customers at y_j offset the pull of the others, up to their own weight. The cost is above its
    value at y, less the largest pull that is left times the distance from y to an optimum.
    """
    total, pull, high = instance.radius_costs[1], 0.0, instance.high
    for values, middle in zip(places, y, strict=True):
        offsets = middle - values
        signed = np.copysign(high, offsets)
        total += np.einsum("i,i", signed, offsets)
        here = np.flatnonzero(offsets == 0)
        signed[here] = 0.0
        pull = max(pull, abs(signed.sum()) - high[here].sum())
    return float(mix[1] * (total - pull * instance.reach(mix, mix[1] * total)))


def shorten_slope(instance: Instance, slope: Array, tip: float) -> Array:
    """Returns a shorter subgradient at a site that is the place of customers with the total weight `tip`.

    Their distances have the tip of a cone there, so they may add any vector whose dual norm is at most that weight.
    """
    return slope * (1 - tip / max(float(instance.norm.dual(slope)), tip)) if tip else slope


def evaluate_site(instance: Instance, mix: Array, x: Array, solver: str, costs: Array | None = None) -> Outcome:
    """Costs a feasible site, and gives it the trivial bound from f^L ≥ 0 and f^R ≥ Σ high r."""
    costs = instance.costs(x) if costs is None else costs
    value = float(mix.dot(costs))
    return Outcome(mix, x, costs, 0.0, instance.noise(mix, value, x), solver).with_bound(
        mix[1] * instance.radius_costs[1]
    )


def find_nearest_point(instance: Instance, x: Array, within: float) -> Array | None:
    """Returns the feasible demand point nearest to x, if there is one `within` that distance."""
    distances = instance.distances(x)
    point = instance.coords[:, distances.argmin()].copy()
    return point if distances.min() <= within and instance.feasible.contains(point) else None
