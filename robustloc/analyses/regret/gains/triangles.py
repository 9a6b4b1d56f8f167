"""The worst place on the rim of one Euclidean or geodesic ball.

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

from robustloc.arrays import EPS, Array
from robustloc.geometry.norms.norm import TINY

_MAX_STEPS = 60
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


class Side(NamedTuple):
    """D through its chord X = `least` + 2 `product` (1 − cos θ), on a sphere of `curvature` K or with K = 0."""

    least: Array
    product: Array
    curvature: float

    @classmethod
    def of(cls, d: Array, radius: Array, sphere: float) -> Side:
        if np.isinf(sphere):
            return cls(np.square(d - radius), d * radius, 0.0)
        sine, half = np.sin(np.minimum(d * (0.5 / sphere), np.pi / 2)), np.minimum(radius * (0.5 / sphere), np.pi / 2)
        cosine = np.sqrt(1 - sine * sine)
        chord = sine * (2 * sphere * np.cos(half)) - cosine * (2 * sphere * np.sin(half))
        return cls(chord * chord, sine * cosine * (2 * sphere**2 * np.sin(2 * half)), sphere**-2)

    def spread(self, shape: tuple[int, ...]) -> Side:
        least, product = (np.broadcast_to(values, shape).ravel() for values in (self.least, self.product))
        return Side(least, product, self.curvature)

    def pick(self, rows: Any) -> Side:
        return Side(self.least[rows], self.product[rows], self.curvature)

    def at(self, cosine: Array, sine: Array) -> tuple[Array, Array, Array]:
        """X, D′ and D″ at an angle."""
        across = self.product * cosine
        square = np.abs(self.least + 2 * (self.product - across))
        bent = self.curvature * square
        inverse = 1 / np.sqrt(
            (square * np.abs(1 - bent / 4) if self.curvature else square) + EPS * self.product + TINY**2
        )
        slope = self.product * sine * inverse
        return square, slope, (across - slope * slope * (1 - bent / 2 if self.curvature else 1.0)) * inverse

    def length(self, square: Array) -> Array:
        if not self.curvature:
            return np.sqrt(square)
        return 2 / self.curvature**0.5 * np.arcsin(np.minimum(np.sqrt(square * (self.curvature / 4)), 1.0))


def peaks(x: Side, y: Side, cosine: Array, precision: float) -> tuple[Array, Array]:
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
