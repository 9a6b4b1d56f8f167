"""One site by one criterion."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from robustloc.analyses.criteria.result import Solution
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Basis, Overlay, Panel, mark
from robustloc.display.presenters.past import chart_replays, describe_costs
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import (
    NO_UNCERTAINTY,
    PROOF,
    Facts,
    Summary,
    customers,
    name_period,
    site,
)
from robustloc.display.wording import amount, change, digits_to_tell
from robustloc.model.criteria import MINIMAX, Budgeted, Hurwicz, WorstCase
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
            *describe_costs(problem, self.findings.past, result.cost_interval, digits),
            ("Objective", f"{amount(result.value, 10)}; no site is below {amount(result.bound, 10)}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.solver}, {result.seconds:.2f} s)"),
        ]
        if result.extended:
            proof = f"{PROOF[result.status]} ({result.solver}, {result.seconds:.2f} s)"
            facts[2:] = [("Objective", amount(result.value, 10)), ("Optimality", proof)]
            return Summary("Site of your own model", [facts])
        heading = f"{criterion.name.capitalize() if criterion else 'Chosen'} site"
        if isinstance(criterion, Hurwicz) and self.by_optimism:
            heading = f"Optimism {criterion.optimism:g} site"
        if isinstance(criterion, Budgeted):
            heading += f", with a budget of {criterion.budget:g}"
        if isinstance(criterion, WorstCase):
            heading += f", for the lowest {criterion.words}"
        if result.departures is not None:
            facts.insert(-1, ("Departing", customers(problem, result.departures.tolist()) or "no one"))
        if is_certain(problem):
            return Summary(heading, [[*facts, NO_UNCERTAINTY]])
        if criterion == MINIMAX and self.findings.in_proportion:
            return Summary(heading, [facts, _IN_PROPORTION])
        if nominal:
            facts += [
                ("", ""),
                ("Nominal site", site(problem, nominal.x) + ("" if nominal.status == "optimal" else " (not proven)")),
                *zip(("Against it", "", ""), self._list_changes(nominal), strict=True),
            ]
        return Summary(heading, [facts])

    def _list_changes(self, nominal: Solution) -> list[str]:
        """Three costs against those of the nominal site. Real ones lead, if there are any."""
        own, other = self.result.cost_interval, nominal.cost_interval
        worst = f"worst case {change(own[1], other[1])}"
        if past := self.findings.past:
            period, (real, plain) = name_period(self.problem), (replay.costs for replay in past.replays)
            mean, most = change(real.mean(), plain.mean()), change(real.max(), plain.max())
            return [f"mean {period} {mean}", f"costliest {period} {most}", worst]
        stated = change(nominal_cost(self.problem, self.result.x), nominal.value)
        return [worst, f"best case {change(own[0], other[0])}", f"nominal cost {stated}"]

    def panels(self) -> list[Panel]:
        if not (past := self.findings.past):
            return []
        return [chart_replays(self.problem, dict(zip(("Chosen site", "Nominal site"), past.replays, strict=False)))]

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record("site", result.x[None], costs(result.cost_interval) | fields(result, "value", "bound", "gap"))

    def overlay(self) -> Overlay:
        result = self.result
        marks = [mark("chosen", result.x, result.status, "Site of your model" if result.extended else "")]
        if result.departures is None:
            criterion = self.findings.criterion
            return Overlay(marks=marks, zones=Basis(criterion, result.x) if criterion else Basis())
        zones, rows = Basis(x=result.x, relative=True), result.departures.tolist()
        return Overlay(marks=marks, zones=zones, ringed=rows, ringed_label="Departs in the worst case")
