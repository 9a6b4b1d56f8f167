"""Time against size, and a performance profile."""

from __future__ import annotations

import io
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from robustloc.bench.runner import Run

_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#808080")
_MARKERS = "osD^vP*Xh"
_LINES = ("-", "--", "-.", ":")


def picture(runs: Sequence[Run], suffix: str) -> bytes:
    """Only proven answers count as solved."""
    from matplotlib.figure import Figure

    seconds: dict[str, dict[str, float]] = {run.solver: {} for run in runs}
    by_size: dict[str, dict[int, list[float]]] = {solver: defaultdict(list) for solver in seconds}
    for run in runs:
        if run.status == "optimal":
            total = (run.compile_seconds or 0.0) + (run.solve_seconds or 0.0)
            seconds[run.solver][run.instance] = total
            by_size[run.solver][run.m].append(total)
    instances = {run.instance for run in runs}
    quickest = {name: min(times.get(name, np.inf) for times in seconds.values()) for name in instances}
    ratios = {solver: sorted(t / quickest[name] for name, t in times.items()) for solver, times in seconds.items()}
    widest = 2 * max((ratio for own in ratios.values() for ratio in own), default=1.0)

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    sizes, profile = figure.subplots(1, 2)
    for solver, colour, marker, line in zip(seconds, cycle(_COLOURS), cycle(_MARKERS), cycle(_LINES), strict=False):
        style = {"color": colour, "marker": marker, "linestyle": line, "markersize": 5}
        counts = sorted(by_size[solver])
        sizes.plot(counts, [np.exp(np.log(by_size[solver][m]).mean()) for m in counts], label=solver, **style)
        solved = np.arange(len(ratios[solver]) + 1) / len(instances)
        profile.step([1, *ratios[solver], widest], [*solved, solved[-1]], where="post", markevery=slice(1, -1), **style)
    sizes.set(title="Time against size", xlabel="Demand points", ylabel="Seconds (geometric mean of proven runs)")
    if any(seconds.values()):
        sizes.set(xscale="log", yscale="log")
    profile.set(title="Performance profile", xscale="log", xlim=(0.9, widest), ylim=(-0.03, 1.03))
    profile.set(xlabel="Time as a multiple of the quickest", ylabel="Share of instances proven within that time")
    for axes in (sizes, profile):
        axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix[1:], dpi=130)
    return buffer.getvalue()
