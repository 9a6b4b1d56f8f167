"""The trade-off between best-case and worst-case cost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.frontier.result import Choice, Frontier
from robustloc.arrays import Array
from robustloc.display.money import label_cost
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Curve, Line, Mark, Overlay, Panel, mark
from robustloc.display.presenters.past import describe_year
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import PROOF, Summary, Table
from robustloc.display.wording import amount, digits_to_tell, place
from robustloc.errors import InputError
from robustloc.model.problem import Problem
from robustloc.studies.landmarks import split_at_jumps


@dataclass(frozen=True, eq=False)
class FrontierPresenter(Presenter[Frontier]):
    """The summary shows the best site `within` this percentage of minimax, and that of each `optimism`."""

    presents, kind = Frontier, "frontier"

    within: float = 1.0
    optimism: Sequence[float] = ()

    def summary(self) -> Summary:
        problem, result, count = self.problem, self.result, len(self.result.x)
        digits = max(digits_to_tell(*result.costs[[0, -1], side]) for side in (0, 1))
        rows = [
            [label, place(problem, pick.x), f"{pick.optimism:.2f}", *(amount(c, digits) for c in pick.cost_interval)]
            for label, pick in sorted(self._picks(), key=lambda pick: pick[1].cost_interval[1])
        ]
        accuracy = "exact" if result.exact else f"error {result.error:.2g} of each cost's range"
        facts = [
            ("Points", f"{count}; -o FILE lists them all" if count > 1 else "1: the same site is best in both cases")
        ]
        if jumps := len(split_at_jumps(result)) - 1:
            between = "where efficient sites may be missing" if result.extended else "with no efficient site"
            facts.append(("Jumps", f"{jumps}, {between} between the two sides"))
        facts += describe_year(problem, result.costs[-1, 1], "at worst, at the minimax site")
        facts.append(("Accuracy", f"{PROOF[result.status]}, {accuracy} ({result.seconds:.2f} s)"))
        return Summary(
            "Efficient frontier", [Table(["", "Site", "Optimism", "Best case", "Worst case"], rows, 2), facts]
        )

    def records(self) -> Iterator[Record]:
        result = self.result
        for x, interval, optimism in zip(result.x, result.costs, result.optimism, strict=True):
            yield Record("site", x[None], costs(interval) | {"optimism": optimism} | fields(result, "error"))

    def features(self) -> Iterator[Record]:
        yield from self.records()
        for rows in split_at_jumps(self.result):
            if len(rows) > 1:
                yield Record("path", self.result.x[rows], fields(self.result), path=True)

    def overlay(self) -> Overlay:
        result = self.result
        marks = frontier_marks(self.problem, result, self.findings.nominal)
        overlay = Overlay(marks=marks, paths=[result.x[rows] for rows in split_at_jumps(result)])
        # The problem's own zones and efficient sets say nothing of a model with further terms.
        return replace(overlay, zones=None, landmarks=False) if result.extended else overlay

    def panels(self) -> list[Panel]:
        return [frontier_curve(self.result, self.findings.nominal, self.problem)]

    def sites(self) -> list[tuple[str, Array]]:
        return [(f"The site “{label}”", pick.x) for label, pick in self._picks()]

    def fits(self) -> bool:
        return self.result.x.shape[1:] == self.problem.points.shape[1:]

    def _picks(self) -> list[tuple[str, Choice]]:
        result = self.result
        picks = [("Minimax", result.at(0))]
        if len(result.x) > 1:
            picks += [(f"Within {self.within:g}%", result.within(self.within)), ("Knee", result.knee())]
            picks += [("Best case", result.at(1))]
        return picks + [("Yours", result.at(t)) for t in self.optimism]


def frontier_marks(problem: Problem, frontier: Frontier, nominal: Solution | None) -> list[Mark]:
    """The ends, the knee and the nominal site. With no low weight any site is a best-case site, so none is marked."""
    marks = [mark("minimax", frontier.x[-1], frontier.status)]
    if problem.weight_low.any():
        marks.append(mark("best_case", frontier.x[0], frontier.status))
    if len(frontier.x) > 1:
        with suppress(InputError):  # a loaded frontier cannot place a knee between two of its points
            marks.append(mark("knee", frontier.knee().x, frontier.status))
    return [*marks, mark("nominal", nominal.x, nominal.status)] if nominal else marks


def frontier_curve(frontier: Frontier, nominal: Solution | None = None, problem: Problem | None = None) -> Curve:
    """The `nominal` site is drawn for comparison. The `problem` gives the axes its currency and period."""
    costs, gap = frontier.costs, np.full((1, 2), np.nan)
    label = "Efficient frontier" if len(costs) > 1 else "One site is best in both cases"
    points = np.vstack([part for rows in split_at_jumps(frontier) for part in (gap, costs[rows])])[1:]
    lines = [Line(points, label) if frontier.status == "optimal" else Line(points, "Frontier (not proven)", "unproven")]
    # Across a jump the best that can be had is a step: the worst case falls only when the next site is affordable.
    ends = [(costs[rows[0] - 1], costs[rows[0]]) for rows in split_at_jumps(frontier)[1:]]
    if steps := [np.vstack([a, [b[0], a[1]], b, gap]) for a, b in ends]:
        lines.append(
            Line(np.vstack(steps), "Not searched between" if frontier.extended else "Jump: no site between", "jump")
        )
    marks = [mark("minimax", costs[-1]), mark("best_case", costs[0])]
    if len(costs) > 1:
        with suppress(InputError):  # a loaded frontier cannot price a knee between two of its points
            marks.append(mark("knee", np.array(frontier.knee().cost_interval)))
    if nominal:
        marks.append(mark("nominal", np.array(nominal.cost_interval)))
    x_axis, y_axis = (label_cost(problem, axis) if problem else axis for axis in ("Best-case cost", "Worst-case cost"))
    return Curve(x_axis=x_axis, y_axis=y_axis, lines=lines, marks=marks)
