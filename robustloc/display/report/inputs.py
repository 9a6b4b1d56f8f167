"""The report's account of the data and the assumptions."""

from __future__ import annotations

from collections.abc import Sequence

from robustloc.display.report.page import Section
from robustloc.display.wording import amount, distance_unit, span
from robustloc.model.problem import Problem, has_coordinates, matrix_of
from robustloc.studies.recommendation import is_certain

_NORMS = {
    "l2": "Straight line (Euclidean norm)",
    "l1": "Along the axes, as on a street grid (ℓ1 norm)",
    "linf": "The largest difference along any one axis (ℓ∞ norm)",
}


def section(problem: Problem, description: str, notes: Sequence[str], *, several: bool = False) -> Section:
    values = {"description": description, "notes": notes, "several": several, "certain": is_certain(problem)}
    return Section("inputs", values | {"inputs": _list_facts(problem)})


def _list_facts(problem: Problem) -> list[tuple[str, str]]:
    m, n = problem.points.shape
    where = (
        "by latitude and longitude" if problem.geographic else {1: "on a line", 2: "in the plane"}.get(n, f"in {n}-D")
    )
    low, high, radius = problem.weight_low.sum(), problem.weight_high.sum(), problem.radius
    demand = f"between {amount(low)} and {amount(high)}" if low < high else "taken as certain"
    reach = f"{span(radius.min(), radius.max())} {distance_unit(problem)}".strip()
    allowed = ", and ".join(part.describe(problem.unit) for part in problem.region) or "anywhere"
    return [
        ("Customers", f"{m:,}, {where if has_coordinates(problem) else 'by name'}"),
        ("Total demand", f"{amount(problem.weight.sum())} as estimated; {demand}"),
        ("Positions", f"Each within {reach} of its stated place" if radius.any() else "Taken as certain"),
        ("Distance", _describe_distance(problem)),
        ("Allowed sites", allowed[:1].upper() + allowed[1:]),
    ]


def _describe_distance(problem: Problem) -> str:
    if matrix_of(problem):
        return f"By a table of routes{f', in {unit}' if (unit := distance_unit(problem)) else ''}"
    if not isinstance(problem.norm, str):
        words = f"Along {len(problem.norm.vertices):,} given directions, either way (block norm)"
    elif problem.unit and problem.norm == "l2":
        words = "The shortest way over the Earth (WGS84)"
    else:
        words = _NORMS.get(problem.norm, f"By the ℓ{problem.norm[1:]} norm")
        words = words if problem.points.shape[1] > 1 else "Along the line"
    return f"{words}, in {problem.unit or 'the unit of the coordinates'}"
