"""Figures and places as a person would say them. The closing section for analysts has the exact ones."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from robustloc.analyses.results import Status
from robustloc.arrays import Array
from robustloc.atlas.towns import find_town
from robustloc.display import money
from robustloc.display.report.content import Figure
from robustloc.display.wording import amount, distance_unit, nearest, percent, place, rough
from robustloc.model.problem import Problem, has_coordinates
from robustloc.studies.service import name_candidate

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SCALES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_IN_TOWN = {"km": 2.0, "mi": 1.5, "m": 2000.0}
_LONGEST_NAME = 70
_NO_BOUND = 0.5
"""With a gap of this much, the search has no bound that is worth stating."""


def round_figure(value: float, digits: int = 3) -> str:
    """Such as "13,900,000", for a table."""
    return amount(float(f"{value:.{digits}g}")) if math.isfinite(value) else "no route"


def say_figure(value: float, digits: int = 3) -> str:
    """Such as "13.9 million", for a sentence."""
    rounded = abs(float(f"{value:.{digits}g}"))
    scale, word = next((pair for pair in _SCALES if pair[0] <= rounded < 1000 * pair[0]), (1.0, ""))
    return f"{round_figure(value / scale, digits)} {word}".rstrip()


def say_money(problem: Problem, value: float) -> str:
    """Such as "13.9 million EUR"."""
    return f"{say_figure(value)} {problem.currency or ''}".rstrip()


def say_cost(problem: Problem, value: float) -> str:
    """Such as "13.9 million EUR per month"."""
    return f"{say_figure(value)} {money.cost_unit(problem)}".rstrip()


def say_length(problem: Problem, distance: float) -> str:
    return f"{round_figure(distance, 2 if distance < 100 else 3)} {distance_unit(problem)}".rstrip()


def say_share(share: float) -> str:
    """Such as "12%", "0.4%" or "under 0.1%". Only the whole is "100%"."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 0.1%" if 0 < share < 0.001 else f"{round_figure(100 * share, 1 if share < 0.01 else 2)}%"


def say_count(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def compare_costs(cost: float, base: float) -> str:
    """Such as "12% more", "0.4% less", "4 times as much" or "the same"."""
    if not math.isfinite(cost + base):
        return ""
    if abs(cost - base) <= 1e-6 * max(cost, base):
        return "the same"
    if cost >= 3 * base > 0:
        return f"{round_figure(cost / base, 2)} times as much"
    share = say_share(abs(cost / base - 1)).replace("under ", "<") if base else say_figure(cost)
    return f"{share} {'more' if cost > base else 'less'}"


def list_against(costs: Sequence[float], base: int) -> list[str]:
    """A column of costs. Each but the one in the row `base` has a second line, which compares it with that one."""
    changes = ["" if row == base else compare_costs(cost, costs[base]) for row, cost in enumerate(costs)]
    return [f"{round_figure(cost)}\n{change}".strip() for cost, change in zip(costs, changes, strict=True)]


def explain_costs(problem: Problem) -> str:
    """What the costs in a table are counted in."""
    unit, length = money.cost_unit(problem), distance_unit(problem) or "distance"
    if problem.currency:
        return f"Costs are in {unit}."
    return f"Costs are {'rate × ' * (problem.rate != 1)}demand × {length}{f', {unit}' * bool(unit)}."


def show_cost(problem: Problem, label: str, cost: float, *remarks: str) -> Figure:
    """A cost with its period and its yearly amount. Without a currency, it says what the cost is counted in."""
    unit, year = money.cost_unit(problem), money.count_periods_a_year(problem)
    if problem.currency:
        unit = unit.removeprefix(problem.currency).strip()
    elif problem.rate == 1:
        unit = f"demand × {distance_unit(problem) or 'distance'} {unit}".rstrip()
    yearly = f"{say_money(problem, cost * year)} a year" if year else ""
    return Figure(label, say_money(problem, cost), "\n".join(filter(None, [unit, yearly, *remarks])))


def show_saving(problem: Problem, cost: float, before: float, rival: str, remark: str = "") -> Figure:
    """What a `cost` saves against that of the `rival`, such as "today"."""
    if abs(cost - before) <= 1e-6 * before:
        return Figure(f"Saving against {rival}", "None", "it costs the same")
    label = f"Saving against {rival}" if cost < before else f"Extra cost against {rival}"
    share = say_share(abs(cost / before - 1)) if before else ""
    if share and not problem.currency:
        saved = show_cost(problem, label, abs(before - cost), remark)
        return Figure(label, share, f"{saved.value} {saved.note}")
    return show_cost(problem, label, abs(before - cost), share and f"{share} of {say_money(problem, before)}", remark)


def show_distance(problem: Problem, mean: float, before: float | None, rival: str) -> Figure:
    note = "weighted by demand" if before is None else f"{say_length(problem, before)} {rival}"
    return Figure("Average trip", say_length(problem, mean), note)


def describe_gap(gap: float, rivals: str, case: str = "") -> str:
    """What a relative gap proves of the `rivals`, such as "other choice of 4 sites", in a `case` if one is named."""
    if not gap < _NO_BOUND:
        return "The search ended too early to tell how much cheaper another choice could be."
    cheaper = f"cheaper {case}".rstrip()
    if gap <= 1e-8:
        return f"It is proven that no {rivals} is {cheaper}."
    step = 10.0 ** math.floor(math.log10(gap := max(gap, 0.001)))
    return f"It is proven that no {rivals} is more than {percent(step * math.ceil(gap / step - 1e-9))} {cheaper}."


def describe_doubt(status: Status) -> str:
    """The warning at the top of a page whose advice is not proven, or "" if it is."""
    if status == "optimal":
        return ""
    text = "The costs are true for the sites shown, but better sites may exist."
    return text + " Time ran out, so a longer run or a less busy machine may advise otherwise." * (
        status == "time_limit"
    )


def shorten_name(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def name_site(problem: Problem, x: Array) -> str:
    """Such as "at Alder Park, 12 km north of Kassel", where Alder Park is a candidate site."""
    name, near = shorten_name(name_candidate(problem, x)), locate_site(problem, x)
    return ", ".join(filter(None, [name and f"at {name}", near])) or f"at {place(problem, x)}"


def locate_site(problem: Problem, x: Array) -> str:
    """Such as "12 km north of Kassel", by a town on the globe and otherwise by a customer. It may be empty."""
    if problem.geographic and problem.unit:
        town, distance, azimuth, inside = find_town(x, problem.unit)
        if distance < _IN_TOWN.get(problem.unit, 1.0):
            return f"in {town}"
        town = f"central {town}" if inside else town
        return (
            f"{rough(distance if distance > 10 else round(distance))} {problem.unit} {_name_heading(azimuth)} of {town}"
        )
    if not has_coordinates(problem) or problem.points.shape[1] != 2 or not problem.names or not any(problem.names):
        return nearest(problem, x, candidates=False)
    steps = x - problem.points
    distances = np.where(list(map(bool, problem.names)), np.hypot(*steps.T), np.inf)
    name = shorten_name(problem.names[row := int(distances.argmin())])
    if distances[row] <= 1e-4 * np.ptp(problem.points, axis=0).max():
        return f"at {name}"
    return f"{rough(distances[row])} units {_name_heading(math.atan2(*steps[row]))} of {name}"


def _name_heading(azimuth: float) -> str:
    return _COMPASS[round(azimuth / (math.pi / 4)) % 8]
