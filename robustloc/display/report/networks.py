"""The page on several facilities, with a step for each count."""

from __future__ import annotations

import numpy as np

from robustloc.display.money import label_cost
from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.drawing import Curve, Line, mark
from robustloc.display.presenters.kinds.network import NetworkPresenter
from robustloc.display.presenters.summary import customers, name_period
from robustloc.display.report import analysis, topics, words
from robustloc.display.report.content import Figure, Listing, Page, Part, Row, Step, Topic, Verdict
from robustloc.display.report.pictures import draw_chart
from robustloc.display.report.webmap import Frame
from robustloc.display.wording import length, share_reached, span
from robustloc.model.criteria import NOMINAL
from robustloc.studies.networks import NetworkStudy
from robustloc.studies.recommendation import is_certain

_UNPRICED = "What a facility itself costs is not counted."
_CAPTIONS = {"": "The best sites for the number that was asked for", "straight": "A first guess"}
_RULES = {
    "": f"The number of facilities was given, not chosen. {_UNPRICED}",
    "knee": f"Beyond this number, each further facility saves clearly less. {_UNPRICED}",
    "straight": f"The number is a guess, since the costs show no clear point to stop at. {_UNPRICED}",
    "fixed": "This number has the lowest total when each new facility costs {fixed}.",
    "loss": "At {fixed} for each new facility, none of these numbers saves as much as it costs.",
    "falling": "At {fixed} for each new facility the total is still falling at the end of the range, so more may pay.",
    "rising": "At {fixed} for each new facility the range's first number is its cheapest, so fewer may be cheaper.",
}


