"""Euclidean and geodesic balls.

Seen from a customer, let x be at the distance p and the angle 0, and y at the distance q and the angle γ in [0, π]. The
worst place is on the ball's rim, in their plane, at an angle θ from γ to π. There it gains

    h(θ) = D(p, θ) − D(q, θ − γ),    where D(p, θ) is the third side of a triangle with sides p and r at the angle θ.

h rises at γ and falls at π. Where h′ = 0, the rim either mirrors x into y, which it does at just one angle, or meets
the ray from y away from x, where h is ‖x − y‖ and can be no more. So any local maximum is the global one, and Newton's
method finds it within a bracket.

On the globe the triangles are those of a sphere. The ellipsoid's lie between those of two spheres, by Toponogov's
theorem, and `sphere_error` is how far these differ.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.regret.gains.base import Cornered, Probe
from robustloc.model import geodesy
from robustloc.model.arrays import EPS, Array, Index
from robustloc.model.cells import Cells
from robustloc.model.demand import BLOCK
from robustloc.model.norms import L2

_MAX_STEPS = 60
_LEVELLING_STEPS = 10
_TINY = 1e-150
_CONVERGED = 0.1
"""Newton's own estimate of what is left to gain is trusted once its step is below so many radians."""


def sphere_error(d: Array, radius: Array, sphere: float) -> Array:
    """How far the true distance from a site to a ball's rim can be from that on the `sphere`, for a centre d away.

    The curvature is within 0.68% of the sphere's. At the angle α = (d + r)/R, a change of it by the share ε moves D by
    at most ε r²/4R · (α / sin² α − cot α), and that bracket is below ⅔ α / (1 − α²/π²)².
    """
    share = (d + radius) * (1.004 / (np.pi * sphere))
    room = np.maximum(1 - share * share, 1e-9)
    return np.minimum((0.0036 / sphere * radius**2) * share / (room * room), 2 * radius)


class _Side(NamedTuple):
    """D through its chord X = `least` + 2 `product` (1 − cos θ), on a sphere of `curvature` K or with K = 0."""

    least: Array
    product: Array
    curvature: float

    @classmethod
    def of(cls, d: Array, radius: Array, sphere: float) -> _Side:
        if np.isinf(sphere):
            return cls(np.square(d - radius), d * radius, 0.0)
        sine, half = np.sin(np.minimum(d * (0.5 / sphere), np.pi / 2)), np.minimum(radius * (0.5 / sphere), np.pi / 2)
        cosine = np.sqrt(1 - sine * sine)
        chord = sine * (2 * sphere * np.cos(half)) - cosine * (2 * sphere * np.sin(half))
        return cls(chord * chord, sine * cosine * (2 * sphere**2 * np.sin(2 * half)), sphere**-2)

    def spread(self, shape: tuple[int, ...]) -> _Side:
        least, product = (np.broadcast_to(values, shape).ravel() for values in (self.least, self.product))
        return _Side(least, product, self.curvature)

    def pick(self, rows: Any) -> _Side:
        return _Side(self.least[rows], self.product[rows], self.curvature)

    def at(self, cosine: Array, sine: Array) -> tuple[Array, Array, Array]:
        """X, D′ and D″ at an angle."""
        across = self.product * cosine
        square = np.abs(self.least + 2 * (self.product - across))
        bent = self.curvature * square
        inverse = 1 / np.sqrt(
            (square * np.abs(1 - bent / 4) if self.curvature else square) + EPS * self.product + _TINY**2
        )
        slope = self.product * sine * inverse
        return square, slope, (across - slope * slope * (1 - bent / 2 if self.curvature else 1.0)) * inverse

    def length(self, square: Array) -> Array:
        if not self.curvature:
            return np.sqrt(square)
        return 2 / self.curvature**0.5 * np.arcsin(np.minimum(np.sqrt(square * (self.curvature / 4)), 1.0))


