"""Pictures of a benchmark: the performance profile, and time against size.

Both compare solvers on the same instances and show each failure. An average over whatever a solver happened to solve
would reward it for failing on the hard ones.
"""

from __future__ import annotations

import io
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from robustloc.arrays import Array
from robustloc.display.plots import style
from robustloc.errors import InputError

_COLOURS = (style.INK, *style.GROUPS)
_MARKERS = "osD^vP*ph"
_LINES = ("-", "--", "-.", ":")
_FAILURES = {"time_limit": "out of time", "unfit": "not taken"}
_COLUMNS = 3

Record = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Scores:
    """`values[s, p]` is the median `measure` of solver s on instance p, and infinite unless all repeats are proven."""

    measure: str
    solvers: list[str]
    instances: list[Record]
    """One run of each instance, which gives its size."""
    values: Array
    statuses: list[list[str]]
    """The status of the first repeat that is not "optimal", if there is one. A missing run is "unfit"."""


def tabulate_runs(runs: Iterable[Record], measure: str) -> Scores:
    keys = ("instance", "solver", "status", measure)
    runs = list(runs) if isinstance(runs, Iterable) else []
    if not runs or not all(isinstance(run, Mapping) and all(key in run for key in keys) for run in runs):
        raise InputError(f"runs must be dicts with the keys {', '.join(map(repr, keys))}, as from robustloc.benchmark")
    repeats = defaultdict(list)
    for run in runs:
        repeats[run["solver"], run["instance"]].append(run)
    solvers, instances = list(dict.fromkeys(run["solver"] for run in runs)), {run["instance"]: run for run in runs}
    scores = [[_score_repeats(repeats[solver, name], measure) for name in instances] for solver in solvers]
    values = np.array([[value for value, _ in row] for row in scores])
    return Scores(measure, solvers, list(instances.values()), values, [[status for _, status in row] for row in scores])


def _score_repeats(runs: list[Record], measure: str) -> tuple[float, str]:
    status = next((run["status"] for run in runs if run["status"] != "optimal"), "optimal" if runs else "unfit")
    if status != "optimal":
        return math.inf, status
    for run in runs:
        if not (isinstance(run[measure], Real) and 0 <= run[measure] < math.inf):
            raise InputError(f"{run['solver']} has no {measure} on {run['instance']}; leave out its runs")
    return float(np.median([run[measure] for run in runs])), status


def draw_profile(ax: Axes, scores: Scores) -> None:
    """Draws ρ_s(τ), the share of instances p with t_sp ≤ τ min_s' t_s'p."""
    values, count = scores.values, len(scores.instances)
    if not values.all():  # a count of 0, as when presolve solves the model, is taken as the least that is positive
        values = np.maximum(values, values[(values > 0) & np.isfinite(values)].min(initial=1.0))
    best = values.min(axis=0)
    ratios = [np.sort(row[np.isfinite(row)] / best[np.isfinite(row)]) for row in values]
    widest = 2 * np.concatenate(ratios).max(initial=1.0)
    for k, (solver, own, statuses) in enumerate(zip(scores.solvers, ratios, scores.statuses, strict=True)):
        failures = Counter(_FAILURES.get(status, status) for status in statuses if status != "optimal")
        label = ", ".join([f"{solver}: {len(own)} of {count} proven", *(f"{n} {why}" for why, n in failures.items())])
        taus = np.unique([1.0, *own, widest])
        shares = np.searchsorted(own, taus, side="right") / count
        ax.step(taus, shares, where="post", label=label, markevery=[0, -1], clip_on=False, **_choose_look(k))
    ax.set(xscale="log", xlim=(1, widest), ylim=(-0.03, 1.03))
    ax.set_xlabel(f"{scores.measure.replace('_', ' ').capitalize()} as a multiple τ of the best solver's")
    ax.set_ylabel("Share of instances proven within τ")
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.xaxis.set_minor_formatter("{x:g}" if widest < 10 else "")
    ax.grid(color=style.FAINT, lw=0.6)
    style.draw_legend(ax, 2)


def draw_sizes(ax: Axes, scores: Scores, columns: Sequence[int]) -> None:
    """Draws the geometric mean over these instances at each size. A solver that failed on one is marked at the top."""
    sizes = np.array([scores.instances[column]["m"] for column in columns])
    counts = np.unique(sizes)
    edge, shelf = ax.get_xaxis_transform(), 1.0
    for k, (row, statuses) in enumerate(zip(scores.values, scores.statuses, strict=True)):
        if all(statuses[column] == "unfit" for column in columns):
            continue
        means = np.array([np.exp(np.log(row[columns][sizes == m]).mean()) for m in counts])
        failed = np.isinf(means)
        ax.plot(counts, np.where(failed, np.nan, means), **_choose_look(k))
        if failed.any():
            shelf -= 0.035
            look: dict[str, Any] = _choose_look(k) | {"linestyle": "", "markerfacecolor": "white"}
            ax.plot(counts[failed], np.full(failed.sum(), shelf), transform=edge, **look)
    times = scores.values[:, columns]
    times = times[np.isfinite(times)] if np.isfinite(times).any() else np.ones(1)
    low, high = times.min() / 1.5, times.max() * 1.5
    if shelf < 1:
        shelf = max(shelf - 0.03, 0.4)
        ax.fill_between([0, 1], shelf, 1, transform=ax.transAxes, color=style.FAINT, zorder=0)
        ax.text(0.01, 1.01, "Shaded: no proof", transform=ax.transAxes, fontsize=style.FONT - 1, color=style.GREY)
    ax.set(ylim=(low, low * (high / low) ** (1 / shelf)), xlim=(counts[0] / 1.5, counts[-1] * 1.5))
    ax.set(xscale="log", yscale="log", xlabel="Customers", ylabel="Seconds")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_minor_locator(NullLocator())
    if len(counts) <= 5:
        ax.set_xticks(counts)
    ax.grid(color=style.FAINT, lw=0.6)


def _choose_look(k: int) -> dict[str, Any]:
    looks = {"color": _COLOURS, "marker": _MARKERS, "linestyle": _LINES}
    return {key: choices[k % len(choices)] for key, choices in looks.items()} | {"markersize": 5}


def render_chart(runs: Sequence[Record], suffix: str) -> bytes:
    """A picture file with the profile, under a panel of time against size for each norm and dimension."""
    scores, groups = tabulate_runs(runs, "seconds"), defaultdict(list)
    for column, run in enumerate(scores.instances):
        groups[f"{run['norm']}, {run['n']}-D"].append(column)
    rows = math.ceil(len(groups) / _COLUMNS)
    heights = [3.6 * rows, 4.2 + 0.12 * len(scores.solvers)]
    figure = Figure(figsize=(10, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=heights)
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    for k, (title, columns) in enumerate(groups.items()):
        draw_sizes(top.add_subplot(rows, min(len(groups), _COLUMNS), k + 1, title=title), scores, columns)
    draw_profile(bottom.add_subplot(title="Performance profile"), scores)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix[1:], dpi=130)
    return buffer.getvalue()
