"""The frontier: worst-case against best-case cost."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from robustloc.analyses.frontier.curve import Frontier
from robustloc.analyses.results import Interval
from robustloc.plots import framing, style
from robustloc.wording import amount

_SCALES = ((1e12, " (trillions)"), (1e9, " (billions)"), (1e6, " (millions)"), (1.0, ""))


def draw_frontier(ax: Axes, frontier: Frontier, nominal: Interval | None = None) -> None:
    """`nominal` is the cost interval of the nominal site, which is drawn for comparison."""
    costs, proven = frontier.costs, frontier.status == "optimal"
    label = "Efficient frontier" if len(costs) > 1 else "One site is best in both cases"
    ax.plot(
        *costs.T,
        marker="o" if len(costs) <= 20 or not proven else "",
        ms=4.5,
        ls="" if len(costs) == 1 else "-" if proven else "--",
        label=label if proven else "Frontier (not proven)",
        gid="frontier",
        **style.STROKES["efficient"],
    )
    style.symbol(ax, "minimax", costs[-1], "Minimax site")
    style.symbol(ax, "best_case", costs[0], "Best-case site")
    if len(costs) > 1:
        style.symbol(ax, "knee", np.array(frontier.knee().cost_interval), "Knee")
    if nominal:
        style.symbol(ax, "nominal", np.array(nominal), "Nominal site")

    window = framing.box(np.vstack([costs, nominal or costs[0]]), 0.1)
    size = costs[:, 1].max() or 1.0
    window += np.outer([-0.05, 0.05], size * (np.ptp(window, axis=0) <= 1e-9 * size))
    ax.set(xlim=window[:, 0], ylim=window[:, 1])
    divisor, words = next(scale for scale in _SCALES if size >= scale[0] or scale[0] == 1)

    def tick(value: float) -> str:
        return amount(value / divisor, 14)

    style.dress(ax.xaxis, f"Best-case cost{words}", style.ticks_that_fit(ax, divisor), tick)
    style.dress(ax.yaxis, f"Worst-case cost{words}", 7, tick)
    ax.grid(color=style.FAINT, lw=0.6)
    ax.set_axisbelow(True)
    style.legend(ax, 2 if len(costs) > 1 else 1)
