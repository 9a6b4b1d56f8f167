"""Pictures of a problem and its results. Matplotlib is imported when the first one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.results import Result
from robustloc.errors import InputError
from robustloc.model.problem import Problem
from robustloc.plots.scene import require_drawable, scene_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_frontier", "plot_map"]


def plot_map(problem: Problem, result: Result | None = None, *, ax: Axes | None = None) -> Axes:
    """Draws the demand, the nominal, minimax and best-case sites and the efficient sets, with `result` on top.

    On a line the picture shows the two costs. In 3-D, `ax` must be made with `projection="3d"`. Whatever `result`
    does not hold is computed within a few seconds, and the legend says so if that left it unproven.
    """
    from robustloc.plots.figures import draw_map

    require_drawable(problem, result)
    ax = _axes(ax, solid=problem.points.shape[1] == 3)
    draw_map(ax, scene_of(problem, result))
    return ax


def plot_frontier(frontier: Frontier, *, ax: Axes | None = None) -> Axes:
    """Draws worst-case against best-case cost, with the two ends and the knee marked."""
    from robustloc.plots.tradeoff import draw_frontier

    if not isinstance(frontier, Frontier):
        raise InputError(f"expected the result of robustloc.frontier, not {type(frontier).__name__}")
    ax = _axes(ax, solid=False)
    draw_frontier(ax, frontier)
    return ax


def _axes(ax: Any, *, solid: bool) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=(7.5, 6.8), layout="constrained").add_subplot(projection="3d" if solid else None)
    if getattr(ax, "name", None) != ("3d" if solid else "rectilinear"):
        wanted = "Axes made with projection='3d'" if solid else "ordinary 2-D Axes"
        raise InputError(f"ax must be {wanted} for this picture, not {type(ax).__name__}")
    return ax
