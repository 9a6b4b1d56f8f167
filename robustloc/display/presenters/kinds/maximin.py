"""The scenario that costs most even at its own best site."""

from __future__ import annotations

from collections.abc import Iterator

from robustloc.analyses.maximin.result import Maximin
from robustloc.display.money import describe_cost, format_cost
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Overlay, mark
from robustloc.display.presenters.records import (
    Record,
    Rows,
    coordinate_names,
    customer_names,
    fields,
    scenario_records,
)
from robustloc.display.presenters.summary import PROOF, Summary
from robustloc.display.wording import amount, digits_to_tell, place


class MaximinPresenter(Presenter[Maximin]):
    presents, kind = Maximin, "maximin"

    def summary(self) -> Summary:
        result = self.result
        digits = digits_to_tell(result.value, result.minimax_value)
        difference = max(result.minimax_value - result.value, 0.0)
        difference *= difference > 1e-9 * result.minimax_value
        most = "" if result.status == "optimal" else "at most "
        origin = "found by search, since no single scenario is worst for the minimax site"
        if result.theorem_applies:
            origin = "every customer at its highest demand, as far as it can be from the minimax site"
        facts = [
            (
                "Maximin",
                f"{format_cost(self.problem, result.value, digits)}, if the site is chosen knowing the scenario",
            ),
            ("Minimax", f"{format_cost(self.problem, result.minimax_value, digits)}, if it is chosen first"),
            ("Difference", f"{most}{describe_cost(self.problem, difference)}, the worth of perfect information"),
            ("Scenario", origin),
            ("Best site then", place(self.problem, result.x)),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.seconds:.2f} s)"),
            ("", f"no scenario forces more than {amount(result.bound, 10)}"),
        ]
        return Summary("Maximin", [facts])

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record(
            "site", result.x[None], fields(result, "value", "bound", "gap", "minimax_value", "theorem_applies")
        )
        yield from scenario_records(self.problem, result.scenario)

    def rows(self) -> Rows:
        """Only the scenario, so that the file is a problem."""
        scenario = self.result.scenario
        customers = zip(customer_names(self.problem), scenario.points.tolist(), scenario.weights.tolist(), strict=True)
        header = ["name", *coordinate_names(self.problem), "weight"]
        return Rows(header, ([name, *point, weight] for name, point, weight in customers))

    def overlay(self) -> Overlay:
        best = mark("chosen", self.result.x, self.result.status, "Best site in the scenario")
        return Overlay(marks=[best], scenario=self.result.scenario, scenario_label="Maximin scenario")

    def fits(self) -> bool:
        return self.result.scenario.points.shape == self.problem.points.shape
