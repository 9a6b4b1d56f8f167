"""The study's numbers as the text of the report's tables. All of it is plain text, which the template escapes."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from robustloc.analyses.criteria.solution import Solution
from robustloc.analyses.frontier.curve import Choice
from robustloc.analyses.results import Status
from robustloc.model.problem import Problem, nominal_cost, space_of
from robustloc.presenters.summary import Table
from robustloc.presenters.zones import Zone, Zones
from robustloc.report.study import Study
from robustloc.wording import amount, change, digits_to_tell, nearest, place, rough

_CUSTOMERS = 10
_OUTCOMES: dict[Status, str] = {
    "optimal": "Proven",
    "time_limit": "Not proven: time ran out",
    "inaccurate": "Not proven",
}
_NORMS = {
    "l2": "Straight line (Euclidean norm)",
    "l1": "Along the axes, as on a street grid (ℓ1 norm)",
    "linf": "The largest difference along any one axis (ℓ∞ norm)",
}


class Difference(NamedTuple):
    """One cost at the recommended site against the nominal site. `sign` is that of their difference."""

    own: str
    nominal: str
    change: str
    sign: int


class Words:
    def __init__(self, study: Study) -> None:
        self._study, self._problem = study, study.problem
        own, plain = study.recommended, study.nominal
        self._pairs = {
            "worst": (own.cost_interval[1], plain.cost_interval[1]),
            "estimated": (nominal_cost(study.problem, own.x), plain.value),
            "best": (own.cost_interval[0], plain.cost_interval[0]),
        }
        costs = np.array([stop.cost_interval for stop in study.stops]).T
        steps = [max(digits_to_tell(*pair) - 1, 6) for column in costs for pair in pairwise(column)]
        self._digits = max([*steps, *(digits_to_tell(*pair) for pair in self._pairs.values())])

    def site(self, site: Solution | Choice) -> dict[str, str]:
        """A site, its costs, and how they compare with the recommended site's."""
        (best, worst), own = site.cost_interval, self._study.recommended.cost_interval
        return {
            "place": place(self._problem, site.x),
            "near": nearest(self._problem, site.x),
            "best": self._cost(best),
            "worst": self._cost(worst),
            "best_change": change(self._cleaned(best), self._cleaned(own[0])),
            "worst_change": change(worst, own[1]),
        }

    def stops(self) -> list[dict[str, str]]:
        return [self.site(stop) | {"optimism": amount(stop.optimism, 3)} for stop in self._study.stops]

    def differences(self) -> dict[str, Difference]:
        found = {}
        for name, pair in self._pairs.items():
            own, plain = map(self._cleaned, pair)
            words = change(own, plain)
            sign = 0 if words == change(own, own) else 1 if own > plain else -1
            found[name] = Difference(self._cost(own), self._cost(plain), words, sign)
        return found

    def apart(self) -> str:
        """The distance between the recommended and the nominal site; empty if they are one site."""
        own, plain = self._study.recommended.x, self._study.nominal.x
        plane = space_of(self._problem).flat(own)
        distance = float(plane.instance.norm.value((plane.inward(plain) - plane.inward(own))[:, None])[0])
        return self._length(distance, 3) if distance > 1e-6 * plane.instance.extent else ""

    def customers(self) -> dict[str, Any]:
        """The largest terms of f^R − f^L at the recommended site."""
        problem = self._problem
        d = space_of(problem).distances(self._study.recommended.x)
        parts = problem.weight_high * (d + problem.radius) - problem.weight_low * np.maximum(d - problem.radius, 0)
        top = [row for row in np.argsort(-parts, kind="stable")[:_CUSTOMERS] if parts[row] > 0]
        total = parts.sum()
        rows = [
            {
                "name": (problem.names and problem.names[row])
                or f"No. {row + 1}, at {place(problem, problem.points[row])}",
                "demand": _span(problem.weight_low[row], problem.weight_high[row]),
                "radius": self._length(problem.radius[row], 3),
                "distance": self._length(d[row], 3),
                "adds": amount(parts[row], 4),
                "share": _percent(parts[row] / total),
                "bar": round(float(100 * parts[row] / parts[top[0]]), 1),
            }
            for row in top
        ]
        from_demand = float((problem.weight_high - problem.weight_low) @ d / (total or 1.0))
        return {
            "rows": rows,
            "total": self._cost(total),
            "share": _percent(parts[top].sum() / (total or 1.0)),
            "all": len(top) == np.count_nonzero(parts > 0),
            "from_demand": _percent(from_demand),
            "from_place": _percent(max(round(1 - from_demand, 12), 0.0)),
        }

    def inputs(self) -> list[tuple[str, str]]:
        problem = self._problem
        m, n = problem.points.shape
        where = (
            "by latitude and longitude"
            if problem.geographic
            else {1: "on a line", 2: "in the plane"}.get(n, f"in {n}-D")
        )
        low, high, radius = problem.weight_low.sum(), problem.weight_high.sum(), problem.radius
        demand = f"between {amount(low)} and {amount(high)}" if low < high else "taken as certain"
        reach = f"{_span(radius.min(), radius.max())} {problem.unit or ''}".strip()
        allowed = ", and ".join(part.describe(problem.unit) for part in problem.region) or "anywhere"
        return [
            ("Customers", f"{m:,}, {where}"),
            ("Total demand", f"{amount(problem.weight.sum())} as estimated; {demand}"),
            ("Positions", f"Each within {reach} of its stated place" if radius.any() else "Taken as certain"),
            ("Distance", _distance(problem)),
            ("Allowed sites", allowed[:1].upper() + allowed[1:]),
        ]

    def proofs(self) -> list[tuple[str, str, str]]:
        """For each computation: what it was, its outcome, and the evidence."""
        study, traced = self._study, self._study.frontier
        rows = [
            (name, _OUTCOMES[found.status], _evidence(found))
            for name, found in (("Recommended site", study.recommended), ("Nominal site", study.nominal))
        ]
        error = "exact" if traced.exact else f"within {_percent(traced.error)} of each cost's range along it"
        sites = f"{len(traced.x):,} site{'s' * (len(traced.x) > 1)}"
        rows.append(("Frontier", _OUTCOMES[traced.status], f"{sites}; {error}."))
        if sets := study.sets:
            error = "exact" if sets.exact else f"within {_percent(sets.error)} of the data's extent"
            rows.append(("Efficient sites on the map", "Complete", f"For the picture only; {error}."))
        if projection := study.recommended.projection or (sets and sets.projection):
            scope = "Every figure rests" if study.recommended.projection else "Only the drawn efficient sites rest"
            words = f"{scope} on one map, {projection.name}, which stretches lengths by at most"
            rows.append(("Map projection", "", f"{words} {_percent(projection.distortion)}."))
        return rows

    def _cleaned(self, cost: float) -> float:
        """A cost that is rounding beside the worst case is 0."""
        return cost if cost > 1e-11 * self._study.recommended.cost_interval[1] else 0.0

    def _cost(self, cost: float) -> str:
        return amount(self._cleaned(cost), self._digits)

    def _length(self, length: float, digits: int = 6) -> str:
        return f"{amount(length, digits)} {self._problem.unit or ''}".strip()


