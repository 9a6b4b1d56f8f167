"""Several facilities, and who serves whom."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from robustloc.analyses.network.result import Network
from robustloc.arrays import Array
from robustloc.display.money import describe_cost, format_yearly, label_cost
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import LABELS, Curve, Line, Mark, Overlay, Panel, mark
from robustloc.display.presenters.past import chart_replays, describe_costs, describe_loads
from robustloc.display.presenters.records import Record, costs, customer_names, fields, locate_customer
from robustloc.display.presenters.summary import PROOF, Facts, Part, Summary, Table, customers, name_period
from robustloc.display.wording import (
    amount,
    change,
    digits_to_tell,
    distance_unit,
    length,
    nearest,
    percent,
    place,
    share_reached,
    span,
)
from robustloc.model.criteria import MINIMAX
from robustloc.model.problem import has_coordinates
from robustloc.studies.service import Service

_MOST_ROWS = 60
_RULES = {
    "knee": "the knee of the curve; --fixed-cost F weighs each facility's own cost",
    "straight": "a guess, since the curve has no clear knee; --fixed-cost F weighs each facility's own cost",
    "fixed": "the cheapest with the fixed cost",
    "falling": "the last of the range, and the total is still falling; widen --count to find the cheapest",
    "rising": "the first of the range, so fewer may be cheaper still; start --count lower",
    "loss": "the cheapest of these with the fixed cost, but none of them pays: it is cheaper to build nothing",
}


class NetworkPresenter(Presenter[Network]):
    presents, kind = Network, "network"

    @property
    def service(self) -> Service:
        assert self.findings.service
        return self.findings.service

    @property
    def count(self) -> int:
        return len(self.result.x) - self.result.existing

    @property
    def cost(self) -> str:
        return (self.findings.criterion or MINIMAX).words

    @property
    def heading(self) -> str:
        old, plural = self.result.existing, "facility" if self.count == 1 else "facilities"
        return f"{self.count:,} new {plural} beside {old:,} existing" if old else f"{self.count:,} {plural}"

    def summary(self) -> Summary:
        parts: list[Part] = [*self.counts(), *[self._places()] * has_coordinates(self.problem), self._catchments()]
        if (hidden := len(self.result.x) - _MOST_ROWS) > 0:
            parts.append(f"{hidden:,} more are not shown; -o FILE.csv lists them all.")
        return Summary(self.heading, [*parts, self._facts()])

    def counts(self) -> list[Part]:
        """The curve as a table, and why its count was picked."""
        if not (curve := self.result.curve):
            return []
        digits, fixed = digits_to_tell(*(step.value for step in curve)), self.findings.fixed_cost
        savings = ["", *(percent(1 - b.value / a.value) if a.value else "" for a, b in pairwise(curve))]
        rows = [
            [
                f"{step.count}{' (picked)' * (step.count == self.count)}",
                amount(step.value, digits),
                amount(step.bound, digits),
                saving,
                *([] if fixed is None else [amount(step.value + fixed * step.count, digits)]),
            ]
            for step, saving in zip(curve, savings, strict=True)
        ]
        header = ["Count", self.cost.capitalize(), "Lower bound", "Saves", *["With fixed cost"] * (fixed is not None)]
        return [Table(header, rows)]

    def _places(self) -> Table:
        shown = zip(self.service.names, self.result.x[:_MOST_ROWS], strict=False)
        rows = [[name, place(self.problem, x), nearest(self.problem, x, candidates=False)] for name, x in shown]
        width = 3 if any(row[2] for row in rows) else 2
        return Table(["Facility", "Site", ""][:width], [row[:width] for row in rows], width)

    def _catchments(self) -> Table:
        service, unit = self.service, f" ({name})" if (name := distance_unit(self.problem)) else ""
        demand, loads = "Demand", [span(*load) for load in self.result.load[:_MOST_ROWS]]
        if past := self.findings.past:
            demand, loads = f"Demand by {name_period(self.problem)}", describe_loads(past.replays[0])
        columns = service.names[:_MOST_ROWS], service.customers, loads, service.mean, service.greatest
        rows = [
            [name, f"{count:,}", load, *("" if np.isnan(d) else amount(d, 3) for d in lengths)]
            for name, count, load, *lengths in zip(*columns, strict=False)
        ]
        return Table(["Facility", "Customers", demand, f"Mean distance{unit}", "Greatest"], rows)

    def _facts(self) -> Facts:
        problem, result, service = self.problem, self.result, self.service
        bound = f"no {self.count:,} new sites are" if self.count > 1 else "no new site is"
        facts = [
            *describe_costs(problem, self.findings.past, result.cost_interval, 6),
            ("Objective", f"{self.cost} {amount(result.value, 8)}; {bound} below {amount(result.bound, 8)}"),
            ("Optimality", f"{PROOF[result.status]}, gap {result.gap:.1g} ({result.seconds:.2f} s)"),
            *[("", "the bound rests on HiGHS's branch and bound")] * result.by_highs,
        ]
        if result.curve:
            facts.append(("Count", _RULES[self.findings.count_rule]))
        if fixed := self.findings.fixed_cost:
            facts.append(("Fixed cost", f"{describe_cost(problem, fixed)} for each new one"))
        if result.existing:
            saving = change(result.value, service.before)
            facts.append(("Saving", f"{self.cost} {saving} against the existing alone"))
            if np.isfinite(service.before) and (yearly := format_yearly(problem, service.before - result.value)):
                facts.append(("", f"which is {yearly}{', before fixed costs' * bool(fixed)}"))
        if within := service.within:
            facts.append(("Demand", ", ".join(f"{share_reached(s)} within {length(problem, d)}" for d, s in within)))
        if problem.radius.any() and len(result.x) > 1:
            rows = self.list_borderline()
            whose = f"{customers(problem, rows, 5)} may be nearer another facility, within the radius"
            facts.append(("Borderline", whose if rows else "none: each keeps its facility anywhere within its radius"))
        return facts

    def list_borderline(self) -> list[int]:
        """The customers who may be nearer another facility, with the largest first."""
        rows = np.flatnonzero(self.service.borderline)
        return list(rows[np.argsort(-self.problem.weight_high[rows], kind="stable")].tolist())

    def document(self) -> dict[str, Any]:
        service = self.service
        served = {"names": service.names, "distance": service.distance, "borderline": service.borderline.nonzero()[0]}
        return super().document() | served

    def records(self) -> Iterator[Record]:
        yield from self._facilities()
        for point, served in zip(self.problem.points, self._served(), strict=True):
            yield Record("customer", locate_customer(self.problem, point), served)

    def _facilities(self) -> Iterator[Record]:
        result, service = self.result, self.service
        whole = costs(result.cost_interval) | fields(result, "value", "bound", "gap")
        for k, name in enumerate(service.names):
            own = {
                "name": name,
                "facility": None,
                "distance": None,
                "borderline": None,
                "existing": k < result.existing,
                "customers": service.customers[k],
                "load_low": result.load[k, 0],
                "load_high": result.load[k, 1],
                "mean_distance": service.mean[k],
                "greatest_distance": service.greatest[k],
            }
            yield Record("facility", result.x[k : k + 1], own | whole)

    def _served(self) -> Iterator[dict[str, Any]]:
        service = self.service
        columns = self.result.assignment.tolist(), service.distance.tolist(), service.borderline.tolist()
        for name, k, distance, doubtful in zip(customer_names(self.problem), *columns, strict=True):
            yield {"name": name, "facility": service.names[k], "distance": distance, "borderline": doubtful}

    def features(self) -> Iterator[Record]:
        """The lines come first, so that a GIS draws the points on top."""
        ends = np.stack([self.problem.points, self.result.x[self.result.assignment]], axis=1)
        for link, served in zip(ends, self._served(), strict=True):
            yield Record("link", link, served, path=True)
        yield from reversed(list(self.records()))

    def overlay(self) -> Overlay:
        result, names = self.result, self.service.names
        rows = {"existing": range(result.existing), "facility": range(result.existing, len(result.x))}
        marks = [Mark(kind, result.x[own], LABELS[kind], [names[k] for k in own], own) for kind, own in rows.items()]
        return Overlay(
            marks=[each for each in marks if len(each.x)],
            landmarks=False,
            zones=None,
            groups=result.assignment,
            hubs=result.x,
            ringed=self.list_borderline(),
            ringed_label="May be nearer another facility",
        )

    def panels(self) -> list[Panel]:
        past = self.findings.past
        return self._chart_counts() + ([chart_replays(self.problem, {self.heading: past.replays[0]})] if past else [])

    def _chart_counts(self) -> list[Panel]:
        if not (curve := self.result.curve):
            return []
        counts, values, bounds = np.array([[step.count, step.value, step.bound] for step in curve]).T
        lines = [
            Line(np.c_[counts, values], self.cost.capitalize()),
            Line(np.c_[counts, bounds], "Lower bound", "bound"),
        ]
        if self.findings.fixed_cost is not None:
            lines.append(
                Line(np.c_[counts, values := values + self.findings.fixed_cost * counts], "With fixed cost", "other")
            )
        picked = mark("chosen", np.array([self.count, values[counts == self.count][0]]), label="Picked count")
        return [
            Curve(x_axis="New facilities", y_axis=label_cost(self.problem), lines=lines, marks=[picked], counts=True)
        ]

    def sites(self) -> list[tuple[str, Array]]:
        old = self.result.existing
        return [
            (f"The site “{name}”", x) for name, x in zip(self.service.names[old:], self.result.x[old:], strict=True)
        ]

    def fits(self) -> bool:
        return (len(self.result.assignment), self.result.x.shape[1]) == self.problem.points.shape
