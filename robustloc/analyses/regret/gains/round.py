"""Euclidean and geodesic balls. A cell is bounded by its corners, where `triangles` finds each g_i.

Let y = Σ λ y_c in a cell of radius δ, and let b on the ball's rim attain g_i(y). By Jensen's inequality
Σ λ ‖y_c − b‖ ≤ √(‖y − b‖² + δ²), and φ_i is convex, so

    G(y)  ≤  Σ λ G(y_c) + Σ hi_i min(δ, δ² / 2 dist(cell, rim i)).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.regret.gains import rims
from robustloc.analyses.regret.gains.base import Gains, UpperBounds
from robustloc.analyses.regret.gains.triangles import Side, peaks, sphere_error
from robustloc.arrays import Array, Index
from robustloc.geometry import geodesy
from robustloc.geometry.cells import Cells
from robustloc.geometry.cells.cover import bulge
from robustloc.geometry.norms import L2
from robustloc.geometry.norms.norm import TINY
from robustloc.model.demand import BLOCK

_COARSE_SHARE = 0.02
"""In wide cells g_i need only be found to this share of the error that their width brings anyway."""
_LEVELLING_STEPS = 10
_MOST_RIMS = 16
"""For each site, so many balls may be searched on the ellipsoid. Each takes as long as a thousand on the sphere."""


class Probe(NamedTuple):
    """For (k, m) pairs of a site and a customer: g is within `error` of `g`, at this `distance`."""

    g: Array
    error: Any
    distance: Array


class Round(Gains):
    work = 2.0

    @property
    def _sphere(self) -> float:
        return geodesy.MEAN_RADIUS / geodesy.METRES[self.surface.unit or "m"] if self.surface.curved else np.inf

    def _solve_triangles(self, offsets: Array, distance: Array, precision: float) -> tuple[Array, Array, Array]:
        """g, tan(ψ/2) and cos γ, each (k, m)."""
        units = L2.subgradient(self.towards_x, self.own)
        cosine = (np.einsum("nkm,nm->km", offsets, units) / (distance + TINY)).clip(-1, 1)
        x, y = (Side.of(d, self.radius, self._sphere).spread(distance.shape) for d in (self.own, distance))
        parts = [slice(start, start + 2 * BLOCK) for start in range(0, distance.size, 2 * BLOCK)]
        g, t = np.hstack([peaks(x.pick(part), y.pick(part), cosine.ravel()[part], precision) for part in parts])
        return g.reshape(distance.shape), t.reshape(distance.shape), cosine

    def probe(self, sites: Array, precision: float) -> Probe:
        offsets = self.towards(sites)
        distance = L2.value(offsets)
        return self._add_error(self._solve_triangles(offsets, distance, precision)[0], distance, precision)

    def _add_error(self, g: Array, distance: Array, precision: float) -> Probe:
        """For a g that was solved to this precision, from below."""
        error: Any = precision / 2
        if self.surface.curved:
            in_length, in_direction = self.surface.error
            own = (
                sphere_error(self.own, self.radius, self._sphere)
                + in_length * self.own
                + 2 * in_direction * self.radius
            )
            error = sphere_error(distance, self.radius, self._sphere) + in_length * distance + (own + error)
        return Probe(g + precision / 2, error, distance)

    def _sharpen(self, sites: Array, probe: Probe, slack: Any) -> tuple[Index, Array]:
        """Where the sphere's error in G exceeds `slack`, corrects the probe for the customers who bring most of it.

        Returns those customers, and their worst places.
        """
        nothing = np.zeros(0, dtype=np.intp), sites[:0]
        if not self.surface.curved or not len(rows := np.flatnonzero(probe.error @ self._high > slack)):
            return nothing
        errors, share = probe.error[rows] * self._high, np.broadcast_to(slack, len(sites))[rows, None] / _MOST_RIMS
        largest = np.argsort(-errors, axis=1)[:, :_MOST_RIMS]
        row, rank = ((np.take_along_axis(errors, largest, axis=1) > share) & (self.radius[largest] > 0)).nonzero()
        if not len(row):
            return nothing
        site, who, space = rows[row], largest[row, rank], self.space
        precision = share[row, 0] / self._high[who]
        found = rims.search_rims(space.surface, self.x, sites[site], space.places[who], self.radius[who], precision)
        probe.g[site, who] = (found.upper + found.reached) / 2
        probe.error[site, who] = (found.upper - found.reached) / 2
        return who, found.worst

    def values(self, sites: Array, slack: float = np.inf) -> Array:
        self._sharpen(sites, probe := self.probe(sites, self.precision), slack)
        return self.total(probe.g - probe.error)

    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        k, c, n = cells.corners.shape
        sites, which = np.unique(cells.corners.reshape(-1, n), axis=0, return_inverse=True)
        which, size = which.reshape(k, c), np.zeros((len(sites), 1))
        np.maximum.at(size[:, 0], which, cells.radius[:, None])
        precision = max(self.precision, _COARSE_SHARE * min(size.min(), size.min() ** 2 / self.length))
        g, error, distance = probe = self.probe(sites, precision)

        # Every point of a cell is within twice its radius of each corner, so any corner shows how far the rim is.
        bulges = bulge(size, np.abs(distance - self.radius) - 2 * size) * self._high
        self._sharpen(sites, probe, np.maximum(totals := bulges.sum(axis=1), slack))
        middle, errors = self.total(g), np.broadcast_to(error, g.shape) @ self._high
        best = which[np.arange(k), totals[which].argmin(axis=1)]
        corners = (middle + errors)[which] + (totals[best] + 2 * cells.sag * self.space.weights[1])[:, None]

        # The customer whose rim is nearest brings most of the slack, and may have an upper bound of its own.
        who = bulges.argmax(axis=1)[best]
        rest = corners - self._weigh(g[which, who[:, None]], who) - bulges[best, who, None]
        if (other := self._bound_beside_rim(cells, who, rest)) is not None:
            corners = np.where((other.max(axis=1) < corners.max(axis=1))[:, None], other, corners)
        return UpperBounds(corners, sites, middle - errors, errors[which].min(axis=1))

    def _weigh(self, g: Array, who: Index) -> Array:
        """φ_i(g) for one customer in each row."""
        return g * np.where(g > 0, self._high[who, None], self._low[who, None])

    def _bound_beside_rim(self, cells: Cells, who: Index, rest: Array) -> Array | None:
        """Hindsight often sits on a rim, where g has a ridge. With L = ‖x − y‖ and q = ‖y − a‖, in flat space

            g(y) ≤ L − ν (q² − r²)    for 0 ≤ ν ≤ ν̄ = (y − x)·(y − a) / (L q²),    if ν̄ ≥ 1 / 2L.

        To see it, put b = y + w, use ‖x − b‖ ≤ L + w·(y − x)/L + w²/2L, and add ν (r² − ‖b − a‖²) ≥ 0. It is exact to
        first order on the inner side of the rim for ν = 0 and on the outer for ν̄, so some ν levels the cell.
        """
        if self.surface.curved:
            return None
        place, radius, size = self.space.places[who], self.radius[who], cells.radius
        from_x, from_place = cells.centres - self.x, cells.centres - place
        length, q = L2.value(from_x.T), L2.value(from_place.T)
        alignment = np.einsum("kn,kn->k", from_x, from_place) - size * (length + q)
        limit = alignment / (length + size + TINY) / (np.square(q + size) + TINY**2)
        limit = np.where((length > size) & (2 * limit * (length - size) >= 1), limit, 0.0)[:, None]
        lengths = np.linalg.norm(cells.corners - self.x, axis=2)
        beyond = np.square(cells.corners - place[:, None]).sum(axis=2) - radius[:, None] ** 2

        def bound_corners(nu: Array) -> Array:
            return rest + self._weigh(lengths - nu * beyond, who) + nu * (self._high[who] * size * size)[:, None]

        low, high, rows = np.zeros_like(limit), limit, np.arange(len(who))
        for _ in range(_LEVELLING_STEPS):  # the highest corner falls with ν if it lies beyond the rim
            nu = (low + high) / 2
            falls = (beyond[rows, bound_corners(nu).argmax(axis=1)] > size * size)[:, None]
            low, high = np.where(falls, nu, low), np.where(falls, high, nu)
        return bound_corners(low)

    def moves(self, y: Array, slack: float = np.inf) -> Array:
        offsets = self.towards(y[None])
        distance = L2.value(offsets)
        g, (t,), (cosine,) = self._solve_triangles(offsets, distance, self.precision / 10)
        angle = (np.pi + np.arccos(cosine)) / 2 + 2 * np.arctan(t)
        # A site on the customer has no direction, and was taken to be at a right angle to the other.
        towards_y = L2.extreme(offsets[:, 0])
        towards_x = np.where(self.own > 0, L2.extreme(self.towards_x), _across(towards_y, towards_y))
        moves = (self.radius * (np.cos(angle) * towards_x + np.sin(angle) * _across(towards_x, towards_y))).T
        if self.surface.curved:
            who, worst = self._sharpen(y[None], self._add_error(g, distance, self.precision), slack)
            moves[who] = self.space.surface.steps(self.space.places[who], worst)
        return moves


def _across(u: Array, v: Array) -> Array:
    """Unit columns at right angles to the unit columns u, on the side of v if it has one."""
    spare = (np.arange(len(u))[:, None] == np.abs(u).argmin(axis=0)).astype(float)
    side, other = (w - (w * u).sum(axis=0) * u for w in (v, spare))
    side = L2.extreme(np.where(L2.value(side) > 1e-9, side, other))
    return L2.extreme(side - (side * u).sum(axis=0) * u)
