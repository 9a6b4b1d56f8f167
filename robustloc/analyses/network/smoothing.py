"""The master problem of column generation: better multipliers for given columns, by L-BFGS on the smoothed bound.

The highest profit becomes τ log Σ exp(g_j / τ), and each max(λ_i − c_ij, 0) gets a parabola for its corner. The softmax
weights are then the columns' shares of the facilities. Each multiplier stays within a trust radius of its present value
(the boxstep method), since the columns stand for all sites only there. That also leaves only the pairs near a corner to
be worked on: all others are linear, and form one sparse matrix.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from robustloc.analyses.network.lagrangian import Relaxation
from robustloc.analyses.network.tuning import TUNING
from robustloc.arrays import Array, Index
from robustloc.solvers.context import Context


class _SmoothedBound:
    """The smooth bound's rise as a function of z in [−1, 1], where multipliers move by z times their radius."""

    def __init__(self, relaxation: Relaxation, sites: Array, radius: Array, tau: float, context: Context) -> None:
        costs, self._shape = relaxation.costs, (len(sites), len(radius))
        self._count, self._tau, self._radius = relaxation.count, tau, radius
        self.box_radius = np.sqrt(radius @ radius / relaxation.count)
        corner = TUNING.corner * radius
        reach = costs.invert(np.minimum(relaxation.multipliers + radius, costs.cap) + corner)
        site, who, d = costs.find_pairs(sites, reach, context)
        margins = relaxation.multipliers[who] - costs.evaluate(d, who)
        linear = margins >= (radius + corner)[who]

        self._signs, self._counts = relaxation.boxes.sign_sites(sites), relaxation.boxes.signed_count
        self._base = np.bincount(site[linear], margins[linear], len(sites)) + self._signs @ relaxation.box_multipliers
        self._base -= self._base.max()
        self._linear = self._build_matrix(site[linear], who[linear], radius[who[linear]])
        # In units of the corner's width, a margin u − ½ earns  v (u − v/2),  with the slope v = clip(u, 0, 1).
        self._edge, self._width = who[~linear], 2 * corner[who[~linear]]
        self._start = margins[~linear] / self._width + 0.5
        self._earnings = self._build_matrix(site[~linear], self._edge, self._width.copy())
        self._slopes = self._earnings.copy()
        self._linear_t, self._slopes_t = self._linear.T, self._slopes.T
        self.best: tuple[float, Array, Array] | None = None

    def _build_matrix(self, site: Index, who: Index, values: Array) -> Any:
        from scipy.sparse import csr_array

        starts = np.append(0, np.cumsum(np.bincount(site, minlength=self._shape[0])))
        return csr_array((values, who.astype(np.int32), starts.astype(np.int32)), shape=self._shape)

    def evaluate(self, z: Array) -> tuple[float, Array]:
        """The value and the gradient, negated and scaled for the minimiser. The best point so far is kept."""
        m, count, tau = self._shape[1], self._count, self._tau
        moves, box_moves = z[:m], z[m:] * self.box_radius
        u = self._start + (moves / (2 * TUNING.corner)).take(self._edge)
        v = np.minimum(np.maximum(u, 0.0), 1.0)
        np.multiply(v, self._width, out=self._slopes_t.data)
        np.multiply(u - 0.5 * v, self._slopes_t.data, out=self._earnings.data)
        profits = self._base + self._linear @ moves + self._earnings @ np.ones(m) + self._signs @ box_moves
        odds = np.exp((profits - profits.max()) / tau)
        shares = odds * (count / odds.sum())
        value = self._radius @ moves + self._counts @ box_moves - count * (profits.max() + tau * np.log(odds.sum()))
        if not self.best or value > self.best[0]:
            self.best = value, z.copy(), shares
        unserved = self._radius - self._linear_t @ shares - self._slopes_t @ shares / (2 * TUNING.corner)
        gradient = np.append(unserved, (self._counts - shares @ self._signs) * self.box_radius)
        return -value / (count * tau), -gradient / (count * tau)


def solve_master(
    relaxation: Relaxation, sites: Array, radius: Array, tau: float, context: Context
) -> tuple[Relaxation, Array]:
    """The relaxation at better multipliers, each within its `radius`, and the share of each of the `sites`."""
    from scipy.optimize import Bounds, minimize

    smoothed = _SmoothedBound(relaxation, sites, radius, tau, context)
    if context.expired:
        return relaxation, np.zeros(0)
    now, m = np.append(relaxation.multipliers, relaxation.box_multipliers), len(radius)
    radii = np.append(radius, np.full(len(now) - m, smoothed.box_radius))
    # The bound is true only for multipliers from 0 up to the customer's cost at an existing facility.
    cap = np.append(relaxation.costs.cap, np.full(len(now) - m, np.inf))
    limits = Bounds(np.maximum(-1.0, -now / radii), np.minimum(1.0, (cap - now) / radii))

    def stop(_: Array) -> None:
        if context.expired:
            raise StopIteration

    steps = TUNING.lbfgs_steps
    options = {"maxiter": steps, "maxfun": 2 * steps, "maxcor": TUNING.lbfgs_memory, "ftol": 0.0, "gtol": 0.0}
    minimize(smoothed.evaluate, 0 * now, jac=True, method="L-BFGS-B", bounds=limits, callback=stop, options=options)
    assert smoothed.best
    _, z, shares = smoothed.best
    moved = (now + radii * z).clip(0, cap)
    return replace(relaxation, multipliers=moved[:m], box_multipliers=moved[m:]), shares
