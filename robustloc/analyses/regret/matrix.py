"""Regret when travel is a matrix, by constraint generation over its sites.

A matrix does not say how distances change together, so each may turn out shorter or longer by r_i on its own. Against
another site y, the site x then loses at most

    G(x, y) = Σ max(hi_i g_i, lo_i g_i),    where g_i = (d_xi + r_i) − max(d_yi − r_i, 0),

and G(x, x) = 0. The regret R(x) is the largest G(x, y), and each y gives a lower bound G(·, y) on all regrets at once.
"""

from __future__ import annotations

import numpy as np

from robustloc.analyses.regret.adversary import SiteRegret, Witness
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.model.spaces import Matrix
from robustloc.solvers.context import Context


class MatrixRegret:
    def __init__(self, space: Matrix) -> None:
        self._space, self._sites = space, space.connected
        self._table = space.tabulate(self._sites)

    def solve_site(self, x: Array) -> SiteRegret:
        """Returns the exact regret of one site, and the scenario that reaches it."""
        space, demand, d = self._space, self._space.demand, self._space.distances(x)
        if not np.isfinite(d).all():
            raise InputError(f"the site {x.tolist()} has no route to some customers, so its regret is infinite")
        losses = np.where(self._mark_site(x), 0.0, self._measure_losses(d, self._table))
        row = int(losses.argmax())
        nearest = np.maximum(self._table[row] - demand.radius, 0.0)
        weights = np.where(d + demand.radius > nearest, demand.high, demand.low)
        witness = Witness(space.places, weights, space.inward(self._sites[row]), float(weights @ nearest))
        regret = float(losses[row])
        return SiteRegret(
            x=space.inward(x), upper=regret, lower=regret, witness=witness, costs=space.costs(x), noise=0.0
        )

    def solve_least(self, context: Context) -> tuple[SiteRegret, float]:
        """Returns the site of least regret, or the best found in time, and a lower bound on every site's regret."""
        demand, lower = self._space.demand, np.zeros(len(self._sites))
        row = int((self._table @ (demand.low + demand.high)).argmin())
        best = found = self.solve_site(self._sites[row])
        while True:
            y = self._space.outward(found.witness.y)
            losses = self._measure_losses(self._table, self._space.distances(y))
            lower = np.maximum(lower, np.where(self._mark_site(y), 0.0, losses))
            lower[row] = found.upper
            context.report(best.upper, lower.min())
            if lower.min() >= best.upper or context.expired:
                return best, float(lower.min())
            found = self.solve_site(self._sites[row := int(lower.argmin())])
            best = min(best, found, key=lambda each: each.upper)

    def _mark_site(self, site: Array) -> Array:
        return (self._sites == site).all(axis=1)

    def _measure_losses(self, from_x: Array, from_y: Array) -> Array:
        """Returns G for one x and many y, or for many x and one y."""
        demand = self._space.demand
        gains = from_x + demand.radius - np.maximum(from_y - demand.radius, 0.0)
        return gains @ demand.low + np.maximum(gains, 0.0) @ (demand.high - demand.low)
