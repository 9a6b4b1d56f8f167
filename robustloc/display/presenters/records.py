"""Flat records, from which both the rows of a CSV file and the features of a GeoJSON file are made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from robustloc.analyses.results import Scenario
from robustloc.arrays import Array
from robustloc.model.problem import Problem, has_coordinates
from robustloc.studies.service import name_candidate

_SITE_ROLES = ("site", "recommended", "hindsight", "better")


class Record(NamedTuple):
    """A point, a segment or a convex piece as (k, n) `vertices`, or with `path` an open line through them.

    In GeoJSON a Shapely `shape` may stand in their place. With neither, the record stands for every feasible site.
    `properties` are numbers, text, truth values or None.
    """

    role: str
    vertices: Array | None
    properties: dict[str, Any]
    path: bool = False
    shape: Any = None


class Rows(NamedTuple):
    header: Sequence[str]
    cells: Iterable[Iterable[Any]]


def coordinate_names(problem: Problem) -> list[str]:
    """The names of a site's coordinates, in its order."""
    n = problem.points.shape[1]
    if problem.geographic:
        return ["lon", "lat"]
    if not has_coordinates(problem):
        return ["site"]
    return list("xyz"[:n]) if n <= 3 else [f"x{j}" for j in range(1, n + 1)]


def customer_names(problem: Problem) -> Sequence[str]:
    """The customers' names or, if they have none, their row numbers from 1."""
    return problem.names or [str(row) for row in range(1, len(problem.points) + 1)]


def locate_customer(problem: Problem, point: Array) -> Array | None:
    """The vertices of a customer's record. Without coordinates it has none, since its point is only a placeholder."""
    return point[None] if has_coordinates(problem) else None


def fields(result: Any, *names: str) -> dict[str, Any]:
    """These fields of a result and its status, as properties."""
    return {name: getattr(result, name) for name in (*names, "status")}


def costs(interval: Any) -> dict[str, Any]:
    return {"best_case": interval[0], "worst_case": interval[1]}


def scenario_records(problem: Problem, scenario: Scenario) -> Iterator[Record]:
    for name, point, weight in zip(customer_names(problem), scenario.points, scenario.weights, strict=True):
        yield Record("scenario", locate_customer(problem, point), {"name": name, "weight": weight})


def name_candidates(records: Iterable[Record], problem: Problem) -> list[Record]:
    """The records, in which each single site that is a named candidate has that name as `candidate`."""

    def add_name(record: Record) -> Record:
        if record.role not in _SITE_ROLES or record.vertices is None or len(record.vertices) > 1:
            return record
        name = name_candidate(problem, record.vertices[0])
        return record._replace(properties=record.properties | {"candidate": name}) if name else record

    return list(map(add_name, records) if problem.region else records)


def tabulate_records(records: Iterable[Record], problem: Problem) -> Rows:
    """One row for each vertex of each record."""
    axes, found = coordinate_names(problem), name_candidates(records, problem)
    if not has_coordinates(problem):
        found = [_name_site(problem, record) for record in found]
    keys = list(dict.fromkeys(key for record in found for key in record.properties if key not in axes))
    cells = (
        [record.role, *place, *map(record.properties.get, keys)]
        for record in found
        for place in ([[None] * len(axes)] if record.vertices is None else record.vertices.tolist())
    )
    return Rows(["role", *axes, *keys], cells)


def _name_site(problem: Problem, record: Record) -> Record:
    """Without coordinates a site is only its number in the table of distances, so its record gets its name too."""
    if record.vertices is None:
        return record
    named = {"name": name_candidate(problem, record.vertices[0]) or None, **record.properties}
    return record._replace(vertices=record.vertices.astype(int), properties=named)
