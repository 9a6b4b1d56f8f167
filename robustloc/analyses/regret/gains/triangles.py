"""The worst place on the rim of one Euclidean or geodesic ball.

Seen from a customer, let x be at the distance p and the angle 0, and y at the distance q and the angle γ in [0, π]. The
worst place is on the ball's rim, in their plane, at an angle θ from γ to π. There it gains

    h(θ) = D(p, θ) − D(q, θ − γ),    where D(p, θ) is the third side of a triangle with sides p and r at the angle θ.

h rises at γ and falls at π. Where h′ = 0, the rim either mirrors x into y or meets the ray from y away from x, where h
is ‖x − y‖ and can be no more. For y outside the ball just one angle mirrors, so any local maximum is the global one,
and Newton's method finds it within a bracket from any start. For y inside, the peak is on that ray, but a lower local
maximum can lie near γ, so the method must start from the middle of the arc.

On the globe the triangles are those of a sphere. The ellipsoid's lie between those of two spheres, by Toponogov's
theorem, and `bound_sphere_error` is how far these differ.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from robustloc.arrays import EPS, Array
from robustloc.geometry.norms.norm import TINY

_MAX_STEPS = 60
_CONVERGED = 0.2
"""Newton's own estimate of what is left to gain is trusted once its step is below this many radians."""


def bound_sphere_error(d: Array, radius: Array, sphere: float) -> Array:
    """Bounds the error of the `sphere` in the distance from a site to the rim of a ball whose centre is d away.

    The curvature is within 0.68% of the sphere's. At the angle α = (d + r)/R, a change of it by the share ε moves D by
    at most ε r²/4R · (α / sin² α − cot α), and that bracket is below ⅔ α / (1 − α²/π²)².
    """
    share = (d + radius) * (1.004 / (np.pi * sphere))
    room = np.maximum(1 - share * share, 1e-9)
    return np.minimum((0.0036 / sphere * radius**2) * share / (room * room), 2 * radius)


def bound_flat_error(reach: Array, sphere: float) -> Array:
    """Returns the error in a distance to a ball's rim, over r², if the triangle is solved as a flat one.

    It holds if d + r is at most `reach`, and that at most a quarter circle. This is the formula above for a change of
    the curvature by all of its greatest value, which is 1.0068 times the sphere's.
    """
    angle = reach * (1.004 / sphere)
    return 1.004 * angle / (6 * sphere * (1 - (angle / np.pi) ** 2) ** 2)


class Side(NamedTuple):
    """This is the third side D of a triangle as a function of θ. Its squared chord is `squares` − 2 `product` cos θ.

    The triangle lies on a sphere of this `curvature`, or in the plane if that is 0.
    """

    squares: Array
    product: Array
    curvature: float

    @classmethod
    def build(cls, d: Array, radius: Array, sphere: float) -> Side:
        if np.isinf(sphere):
            chord, product = d - radius, d * radius
        else:
            # The sines of half of each angle. Their cosines follow by a square root, which is far quicker.
            of_d, of_r = (np.sin(np.minimum(length * (0.5 / sphere), np.pi / 2)) for length in (d, radius))
            first, second = 2 * sphere * of_d * np.sqrt(1 - of_r * of_r), 2 * sphere * of_r * np.sqrt(1 - of_d * of_d)
            chord, product = first - second, first * second
        # The small terms keep the chord positive in spite of rounding.
        return cls(chord * chord + (2 + 8 * EPS) * product + TINY**2, product, sphere**-2)

    def select(self, rows: Any) -> Side:
        return Side(self.squares[rows], self.product[rows], self.curvature)

    def evaluate(self, cosine: Array, sine: Array) -> tuple[Array, Array, Array]:
        """Returns D, D′ and D″ at the angle with this cosine and sine."""
        across = self.product * cosine
        length = np.sqrt(self.squares - 2 * across)
        if not self.curvature:
            slope = self.product * sine / length
            return length, slope, (across - slope * slope) / length
        half = np.minimum(length * (self.curvature**0.5 / 2), 1 - EPS)
        divisor = length * np.sqrt(1 - half * half)
        slope = self.product * sine / divisor
        return (
            2 / self.curvature**0.5 * np.arcsin(half),
            slope,
            (across - slope * slope * (1 - 2 * half * half)) / divisor,
        )


class Peaks(NamedTuple):
    """The largest h is from `reached` to `reached` + `left`. `t` is tan(ψ/2) for its angle ψ past the arc's middle."""

    reached: Array
    left: Array
    t: Array


def find_peaks(x: Side, y: Side, cosine: Array, precision: Array, start: Array | float = 0.0) -> Peaks:
    """Maximises h by Newton's method within a bracket, for (k, m) pairs of a site and a customer.

    x and `precision` are (m,), and `start` is a guess at t. Only the sum of the errors over a site's customers
    matters, so the few that converge slowly may use the precision that the others leave over.
    """
    shape = cosine.shape
    c0, s0 = np.sqrt(0.5 - 0.5 * cosine), np.sqrt(0.5 + 0.5 * cosine)
    high = s0 / (1 + c0)
    low, rows = -high, None
    t = np.minimum(np.maximum(start, low), high)
    for _ in range(_MAX_STEPS):
        scale = 2 / (1 + t * t)
        along, aside = scale - 1, t * scale
        cc, ss, sc, cs = c0 * along, s0 * aside, s0 * along, c0 * aside
        (far, far_slope, far_bend), (near, near_slope, near_bend) = (
            x.evaluate(-cc - ss, sc - cs),
            y.evaluate(cc - ss, sc + cs),
        )
        slope, bend = far_slope - near_slope, near_bend - far_bend
        # What is left to gain: by Newton's step if that is short, or else anywhere in the bracket. D bends sharply
        # where it is small, so a short step must be small beside D too.
        turn = slope / np.maximum(bend, 0.1 * np.abs(slope) + TINY)
        left = slope * turn
        if len(long := np.flatnonzero((np.abs(turn) * (near + np.sqrt(y.product)) >= _CONVERGED * near) | (bend < 0))):
            width = 2 * (high.take(long) - low.take(long))
            left.ravel()[long] = width * (np.abs(slope.take(long)) + np.maximum(-bend.take(long), 0.0) * width)
        if rows is None:
            found = Peaks(far - near, left, t)
            rows = open_ = np.flatnonzero(left > precision)
            customers = rows % shape[1]
            x, precision = x.select(customers), precision[customers]
        else:
            for whole, part in zip(found, (far - near, left, t), strict=True):
                whole.ravel()[rows] = part
            open_ = np.flatnonzero(left > precision * max(1.0, shape[1] / len(rows)))
            rows, x, precision = rows[open_], x.select(open_), precision[open_]
        if not len(open_):
            break
        t, low, high, turn, scale, c0, s0 = (each.take(open_) for each in (t, low, high, turn, scale, c0, s0))
        y = Side(y.squares.take(open_), y.product.take(open_), y.curvature)
        low, high = np.where(turn >= 0, t, low), np.where(turn >= 0, high, t)
        t = t + turn / scale
        t = np.where((low < t) & (t < high), t, (low + high) / 2)
    return found
