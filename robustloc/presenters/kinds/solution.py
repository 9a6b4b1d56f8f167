"""One site by one criterion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from robustloc.analyses.criteria.solution import Solution
from robustloc.model.problem import nominal_cost
from robustloc.presenters.base import Presenter
from robustloc.presenters.drawing import Basis, Overlay, mark
from robustloc.presenters.records import Record, costs, fields
from robustloc.presenters.summary import PROOF, Facts, Summary, cost_range, site
from robustloc.wording import amount, change, digits_to_tell


@dataclass(frozen=True, eq=False)
class SolutionPresenter(Presenter[Solution]):
    """`nominal` is the site to compare with, and `zones` says which cost the zones on its map are of."""

    presents, kind = Solution, "solution"

    criterion: str = "Chosen"
    nominal: Solution | None = None
    zones: Basis | None = field(default_factory=Basis)

    def summary(self) -> Summary:
        problem, result, nominal = self.problem, self.result, self.nominal
        digits = max(map(digits_to_tell, result.cost_interval, (nominal or result).cost_interval))
        facts: Facts = [
            ("Site", site(problem, result.x)),
            ("Cost", cost_range(result.cost_interval, digits)),
            ("Objective", f"{amount(result.value, 10)}; no site is below {amount(result.bound, 10)}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.solver}, {result.seconds:.2f} s)"),
        ]
        if nominal:
            facts += [
                ("", ""),
                ("Nominal site", site(problem, nominal.x) + ("" if nominal.status == "optimal" else " (not proven)")),
                ("Against it", f"worst case {change(result.cost_interval[1], nominal.cost_interval[1])}"),
                ("", f"best case {change(result.cost_interval[0], nominal.cost_interval[0])}"),
                ("", f"nominal cost {change(nominal_cost(problem, result.x), nominal.value)}"),
            ]
        if result.cost_interval[0] == result.cost_interval[1] and not problem.radius.any():
            facts.append(("Uncertainty", "none is given; add some with --radius and --weight-spread"))
        return Summary(f"{self.criterion} site", [facts])

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record("site", result.x[None], costs(result.cost_interval) | fields(result, "value", "bound", "gap"))

    def overlay(self) -> Overlay:
        zones = self.zones if self.result.departures is None else None  # a budget's cost is not one of theirs
        return Overlay(marks=[mark("chosen", self.result.x, self.result.status)], zones=zones)
