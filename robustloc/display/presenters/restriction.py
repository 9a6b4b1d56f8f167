"""What a region costs against the free optimum, and how the best candidate sites rank."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from robustloc.analyses.regret.calls import regret
from robustloc.analyses.regret.result import Regret
from robustloc.arrays import Array
from robustloc.display.presenters.asides import aside
from robustloc.display.presenters.drawing import COSTS
from robustloc.display.presenters.summary import Facts, Part, Table
from robustloc.display.wording import amount, change, digits_to_tell, nearest, percent, place
from robustloc.errors import AccuracyWarning
from robustloc.geometry.regions import Sites
from robustloc.model.problem import Problem, confined, space_of
from robustloc.solvers.context import Context

RANKED = 5
_MOST_PAIRS = 20_000_000
"""Ranking by regret measures from each candidate to each customer, again and again."""
_SAME = 1e-7
"""Two solves that are each proven to 1e-8 have not been shown to differ by less than this share."""


class Found(NamedTuple):
    x: Array
    value: float
    proven: bool


class Objective(NamedTuple):
    """A cost in words, and what minimises it for a problem within some seconds."""

    words: str
    best: Callable[[Problem, float], Found]


def cost(optimism: float | None, budget: float | None = None) -> Objective:
    def best(problem: Problem, seconds: float) -> Found:
        found = aside(problem, optimism, seconds, budget)
        return Found(found.x, found.value, found.status == "optimal")

    return Objective(COSTS.get(optimism, "weighted cost") + " within the budget" * (budget is not None), best)


def describe(problem: Problem, objective: Objective, context: Context, known: Found | None = None) -> list[Part]:
    """The price of the region, and the ranking if it lists candidates. `known` is the best allowed site."""
    known = known or objective.best(problem, context.left)
    return [price(problem, objective, context, known), *ranking(problem, objective, context, known)]


def price(
    problem: Problem, objective: Objective, context: Context, known: Found | None = None, site: str = ""
) -> Facts:
    """`site` leads up to the free optimum's place, where the reader could take it for another criterion's."""
    known = known or objective.best(problem, context.left)
    free = objective.best(confined(problem, ()), context.left)
    doubt = "" if free.proven and known.proven else " (not proven)"
    if known.value <= free.value * (1 + _SAME):
        return [("Restriction", f"costs nothing: the lowest {objective.words} is as low as without it{doubt}")]
    share = f" (+{percent(known.value / free.value - 1)})" if free.value > _SAME * known.value else ""
    facts = [
        ("Restriction", f"adds {amount(known.value - free.value, 4)}{share} to the lowest {objective.words}{doubt}")
    ]
    if free.x.ndim == 1:
        where = ", ".join(filter(None, [place(problem, free.x), nearest(confined(problem, ()), free.x)]))
        facts.append(("Without it", site + where))
    return facts


def ranking(problem: Problem, objective: Objective, context: Context, best: Found) -> list[Part]:
    """Each next candidate is the best one once those before it are gone."""
    region = space_of(problem).region
    if not region.candidates:
        return []
    points, ranked = region.candidates.points, [(_row_of(problem, best.x), best.value)]
    while len(ranked) < min(RANKED, len(points)) and best.proven and not context.expired:
        left = np.delete(np.arange(len(points)), [row for row, _ in ranked])
        if (best := objective.best(rest := confined(problem, (Sites(points[left]),)), context.left)).proven:
            ranked.append((int(left[_row_of(rest, best.x)]), best.value))
    return _table(problem, objective.words, ranked)


def ranking_by_regret(problem: Problem, least: Regret, context: Context) -> list[Part]:
    """Each scenario found puts a floor under every candidate's regret. The lowest floor is judged next."""
    space = space_of(problem)
    if not space.region.candidates or len(space.region.listed) * len(space.places) > _MOST_PAIRS:
        return ranking(problem, cost(0.0), context, cost(0.0).best(problem, context.left))
    surface, points, found = space.surface.rough, space.region.candidates.points, least
    floors, judged = np.zeros(len(points)), {_row_of(problem, least.x): least.value}
    while found.status == "optimal" and not context.expired:
        places, weights = surface.embed(space.inward(found.scenario.points)), found.scenario.weights
        sites = surface.embed(np.vstack([space.region.listed, space.inward(found.hindsight)]))
        costs = np.array([weights @ surface.distances(site[:, None], places) for site in sites.T])
        floors = np.maximum(floors, costs[:-1] - costs[-1])
        floors[list(judged)] = np.inf
        if np.isinf(floors.min()) or sum(value <= floors.min() for value in judged.values()) >= RANKED:
            break
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            found = regret(problem, points[row := int(floors.argmin())], time_limit=max(context.left, 1e-3))
        if found.status == "optimal":
            judged[row] = found.value
    first, *others = judged.items()
    sure = sorted((pair for pair in others if pair[1] <= floors.min()), key=lambda pair: pair[1])
    return _table(problem, "worst regret", [first, *sure][:RANKED])


def _row_of(problem: Problem, x: Array) -> int:
    space = space_of(problem)
    return int(np.abs(space.region.listed - space.inward(x)).sum(axis=1).argmin())


def _table(problem: Problem, words: str, ranked: list[tuple[int, float]]) -> list[Part]:
    sites = space_of(problem).region.candidates
    assert sites
    if len(ranked) < 2:
        return []
    digits = digits_to_tell(*(value for _, value in ranked))
    rows = [
        [
            (sites.names and sites.names[row]) or place(problem, sites.points[row]),
            amount(value, digits),
            change(max(value, ranked[0][1]), ranked[0][1]) if rank else "",
        ]
        for rank, (row, value) in enumerate(ranked)
    ]
    first = f"Best {len(rows)} of {len(sites.points):,} candidates" if len(rows) < len(sites.points) else "Candidate"
    return [Table([first, words.capitalize(), "Against the first"], rows)]
