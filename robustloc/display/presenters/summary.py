"""A result as a few lines for a person, and the phrases that all summaries share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from robustloc.analyses.results import Interval, Result
from robustloc.arrays import Array
from robustloc.display.money import cost_unit, format_money
from robustloc.display.wording import amount, distance_unit, nearest, place
from robustloc.geometry.regions import Sites
from robustloc.model.problem import Problem, matrix_of, scenarios_of

Facts = list[tuple[str, str]]
"""Labels and their texts. An empty label continues the fact above, and an empty pair is a blank line."""
PROOF = {
    "optimal": "proven",
    "unverified": "by the solver's word, not verified",
    "inaccurate": "NOT proven",
    "time_limit": "NOT proven, out of time",
}
NO_UNCERTAINTY = ("Uncertainty", "none is given; add some with --history, --radius or --weight-spread")
_MOST_NAMES = 8


class Table(NamedTuple):
    """The first `left` columns are words, and the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1


Part = Facts | Table | str


@dataclass(frozen=True)
class Summary:
    """Under the `heading` come the `parts` in order: facts, tables and paragraphs, with a blank line between."""

    heading: str
    parts: Sequence[Part]


def about(problem: Problem) -> str:
    """The line under every heading."""
    m, n = problem.points.shape
    norm = f"{problem.norm} norm" if isinstance(problem.norm, str) else "block norm"
    where = f"{n}-D, {norm}"
    if problem.geographic:
        where = f"{'geodesic distances' if problem.norm == 'l2' else norm} in {problem.unit}"
    if matrix_of(problem):
        where = f"a table of distances{f' in {unit}' if (unit := distance_unit(problem)) else ''}"
    where += f", times {amount(problem.detour)}" * (problem.detour != 1)
    if problem.region and not matrix_of(problem):
        listed = any(isinstance(part, Sites) for part in problem.region)
        where += ", among candidates" if listed else ", within a region"
    text = f"{m:,} demand point{'s' * (m > 1)}, {where}"
    if scenarios := scenarios_of(problem):
        period = name_period(problem)
        text += f"; {len(scenarios):,} {period}{'s' * (len(scenarios) > 1)}"
    if unit := cost_unit(problem):
        text += f"{',' if scenarios else ';'} costs {'in ' * bool(problem.currency)}{unit}"
    return text


def name_period(problem: Problem) -> str:
    """What one scenario is called: "month" or the like in a history, and "scenario" among named futures."""
    scenarios = scenarios_of(problem)
    return (scenarios.period or "period") if scenarios and scenarios.history else "scenario"


def caveats(result: Result) -> Facts:
    """The facts that end every summary."""
    if not result.projection:
        return []
    distortion = amount(100 * result.projection.distortion, 2)
    return [("Projection", f"{result.projection.name}; lengths are off by at most {distortion}%")]


def site(problem: Problem, x: Array) -> str:
    """Such as "lat 51.3, lon 9.5, 12 km from Kassel"."""
    return ", ".join(filter(None, [place(problem, x), nearest(problem, x)]))


def cost_range(problem: Problem, costs: Interval, digits: int) -> str:
    return f"{format_money(problem, costs[0], digits)} at best, {format_money(problem, costs[1], digits)} at worst"


def customers(problem: Problem, rows: Sequence[int], most: int = _MOST_NAMES) -> str:
    """Such as "Kassel, Bonn and 3 more"."""
    names = [name_customer(problem, row) for row in rows[:most]]
    return join_words(names + [f"{len(rows) - most:,} more"] * (len(rows) > most))


def name_customer(problem: Problem, row: int) -> str:
    """Its name, with its place if another customer has that name too. Failing those, its row counted from 1."""
    if not problem.names or not (name := problem.names[row]):
        return f"customer {row + 1}"
    if problem.names.count(name) == 1:
        return name
    twins = problem.points[[other == name for other in problem.names]]
    apart = (twins == problem.points[row]).all(axis=1).sum() == 1
    return f"{name} ({place(problem, problem.points[row]).strip('()') if apart else f'customer {row + 1}'})"


def join_words(words: Sequence[str]) -> str:
    mark = "; " if any("," in word for word in words if not word.endswith(" more")) else ", "
    return " and ".join(filter(None, [mark.join(words[:-1]), *words[-1:]]))
