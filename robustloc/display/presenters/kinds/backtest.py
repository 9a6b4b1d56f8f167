"""Criteria that were fitted on earlier periods, side by side in the later ones."""

from __future__ import annotations

import math
from collections.abc import Iterator

from robustloc.analyses.backtest.result import Backtest, Trial
from robustloc.arrays import Array
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Bars, Overlay, Panel, mark
from robustloc.display.presenters.past import chart_periods, describe_changes, describe_year
from robustloc.display.presenters.records import Record, fields
from robustloc.display.presenters.summary import PROOF, Summary, Table, join_words, name_period, site
from robustloc.display.wording import amount, percent

_CRITERIA = {
    "nominal": ("Nominal", "nominal"),
    "recent": ("Recent", "better"),
    "minimax": ("Minimax", "minimax"),
    "worst-period": ("Worst period", "hindsight"),
    "cvar": ("CVaR 0.8", "best_case"),
    "regret": ("Least regret", "knee"),
}
"""Each criterion's name, and the kind of symbol that shows it."""


class BacktestPresenter(Presenter[Backtest]):
    presents, kind = Backtest, "backtest"

    def summary(self) -> Summary:
        problem, result, period = self.problem, self.result, name_period(self.problem)
        facts = [
            ("Verdict", self._conclude()),
            ("Fitted on", _describe_periods(result.fitted, period)),
            ("Costed on", _describe_periods(result.held_out, period)),
            *describe_year(problem, result.rows[0].costs.mean(), "at the nominal site, going by those"),
            *(describe_changes(problem, self.findings.past) if self.findings.past else []),
        ]
        figures = [
            [_name(row), amount(row.costs.mean(), 5), amount(row.costs.max(), 5), *_compare(row, result.rows[0])]
            for row in result.rows
        ]
        header = ["", f"Mean {period}", "Costliest", "Against nominal", "Give or take", ""]
        places = Table(["", "Site"], [[_name(row), site(problem, row.x)] for row in result.rows], 2)
        meaning = (
            f"Recent counts later {period}s more. Minimax takes each customer's highest {period}, and the last three "
            f"take whole {period}s. A difference within about two standard errors is noise."
        )
        proof = [("Optimality", f"{PROOF[result.status]} ({result.seconds:.2f} s)")]
        return Summary("Backtest", [facts, Table(header, figures), places, meaning, proof])

    def _conclude(self) -> str:
        rows = self.result.rows
        if len(self.result.held_out) < 2:
            return f"one {name_period(self.problem)} cannot tell a real difference from noise; hold out more"
        cheaper, dearer = ([_name(row) for row in rows if row.verdict == side] for side in ("cheaper", "dearer"))
        if not cheaper and not dearer:
            return "the differences are noise: no criterion did clearly better or worse than the nominal site"
        text = f"{join_words(cheaper) or 'no criterion'} did clearly better than the nominal site"
        text += f"; {join_words(dearer)} did clearly worse" * bool(dearer)
        return text + "; the other differences are noise" * (len(cheaper + dearer) < len(rows) - 1)

    def records(self) -> Iterator[Record]:
        for row in self.result.rows:
            figures = {"criterion": row.criterion, "mean_cost": row.costs.mean(), "greatest_cost": row.costs.max()}
            yield Record("site", row.x[None], figures | fields(row, "excess", "margin", "verdict"))

    def overlay(self) -> Overlay:
        marks = [mark(_CRITERIA[row.criterion][1], row.x, row.status, _name(row)) for row in self.result.rows]
        return Overlay(marks=marks, landmarks=False, zones=None)

    def panels(self) -> list[Panel]:
        nominal, *others = self.result.rows
        best = min(others, key=lambda row: row.excess)
        curve = chart_periods(self.problem, self.result.held_out, {_name(row): row.costs for row in (nominal, best)})
        if not (rows := [row for row in others if math.isfinite(row.excess + row.margin)]):
            return [curve]
        bars = Bars(
            axis="Cost against the nominal site (%), with its margin",
            labels=list(map(_name, rows)),
            kinds=[_CRITERIA[row.criterion][1] for row in rows],
            low=[100 * (row.excess - row.margin) for row in rows],
            high=[100 * (row.excess + row.margin) for row in rows],
            ticks=[100 * row.excess for row in rows],
            ticks_label="Mean",
            texts=[row.verdict for row in rows],
        )
        return [bars, curve]

    def sites(self) -> list[tuple[str, Array]]:
        return [(f"The {row.criterion} site", row.x) for row in self.result.rows]

    def fits(self) -> bool:
        return super().fits() and self.result.fitted + self.result.held_out == self.problem.scenario_names


def _name(row: Trial) -> str:
    return _CRITERIA[row.criterion][0]


def _compare(row: Trial, nominal: Trial) -> list[str]:
    if row is nominal:
        return ["", "", ""]
    margin = percent(row.margin) if math.isfinite(row.margin) else "unknown"
    return [f"{round(100 * row.excess, 2) + 0.0:+,.2f}%", margin, row.verdict]


def _describe_periods(names: tuple[str, ...], period: str) -> str:
    return f"{len(names):,} {period}s, {names[0]} to {names[-1]}" if len(names) > 1 else f"1 {period}, {names[0]}"
