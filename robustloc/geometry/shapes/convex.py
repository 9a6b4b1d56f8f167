"""Shapes given by smooth constraints e_j(y) ≤ 0, where each e_j is about the distance beyond a rim."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from robustloc.arrays import Array, Mask
from robustloc.geometry.cells import Arcs, Cells, Cover
from robustloc.geometry.cells.cover import bound_bulge, interpolate_points
from robustloc.geometry.norms import L2
from robustloc.geometry.shapes.shape import Shape

_CLOSE = 0.01
"""A line may cut a curved rim by this share of its length and still count as following it."""
_TERNARY_STEPS = 60
"""This many steps of a ternary search narrow a line down to 1e-10 of its length."""


@dataclass(frozen=True, eq=False)
class _Smooth(Shape):
    """It tests sites, cells and lines against the constraints e_j that a subclass provides."""

    @abstractmethod
    def measure_excesses(self, sites: Array) -> Array:
        """Returns e_j at sites (..., n), as (j, ...). No e_j changes faster than the site moves."""

    @abstractmethod
    def bound_bend(self, cells: Cells) -> Any:
        """Returns how far each e_j can be from its interpolation between a cell's corners, were there no sag."""

    @property
    @abstractmethod
    def landmark(self) -> Array:
        """A point whose numbers are as large as any that define the shape."""

    def _measure_violation(self, sites: Array) -> Array:
        """Returns how far the sites are on the wrong side, or a negative number."""
        worst = self.measure_excesses(sites).max(axis=0)
        return -worst if self.outside else worst

    def holds(self, sites: Array) -> Mask:
        return self._measure_violation(sites) <= self._measure_rounding(sites, self.landmark)

    def cuts(self, cells: Cells) -> Array:
        values = self.measure_excesses(cells.corners)
        error = (self.bound_bend(cells) + 2 * cells.sag + self._measure_rounding(cells.centres, self.landmark))[:, None]
        if self.outside:  # some e_j ≥ 0, and the largest of the interpolations is below the interpolated largest
            return -values.max(axis=0, keepdims=True) - error
        tightest = np.argsort(-values.mean(axis=2), axis=0)[: self.surface.n]
        return np.take_along_axis(values, tightest[..., None], axis=0) - error

    def joins(self, starts: Array, ends: Array) -> Mask:
        low, high = np.zeros((len(starts), 1)), np.ones((len(starts), 1))
        for _ in range(_TERNARY_STEPS if self.outside else 0):  # the depth of a line in a convex set has one peak
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            deeper = self._measure_violation(interpolate_points(starts, ends, left)) > self._measure_violation(
                interpolate_points(starts, ends, right)
            )
            low, high = np.where(deeper[:, None], low, left), np.where(deeper[:, None], right, high)
        depth = self._measure_violation(interpolate_points(starts, ends, (low + high) / 2))
        length = np.minimum(L2.value(self.surface.steps(starts, ends).T), self._size)
        return depth <= self._measure_rounding(starts, self.landmark) + _CLOSE * length

    @property
    def _size(self) -> float:
        """A line counts as no longer than this when `joins` decides how deep it may cut into the shape."""
        return 0.0


@dataclass(frozen=True, eq=False)
class Halfspaces(_Smooth):
    """{y : normals y ≤ offsets} in flat space. It has no complement; `Polygons` serve for that."""

    normals: Array
    offsets: Array

    def measure_excesses(self, sites: Array) -> Array:
        return np.moveaxis(sites @ self.normals.T - self.offsets, -1, 0)

    def bound_bend(self, cells: Cells) -> float:
        return 0.0

    @property
    def landmark(self) -> Array:
        return np.abs(self.offsets).max(keepdims=True)

    def nearest(self, sites: Array) -> Array:
        excesses = self.measure_excesses(sites)
        return sites - excesses.max(axis=0)[:, None] * self.normals[excesses.argmax(axis=0)]

    @property
    def rim(self) -> Cover:
        raise NotImplementedError("in flat space the convex solvers see to convex parts, so no search walks this rim")


