"""The site that is advised, and why."""

from __future__ import annotations

from collections.abc import Iterator

from robustloc.analyses.results import Recommendation
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Mark, Overlay, Panel, mark
from robustloc.display.presenters.past import chart_replays, describe_costs
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import PROOF, Facts, Summary, site
from robustloc.model.problem import Problem

RECOMMENDED = "Recommended site"


class RecommendationPresenter(Presenter[Recommendation]):
    presents, kind = Recommendation, "recommendation"

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        facts = describe_advice(problem, result) + describe_costs(problem, self.findings.past, result.cost_interval, 6)
        return Summary(RECOMMENDED, [[*facts, ("Optimality", f"{PROOF[result.status]} ({result.seconds:.2f} s)")]])

    def records(self) -> Iterator[Record]:
        yield record_advice("site", self.result)

    def overlay(self) -> Overlay:
        return Overlay(marks=[mark_advice(self.result)], zones=None)

    def panels(self) -> list[Panel]:
        past = self.findings.past
        return [chart_replays(self.problem, {RECOMMENDED: past.replays[0]})] if past else []


def describe_advice(problem: Problem, advice: Recommendation) -> Facts:
    name = "least-regret" if advice.criterion == "regret" else advice.criterion
    return [("Recommended", f"the {name} site: {site(problem, advice.x)}"), ("Why", advice.reason)]


def record_advice(role: str, advice: Recommendation) -> Record:
    return Record(role, advice.x[None], fields(advice, "criterion", "reason") | costs(advice.cost_interval))


def mark_advice(advice: Recommendation) -> Mark:
    return mark("chosen", advice.x, advice.status, RECOMMENDED)
