"""How wrong a site can turn out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from robustloc.analyses.regret.result import Regret
from robustloc.analyses.regret.stakes import measure_stakes
from robustloc.arrays import Array
from robustloc.display.presenters import restriction
from robustloc.display.presenters.asides import aside
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Basis, Overlay, mark
from robustloc.display.presenters.records import Record, costs, fields, scenario_records
from robustloc.display.presenters.summary import PROOF, Facts, Part, Summary, cost_range, customers, site
from robustloc.display.wording import amount, digits_to_tell, percent
from robustloc.model.problem import Problem
from robustloc.solvers.context import Context

_MOST_DRIVERS, _ENOUGH = 5, 0.8
"""Customers are named until they make up this share of the stakes."""
DRIVERS = "Drives the regret"


@dataclass(frozen=True, eq=False)
class RegretPresenter(Presenter[Regret]):
    presents, kind = Regret, "regret"

    @property
    def least(self) -> bool:
        return bool(self.result._tied)

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        base = aside(problem, None).value
        share = f", which is {percent(result.value / base, 3)} of the lowest nominal cost" if base else ""
        floor = "no site's is below" if self.least else "it can reach"
        facts: Facts = [
            ("Site", site(problem, result.x)),
            ("Cost", cost_range(result.cost_interval, digits_to_tell(*result.cost_interval))),
            ("Worst regret", f"at most {amount(shown_regret(result.value, result.cost_interval))}{share}"),
            ("", f"{floor} {amount(shown_regret(result.bound, result.cost_interval))}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.seconds:.2f} s)"),
        ]
        if named := drivers_in_words(problem, result):
            facts += [("", ""), ("Hindsight", f"would then pick {site(problem, result.hindsight)}"), ("Drivers", named)]
        return Summary("Least-regret site" if self.least else "Regret", [facts])

    def restriction(self, context: Context) -> list[Part]:
        if not self.least:
            return super().restriction(context)
        return restriction_of_regret(self.problem, self.result, context)

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record("site", result.x[None], costs(result.cost_interval) | fields(result, "value", "bound", "gap"))
        yield Record("hindsight", result.hindsight[None], {})
        yield from scenario_records(self.problem, result.scenario)

    def overlay(self) -> Overlay:
        result = self.result
        own = mark("regret" if self.least else "given", result.x, result.status)
        return Overlay(
            marks=[mark("hindsight", result.hindsight), own],
            zones=Basis(x=result.x, relative=True),
            scenario=result.scenario,
            scenario_label="Scenario that hurts most",
            ringed=drivers(self.problem, result)[0],
            ringed_label=DRIVERS,
        )

    def fits(self) -> bool:
        return super().fits() and self.result.scenario.points.shape == self.problem.points.shape


def shown_regret(value: float, cost_interval: tuple[float, float]) -> float:
    """A regret within what the proof allows a regret of 0 is 0."""
    return value if value > 1e-6 * cost_interval[1] else 0.0


def drivers(problem: Problem, found: Regret) -> tuple[list[int], Array]:
    """The rows of the few customers whose departures make most of the regret, and their shares of it."""
    parts = measure_stakes(problem, found, found._tied)
    if not parts.any() or not shown_regret(found.bound, found.cost_interval):
        return [], np.zeros(0)
    rows = np.argsort(-parts, kind="stable")[:_MOST_DRIVERS]
    shares = parts[rows] / parts.sum()
    count = int(np.searchsorted(shares.cumsum(), _ENOUGH)) + 1
    return rows[:count].tolist(), shares[:count]


def drivers_in_words(problem: Problem, found: Regret) -> str:
    rows, shares = drivers(problem, found)
    if not rows:
        return ""
    whose = "its forecast is the one" if len(rows) == 1 else "their forecasts are the ones"
    return f"{customers(problem, rows)}, with {percent(shares.sum())} of the regret: {whose} most worth improving"


def restriction_of_regret(problem: Problem, least: Regret, context: Context) -> list[Part]:
    """A region confines hindsight too, so its price is told in the worst case and not in regret."""
    return [
        restriction.price(problem, restriction.cost(0.0), context, site="the minimax site is "),
        *restriction.ranking_by_regret(problem, least, context),
    ]
