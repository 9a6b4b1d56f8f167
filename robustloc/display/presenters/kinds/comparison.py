"""The sites of all criteria side by side."""

from __future__ import annotations

from collections.abc import Iterator

from robustloc.analyses.regret.result import Comparison, Row
from robustloc.arrays import Array
from robustloc.display.presenters.base import Presenter
from robustloc.display.presenters.drawing import Bars, Basis, Overlay, Panel, mark
from robustloc.display.presenters.kinds.regret import DRIVERS, describe_drivers
from robustloc.display.presenters.records import Record, costs, fields
from robustloc.display.presenters.summary import NO_UNCERTAINTY, PROOF, Facts, Summary, Table
from robustloc.display.wording import amount, digits_to_tell, nearest, percent, place
from robustloc.studies.findings import clean_regret
from robustloc.studies.recommendation import is_certain

NAMES = {
    "nominal": "Nominal",
    "minimax": "Minimax",
    "best-case": "Best case",
    "regret": "Least regret",
    "given": "Yours",
}
_MEANING = (
    "A site's regret is how much more it costs than the site that hindsight would pick. The share is of the lowest "
    "nominal cost."
)


class ComparisonPresenter(Presenter[Comparison]):
    presents, kind = Comparison, "comparison"

    def summary(self) -> Summary:
        problem, result = self.problem, self.result
        facts: Facts = []
        if is_certain(problem):
            facts.append(NO_UNCERTAINTY)
        elif self.findings.in_proportion:
            facts.append(("Same site", "minimax is the nominal site, because all ranges are in proportion"))
        if self.findings.forbidden:
            facts.append(("Yours", "is not an allowed site, so it may beat the best of those"))
        if named := describe_drivers(problem, self.findings.drivers):
            facts.append(("Drivers", named))
        facts.append(("Optimality", f"{PROOF[result.status]} ({result.seconds:.2f} s)"))
        return Summary("Comparison of sites", [self.places(), self.figures(), _MEANING, facts])

    def places(self) -> Table:
        rows = [[NAMES[r.criterion], place(self.problem, r.x), nearest(self.problem, r.x)] for r in self.result.rows]
        width = 3 if any(row[2] for row in rows) else 2
        return Table(["", "Site", ""][:width], [row[:width] for row in rows], width)

    def figures(self) -> Table:
        rows = self.result.rows
        columns = [[row.nominal_cost for row in rows], *([row.cost_interval[k] for row in rows] for k in (0, 1))]
        digits, noise = min(max(digits_to_tell(*column) for column in columns), 7), 1e-11 * max(columns[2])
        cells = [
            [NAMES[row.criterion], *(amount(cost * (cost > noise), digits) for cost in own), *self.regret(row)]
            for row, *own in zip(rows, *columns, strict=True)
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

    def overlay(self) -> Overlay:
        return Overlay(
            marks=[mark(_kind(row), row.x) for row in self.result.rows],
            zones=Basis(x=self.result.least_regret.x, relative=True),
            ringed=self.findings.drivers.rows,
            ringed_label=DRIVERS,
        )

    def panels(self) -> list[Panel]:
        rows = self.result.rows
        labels, kinds = [NAMES[row.criterion] for row in rows], list(map(_kind, rows))
        low, high = ([row.cost_interval[side] for row in rows] for side in (0, 1))
        ranges = Bars(
            axis="Cost, from best case to worst case",
            labels=labels,
            kinds=kinds,
            low=low,
            high=high,
            ticks=[row.nominal_cost for row in rows],
            ticks_label="Nominal cost",
        )
        regrets = [clean_regret(row.regret, row.cost_interval) for row in rows]
        texts = [self.regret(row)[1] for row in rows]
        return [ranges, Bars(axis="Worst regret", labels=labels, kinds=kinds, high=regrets, texts=texts)]

    def sites(self) -> list[tuple[str, Array]]:
        words = {"regret": "The least-regret site", "given": "Your site"}
        rows = sorted(self.result.rows, key=lambda row: row.criterion != "regret")
        return [(words.get(row.criterion, f"The {row.criterion} site"), row.x) for row in rows]

    def fits(self) -> bool:
        return super().fits() and self.result.least_regret.scenario.points.shape == self.problem.points.shape


def _kind(row: Row) -> str:
    return row.criterion.replace("-", "_")
