"""Euclidean and geodesic balls. A cell is bounded by its corners, where `triangles` finds each g_i.

Let y = Σ λ y_c in a cell of radius δ, and let b on the ball's rim attain g_i(y), at least ρ_i from the cell. Then
g_i(y) ≤ Σ λ g_i(y_c) + β_i, where the *bulge* β_i = Σ λ ‖y_c − b‖ − ‖y − b‖ is at most each of these:

    min(δ, δ² / 2ρ_i)    by Jensen's inequality
    w² / 2(ρ_i − δ)      in a flat box, where w² is the sum of the squared half-widths but the least
    0                    in flat space if the ball holds the cell, for there g_i = ‖x − y‖, which is convex

φ_i is convex, so G(y) ≤ Σ λ G(y_c) + Σ hi_i β_i, with lo_i in place of hi_i if g_i + β_i < 0 at every corner.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.regret.gains import rims
from robustloc.analyses.regret.gains.base import Gains, UpperBounds
from robustloc.analyses.regret.gains.triangles import Side, bound_sphere_error, find_peaks
from robustloc.analyses.regret.gains.tuning import TUNING
from robustloc.arrays import Array, Index
from robustloc.geometry import geodesy
from robustloc.geometry.cells import Cells
from robustloc.geometry.cells.cover import bound_bulge
from robustloc.geometry.norms import L2
from robustloc.geometry.norms.norm import TINY
from robustloc.model.demand import BLOCK


class Probe(NamedTuple):
    """For (k, m) pairs of a site and a customer this `distance` apart, the true gain is within `error` of `g`."""

    g: Array
    error: Array
    distance: Array


class Corners(NamedTuple):
    """G at some sites is within `error` of `gain`. A cell with such a corner, up to this `radius` and `width`, needs
    at most the allowance `bulge`. The customer `nearest` brings the most of that, which is `own_bulge`."""

    radius: Array
    width: Array
    gain: Array
    error: Array
    bulge: Array
    nearest: Any
    own_bulge: Array


_UNKNOWN = np.full(len(Corners._fields), -1.0)


class Round(Gains):
    work = 2.0
    pairs_at_once = 2 * BLOCK
    """So many pairs of a corner and a customer are solved together."""

    @property
    def _sphere(self) -> float:
        return geodesy.MEAN_RADIUS / geodesy.METRES[self.surface.unit or "m"] if self.surface.curved else np.inf

    @cached_property
    def _units(self) -> Array:
        return L2.subgradient(self.towards_x, self.distances)

    @cached_property
    def _side(self) -> Side:
        return Side.build(self.distances, self.radius, self._sphere)

    def _solve_triangles(self, offsets: Array, distance: Array, precision: float) -> tuple[Array, Array, Array, Array]:
        """Returns four (k, m) arrays: a g that is reached, how much higher g may be, tan(ψ/2) and cos γ.

        Sites that follow each other tend to be near each other, so each customer starts from its last angle. That is
        safe only for a site outside the ball, where the peak is the only local maximum.
        """
        cosine = (np.einsum("nkm,nm->km", offsets, self._units) / (distance + TINY)).clip(-1, 1)
        y = Side.build(distance, self.radius, self._sphere)
        g, left, t = find_peaks(
            self._side, y, cosine, precision * self._leeway, self._angles * (distance > self.radius)
        )
        self._angles[:] = t[-1]
        return g, left, t, cosine

    @cached_property
    def _angles(self) -> Array:
        """Each customer's last tan(ψ/2), from which the next solve starts."""
        return np.zeros(len(self.distances))

    @cached_property
    def _leeway(self) -> Array:
        """Each customer's factor on the precision. A light one may be solved less precisely than a heavy one."""
        return 2 / (1 + self._high / (self._high.mean() or 1.0))

    def probe(self, sites: Array, precision: float) -> Probe:
        offsets = self.measure_offsets(sites)
        distance = L2.value(offsets)
        return self._add_error(*self._solve_triangles(offsets, distance, precision)[:2], distance)

    @cached_property
    def _error_to_x(self) -> Array:
        in_length, in_direction = self.surface.error
        of_sphere = bound_sphere_error(self.distances, self.radius, self._sphere)
        return of_sphere + in_length * self.distances + 2 * in_direction * self.radius

    def _add_error(self, g: Array, left: Array, distance: Array) -> Probe:
        """Adds the errors of the sphere and of quick geodesics to a g that is reached and may be too low by `left`."""
        error = half = left / 2
        if self.surface.curved:
            to_y = bound_sphere_error(distance, self.radius, self._sphere) + self.surface.error[0] * distance
            error = to_y + self._error_to_x + half
        return Probe(g + half, error, distance)

    def _correct_on_ellipsoid(self, sites: Array, probe: Probe, slack: Any) -> tuple[Index, Array]:
        """Where the sphere's error in G exceeds `slack`, corrects the probe for the customers who bring most of it.

        Returns those customers, and their worst places.
        """
        nothing = np.zeros(0, dtype=np.intp), sites[:0]
        if not self.surface.curved or not len(rows := np.flatnonzero(probe.error @ self._high > slack)):
            return nothing
        errors, share = (
            probe.error[rows] * self._high,
            np.broadcast_to(slack, len(sites))[rows, None] / TUNING.most_rims,
        )
        largest = np.argsort(-errors, axis=1)[:, : TUNING.most_rims]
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
        self._correct_on_ellipsoid(sites, probe := self.probe(sites, self.precision), slack)
        return self.sum_gains(probe.g - probe.error)

    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        k, c, n = cells.corners.shape
        sites, which = np.unique(cells.corners.reshape(-1, n), axis=0, return_inverse=True)
        which, sizes = which.reshape(k, c), np.zeros((len(sites), 2))
        np.maximum.at(sizes, which, np.column_stack([cells.radius, self._measure_width(cells)])[:, None])
        known = self._recall_corners(sites, sizes, slack)
        best = which[np.arange(k), known.bulge[which].argmin(axis=1)]
        corners = (known.gain + known.error)[which] + (known.bulge[best] + 2 * cells.sag * self.space.weights[1])[
            :, None
        ]
        if not self.surface.curved and cells.radius.any():
            # The customer whose rim is nearest brings most of the slack, and may have an upper bound of its own.
            who = known.nearest[best].astype(np.intp)
            rest = corners - self._weigh_gains(self._reach_gains(cells.corners, who), who) - known.own_bulge[best, None]
            other = self._bound_beside_rim(cells, who, rest)
            corners = np.where((other.max(axis=1) < corners.max(axis=1))[:, None], other, corners)
        return UpperBounds(corners, sites, known.gain - known.error, known.error[which].min(axis=1))

    def _measure_width(self, cells: Cells) -> Array:
        """Returns the width w of each cell, as the formula for the bulge defines it."""
        squares = np.square(cells.half)
        return cells.radius if self.surface.curved else np.sqrt(squares.sum(axis=1) - squares.min(axis=1))

    @cached_property
    def _corners(self) -> dict[bytes, Array]:
        return {}

    def _recall_corners(self, sites: Array, sizes: Array, slack: float) -> Corners:
        """Looks corners up in a store and solves the missing ones, since neighbours and children share corners."""
        keys = [site.tobytes() for site in sites]
        found = np.array([self._corners.get(key, _UNKNOWN) for key in keys])
        fits = (sizes <= found[:, :2]).all(axis=1) & (found[:, 0] <= TUNING.stale_ratio * sizes[:, 0])
        if len(new := np.flatnonzero(~fits)):
            step = max(1, self.pairs_at_once // len(self.distances))
            for rows in (new[start : start + step] for start in range(0, len(new), step)):
                least = sizes[rows, 0].min()
                precision = max(self.precision, TUNING.round_precision * min(least, least**2 / self.length))
                found[rows] = np.column_stack(self._solve_corners(sites[rows], sizes[rows], precision, slack))
            if len(self._corners) > TUNING.most_corners:
                self._corners.clear()
            self._corners.update((keys[row], found[row]) for row in new)
        return Corners(*found.T)

    def _solve_corners(self, sites: Array, sizes: Array, precision: float, slack: float) -> Corners:
        """`sizes` has the radius and the width of the largest cell at each site."""
        radius, width = sizes.T
        g, error, distance = probe = self.probe(sites, precision)
        # Every point of a cell is within twice its radius of each corner, so any corner shows how far the rim is.
        size = radius[:, None]
        if self.surface.curved:
            bulges = bound_bulge(size, np.abs(distance - self.radius) - 2 * size)
        else:
            room = distance - self.radius - 2 * size
            # The first formula serves near a rim, and the second farther away, where in a square it is the lower.
            far = room > 2 * size
            bulges = np.where(far, np.square(width[:, None]), size * size) / np.maximum(
                2 * (room - far * size), size + TINY
            )
            bulges *= room > -4 * size
        bulges *= np.where(g + error + 3 * size > 0, self._high, self._low)
        self._correct_on_ellipsoid(sites, probe, np.maximum(totals := bulges.sum(axis=1), slack))
        return Corners(
            radius, width, self.sum_gains(g), error @ self._high, totals, bulges.argmax(axis=1), bulges.max(axis=1)
        )

    def _reach_gains(self, corners: Array, who: Index) -> Array:
        """Returns a g that is reached at each of the (k, c) corners, for one customer in each row.

        Space must be flat.
        """
        who, offsets = (
            np.repeat(who, corners.shape[1]),
            (corners - self.space.places[who, None]).reshape(-1, len(self.x)),
        )
        distance = np.linalg.norm(offsets, axis=1)[None]
        cosine = (np.einsum("kn,nk->k", offsets, self._units[:, who]) / (distance + TINY)).clip(-1, 1)
        x, y = self._side.select(who), Side.build(distance, self.radius[who], np.inf)
        return find_peaks(x, y, cosine, np.full(len(who), self.precision)).reached.reshape(corners.shape[:2])

    def _weigh_gains(self, g: Array, who: Index) -> Array:
        """Returns φ_i(g) for one customer in each row."""
        return g * np.where(g > 0, self._high[who, None], self._low[who, None])

    def _bound_beside_rim(self, cells: Cells, who: Index, rest: Array) -> Array:
        """Bounds each cell with a tighter term for the customer `who`, where `rest` bounds all the others.

        The best y often lies on a rim, where g has a ridge. With L = ‖x − y‖ and q = ‖y − a‖, in flat space

            g(y) ≤ L − ν (q² − r²)    for 0 ≤ ν ≤ ν̄ = (y − x)·(y − a) / (L q²),    if ν̄ ≥ 1 / 2L.

        To see it, put b = y + w, use ‖x − b‖ ≤ L + w·(y − x)/L + w²/2L, and add ν (r² − ‖b − a‖²) ≥ 0. It is exact to
        first order on the inner side of the rim for ν = 0 and on the outer for ν̄, so some ν levels the cell.
        """
        place, radius, size = self.space.places[who], self.radius[who], cells.radius
        from_x, from_place = cells.centres - self.x, cells.centres - place
        length, q = L2.value(from_x.T), L2.value(from_place.T)
        alignment = np.einsum("kn,kn->k", from_x, from_place) - size * (length + q)
        limit = alignment / (length + size + TINY) / (np.square(q + size) + TINY**2)
        limit = np.where((length > size) & (2 * limit * (length - size) >= 1), limit, 0.0)[:, None]
        lengths = np.linalg.norm(cells.corners - self.x, axis=2)
        beyond = np.square(cells.corners - place[:, None]).sum(axis=2) - radius[:, None] ** 2

        def bound_corners(nu: Array) -> Array:
            return rest + self._weigh_gains(lengths - nu * beyond, who) + nu * (self._high[who] * size * size)[:, None]

        low, high, rows = np.zeros_like(limit), limit, np.arange(len(who))
        for _ in range(TUNING.rim_bisections):  # the highest corner falls with ν if it lies beyond the rim
            nu = (low + high) / 2
            falls = (beyond[rows, bound_corners(nu).argmax(axis=1)] > size * size)[:, None]
            low, high = np.where(falls, nu, low), np.where(falls, high, nu)
        return bound_corners(low)

    def find_moves(self, y: Array, slack: float = np.inf) -> Array:
        offsets = self.measure_offsets(y[None])
        distance = L2.value(offsets)
        g, left, (t,), (cosine,) = self._solve_triangles(offsets, distance, self.precision / 10)
        angle = (np.pi + np.arccos(cosine)) / 2 + 2 * np.arctan(t)
        # A site on the customer has no direction, and was taken to be at a right angle to the other.
        towards_y = L2.extreme(offsets[:, 0])
        towards_x = np.where(self.distances > 0, L2.extreme(self.towards_x), _find_perpendicular(towards_y, towards_y))
        moves = (
            self.radius * (np.cos(angle) * towards_x + np.sin(angle) * _find_perpendicular(towards_x, towards_y))
        ).T
        if self.surface.curved:
            who, worst = self._correct_on_ellipsoid(y[None], self._add_error(g, left, distance), slack)
            moves[who] = self.space.surface.steps(self.space.places[who], worst)
        return moves


def _find_perpendicular(u: Array, v: Array) -> Array:
    """Returns unit columns at right angles to the unit columns u, on the side of v if it has one."""
    spare = (np.arange(len(u))[:, None] == np.abs(u).argmin(axis=0)).astype(float)
    side, other = (w - (w * u).sum(axis=0) * u for w in (v, spare))
    side = L2.extreme(np.where(L2.value(side) > 1e-9, side, other))
    return L2.extreme(side - (side * u).sum(axis=0) * u)
