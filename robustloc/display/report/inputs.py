"""The report's account of the data and the assumptions."""

from __future__ import annotations

from robustloc.display.presenters.summary import name_period
from robustloc.display.report.content import Topic
from robustloc.display.report.words import say_count, say_figure
from robustloc.display.wording import amount, distance_unit, span
from robustloc.model.problem import Problem, has_coordinates, matrix_of, scenarios_of
from robustloc.studies.recommendation import is_certain

_NORMS = {
    "l2": "Straight line",
    "l1": "Along the axes, as on a street grid (ℓ1 norm)",
    "linf": "The largest difference along any one axis (ℓ∞ norm)",
}


def describe_inputs(problem: Problem, description: str, assumptions: str) -> Topic:
    """`assumptions` are those of the kind of report."""
    text = f"Transport costs grow in proportion to demand and to distance. {assumptions}"
    if problem.points.shape[1] == 2 and not problem.geographic:
        text += " North stands for rising y, and east for rising x."
    if not is_certain(problem) and not scenarios_of(problem):
        text += (
            " In the worst case, every customer has its highest demand and lies as far away as it can, all at once. "
            "The best case is the opposite. They are limits, not forecasts, and hold as long as the stated ranges do."
        )
    return Topic("inputs", "What it rests on", [description, _list_facts(problem), text])


def _list_facts(problem: Problem) -> list[tuple[str, str]]:
    m, n = problem.points.shape
    where = (
        "by latitude and longitude" if problem.geographic else {1: "on a line", 2: "in the plane"}.get(n, f"in {n}-D")
    )
    low, high, radius = problem.weight_low.sum(), problem.weight_high.sum(), problem.radius
    lead = "as estimated"
    if scenarios := scenarios_of(problem):
        low, high = scenarios.totals.min(), scenarios.totals.max()
        lead = f"on average over {say_count(len(scenarios), name_period(problem))}"
    demand = f"between {say_figure(low)} and {say_figure(high)}" if low < high else "taken as certain"
    rate = f"{amount(problem.rate)} {problem.currency or ''}".rstrip()
    per = distance_unit(problem) or "unit of distance"
    reach = f"{span(radius.min(), radius.max())} {distance_unit(problem)}".strip()
    allowed = ", and ".join(part.describe(problem.unit) for part in problem.region) or "anywhere"
    return [
        ("Customers", f"{m:,}, {where if has_coordinates(problem) else 'by name'}"),
        ("Total demand", f"{say_figure(problem.weight.sum())} {lead}; {demand}"),
        ("Positions", f"Each within {reach} of its stated place" if radius.any() else "Taken as certain"),
        (
            "Distance",
            _describe_distance(problem) + f", times {amount(problem.detour)} for detours" * (problem.detour != 1),
        ),
        ("Rate", f"{rate} for each unit of demand and {per}" if problem.rate != 1 or problem.currency else ""),
        ("Allowed sites", allowed[:1].upper() + allowed[1:]),
    ]


def _describe_distance(problem: Problem) -> str:
    if matrix_of(problem):
        return f"By a table of routes{f', in {unit}' if (unit := distance_unit(problem)) else ''}"
    if not isinstance(problem.norm, str):
        words = f"Along {len(problem.norm.vertices):,} given directions, either way (block norm)"
    elif problem.unit and problem.norm == "l2":
        words = "The shortest way over the Earth"
    else:
        words = _NORMS.get(problem.norm, f"By the ℓ{problem.norm[1:]} norm")
        words = words if problem.points.shape[1] > 1 else "Along the line"
    return f"{words}, in {problem.unit or 'the unit of the coordinates'}"
