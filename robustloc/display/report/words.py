"""The study's numbers as the text of the report's tables. All of it is plain text, which the template escapes."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from robustloc.analyses.frontier.result import Choice
from robustloc.arrays import Array
from robustloc.display.presenters.kinds.comparison import ComparisonPresenter
from robustloc.display.presenters.summary import Table, name_customer
from robustloc.display.wording import (
    amount,
    change,
    digits_to_tell,
    distance_unit,
    nearest,
    percent,
    place,
    rough,
    span,
)
from robustloc.model.problem import has_coordinates, matrix_of, nominal_cost, space_of
from robustloc.studies.decision import SiteStudy
from robustloc.studies.findings import clean_regret
from robustloc.studies.zones import Zone, ZoneMap

_CUSTOMERS = 10
_WORTH_SAYING = 1.005
"""Another site's regret is named if it is so many times the least."""


class Words:
    def __init__(self, study: SiteStudy) -> None:
        self._study, self._problem = study, study.problem
        costs = np.array([stop.cost_interval for stop in study.stops if not math.isnan(stop.optimism)]).reshape(-1, 2)
        self._digits = max([6, *(digits_to_tell(*pair) - 1 for column in costs.T for pair in pairwise(column))])

    def _stop(self, stop: Choice) -> dict[str, str]:
        """A site, its costs, and how they compare with the recommended site's."""
        (best, worst), own = stop.cost_interval, self._study.recommended.cost_interval
        return {
            "which": "recommended" if math.isnan(stop.optimism) else f"optimism {amount(stop.optimism, 3)}",
            "place": place(self._problem, stop.x),
            "near": nearest(self._problem, stop.x),
            "best": self._cost(best),
            "worst": self._cost(worst),
            "best_change": change(self._clean_cost(best), self._clean_cost(own[0])),
            "worst_change": change(worst, own[1]),
        }

    def stops(self) -> list[dict[str, str]]:
        return list(map(self._stop, self._study.stops))

    def differences(self, x: Array) -> dict[str, str]:
        """What the recommended site costs against the site x."""
        problem, own = self._problem, self._study.recommended
        pairs = {
            "worst": (own.cost_interval[1], problem.cost_interval(x)[1]),
            "estimated": (nominal_cost(problem, own.x), nominal_cost(problem, x)),
        }
        return {name: change(*map(self._clean_cost, pair)) for name, pair in pairs.items()}

    def regrets(self) -> dict[str, str]:
        """The least regret as an amount ("most") and a share ("own"), and what clearly worse sites' reach."""
        if not self._study.comparison:
            return {}
        rows = {row.criterion: row for row in self._study.comparison.rows}
        least, base = clean_regret(rows["regret"].regret, rows["regret"].cost_interval), self._study.nominal.value
        known = {name: clean_regret(row.regret_bound, row.cost_interval) for name, row in rows.items()}
        shown = {"own": least} | {name: value for name, value in known.items() if value > _WORTH_SAYING * least}
        if (rows["minimax"].x == rows["nominal"].x).all():
            shown.pop("minimax", None)
        words = {
            name: percent(value / base, 3) if self._clean_cost(base) else amount(value, 4)
            for name, value in shown.items()
        }
        words = {name: words[name] if shown.get(name) else "" for name in ("own", "nominal", "minimax")}
        return words | {"most": amount(least, 4) if least else ""}

    def comparison(self) -> tuple[Table | None, int | None]:
        """The table, and the row of the recommended site if it has one."""
        study = self._study
        if not study.comparison:
            return None, None
        (header, cells, _), rows = ComparisonPresenter(self._problem, study.comparison).figures(), study.comparison.rows
        cells = [
            [own[0], nearest(self._problem, row.x) or place(self._problem, row.x), *own[1:]]
            for row, own in zip(rows, cells, strict=True)
        ]
        name = study.advice.criterion
        if (name, study.advice.over) == ("regret", "scenarios"):  # the table's regret is over the ranges
            name = ""
        chosen = next((k for k, row in enumerate(rows) if row.criterion == name), None)
        return Table(["", "Site", *header[1:-1], "Regret, in %"], cells, 2), chosen

    def apart(self) -> str:
        """The distance between the recommended and the nominal site; empty if they are one site."""
        own, plain = self._study.recommended.x, self._study.nominal.x
        if not has_coordinates(self._problem):
            return "" if np.array_equal(own, plain) else "some way"
        straight = self._problem.replace(distances=None) if matrix_of(self._problem) else self._problem
        plane = space_of(straight).flat(own)
        distance = float(plane.instance.norm.value((plane.inward(plain) - plane.inward(own))[:, None])[0])
        length = f"{amount(distance, 3)} {straight.unit or ''}".strip()
        return length if distance > 1e-6 * plane.instance.extent else ""

    def customers(self) -> dict[str, Any]:
        """The largest terms of f^R − f^L at the recommended site."""
        problem = self._problem
        d = space_of(problem).distances(self._study.recommended.x)
        parts = problem.weight_high * (d + problem.radius) - problem.weight_low * np.maximum(d - problem.radius, 0)
        top = [row for row in np.argsort(-parts, kind="stable")[:_CUSTOMERS] if parts[row] > 0]
        total = parts.sum()
        rows = [
            {
                "name": (problem.names and problem.names[row] and name_customer(problem, row))
                or f"No. {row + 1}, at {place(problem, problem.points[row])}",
                "demand": span(problem.weight_low[row], problem.weight_high[row]),
                "radius": self._length(problem.radius[row], 3),
                "distance": self._length(d[row], 3),
                "adds": amount(parts[row], 4),
                "share": percent(parts[row] / total),
                "bar": round(float(100 * parts[row] / parts[top[0]]), 1),
            }
            for row in top
        ]
        from_demand = float((problem.weight_high - problem.weight_low) @ d / (total or 1.0))
        return {
            "rows": rows,
            "total": self._cost(total),
            "share": percent(parts[top].sum() / (total or 1.0)),
            "all": len(top) == np.count_nonzero(parts > 0),
            "from_demand": percent(from_demand),
            "from_place": percent(max(round(1 - from_demand, 12), 0.0)),
        }

    def _clean_cost(self, cost: float) -> float:
        """A cost that is rounding beside the worst case is 0."""
        return cost if cost > 1e-11 * self._study.recommended.cost_interval[1] else 0.0

    def _cost(self, cost: float) -> str:
        return amount(self._clean_cost(cost), self._digits)

    def _length(self, length: float, digits: int = 6) -> str:
        return f"{amount(length, digits)} {distance_unit(self._problem)}".strip()


def tabulate_zones(zones: ZoneMap) -> Table:
    """How far each zone extends."""
    found = zones.zones
    unit = found[0].unit
    rows = [
        [f"{zone.percent}%", *(f"{rough(side)} {unit or ''}".strip() for side in zone.size), _describe_size(zone)]
        for zone in found
    ]
    sides = ["West to east", "South to north"] if unit else ["Along x", "Along y"]
    return Table([f"{zones.cost.capitalize()} higher by at most", *sides, "Size"], rows)


def _describe_size(zone: Zone) -> str:
    dimension, count = zone.parts
    if dimension == 2:
        return rough(zone.area) + (f" {zone.unit}²" if zone.unit else "") + f" in {count:,} parts" * (count > 1)
    return f"{count:,} {'line' if dimension else 'site'}{'s' * (count > 1)}"
