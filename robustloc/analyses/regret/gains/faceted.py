"""Balls of polyhedral norms.

Such a norm is ‖z‖ = max_k f_k·z, and also max u·z over its dual ball. Swapping a maximum and a minimum of a bilinear
form,

    g_i(y) = max over k of  min over u of  [ f_k·(x − a_i) − u·(y − a_i) + r_i ‖u − f_k‖* ].

The least is at a vertex (u, t) of the polytope ‖u‖* ≤ 1, ‖u − f_k‖* ≤ t, and these are listed once. Holding each u at
its choice for a cell's centre leaves a convex function above G, so a corner bounds the cell. It is exact where no
choice changes.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret.gains.base import Gains, UpperBounds
from robustloc.arrays import Array, Index
from robustloc.geometry import hulls
from robustloc.geometry.cells import Cells
from robustloc.geometry.norms import Norm


class _Facet(NamedTuple):
    """The linear program of one form f. Its vertices are rows of `u` and `t`.

    For each basis, `inverses` turn (y − a, −r) into multipliers. Those of the rows ‖u − f‖* ≤ t sum to r, and weigh the
    ball's `corners` into the worst place.
    """

    form: Array
    u: Array
    t: Array
    inverses: Array
    corners: Array


@lru_cache(maxsize=16)
def _solve_facets(norm: Norm, n: int) -> list[_Facet]:
    """Lists the vertices of each facet's linear program, which depend on the norm alone."""
    from scipy.spatial import ConvexHull

    corners = np.vstack(list(norm.cells(n)))
    size, count = np.abs(corners).max(), len(corners)
    normals, offsets = hulls.facets(unit := corners / size)
    # The rows are c·u ≤ 1 and c·u − t ≤ c·f for each corner c, and a lid t ≤ 4. The point (0, 2) is inside.
    rows = np.block([[unit, np.zeros((count, 1))], [unit, -np.ones((count, 1))], [np.zeros(n), 1.0]])
    moved = np.vstack([0 * corners, corners, np.zeros(n)])
    facets = []
    for form in normals / offsets[:, None]:
        limits = np.concatenate([np.ones(count), unit @ form, [4.0]])
        bases = ConvexHull(rows / (limits - 2 * rows[:, -1])[:, None], qhull_options="Qt").simplices
        bases = bases[(bases < 2 * count).all(axis=1) & (np.abs(np.linalg.det(rows[bases])) > 1e-12)]
        inverses = np.linalg.inv(rows[bases])
        vertices = np.einsum("bij,bj->bi", inverses, limits[bases])
        u = vertices[np.unique(vertices.round(10) + 0.0, axis=0, return_index=True)[1], :n] / size
        u /= np.maximum(norm.dual(u.T), 1.0)[:, None]  # any u in the dual ball gives a valid upper bound
        scaled = inverses.transpose(0, 2, 1) / np.append(np.full(n, size), 1.0)
        facets.append(_Facet(form / size, u, norm.dual((u - form / size).T), scaled, moved[bases]))
    return facets


class Faceted(Gains):
    work = 3.0

    def _minimise_over_u(self, facet: _Facet, offsets: Array) -> tuple[Array, Index]:
        """Returns the inner minimum for (n, k, m) offsets y − a, and the row of the u that attains it."""
        terms = facet.t[:, None, None] * self.radius - np.tensordot(facet.u, offsets, 1)
        return facet.form @ self.towards_x + terms.min(axis=0), terms.argmin(axis=0)

    def values(self, sites: Array, slack: float = np.inf) -> Array:
        offsets = self.measure_offsets(sites)
        return self.sum_gains(
            np.max(
                [self._minimise_over_u(facet, offsets)[0] for facet in _solve_facets(self.norm, len(self.x))], axis=0
            )
        )

    def upper_bounds(self, cells: Cells, slack: float = np.inf) -> UpperBounds:
        centres, corners = self._linearise(cells.centres, cells.steps)
        corners = self.level_ridges(cells, corners, lambda sites, steps: self._linearise(sites, steps)[1])
        return UpperBounds(corners, cells.centres, centres)

    def _linearise(self, sites: Array, steps: Array) -> tuple[Array, Array]:
        """Returns G at k sites, and upper bounds at (k, c, n) steps from them that keep each site's choice of u."""
        offsets = self.measure_offsets(sites)
        at_sites, at_steps = np.full(offsets.shape[1:], -np.inf), np.array(-np.inf)
        for facet in _solve_facets(self.norm, len(self.x)):
            g, row = self._minimise_over_u(facet, offsets)
            at_sites = np.maximum(at_sites, g)
            at_steps = np.maximum(at_steps, g[:, None] - steps @ facet.u[row].transpose(0, 2, 1))
        return self.sum_gains(at_sites), self.sum_gains(at_steps)

    def find_moves(self, y: Array, slack: float = np.inf) -> Array:
        offsets, facets = self.measure_offsets(y[None]), _solve_facets(self.norm, len(y))
        best = np.argmax([self._minimise_over_u(facet, offsets)[0][0] for facet in facets], axis=0)
        moves = np.zeros(self.space.places.shape)
        for k, facet in enumerate(facets):
            rows = np.flatnonzero(best == k)
            multipliers = facet.inverses @ np.vstack([offsets[:, 0, rows], -self.radius[rows]])
            basis = multipliers.min(axis=1).argmax(axis=0)
            chosen = np.maximum(multipliers[basis, :, np.arange(len(rows))], 0.0)
            moves[rows] = np.einsum("ij,ijn->in", chosen, facet.corners[basis])
        return moves * (self.radius / np.maximum(self.norm.value(moves.T), self.radius + 1e-300))[:, None]
