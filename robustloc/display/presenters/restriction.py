"""The price of a region, the ranking of its candidates and the effect of roads, in words."""

from __future__ import annotations

import math

from robustloc.display.money import describe_cost
from robustloc.display.presenters.summary import Facts, Part, Table
from robustloc.display.wording import amount, change, digits_to_tell, nearest, percent, place
from robustloc.model.problem import Problem, replace_region, space_of
from robustloc.studies.restriction import Ranking, Restriction
from robustloc.studies.roads import RoadEffect

_SAME = 1e-7
"""Two solves that are each proven to 1e-8 have not been shown to differ by less than this share."""


def describe_restriction(problem: Problem, restriction: Restriction | None) -> list[Part]:
    if not restriction:
        return []
    price, ranking = _describe_price(problem, restriction), restriction.ranking
    return [price, _tabulate_ranking(problem, ranking)] if ranking and len(ranking.rows) > 1 else [price]


def describe_roads(effect: RoadEffect | None) -> Facts:
    detour, excess = effect or (None, None)
    lines = [] if detour is None else [f"a typical trip is {amount(detour, 3)} times the straight line"]
    if excess == math.inf:
        lines.append("the choice by straight lines has no route to some customers")
    elif excess is not None:
        dearer = f"costs {percent(excess)} more" if excess > _SAME else "costs no more"
        lines.append(f"the choice by straight lines {dearer}")
    return [("" if row else "By road", line) for row, line in enumerate(lines)]


def _describe_price(problem: Problem, restriction: Restriction) -> Facts:
    allowed, free, cost = restriction.allowed, restriction.free, restriction.criterion.words
    if free is None:
        return []
    doubt = "" if free.status == allowed.status == "optimal" else " (not proven)"
    if allowed.value <= free.value * (1 + _SAME):
        return [("Restriction", f"costs nothing: the lowest {cost} is as low as without it{doubt}")]
    share = f" (+{percent(allowed.value / free.value - 1)})" if free.value > _SAME * allowed.value else ""
    facts = [
        (
            "Restriction",
            f"adds {describe_cost(problem, allowed.value - free.value, 4)}{share} to the lowest {cost}{doubt}",
        )
    ]
    if free.x.ndim == 1:
        where = ", ".join(filter(None, [place(problem, free.x), nearest(replace_region(problem, ()), free.x)]))
        facts.append(("Without it", f"the {restriction.criterion.name} site is " * restriction.borrowed + where))
    return facts


def _tabulate_ranking(problem: Problem, ranking: Ranking) -> Table:
    sites, best = space_of(problem).region.candidates, ranking.rows[0][1]
    assert sites
    digits = digits_to_tell(*(value for _, value in ranking.rows))
    rows = [
        [
            (sites.names and sites.names[row]) or place(problem, sites.points[row]),
            amount(value, digits),
            change(max(value, best), best) if rank else "",
        ]
        for rank, (row, value) in enumerate(ranking.rows)
    ]
    first = f"Best {len(rows)} of {len(sites.points):,} candidates" if len(rows) < len(sites.points) else "Candidate"
    return Table([first, ranking.cost.capitalize(), "Against the first"], rows)
