"""Circles and geodesics: the curves that are straight in polar coordinates around some origin."""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.geometry.cells.cover import Cells, Cover, interpolate_points, split_intervals
from robustloc.geometry.norms import L2
from robustloc.geometry.surfaces import Surface

_FIRST_PIECES = 16
"""A circle starts as this many arcs, so that each bends little and stays close to its chord."""


class Arcs(Cover):
    """Arc j runs from `starts[j]` to `ends[j]`, each an (azimuth, distance) seen from `origins[j]`.

    It curves by at most `curvature[j]`. A key is an arc's number and an interval of it.
    """

    def __init__(
        self, surface: Surface, origins: Array, starts: Array, ends: Array, curvature: Array, owner: object = None
    ) -> None:
        self.surface, self.owner = surface, owner
        self._origins, self._starts, self._ends, self._curvature = origins, starts, ends, curvature
        whole: Array = np.column_stack([np.arange(len(origins)), np.zeros(len(origins)), np.ones(len(origins))])
        self.roots = split_intervals(whole, _FIRST_PIECES)[0] if curvature.any() else whole

    @classmethod
    def circle(cls, surface: Surface, centre: Array, radius: Array | float, owner: object = None) -> Arcs:
        """Covers one circle, or one for each row of centres."""
        radii = np.atleast_1d(radius)
        starts = np.column_stack([np.zeros(len(radii)), radii])
        # On the unit sphere a circle's curvature is |cot r|, which is at most 1 / min(r, π − r).
        bend = np.minimum(radii, np.maximum(2 * surface.quarter - radii, 1e-3 * radii))
        return cls(surface, np.atleast_2d(centre), starts, starts + np.array([2 * np.pi, 0]), 1 / bend, owner)

    @classmethod
    def geodesics(cls, surface: Surface, starts: Array, ends: Array, owner: object = None) -> Arcs:
        east, north = surface.steps(starts, ends).T
        polar = np.column_stack([np.arctan2(east, north), np.hypot(east, north)])
        return cls(surface, starts, polar * [1, 0], polar, np.zeros(len(starts)), owner)

    def locate_points(self, arcs: Index, shares: Array) -> Array:
        """Returns the (k, j, 2) points at (k, j) shares of k arcs."""
        polar = interpolate_points(self._starts[arcs, None], self._ends[arcs, None], shares[..., None])
        steps = polar[..., 1:] * np.stack([np.sin(polar[..., 0]), np.cos(polar[..., 0])], axis=-1)
        return self.surface.move_sites(self._origins[arcs, None], steps)

    def cells(self, keys: Array) -> Cells:
        surface = self.surface
        points = self.locate_points(
            keys[:, 0].astype(np.intp), np.column_stack([keys[:, 1:].mean(axis=1), keys[:, 1:]])
        )
        centres, corners = points[:, 0], points[:, 1:]
        steps = surface.steps(centres[:, None], corners)
        radius = L2.value(steps.T).max(axis=0)
        # An arc strays from its chord by half its curvature times the square of half its length.
        sag = 0.55 * self._curvature[keys[:, 0].astype(np.intp)] * radius * radius
        stray = np.full(len(keys), np.inf) if surface.curved else sag
        return Cells(self, keys, centres, corners, steps, sag, stray, radius, surface.enclose_steps(centres, radius))

    def split(self, keys: Array) -> tuple[Array, Index]:
        return split_intervals(keys)
