"""Better prices for a list of trial sites, by L-BFGS on a smooth stand-in for the bound.

The largest profit becomes τ log Σ exp(g_j / τ), and each max(λ_i − c_ij, 0) gets a parabola for its corner. Prices stay
in a box around the present ones. That keeps them where the trial sites stand for all sites, and leaves only the pairs
near a corner to be worked on: the others are a sparse matrix.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.network.lagrangian import Prices
from robustloc.arrays import Array, Index
from robustloc.solvers.context import Context

_CORNER = 0.2
"""The half-width of a rounded corner, as a share of the box."""
_STEPS, _MEMORY = 60, 12
"""L-BFGS steps, and how many it remembers. More steps would only fit the prices to a list that is about to change."""


class Step(NamedTuple):
    """New prices, and the share of the facilities that each trial site holds at them."""

    prices: Prices
    shares: Array


class _Smoothed:
    """The smooth bound's rise as a function of z in [−1, 1], where prices move by z times their box."""

    def __init__(self, prices: Prices, sites: Array, box: Array, temperature: float) -> None:
        customers, self._shape = prices.customers, (len(sites), len(box))
        self._count, self._temperature, self._box = prices.count, temperature, box
        self.toll_box = np.sqrt(box @ box / prices.count)
        corner = _CORNER * box
        site, who, d = customers.pairs(sites, customers.reach(np.minimum(prices.own + box, customers.cap) + corner))
        margins = prices.own[who] - customers.cost(d, who)
        sure = margins >= (box + corner)[who]

        self._signs, self._owed = prices.zones.signs(sites), prices.zones.sign * prices.zones.count
        self._base = np.bincount(site[sure], margins[sure], len(sites)) + self._signs @ prices.tolls
        self._base -= self._base.max()
        self._sure = self._matrix(site[sure], who[sure], box[who[sure]])
        # In units of the corner's width, a margin u − ½ earns  v (u − v/2),  with the slope v = clip(u, 0, 1).
        self._edge, self._width = who[~sure], 2 * corner[who[~sure]]
        self._start = margins[~sure] / self._width + 0.5
        self._earnings, self._slopes = (self._matrix(site[~sure], self._edge, self._width.copy()) for _ in range(2))
        self._sure_t, self._slopes_t = self._sure.T, self._slopes.T
        self.best: tuple[float, Array, Array] | None = None

    def _matrix(self, site: Index, who: Index, values: Array) -> Any:
        from scipy.sparse import csr_array

        starts = np.append(0, np.cumsum(np.bincount(site, minlength=self._shape[0])))
        return csr_array((values, who.astype(np.int32), starts.astype(np.int32)), shape=self._shape)

    def loss(self, z: Array) -> tuple[float, Array]:
        """The value and the gradient, negated and scaled for the minimiser. The best point so far is kept."""
        m, count, temperature = self._shape[1], self._count, self._temperature
        moves, tolls = z[:m], z[m:] * self.toll_box
        u = self._start + (moves / (2 * _CORNER)).take(self._edge)
        v = np.minimum(np.maximum(u, 0.0), 1.0)
        np.multiply(v, self._width, out=self._slopes_t.data)
        np.multiply(u - 0.5 * v, self._slopes_t.data, out=self._earnings.data)
        profits = self._base + self._sure @ moves + self._earnings @ np.ones(m) + self._signs @ tolls
        odds = np.exp((profits - profits.max()) / temperature)
        shares = odds * (count / odds.sum())
        value = self._box @ moves + self._owed @ tolls - count * (profits.max() + temperature * np.log(odds.sum()))
        if not self.best or value > self.best[0]:
            self.best = value, z.copy(), shares
        unserved = self._box - self._sure_t @ shares - self._slopes_t @ shares / (2 * _CORNER)
        gradient = np.append(unserved, (self._owed - shares @ self._signs) * self.toll_box)
        return -value / (count * temperature), -gradient / (count * temperature)


def repriced(prices: Prices, sites: Array, box: Array, temperature: float, context: Context) -> Step:
    """`box` is how far each price may move."""
    from scipy.optimize import Bounds, minimize

    smoothed, cap, m = _Smoothed(prices, sites, box, temperature), prices.customers.cap, len(box)
    low = np.maximum(-1.0, -np.append(prices.own / box, prices.tolls / smoothed.toll_box))
    high = np.append(np.minimum(1.0, (cap - prices.own) / box), np.ones(len(prices.tolls)))

    def watch(_: Array) -> None:
        if context.expired:
            raise StopIteration

    options = {"maxiter": _STEPS, "maxfun": 2 * _STEPS, "maxcor": _MEMORY, "ftol": 0.0, "gtol": 0.0}
    minimize(
        smoothed.loss, 0 * low, jac=True, method="L-BFGS-B", bounds=Bounds(low, high), callback=watch, options=options
    )
    assert smoothed.best
    _, z, shares = smoothed.best
    own, tolls = (prices.own + box * z[:m]).clip(0, cap), np.maximum(prices.tolls + smoothed.toll_box * z[m:], 0.0)
    return Step(replace(prices, own=own, tolls=tolls), shares)