@dataclass(frozen=True, eq=False)
class Disc(_Smooth):
    """The sites within a Euclidean or geodesic `radius` of `centre`."""

    centre: Array
    radius: float

    def _measure_steps(self, sites: Array) -> Array:
        return self.surface.steps(self.centre.reshape(*(1,) * (sites.ndim - 1), -1), sites)

    def measure_excesses(self, sites: Array) -> Array:
        return np.linalg.norm(self._measure_steps(sites), axis=-1)[None] - self.radius

    def bound_bend(self, cells: Cells) -> Array:
        d, radius = self.measure_excesses(cells.centres)[0] + self.radius, cells.radius
        return bound_bulge(radius, d - radius) + self.surface.bound_dip(d, radius)

    @property
    def landmark(self) -> Array:
        return np.abs(self.centre) + (0.0 if self.surface.curved else self.radius)

    @property
    def _size(self) -> float:
        return self.radius

    def nearest(self, sites: Array) -> Array:
        steps = self._measure_steps(sites)
        return self.surface.move_sites(self.centre, self.radius * L2.extreme(steps.T).T)

    @cached_property
    def rim(self) -> Cover:
        return Arcs.circle(self.surface, self.centre, self.radius or 1e-100, self)


@dataclass(frozen=True, eq=False)
class GeodesicPolygon(_Smooth):
    """A convex polygon on the globe, with its `vertices` anticlockwise. Two vertices are a segment.

    Seen from vertex j, let a site be at the distance d and at an angle γ to the right of edge j. Then
    e_j = R sin(d/R) sin γ is 0 on the edge's geodesic. On a sphere it is the height above that great circle's plane.
    """

    vertices: Array

    @cached_property
    def _edges(self) -> tuple[Array, Array]:
        """The origin of each constraint, and the unit step along its rim. A segment also has one across each end."""
        origins, following = self.vertices, np.roll(self.vertices, -1, axis=0)
        ways = L2.extreme(self.surface.steps(origins, following).T).T
        if len(origins) > 2:
            return origins, ways
        return np.vstack([origins, origins]), np.vstack([ways, ways[:, ::-1] * [1, -1]])

    @property
    def _sphere(self) -> float:
        return self.surface.quarter * 2.02 / np.pi

    def _convert_to_polar(self, sites: Array) -> tuple[Array, Array, Array]:
        """Returns d/R, cos γ and sin γ, each (j, ...)."""
        origins, ways = (array.reshape(-1, *(1,) * (sites.ndim - 1), 2) for array in self._edges)
        steps = self.surface.steps(origins, sites[None])
        d = np.linalg.norm(steps, axis=-1)
        ahead, right = (steps * ways).sum(axis=-1), steps[..., 0] * ways[..., 1] - steps[..., 1] * ways[..., 0]
        return d / self._sphere, ahead / (d + 1e-300), right / (d + 1e-300)

    def measure_excesses(self, sites: Array) -> Array:
        angle, _, sine = self._convert_to_polar(sites)
        return self._sphere * np.sin(angle) * sine

    def bound_bend(self, cells: Cells) -> Array:
        # On a sphere |e″| ≤ 1/R. The factor of 2 beyond that covers the flattening.
        return cells.radius**2 / self._sphere

    @property
    def landmark(self) -> Array:
        return self.vertices[0]

    @cached_property
    def _size(self) -> float:
        return float(-self.measure_excesses(self.vertices).min(axis=1).max())

    def nearest(self, sites: Array) -> Array:
        angle, cosine, sine = self._convert_to_polar(sites)
        edge = (np.sin(angle) * sine).argmax(axis=0)
        foot = np.arctan2(np.sin(angle) * cosine, np.cos(angle))[edge, np.arange(len(sites))]
        origins, ways = self._edges
        return self.surface.move_sites(origins[edge], self._sphere * foot[:, None] * ways[edge])

    @cached_property
    def rim(self) -> Cover:
        return Arcs.geodesics(self.surface, self.vertices, np.roll(self.vertices, -1, axis=0), self)
