"""Contours of the worst-case cost, in a time that grows only slowly with the number of points."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from robustloc.model import geodesy
from robustloc.model.arrays import Array
from robustloc.model.problem import Problem, space_of
from robustloc.model.spaces import Globe
from robustloc.plots import style
from robustloc.plots.maps.views import View
from robustloc.wording import amount

_COLOUR = "#9aa4ad"
_NODES = 71
_HEAVY = 1200
_PAIRS = 2.5e7
_PAIRS_AT_ONCE = 30_000
_MEAN_RADIUS = 6_371_008.8


def excess(problem: Problem, view: View, window: Array, site: Array) -> tuple[Array, Array, Array]:
    """Grid lines across the window, and f^R − f^R(site) at their crossings.

    The heaviest points are summed at every crossing. The sum of all the others is smooth, so it is taken on a
    coarser grid and interpolated.
    """
    from scipy.interpolate import RectBivariateSpline

    def surface(rows: Any, nodes: int) -> tuple[Array, Array, Array]:
        xs, ys = np.linspace(window[0], window[1], nodes).T
        places = view.back(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2))
        real = ~np.isnan(places.sum(axis=1))
        costs = _weighted_distances(problem, rows)(np.vstack([np.where(real[:, None], places, site), site]))
        return xs, ys, np.where(real, costs[:-1] - costs[-1], np.nan).reshape(nodes, nodes)

    order = np.argsort(-problem.weight_high)
    xs, ys, values = surface(order[:_HEAVY], _NODES)
    if len(rest := order[_HEAVY:]):
        across, up, smooth = surface(rest, int(np.clip((_PAIRS / len(rest)) ** 0.5, 10, _NODES)))
        values += RectBivariateSpline(up, across, np.nan_to_num(smooth, nan=np.nanmax(smooth)))(ys, xs)
    return xs, ys, values


def _weighted_distances(problem: Problem, rows: Any) -> Callable[[Array], Array]:
    """Σ high_i d_i over these rows, for rows of sites. On the globe, d is the arc over the straight chord."""
    space, weight = space_of(problem), problem.weight_high[rows]
    if isinstance(space, Globe):
        coords = np.ascontiguousarray(geodesy.cartesian(problem.points[rows], space.unit).T)
        diameter = 2 * _MEAN_RADIUS / geodesy.METRES[space.unit]
    else:
        coords = np.ascontiguousarray(space.instance.coords[:, rows])

    def lengths(offsets: Array) -> Array:
        if isinstance(space, Globe):
            return diameter * np.arcsin(np.minimum(np.sqrt(np.einsum("ij,ij->j", offsets, offsets)) / diameter, 1))
        return space.instance.norm.value(offsets)

    def total(sites: Array) -> Array:
        inner = geodesy.cartesian(sites, space.unit) if isinstance(space, Globe) else space.inward(sites)
        sums = []
        for block in np.array_split(inner, min(len(inner), len(inner) * len(weight) // _PAIRS_AT_ONCE + 1)):
            offsets = (block.T[:, :, None] - coords[:, None, :]).reshape(len(coords), -1)
            sums.append(np.einsum("ij,j->i", lengths(offsets).reshape(len(block), -1), weight))
        return np.concatenate(sums)

    return total


def draw_contours(
    ax: Axes, problem: Problem, view: View, window: Array, site: Array, count: int
) -> list[tuple[str, Array]]:
    """Lines at round percentages above the worst case at the minimax `site`. Returns their labels and vertices."""
    xs, ys, values = excess(problem, view, window, site)
    least, top = float(space_of(problem).costs(site)[1]), float(np.nanquantile(values, 0.85))
    if not 1e-11 * least < top < 1e4 * least:
        return []
    rounds = np.outer(10.0 ** np.arange(-12, 7), [1, 2, 5]).ravel()
    levels = rounds[rounds <= 100 * top / least][-count:]
    lines = ax.contour(xs, ys, 100 * values / least, levels=levels, colors=_COLOUR, linewidths=0.6, zorder=1.5)
    style.key(ax, "Worst case, above minimax", color=_COLOUR, lw=0.8)
    vertices = [np.asarray(path.vertices) for path in lines.get_paths()]
    return [(f"+{amount(level, 2)}%", at[np.argsort(-at[:, 1])]) for level, at in zip(levels, vertices, strict=True)]
