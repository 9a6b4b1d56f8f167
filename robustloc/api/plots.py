"""The public plots. Matplotlib is imported when the first one is drawn."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from robustloc.analyses.frontier.result import Frontier
from robustloc.analyses.results import Result
from robustloc.api.results import build_scene, present_result
from robustloc.display.presenters.drawing import Overlay
from robustloc.display.presenters.kinds.frontier import frontier_curve
from robustloc.errors import InputError
from robustloc.model.problem import Problem
from robustloc.solvers.context import Context
from robustloc.studies.findings import explain_result
from robustloc.studies.landmarks import require_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_map(problem: Problem, result: Result | None = None, *, ax: Axes | None = None) -> Axes:
    """Draws the customers, the region and the best sites, with a result on top.

    In two dimensions it shades where the worst case is within 1%, 2% and 5% of the best, and on the globe it has
    land, borders and a scale bar. On a line it shows the two costs against the site.

    Of the nominal, minimax and best-case sites and the efficient sets, whatever the result lacks is computed within a
    few seconds, and the legend says so if that left it unproven.

    Args:
        problem: A problem in one to three dimensions, or on the globe.
        result: What any solving call returned for that problem.
        ax: The Matplotlib Axes to draw on, made with `projection="3d"` for 3-D. By default, those of a new figure.

    Returns:
        The Axes.

    >>> problem = rl.Problem([[0, 0], [4, 3], [9, 1]], weight_low=1, weight_high=[3, 2, 2], radius=0.5)
    >>> ax = rl.plot_map(problem, rl.nominal(problem))
    >>> "Minimax site" in [text.get_text() for text in ax.get_legend().get_texts()]
    True
    """
    from robustloc.display.plots.maps import draw_map
    from robustloc.display.plots.style import prepare_axes

    require_map(problem)
    overlay = Overlay()
    if result is not None:
        presenter = present_result(problem, result)
        findings = explain_result(problem, result, presenter.findings, Context(), summary=False)
        overlay = replace(presenter, findings=findings).overlay()
    ax = prepare_axes(ax, solid=problem.points.shape[1] == 3)
    draw_map(ax, build_scene(problem, overlay, Context()))
    return ax


def plot_frontier(frontier: Frontier, *, ax: Axes | None = None, label: str | None = None, color: Any = None) -> Axes:
    """Draws worst-case against best-case cost, with the two ends and the knee marked.

    Where the frontier jumps, a dotted step stands in place of the line.

    Args:
        frontier: What `frontier` returned, in any dimension.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure. What they already show stays in view.
        label: The frontier's name in the legend.
        color: Any Matplotlib colour. By default, each frontier on the same Axes gets another.

    Returns:
        The Axes.

    >>> ax = rl.plot_frontier(rl.frontier(rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])))
    >>> ax.lines[0].get_xydata().tolist()
    [[10.0, 30.0], [20.0, 20.0]]
    """
    from matplotlib.colors import is_color_like

    from robustloc.display.plots.panels.curves import draw_curve
    from robustloc.display.plots.style import prepare_axes

    if not isinstance(frontier, Frontier):
        raise InputError(f"expected the result of robustloc.frontier, not {type(frontier).__name__}")
    if color is not None and not is_color_like(color):
        raise InputError(f"color must be a Matplotlib colour, such as 'teal' or '#007950', not {color!r}")
    curve = frontier_curve(frontier)
    if label is not None:
        name = f"{label}{'' if frontier.status == 'optimal' else ' (not proven)'}"
        curve = replace(curve, lines=[curve.lines[0]._replace(label=name), *curve.lines[1:]])
    ax = prepare_axes(ax)
    draw_curve(ax, curve, color)
    return ax
