"""Outlines made of edges that are straight in inner coordinates, as a hierarchy of runs of edges."""

from __future__ import annotations

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.geometry.cells.cover import PIECES, Cells, Cover, interpolate_points, split_intervals
from robustloc.geometry.surfaces import Surface

_RUN = 16
"""A run is a series of consecutive edges. This many runs of one level make a run of the next."""
_MOST_ROOTS = 64


class EdgeTree:
    """At level j, run i is the edges from i·16ʲ on. `widths[j][i]` is how far it strays from its chord."""

    def __init__(self, starts: Array, ends: Array) -> None:
        self.starts, self.ends = starts, ends
        self.widths = [np.zeros(len(starts))]
        while len(self.widths[-1]) > _MOST_ROOTS:
            size = _RUN ** len(self.widths)
            first = np.arange(len(starts)) // size * size
            origin = starts[first]
            chord = ends[np.minimum(first + size, len(starts)) - 1] - origin
            farthest = np.maximum(_measure_to_chord(starts - origin, chord), _measure_to_chord(ends - origin, chord))
            self.widths.append(np.maximum.reduceat(farthest, first[::size]))
        self._flat_widths = np.concatenate(self.widths)
        self._offsets = np.cumsum([0, *map(len, self.widths)])

    def get_width(self, level: Index, run: Index) -> Array:
        return self._flat_widths[self._offsets[level] + run]


def _measure_to_chord(points: Array, chords: Array) -> Array:
    lengths = np.einsum("ij,ij->i", chords, chords)
    shares = np.divide(np.einsum("ij,ij->i", points, chords), lengths, out=np.zeros(len(points)), where=lengths > 0)
    return np.hypot(*(points - shares.clip(0, 1)[:, None] * chords).T)


class Edges(Cover):
    """A key is a level, a run, and at level 0 the interval of the edge that the cell takes."""

    def __init__(self, surface: Surface, tree: EdgeTree, owner: object = None) -> None:
        self.surface, self.owner, self._tree = surface, owner, tree
        count = len(tree.widths[-1])
        self.roots = np.tile([len(tree.widths) - 1.0, 0, 0, 1], (count, 1))
        self.roots[:, 1] = np.arange(count)

    def cells(self, keys: Array) -> Cells:
        tree, (level, run) = self._tree, keys[:, :2].astype(np.intp).T
        first = run * _RUN**level
        last = np.minimum(first + _RUN**level, len(tree.starts)) - 1
        corners = interpolate_points(tree.starts[first, None], tree.ends[last, None], keys[:, 2:, None])
        centres = np.where(level[:, None] > 0, tree.starts[(first + last + 1) // 2], corners.mean(axis=1))
        stray = tree.get_width(level, run)
        return self._build_cells(keys, centres, corners, stray)

    def split(self, keys: Array) -> tuple[Array, Index]:
        runs, edges = np.flatnonzero(keys[:, 0] > 0), np.flatnonzero(keys[:, 0] == 0)
        parents = np.repeat(runs, _RUN)
        children = keys[parents]
        children[:, 0] -= 1
        children[:, 1] = children[:, 1] * _RUN + np.tile(np.arange(_RUN), len(runs))
        real = children[:, 1] * _RUN ** children[:, 0] < len(self._tree.starts)
        pieces = split_intervals(keys[edges])[0]
        return np.vstack([children[real], pieces]), np.concatenate([parents[real], np.repeat(edges, PIECES)])