def _peaks(x: _Side, y: _Side, cosine: Array, precision: float) -> tuple[Array, Array]:
    """The largest h for flat arrays of pairs, and tan(ψ/2) for its angle ψ past the middle of the arc."""
    c0, s0 = np.sqrt((1 - cosine) / 2), np.sqrt((1 + cosine) / 2)
    high = s0 / (1 + c0)
    t, low, rows = np.zeros(len(cosine)), -high, np.arange(len(cosine))
    found = np.empty((3, len(cosine)))
    whole_x, whole_y = x, y
    for step in range(_MAX_STEPS):
        scale = 2 / (1 + t * t)
        cc, ss, sc, cs = (
            (c0, 0.0, s0, 0.0) if not step else (c0 * (scale - 1), s0 * (t * scale), s0 * (scale - 1), c0 * (t * scale))
        )
        (far, far_slope, far_bend), (near, near_slope, near_bend) = x.at(-cc - ss, sc - cs), y.at(cc - ss, sc + cs)
        slope, bend = far_slope - near_slope, far_bend - near_bend
        found[:, rows if step else slice(None)] = far, near, t
        low, high = np.where(slope >= 0, t, low), np.where(slope >= 0, high, t)
        # What is left to gain: by Newton's step if that is short, or else anywhere in the bracket.
        steep, width = np.abs(slope), 2 * (high - low)
        short = steep < -_CONVERGED * bend
        turn = slope / np.where(bend < 0, -bend, np.inf)
        left = np.where(short, slope * turn, width * (steep + np.maximum(bend, 0.0) * width))
        if not len(open_ := np.flatnonzero(left > precision)):
            break
        t, low, high = (t + turn / scale)[open_], low[open_], high[open_]
        t = np.where((low < t) & (t < high), t, (low + high) / 2)
        rows, x, y, c0, s0 = rows[open_], x.pick(open_), y.pick(open_), c0[open_], s0[open_]
    return whole_x.length(found[0]) - whole_y.length(found[1]), found[2]


class Round(Cornered):
    work = 2.0

    @property
    def _sphere(self) -> float:
        return geodesy.MEAN_RADIUS / geodesy.METRES[self.surface.unit or "m"] if self.surface.curved else np.inf

    def _solved(self, offsets: Array, distance: Array, precision: float) -> tuple[Array, Array, Array]:
        """g, tan(ψ/2) and cos γ, each (k, m)."""
        units = L2.subgradient(self.towards_x, self.own)
        cosine = (np.einsum("nkm,nm->km", offsets, units) / (distance + _TINY)).clip(-1, 1)
        x, y = (_Side.of(d, self.radius, self._sphere).spread(distance.shape) for d in (self.own, distance))
        parts = [slice(start, start + 2 * BLOCK) for start in range(0, distance.size, 2 * BLOCK)]
        g, t = np.hstack([_peaks(x.pick(part), y.pick(part), cosine.ravel()[part], precision) for part in parts])
        return g.reshape(distance.shape), t.reshape(distance.shape), cosine

    def probe(self, sites: Array, precision: float) -> Probe:
        offsets = self.towards(sites)
        distance = L2.value(offsets)
        g = self._solved(offsets, distance, precision)[0] + precision / 2
        error: Any = precision / 2
        if self.surface.curved:
            in_length, in_direction = self.surface.error
            own = (
                sphere_error(self.own, self.radius, self._sphere)
                + in_length * self.own
                + 2 * in_direction * self.radius
            )
            error = sphere_error(distance, self.radius, self._sphere) + in_length * distance + (own + error)
        return Probe(g, error, distance, offsets)

    def beside_the_rim(self, cells: Cells, who: Index, rest: Array) -> Array | None:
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
        limit = alignment / (length + size + _TINY) / (np.square(q + size) + _TINY**2)
        limit = np.where((length > size) & (2 * limit * (length - size) >= 1), limit, 0.0)[:, None]
        lengths = np.linalg.norm(cells.corners - self.x, axis=2)
        beyond = np.square(cells.corners - place[:, None]).sum(axis=2) - radius[:, None] ** 2

        def ceilings(nu: Array) -> Array:
            return rest + self.share(lengths - nu * beyond, who) + nu * (self._high[who] * size * size)[:, None]

        low, high, rows = np.zeros_like(limit), limit, np.arange(len(who))
        for _ in range(_LEVELLING_STEPS):  # the highest corner falls with ν if it lies beyond the rim
            nu = (low + high) / 2
            falls = (beyond[rows, ceilings(nu).argmax(axis=1)] > size * size)[:, None]
            low, high = np.where(falls, nu, low), np.where(falls, high, nu)
        return ceilings(low)

    def moves(self, y: Array) -> Array:
        offsets = self.towards(y[None])
        _, t, cosine = (array[0] for array in self._solved(offsets, L2.value(offsets), self.precision / 10))
        angle = (np.pi + np.arccos(cosine)) / 2 + 2 * np.arctan(t)
        # A site on the customer has no direction, and was taken to be at a right angle to the other.
        towards_y = L2.extreme(offsets[:, 0])
        towards_x = np.where(self.own > 0, L2.extreme(self.towards_x), _across(towards_y, towards_y))
        return (self.radius * (np.cos(angle) * towards_x + np.sin(angle) * _across(towards_x, towards_y))).T


def _across(u: Array, v: Array) -> Array:
    """Unit columns at right angles to the unit columns u, on the side of v if it has one."""
    spare = (np.arange(len(u))[:, None] == np.abs(u).argmin(axis=0)).astype(float)
    side, other = (w - (w * u).sum(axis=0) * u for w in (v, spare))
    side = L2.extreme(np.where(L2.value(side) > 1e-9, side, other))
    return L2.extreme(side - (side * u).sum(axis=0) * u)
