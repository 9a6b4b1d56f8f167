"""The verdict on a site that the user has."""

from __future__ import annotations

from collections.abc import Iterator

from robustloc.analyses.assessment.result import Assessment
from robustloc.arrays import Array
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Overlay, Panel, mark
from robustloc.display.presenters.past import chart_replays, describe_costs
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import PROOF, Summary, cost_range, site
from robustloc.display.wording import change, digits_to_tell

_MEANING = {
    "efficient": "efficient: no site is better in one case without being worse in the other",
    "weakly_efficient": "only weakly efficient: another site is as good in one case and better in the other",
    "dominated": "dominated: another site is better in both cases",
}


class AssessmentPresenter(Presenter[Assessment]):
    presents, kind = Assessment, "assessment"

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        rival = result.better_cost_interval or result.cost_interval
        digits = max(map(digits_to_tell, result.cost_interval, rival))
        doubt = "" if result.status == "optimal" else f" ({PROOF[result.status]})"
        facts = [
            ("Site", site(problem, result.x)),
            *describe_costs(problem, self.findings.past, result.cost_interval, digits),
            ("Verdict", _MEANING[result.verdict] + doubt),
        ]
        if result.better is not None:
            facts += [
                ("Better site", site(problem, result.better)),
                ("Its cost", cost_range(problem, rival, digits)),
                ("", f"best case {change(rival[0], result.cost_interval[0])}"),
                ("", f"worst case {change(rival[1], result.cost_interval[1])}"),
            ]
        return Summary("Assessment", [facts])

    def panels(self) -> list[Panel]:
        past = self.findings.past
        return [chart_replays(self.problem, {"Your site": past.replays[0]})] if past else []

    def records(self) -> Iterator[Record]:
        result = self.result
        yield Record("site", result.x[None], costs(result.cost_interval) | fields(result, "verdict"))
        if result.better is not None:
            properties = costs(result.better_cost_interval) | fields(result) | {"verdict": "efficient"}
            yield Record("better", result.better[None], properties)

    def overlay(self) -> Overlay:
        result = self.result
        own = mark("given", result.x, result.status, f"Your site: {result.verdict.replace('_', ' ')}")
        return Overlay(marks=[own] if result.better is None else [own, mark("better", result.better)])

    def sites(self) -> list[tuple[str, Array]]:
        better = [] if self.result.better is None else [("The better site", self.result.better)]
        return [("Your site", self.result.x), *better]