class NetworkPage:
    def __init__(self, study: NetworkStudy) -> None:
        self._study, self._problem = study, study.problem
        self._steps = [NetworkPresenter(study.problem, *layout) for layout in study.layouts]
        self._own, self._fixed = self._steps[study.start], study.findings.fixed_cost
        self._today = self._steps[0] if self._steps[0].count == 0 else None
        self._rival = None if self._today is self._own else self._today

    def compose(self) -> Page:
        study, problem, own = self._study, self._problem, self._own
        frames = [Frame(Scene(problem, step.overlay()), step.heading, step.result.x[0]) for step in self._steps]
        return Page(
            title="Where to put the facilities",
            doubt=words.describe_doubt(study.status),
            warnings=topics.list_warnings(problem, own.sites(), study.overstatement),
            verdict=self._conclude(),
            frames=frames,
            topics=self._list_topics(),
            assumptions="The nearest facility serves each customer directly. Capacity is not counted.",
            analysis=analysis.analyse_networks(self._steps, own),
            steps=[Step(str(step.count or "Today"), _name_step(step), self._sum_up(step)) for step in self._steps],
            steps_label="Try another number of new facilities",
            start=study.start,
        )

    def _total(self, step: NetworkPresenter) -> float:
        return step.result.value + (self._fixed or 0.0) * step.count

    def _name_cost(self) -> str:
        if self._study.findings.criterion == NOMINAL and self._own.findings.past:
            return f"Cost in the average {name_period(self._problem)}"
        return "Cost" if is_certain(self._problem) else topics.name_cost(self._own.cost).capitalize()

    def _name_case(self) -> str:
        """Such as "in the worst case", unless the costs are the plain ones."""
        plain = self._study.findings.criterion == NOMINAL or is_certain(self._problem)
        return "" if plain else f"in the {self._own.cost}"

    def _conclude(self) -> Verdict:
        problem, own, rival, rule = self._problem, self._own, self._rival, self._study.findings.count_rule
        old, names, reasons = own.result.existing, own.service.names, []
        if own.count:
            rivals = f"other choice of {words.say_count(own.count, 'site')}"
            reasons.append(words.describe_gap(own.result.gap, rivals, self._name_case()))
        if rival and own.findings.past and rival.findings.past and not self._fixed:
            replays = own.findings.past.replays[0], rival.findings.past.replays[0]
            reasons += topics.weigh_replays(problem, *replays, "today's network")
        reasons.append(_RULES[rule].format(fixed=words.say_cost(problem, self._fixed or 0.0)))
        if idle := self._study.idle:
            reasons.append(f"It leaves out {words.say_count(idle, 'facility', 'facilities')} that would serve no one.")
        return Verdict(
            caption=_CAPTIONS.get(rule, "Recommended"),
            headline=f"Open {_name_step(own)}" if own.count else "Open no new facility",
            places=topics.list_changes(problem, dict(zip(names[old:], own.result.x[old:], strict=True)), names[:old]),
            figures=self._list_figures(),
            reasons=reasons,
        )

    def _list_figures(self) -> list[Figure]:
        problem, own, rival = self._problem, self._own, self._rival
        remark = "with the new facilities' own cost" if self._fixed and own.count else ""
        figures = [words.show_cost(problem, self._name_cost(), self._total(own), remark)]
        if rival:
            figures.insert(
                0, words.show_saving(problem, self._total(own), self._total(rival), "today", self._name_case())
            )
        if problem.weight.any():
            trips = [
                np.average(step.service.distance[problem.weight > 0], weights=problem.weight[problem.weight > 0])
                for step in filter(None, (own, rival))
            ]
            figures.append(words.show_distance(problem, trips[0], trips[1] if rival else None, "today"))
        return figures

    def _sum_up(self, step: NetworkPresenter) -> str:
        text = words.say_cost(self._problem, self._total(step))
        change = words.compare_costs(self._total(step), self._total(self._own))
        link = "than" if change.endswith(("more", "less")) else "as"
        return text if step is self._own else f"{text}, {change} {link} with {_name_step(self._own)}"

    def _list_topics(self) -> list[Topic]:
        problem, past = self._problem, self._own.findings.past
        found = [Topic("facilities", "The facilities", by_step=list(map(self._describe_layout, self._steps)))]
        if len(self._steps) > 1:
            found.append(self._compare_counts())
        if past:
            replays = {_name_step(self._own).capitalize(): past.replays[0]}
            if self._rival and self._rival.findings.past:
                replays["Today"] = self._rival.findings.past.replays[0]
            topic = topics.describe_past(problem, past, replays)
            found.append(topic._replace(parts=[*topic.parts, *["This is transport alone."] * bool(self._fixed)]))
        return found + topics.describe_restriction(
            problem, self._study.findings.restriction if self._own.count else None
        )

    def _describe_layout(self, step: NetworkPresenter) -> list[Part]:
        problem, network, service, past = self._problem, step.result, step.service, step.findings.past
        loads = np.sort(past.replays[0].loads, axis=0)[[0, -1]].T if past else network.load
        columns = {
            "Customers": [f"{count:,}" for count in service.customers],
            f"Demand by {name_period(problem)}" if past else "Demand": [
                span(*load) for load in loads[: topics.MOST_ROWS]
            ],
            "Average trip": topics.tabulate_trips(problem, service.mean, service.greatest),
        }
        text = f"With {_name_step(step)}, the nearest one serves each customer."
        if service.within:
            shares = ", ".join([f"{share_reached(share)} within {length(problem, d)}" for d, share in service.within])
            text += f" Demand served: {shares}."
        if doubtful := step.list_borderline():
            text += f" {customers(problem, doubtful, 3)} may turn out nearer another facility."
        warnings = [] if step is self._own else topics.list_warnings(problem, step.sites())
        return [
            text,
            topics.tabulate_facilities(problem, service.names, network.x, network.existing, columns),
            *warnings,
        ]

    def _compare_counts(self) -> Topic:
        problem, steps, start = self._problem, self._steps, self._study.start
        counts, totals = [step.count for step in steps], list(map(self._total, steps))
        columns = {"Total" if self._fixed else self._name_cost(): words.list_against(totals, start)}
        if self._fixed:
            columns = {"Transport": [words.round_figure(step.result.value) for step in steps]} | columns
        own, rows = {"": "as asked", "straight": "a guess"}.get(self._study.findings.count_rule, "recommended"), []
        for k, (step, *cells) in enumerate(zip(steps, *columns.values(), strict=True)):
            unproven = step.result.status != "optimal" and k != start
            tag = own if k == start else "not proven" * unproven
            rows.append(Row(_name_step(step).capitalize(), cells, tag=tag, chosen=k == start))
        curve = Curve(
            x_axis="New facilities",
            y_axis=label_cost(problem),
            lines=[Line(np.c_[counts, totals], "Total" if self._fixed else self._name_cost())],
            marks=[mark("chosen", np.array([counts[start], totals[start]]), label=own.capitalize())],
            counts=True,
        )
        listing = Listing(["Network", *columns], rows, words.explain_costs(problem))
        return Topic(
            "counts", "How the number matters", [listing], draw_chart("curve", curve) if len(steps) > 2 else None
        )


def _name_step(step: NetworkPresenter) -> str:
    new = "new " * bool(step.result.existing)
    return words.say_count(step.count, f"{new}facility", f"{new}facilities") if step.count else "today's network"
