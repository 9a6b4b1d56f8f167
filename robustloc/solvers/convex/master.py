"""The master problem of Kelley's cutting-plane method: the step that minimises the cuts found so far.

It has only n + 1 variables. `solve` tries the simplex method or a Newton step where they apply, and else Clarabel.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from robustloc.arrays import Array, Index
from robustloc.geometry.feasible import Feasible
from robustloc.solvers.convex import simplex
from robustloc.solvers.convex.certificate import Multipliers

SINGULAR = 1e-14
"""A Hessian whose eigenvalues differ by more than this is singular to rounding."""


@dataclass(frozen=True, eq=False)
class Step:
    """A step `s`, with the multipliers that prove it best. The simplex method adds its `basis`."""

    s: Array
    multipliers: Multipliers
    basis: Index | None = None


@cache
def _build_settings() -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = settings.presolve_enable = settings.equilibrate_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-13
    settings.static_regularization_constant = 1e-11
    settings.max_iter, settings.max_threads = 50, 1
    return settings


def _compress_columns(dense: Array) -> Any:
    from scipy.sparse import csc_array

    column, row = dense.T.nonzero()
    starts = np.searchsorted(column, np.arange(dense.shape[1] + 1))
    return csc_array((dense[row, column], row, starts), shape=dense.shape)


@cache
def _build_zero_matrix(size: int) -> Any:
    return _compress_columns(np.zeros((size, size)))


def _try_newton_step(slope: Array, curvature: Array, region: Feasible, delta: float) -> Step | None:
    """With one cut and nothing in the way, the step is Newton's."""
    levels, axes = np.linalg.eigh(curvature)
    if not levels[0] > SINGULAR * levels[-1]:
        return None
    s = -axes @ (slope @ axes / levels)
    if np.abs(s).max() > delta or not region.contains(s):
        return None
    return Step(s, Multipliers(np.ones(1), np.zeros(len(region.offsets)), np.zeros_like(region.centres)))


def _try_simplex(values: Array, slopes: Array, region: Feasible, delta: float, basis: Index | None) -> Step | None:
    """Without curvature and balls, it is a linear program. Its rows are the box, the region, and then the cuts."""
    n = slopes.shape[1]
    first_cut, force = 2 * n + len(region.offsets), np.abs(slopes).max()
    matrix = np.zeros((first_cut + len(values), n + 1))
    matrix[:, :n], matrix[first_cut:, n] = np.concatenate([_list_box_normals(n), region.normals, slopes / force]), -1.0
    limits = np.concatenate([np.ones(2 * n), region.offsets / delta, values / (-force * delta)])
    if basis is None:  # the corner of the box at which the first cut is lowest
        basis = np.append(np.arange(n) + n * (slopes[0] > 0), first_cut)
    vertex = simplex.solve_from_basis(np.eye(n + 1)[n], matrix, limits, basis)
    if not vertex:
        return None
    duals = Multipliers(vertex.multipliers[first_cut:], force * vertex.multipliers[2 * n : first_cut], region.centres)
    return Step(delta * vertex.z[:n].clip(-1, 1), duals, vertex.basis)


@cache
def _list_box_normals(n: int) -> Array:
    return np.vstack([np.eye(n), -np.eye(n)])


def solve(
    values: Array, slopes: Array, curvature: Array | None, region: Feasible, delta: float, basis: Index | None = None
) -> Step | None:
    """Minimises θ + ½ sᵀHs  subject to  θ ≥ values_k + slopes_k·s,  |s_i| ≤ δ,  s in the region.

    `basis` is that of the last step, if only cuts have been added since.

    Each solver sees y = s/δ and costs of size 1, so its accuracy grows as δ shrinks. Clarabel is called
    directly, since compiling would take many times longer than solving.
    """
    k, n = slopes.shape
    if curvature is None and not len(region.radii) and (step := _try_simplex(values, slopes, region, delta, basis)):
        return step
    if k == 1 and curvature is not None and (step := _try_newton_step(slopes[0], curvature, region, delta)):
        return step
    import clarabel

    hessian = np.zeros((n + 1, n + 1))
    if curvature is not None:
        hessian[:n, :n] = np.triu(curvature) * delta
    force = max(np.abs(slopes).max(), hessian.max(), 1e-300)

    linear = k + len(region.offsets) + 2 * n
    matrix = np.zeros((linear + len(region.radii) * (n + 2), n + 1))
    matrix[:linear, :n] = np.vstack([slopes / force, region.normals, _list_box_normals(n)])
    matrix[:k, n] = -1.0
    limits = np.zeros(len(matrix))
    limits[:linear] = np.concatenate([-values / (force * delta), region.offsets / delta, np.ones(2 * n)])
    cones = [clarabel.NonnegativeConeT(linear)]
    for ball, (centre, radius) in enumerate(zip(region.centres, region.radii, strict=True)):
        # ‖δy − c‖ ≤ R  ⇔  q²‖y‖² ≤ w  ⇔  ‖(w − q, 2 q^{3/2} y)‖ ≤ w + q,  with q² = δ/2R and
        # w = (R² − ‖c‖²)/2Rδ + c·y/R. Unlike the first form, this one stays well scaled for δ ≪ R.
        top, away = linear + ball * (n + 2), np.linalg.norm(centre)
        q = np.sqrt(delta / (2 * radius))
        matrix[top : top + 2, :n] = -centre / radius
        matrix[top + 2 : top + 2 + n, :n] = -2 * q**1.5 * np.eye(n)
        limits[top : top + 2] = (radius - away) * (radius + away) / (2 * radius * delta) + np.array([q, -q])
        cones.append(clarabel.SecondOrderConeT(n + 2))

    cost = np.eye(n + 1)[n]
    quadratic = _build_zero_matrix(n + 1) if curvature is None else _compress_columns(hessian / force)
    answer = clarabel.DefaultSolver(
        quadratic, cost, _compress_columns(matrix), limits, cones, _build_settings()
    ).solve()
    y, duals = np.array(answer.x[:n]), np.array(answer.z)
    if not (np.isfinite(y).all() and np.isfinite(duals).all()):
        return None
    balls = (duals[linear:, None] * matrix[linear:, :n]).reshape(-1, n + 2, n).sum(axis=1)
    return Step(delta * y.clip(-1, 1), Multipliers(duals[:k], force * duals[k : linear - 2 * n], force * balls))
