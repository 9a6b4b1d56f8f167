"""The corners of `round.py` in flat space as one loop over the customers, which Numba compiles.

It computes what `Round._solve_corners` and `triangles.find_peaks` do with arrays, and those files have the formulas.
Importing this file imports Numba. The first call compiles the loop, and later processes load it from Numba's cache.
"""

from __future__ import annotations

from math import sqrt

import numpy as np
from numba import njit

from robustloc.arrays import EPS, Array
from robustloc.geometry.norms.norm import TINY

_CHUNK = 512
"""This many customers go through the loops together, which keeps their figures in the fastest cache."""


@njit(inline="always", error_model="numpy")
def _try_angle(p: float, q: float, r: float, cosine: float, t: float, width: float) -> tuple[float, float, float]:
    """Returns the gain at t = tan(ψ/2), what may be left in a bracket of this `width` in t, and Newton's step."""
    c0, s0, scale = sqrt(0.5 - 0.5 * cosine), sqrt(0.5 + 0.5 * cosine), 2 / (1 + t * t)
    along, aside = scale - 1, t * scale
    x_across, y_across = p * r * (-c0 * along - s0 * aside), q * r * (c0 * along - s0 * aside)
    far = sqrt((p - r) * (p - r) + (2 + 8 * EPS) * p * r + TINY**2 - 2 * x_across)
    near = sqrt((q - r) * (q - r) + (2 + 8 * EPS) * q * r + TINY**2 - 2 * y_across)
    by_far, by_near = 1 / far, 1 / near
    far_slope, near_slope = p * r * (s0 * along - c0 * aside) * by_far, q * r * (s0 * along + c0 * aside) * by_near
    slope = far_slope - near_slope
    bend = (y_across - near_slope * near_slope) * by_near - (x_across - far_slope * far_slope) * by_far
    turn = slope / max(bend, 0.1 * abs(slope) + TINY)
    short = (bend >= 0) & (abs(turn) * (near + (q + r) / 2) < 0.2 * near)
    left = slope * turn if short else 2 * width * (abs(slope) + max(-bend, 0.0) * 2 * width)
    return far - near, left, turn * (1 + t * t) / 2


def _solve_corners(sites: Array, sizes: Array, precision: float, customers: Array, angles: Array, found: Array) -> None:
    """Adds to a row of `found` for each site the last five fields of `Corners`.

    `sizes` has a radius and a width for each site. The rows of `customers` are the distances from x, the radii, the low
    and high weights, the leeway, the places, and the unit vectors towards x. `angles` holds each one's last t.
    """
    n, scratch = sites.shape[1], np.empty((6, _CHUNK))
    q, cosine, limit, reached, left, step = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4], scratch[5]
    for start in range(0, len(angles), _CHUNK):
        stop = min(start + _CHUNK, len(angles))
        p, r, t = customers[0][start:stop], customers[1][start:stop], angles[start:stop]
        for k in range(len(sites)):
            # The first three loops have no branch, so that the processor takes several customers in one instruction.
            for i in range(len(t)):
                q[i] = cosine[i] = 0.0
            for j in range(n):
                y, place, unit = sites[k, j], customers[5 + j][start:stop], customers[5 + n + j][start:stop]
                for i in range(len(t)):
                    q[i] += (y - place[i]) * (y - place[i])
                    cosine[i] += (y - place[i]) * unit[i]
            for i in range(len(t)):
                q[i] = sqrt(q[i])
                cosine[i] = min(max(cosine[i] / (q[i] + TINY), -1.0), 1.0)
                limit[i] = sqrt(0.5 + 0.5 * cosine[i]) / (1 + sqrt(0.5 - 0.5 * cosine[i]))
                t[i] = min(max(t[i] * (q[i] > r[i]), -limit[i]), limit[i])
            for i in range(len(t)):
                reached[i], left[i], step[i] = _try_angle(p[i], q[i], r[i], cosine[i], t[i], 2 * limit[i])

            size, width, gain, error, bulges = sizes[k, 0], sizes[k, 1], 0.0, 0.0, 0.0
            for i in range(len(t)):
                lower, upper, low, high = -limit[i], limit[i], customers[2, start + i], customers[3, start + i]
                while left[i] > precision * customers[4, start + i] and upper - lower > EPS:
                    lower, upper = (t[i], upper) if step[i] >= 0 else (lower, t[i])
                    t[i] = t[i] + step[i] if lower < t[i] + step[i] < upper else (lower + upper) / 2
                    reached[i], left[i], step[i] = _try_angle(p[i], q[i], r[i], cosine[i], t[i], upper - lower)
                g, room = reached[i] + left[i] / 2, q[i] - r[i] - 2 * size
                gain, error = gain + low * g + (high - low) * max(g, 0.0), error + high * left[i] / 2
                far = room > 2 * size
                bulge = (width * width if far else size * size) / max(2 * (room - far * size), size + TINY)
                bulge *= (room > -4 * size) * (low + (high - low) * (reached[i] + left[i] + 3 * size > 0))
                bulges += bulge
                if bulge > found[k, 4]:
                    found[k, 3], found[k, 4] = start + i, bulge
            found[k, 0], found[k, 1], found[k, 2] = found[k, 0] + gain, found[k, 1] + error, found[k, 2] + bulges


try:
    solve_corners = njit(cache=True, nogil=True, error_model="numpy")(_solve_corners)
except RuntimeError:  # There is no folder to which Numba may write its cache.
    solve_corners = njit(nogil=True, error_model="numpy")(_solve_corners)
