"""The worst place in a geodesic ball, on the ellipsoid itself. It is for the few balls near a site's antipode.

h(b) = d(x, b) − d(y, b) never falls as b moves towards y, so it is highest at y or on the rim. Let b lie on an arc of
the rim with the ends b_c, and let X and s_c be the steps from the arc's middle to x and to those ends. A chart never
shortens a distance, so with the arc's λ, its radius δ and its sag

    d(x, b) ≤ Σ λ ‖X − s_c‖ + sag,    d(y, b) ≥ Σ λ d(y, b_c) − sag − min(δ, δ² / 2 dist(y, arc)).

So an end bounds the arc, and arcs are split until that meets the best place found.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret.gains.tuning import TUNING
from robustloc.arrays import Array
from robustloc.geometry.cells import Arcs
from robustloc.geometry.cells.cover import bound_bulge, split_intervals
from robustloc.geometry.norms import L2
from robustloc.geometry.surfaces import Surface


class Peaks(NamedTuple):
    """For each ball, the gain that is `reached` at the place `worst`, and an `upper` bound on any place's."""

    reached: Array
    upper: Array
    worst: Array


def search_rims(surface: Surface, x: Array, y: Array, centres: Array, radius: Array, precision: Array) -> Peaks:
    """Finds the worst place for each row of sites y and of balls. `surface` must have exact geodesics."""

    def measure(sites: Array, places: Array) -> Array:
        return surface.distances(surface.embed(sites), surface.embed(places))

    circles, direct, within = Arcs.circle(surface, centres, radius), measure(x[None], y), measure(centres, y) <= radius
    reached, worst = np.where(within, direct, -np.inf), y.copy()
    upper, keys = reached.copy(), circles.roots[~within[circles.roots[:, 0].astype(np.intp)]]
    for split in range(TUNING.arc_splits + 1):
        if not len(keys):
            break
        arcs, ball = circles.cells(keys), keys[:, 0].astype(np.intp)
        to_x, to_y = surface.steps(arcs.centres, x[None]), measure(y[ball, None], arcs.corners)
        gains = L2.value(to_x.T) - measure(y[ball], arcs.centres)
        np.maximum.at(reached, ball, gains)
        best = gains == reached[ball]
        worst[ball[best]] = arcs.centres[best]

        dent = bound_bulge(arcs.radius, to_y.max(axis=1) - 2 * arcs.radius)
        ends = np.linalg.norm(to_x[:, None] - arcs.steps, axis=2) - to_y
        highest = np.minimum(ends.max(axis=1) + 2 * arcs.sag + dent, direct[ball])
        open_ = (highest > (reached + precision)[ball]) & (split < TUNING.arc_splits)
        np.maximum.at(upper, ball[~open_], highest[~open_])
        keys = split_intervals(keys[open_], TUNING.arc_pieces)[0]
    return Peaks(reached, np.maximum(upper, reached), worst)