def zone_table(zones: Zones) -> Table | None:
    """How far each zone extends."""
    if not (found := list(zones)):
        return None
    unit = found[0].unit
    rows = [
        [f"{zone.percent}%", *(f"{rough(side)} {unit or ''}".strip() for side in zone.size), _size(zone)]
        for zone in found
    ]
    sides = ["West to east", "South to north"] if unit else ["Along x", "Along y"]
    return Table([f"{zones.cost.capitalize()} higher by at most", *sides, "Size"], rows)


def _size(zone: Zone) -> str:
    dimension, count = zone.parts
    if dimension == 2:
        return rough(zone.area) + (f" {zone.unit}²" if zone.unit else "") + f" in {count:,} parts" * (count > 1)
    return f"{count:,} {'line' if dimension else 'site'}{'s' * (count > 1)}"


def _distance(problem: Problem) -> str:
    if not isinstance(problem.norm, str):
        words = f"Along {len(problem.norm.vertices):,} given directions, either way (block norm)"
    elif problem.unit and problem.norm == "l2":
        words = "The shortest way over the Earth (WGS84)"
    else:
        words = _NORMS.get(problem.norm, f"By the ℓ{problem.norm[1:]} norm")
        words = words if problem.points.shape[1] > 1 else "Along the line"
    return f"{words}, in {problem.unit or 'the unit of the coordinates'}"


def _evidence(found: Solution) -> str:
    bound = amount(found.bound, 10) if found.bound > 0 else "0"
    gap = f"{found.gap:.1g}" if math.isfinite(found.gap) else "unknown"
    return f"It scores {amount(found.value, 10)}, and no allowed site can score below {bound}: a relative gap of {gap}."


def _span(low: float, high: float) -> str:
    return amount(low, 4) if low == high else f"{amount(low, 4)} to {amount(high, 4)}"


def _percent(share: float) -> str:
    return f"{amount(100 * share, 2)}%"
