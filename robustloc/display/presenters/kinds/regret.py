"""How wrong a site can turn out."""

from __future__ import annotations

from collections.abc import Iterator

from robustloc.analyses.regret.result import Regret
from robustloc.display.money import describe_cost
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Basis, Overlay, Panel, mark
from robustloc.display.presenters.past import chart_replays, describe_costs
from robustloc.display.presenters.records import Record, costs, fields, scenario_records
from robustloc.display.presenters.summary import PROOF, Facts, Summary, customers, name_period, site
from robustloc.display.wording import amount, digits_to_tell, percent
from robustloc.model.problem import Problem
from robustloc.studies.findings import Drivers, clean_regret

DRIVERS = "Drives the regret"


class RegretPresenter(Presenter[Regret]):
    presents, kind = Regret, "regret"

    @property
    def least(self) -> bool:
        return self.result.criterion == "regret"

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        nominal = self.findings.nominal
        base = nominal.value if nominal and nominal.status == "optimal" else 0.0
        share = f", which is {percent(result.value / base, 3)} of the lowest nominal cost" if base else ""
        floor = "no site's is below" if self.least else "it can reach"
        facts: Facts = [
            ("Site", site(problem, result.x)),
            *describe_costs(problem, self.findings.past, result.cost_interval, digits_to_tell(*result.cost_interval)),
            (
                "Worst regret",
                f"at most {describe_cost(problem, clean_regret(result.value, result.cost_interval))}{share}",
            ),
            ("", f"{floor} {amount(clean_regret(result.bound, result.cost_interval))}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.seconds:.2f} s)"),
        ]
        if named := describe_drivers(problem, self.findings.drivers):
            pick = ("Hindsight", f"would then pick {site(problem, result.hindsight)}")
            if result.scenario_name:
                pick = ("Hurt most in", f"{result.scenario_name}, whose best site is {site(problem, result.hindsight)}")
            facts += [("", ""), pick, ("Drivers", named)]
        over = f" over the {name_period(problem)}s" if result.over == "scenarios" else ""
        return Summary(("Least-regret site" if self.least else "Regret") + over, [facts])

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
            ringed=self.findings.drivers.rows,
            ringed_label=DRIVERS,
        )

    def panels(self) -> list[Panel]:
        past = self.findings.past
        return (
            [chart_replays(self.problem, {"Least-regret site" if self.least else "Your site": past.replays[0]})]
            if past
            else []
        )

    def fits(self) -> bool:
        return super().fits() and self.result.scenario.points.shape == self.problem.points.shape


def describe_drivers(problem: Problem, drivers: Drivers) -> str:
    if not (rows := drivers.rows):
        return ""
    whose = "its forecast is the one" if len(rows) == 1 else "their forecasts are the ones"
    return f"{customers(problem, rows)}, with {percent(drivers.share)} of the regret: {whose} most worth improving"
