"""Defines the cells that spatial branch and bound splits and bounds, and the `Cover` of a set by such cells.

A batch of k cells is a set of arrays, never k objects.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from robustloc.arrays import Array, Index, Mask
from robustloc.geometry.surfaces import Surface

PIECES = 8
"""A piece of a curve splits into this many parts. More would waste evaluations, and fewer would take more steps."""


@dataclass(frozen=True, eq=False)
class Cells:
    """A batch of k cells with c corners each. Every point y of a cell has weights λ ≥ 0 of sum 1 for which

        the step from the centre to y is within `sag` of Σ λ_j steps_j, and
        y is within `stray` of Σ λ_j corners_j in inner coordinates.

    So a concave function is least at a corner, up to those two allowances. In a box, λ is the multilinear weights.
    """

    cover: Cover
    keys: Array
    """These (k, …) numbers are all that `cover` needs to build the cells again."""
    centres: Array
    """Each of these (k, n) rows is a point of its cell."""
    corners: Array
    """They have the shape (k, c, n), and are points of the cell too."""
    steps: Array
    """These (k, c, n) steps lead from the centres to the corners."""
    sag: Array
    stray: Array
    radius: Array
    """No point of a cell is farther than this from its centre, in Euclidean or geodesic length."""
    half: Array
    """A box around the centre with these (k, n) half-widths holds the cell."""

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, rows: Any) -> Cells:
        _, *arrays = vars(self).values()
        return Cells(self.cover, *(array[rows] for array in arrays))

    @property
    def divisible(self) -> Mask:
        """It marks the cells that are larger than rounding, so that splitting them can still help."""
        return self.radius > self.cover.surface.resolution(self.centres) + 1e-200

    def tangents(self, values: Array, slopes: Array) -> Array:
        """Returns (k, c) lower bounds on functions that lie above `values` + `slopes`·step, for (k, n) slopes."""
        lowered = values - np.sqrt(np.einsum("kn,kn->k", slopes, slopes)) * self.sag if self.sag.any() else values
        return lowered[:, None] + np.einsum("kcn,kn->kc", self.steps, slopes)


class Cover(ABC):
    """A set, as cells that can be split. `owner` is the shape whose rim it is, if any."""

    surface: Surface
    roots: Array
    """The keys of the first cells."""
    owner: object = None

    @abstractmethod
    def cells(self, keys: Array) -> Cells: ...

    @abstractmethod
    def split(self, keys: Array) -> tuple[Array, Index]:
        """Returns the keys of smaller cells that cover these, and for each the row of its parent."""

    def inherit_bounds(self, keys: Array, corners: Array, children: Array) -> Array:
        """Returns lower bounds on `children`, from the (k, c) bounds at the `corners` of their parents `keys`."""
        return corners.min(axis=1)

    def _build_cells(self, keys: Array, centres: Array, corners: Array, stray: Array) -> Cells:
        """Builds cells that lie within `stray` of the hull of their corners, in inner coordinates."""
        change = corners - centres[:, None]
        half = np.abs(change).max(axis=1) + stray[:, None]
        scales = self.surface.scales(centres)
        sag, radius = self.surface.bound_warp(centres, half)
        steps = change * scales[:, None]
        return Cells(self, keys, centres, corners, steps, sag + stray * scales.max(axis=1), stray, radius, half)


class Points(Cover):
    """Single sites. A key is a row's number."""

    def __init__(self, surface: Surface, sites: Array, owner: object = None) -> None:
        self.surface, self.sites, self.owner = surface, sites, owner
        self.roots = np.arange(len(sites), dtype=float)[:, None]

    def cells(self, keys: Array) -> Cells:
        sites = self.sites[keys[:, 0].astype(int)]
        return self._build_cells(keys, sites, sites[:, None], np.zeros(len(keys)))

    def split(self, keys: Array) -> tuple[Array, Index]:
        return keys[:0], np.zeros(0, dtype=np.intp)


def split_intervals(keys: Array, pieces: int = PIECES) -> tuple[Array, Index]:
    """Splits keys whose last two columns are an interval of a curve's parameter."""
    parents = np.repeat(np.arange(len(keys)), pieces)
    shares = np.arange(pieces + 1) / pieces
    ends = keys[:, -2:-1] * (1 - shares) + keys[:, -1:] * shares
    children = keys[parents]
    children[:, -2], children[:, -1] = ends[:, :-1].ravel(), ends[:, 1:].ravel()
    return children, parents


def interpolate_points(starts: Array, ends: Array, shares: Array) -> Array:
    """Returns points on straight lines. They are exact at both ends, and in each coordinate that does not change."""
    return np.where(shares < 0.5, starts + shares * (ends - starts), ends - (1 - shares) * (ends - starts))


def bound_bulge(radius: Array, distance: Array) -> Array:
    """Bounds how far the distance to a place can lie below its interpolation between the corners of a cell.

    By Jensen's inequality that is min(δ, δ²/2ρ), for a cell of `radius` δ at least the `distance` ρ from the place.
    """
    return radius * (radius / np.maximum(2 * distance, radius + 1e-300))
