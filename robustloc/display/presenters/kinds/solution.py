"""One site by one criterion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from robustloc.analyses.criteria.result import Solution
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Basis, Overlay, mark
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import (
    NO_UNCERTAINTY,
    PROOF,
    Facts,
    Summary,
    cost_range,
    customers,
    site,
)
from robustloc.display.wording import amount, change, digits_to_tell
from robustloc.model.criteria import MINIMAX, Budgeted, Hurwicz
from robustloc.model.problem import nominal_cost
from robustloc.studies.recommendation import is_certain

_IN_PROPORTION = (
    "This is also the nominal site: all ranges are in proportion, and scaling every weight alike moves nothing. "
    "To see what the uncertainty can cost you, and the site of least regret, run robustloc compare."
)


@dataclass(frozen=True, eq=False)
class SolutionPresenter(Presenter[Solution]):
    presents, kind = Solution, "solution"

    by_optimism: bool = False
    """Whether the user gave the criterion as an optimism, and not by its name."""

    def summary(self) -> Summary:
        problem, result, nominal, criterion = self.problem, self.result, self.findings.nominal, self.findings.criterion
        digits = max(map(digits_to_tell, result.cost_interval, (nominal or result).cost_interval))
        facts: Facts = [
            ("Site", site(problem, result.x)),
            ("Cost", cost_range(result.cost_interval, digits)),
            ("Objective", f"{amount(result.value, 10)}; no site is below {amount(result.bound, 10)}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.solver}, {result.seconds:.2f} s)"),
        ]
        heading = f"{criterion.name.capitalize() if criterion else 'Chosen'} site"
        if isinstance(criterion, Hurwicz) and self.by_optimism:
            heading = f"Optimism {criterion.optimism:g} site"
        if isinstance(criterion, Budgeted):
            heading += f", with a budget of {criterion.budget:g}"
        if result.departures is not None:
            facts.insert(3, ("Departing", customers(problem, result.departures.tolist()) or "no one"))
        if is_certain(problem):
            return Summary(heading, [[*facts, NO_UNCERTAINTY]])
        if criterion == MINIMAX and self.findings.in_proportion:
            return Summary(heading, [facts, _IN_PROPORTION])
        if nominal:
            facts += [
                ("", ""),
                ("Nominal site", site(problem, nominal.x) + ("" if nominal.status == "optimal" else " (not proven)")),
                ("Against it", f"worst case {change(result.cost_interval[1], nominal.cost_interval[1])}"),
                ("", f"best case {change(result.cost_interval[0], nominal.cost_interval[0])}"),
                ("", f"nominal cost {change(nominal_cost(problem, result.x), nominal.value)}"),
            ]
        return Summary(heading, [facts])

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record("site", result.x[None], costs(result.cost_interval) | fields(result, "value", "bound", "gap"))

    def overlay(self) -> Overlay:
        result = self.result
        marks = [mark("chosen", result.x, result.status)]
        if result.departures is None:
            criterion = self.findings.criterion
            return Overlay(marks=marks, zones=Basis(criterion, result.x) if criterion else Basis())
        zones, rows = Basis(x=result.x, relative=True), result.departures.tolist()
        return Overlay(marks=marks, zones=zones, ringed=rows, ringed_label="Departs in the worst case")
