"""One site by one criterion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.regret.comparison import in_proportion
from robustloc.display.presenters import restriction
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Basis, Overlay, mark
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import (
    NO_UNCERTAINTY,
    PROOF,
    Facts,
    Part,
    Summary,
    cost_range,
    customers,
    is_certain,
    site,
)
from robustloc.display.wording import amount, change, digits_to_tell
from robustloc.model.problem import nominal_cost
from robustloc.solvers.context import Context

_IN_PROPORTION = (
    "This is also the nominal site: all ranges are in proportion, and scaling every weight alike moves nothing. "
    "To see what the uncertainty can cost you, and the site of least regret, run robustloc compare."
)


@dataclass(frozen=True, eq=False)
class SolutionPresenter(Presenter[Solution]):
    """Given the name of its `criterion`, the site minimises the cost of that `optimism` (None is the nominal cost) and
    `budget`. `nominal` is the site to compare with."""

    presents, kind = Solution, "solution"

    criterion: str = ""
    nominal: Solution | None = None
    optimism: float | None = 0.0
    budget: float | None = None

    def summary(self) -> Summary:
        problem, result, nominal = self.problem, self.result, self.nominal
        digits = max(map(digits_to_tell, result.cost_interval, (nominal or result).cost_interval))
        facts: Facts = [
            ("Site", site(problem, result.x)),
            ("Cost", cost_range(result.cost_interval, digits)),
            ("Objective", f"{amount(result.value, 10)}; no site is below {amount(result.bound, 10)}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.solver}, {result.seconds:.2f} s)"),
        ]
        heading = f"{self.criterion or 'Chosen'} site"
        if result.departures is not None:
            facts.insert(3, ("Departing", customers(problem, result.departures.tolist()) or "no one"))
            heading += "" if self.budget is None else f", with a budget of {self.budget:g}"
        if is_certain(problem):
            return Summary(heading, [[*facts, NO_UNCERTAINTY]])
        if self.criterion and self.optimism == 0 and self.budget is None and in_proportion(problem):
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

    def restriction(self, context: Context) -> list[Part]:
        result = self.result
        known = restriction.Found(result.x, result.value, result.status == "optimal") if self.criterion else None
        return restriction.describe(self.problem, restriction.cost(self.optimism, self.budget), context, known)

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record("site", result.x[None], costs(result.cost_interval) | fields(result, "value", "bound", "gap"))

    def overlay(self) -> Overlay:
        result = self.result
        marks = [mark("chosen", result.x, result.status)]
        if result.departures is None:
            return Overlay(marks=marks, zones=Basis(self.optimism, result.x if self.criterion else None))
        zones, rows = Basis(x=result.x, relative=True), result.departures.tolist()
        return Overlay(marks=marks, zones=zones, ringed=rows, ringed_label="Departs in the worst case")
