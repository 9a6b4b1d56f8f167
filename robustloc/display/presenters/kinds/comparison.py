"""The sites of all criteria side by side."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from robustloc.analyses.regret.result import Comparison, Row
from robustloc.analyses.results import Recommendation
from robustloc.arrays import Array
from robustloc.display.money import label_cost
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import LABELS, Bars, Basis, Mark, Overlay, Panel, mark
from robustloc.display.presenters.kinds.recommendation import RECOMMENDED, describe_advice, mark_advice, record_advice
from robustloc.display.presenters.kinds.regret import DRIVERS, describe_drivers
from robustloc.display.presenters.past import chart_replays, describe_changes, describe_year, excuse_hindsight
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import NO_UNCERTAINTY, PROOF, Facts, Part, Summary, Table, name_period
from robustloc.display.wording import amount, digits_to_tell, nearest, percent, place
from robustloc.model.criteria import NOMINAL
from robustloc.studies.findings import clean_regret
from robustloc.studies.past import Past
from robustloc.studies.recommendation import is_certain

NAMES = {
    "nominal": "Nominal",
    "minimax": "Minimax",
    "best-case": "Best case",
    "regret": "Least regret",
    "given": "Yours",
}
_RANGES = "Within the ranges, where every customer may be at its lowest or highest at once:"
_MEANING = (
    "A site's regret is how much more it costs than the site that hindsight would pick. The share is of the lowest "
    "nominal cost."
)


class ComparisonPresenter(Presenter[Comparison]):
    presents, kind = Comparison, "comparison"

    @property
    def names(self) -> list[str]:
        """The name of each row. Several sites of the user's are numbered in the order given."""
        names = [NAMES[row.criterion] for row in self.result.rows if row.criterion != "given"]
        given = len(self.result.rows) - len(names)
        return names + [NAMES["given"] + f" {k + 1}" * (given > 1) for k in range(given)]

    @property
    def separate_advice(self) -> Recommendation | None:
        """The advice if it rests on scenarios. Then it is shown beside the rows, which rest on the ranges."""
        advice = self.result.recommended
        return advice if advice and advice.over == "scenarios" else None

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        facts: Facts = []
        if is_certain(problem):
            facts.append(NO_UNCERTAINTY)
        elif self.findings.in_proportion:
            facts.append(("Same site", "minimax is the nominal site, because all ranges are in proportion"))
        for row in self.findings.forbidden:
            facts.append((self.names[row], "is not an allowed site, so it may beat the best of those"))
        if named := describe_drivers(problem, self.findings.drivers):
            facts.append(("Drivers", named))
        facts.append(("Optimality", f"{PROOF[result.status]} ({result.seconds:.2f} s)"))
        parts: list[Part] = [describe_advice(problem, result.recommended) if result.recommended else []]
        if past := self.findings.past:
            yearly = describe_year(problem, past.replays[0].costs.mean(), "at the recommended site")
            remarks = [*yearly, *excuse_hindsight(past), *describe_changes(problem, past)]
            parts += [self._tabulate_past(past), remarks, self.places(), _RANGES]
        else:
            parts.append(self.places())
            facts[:0] = describe_year(
                problem, min(row.nominal_cost for row in result.rows), "is the least nominal cost"
            )
        return Summary("Comparison of sites", [*parts, self.figures(), _MEANING, facts])

    def _tabulate_past(self, past: Past) -> Table:
        """What each site would have cost in the real scenarios. Advice for recent demand shows in the last third."""
        period, first = name_period(self.problem), past.replays[0]
        rows: list[list[str]] = []
        last = len(first.names) // 3 if self.separate_advice and self.separate_advice.criterion == "recent" else 0
        base = first.costs[-last:].mean()  # with no last third, this slice is all the periods
        for name, replay in zip(["Recommended", *self.names], past.replays, strict=True):
            costs, regrets = replay.costs, replay.regrets
            means = [amount(costs.mean(), 5), *[amount(costs[-last:].mean(), 5)] * bool(last)]
            excess = f"{round(100 * (costs[-last:].mean() / base - 1), 1) + 0.0:+,.1f}%" if rows and base else ""
            figures = [amount(costs.min(), 4), amount(costs.max(), 4)]
            figures += [] if regrets is None else [amount(clean_regret(regrets.max(), (0, costs.max())), 4)]
            rows.append([name, *means, excess, *figures])
        header = ["", f"Mean {period}", *[f"Last {last:,}"] * bool(last), "", "Cheapest", "Costliest", "Worst regret"]
        return Table(header[: len(rows[0])], rows)

    def places(self) -> Table:
        named = zip(self.names, self.result.rows, strict=True)
        rows = [[name, place(self.problem, row.x), nearest(self.problem, row.x)] for name, row in named]
        width = 3 if any(row[2] for row in rows) else 2
        return Table(["", "Site", ""][:width], [row[:width] for row in rows], width)

    def figures(self) -> Table:
        rows = self.result.rows
        columns = [[row.nominal_cost for row in rows], *([row.cost_interval[k] for row in rows] for k in (0, 1))]
        digits, noise = min(max(digits_to_tell(*column) for column in columns), 7), 1e-11 * max(columns[2])
        cells = [
            [name, *(amount(cost * (cost > noise), digits) for cost in own), *self.regret(row)]
            for name, row, *own in zip(self.names, rows, *columns, strict=True)
        ]
        return Table(["", "Nominal cost", "Best case", "Worst case", "Worst regret", "Share"], cells)

    def regret(self, row: Row) -> tuple[str, str]:
        """The regret and its share, or where it is not proven, what is known of them."""
        ends = [clean_regret(value, row.cost_interval) for value in (row.regret_bound, row.regret)]
        ends = ends[1:] if row.status == "optimal" else ends
        shares = [end / row.regret * row.regret_percent / 100 if end and row.regret_percent else 0.0 for end in ends]
        return (
            " to ".join(dict.fromkeys(amount(end, 4) for end in ends)),
            "" if row.regret_percent is None else " to ".join(dict.fromkeys(percent(share, 3) for share in shares)),
        )

    def records(self) -> Iterator[Record]:
        for row in self.result.rows:
            figures = {"criterion": row.criterion, "nominal_cost": row.nominal_cost} | costs(row.cost_interval)
            yield Record("site", row.x[None], figures | fields(row, "regret", "regret_bound", "regret_percent"))
        if advice := self.separate_advice:
            yield record_advice("recommended", advice)

    def overlay(self) -> Overlay:
        rows, advice = self.result.rows, self.separate_advice
        marks = [mark(self._choose_symbol(row), row.x, label=LABELS[_kind(row)]) for row in rows[:4]]
        if len(rows) > 5:
            marks.append(Mark("given", np.array([row.x for row in rows[4:]]), "Your sites", self.names[4:]))
        elif rows[4:]:
            marks.append(mark("given", rows[4].x))
        zones = Basis(x=rows[3].x, relative=True)
        return Overlay(
            marks=marks + ([mark_advice(advice)] if advice else []),
            zones=Basis(NOMINAL, advice.x, relative=advice.criterion != NOMINAL.name) if advice else zones,
            ringed=self.findings.drivers.rows,
            ringed_label=DRIVERS,
        )

    def panels(self) -> list[Panel]:
        rows = self.result.rows
        if past := self.findings.past:
            given = dict(zip(self.names[4:], past.replays[5:], strict=True))
            return [chart_replays(self.problem, {RECOMMENDED: past.replays[0]} | given)]
        labels, kinds = self.names, list(map(self._choose_symbol, rows))
        low, high = ([row.cost_interval[side] for row in rows] for side in (0, 1))
        ranges = Bars(
            axis=label_cost(self.problem, "Cost, from best case to worst case"),
            labels=labels,
            kinds=kinds,
            low=low,
            high=high,
            ticks=[row.nominal_cost for row in rows],
            ticks_label="Nominal cost",
        )
        regrets = [clean_regret(row.regret, row.cost_interval) for row in rows]
        texts = [self.regret(row)[1] for row in rows]
        return [
            ranges,
            Bars(axis=label_cost(self.problem, "Worst regret"), labels=labels, kinds=kinds, high=regrets, texts=texts),
        ]

    def sites(self) -> list[tuple[str, Array]]:
        words = {"regret": "The least-regret site", "given": "Your site"}
        rows = sorted(self.result.rows, key=lambda row: row.criterion != "regret")
        first = [("The recommended site", advice.x)] if (advice := self.separate_advice) else []
        return first + [(words.get(row.criterion, f"The {row.criterion} site"), row.x) for row in rows]

    def _choose_symbol(self, row: Row) -> str:
        """The star of the least-regret site goes to the recommended one, if that is another."""
        return "knee" if row.criterion == "regret" and self.separate_advice else _kind(row)

    def fits(self) -> bool:
        least = self.result.least_regret  # a loaded comparison has none
        return super().fits() and (not least or least.scenario.points.shape == self.problem.points.shape)


def _kind(row: Row) -> str:
    return row.criterion.replace("-", "_")
