"""What a region costs against the free optimum, and how the best candidate sites rank."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robustloc.analyses.criteria.result import Solution
from robustloc.analyses.criteria.solve import solve_criterion
from robustloc.analyses.network.result import Network
from robustloc.analyses.regret.result import Regret
from robustloc.analyses.regret.solve import solve_regret
from robustloc.analyses.results import Scenario
from robustloc.arrays import Array
from robustloc.geometry.regions import Sites
from robustloc.model.criteria import MINIMAX, Criterion
from robustloc.model.problem import Problem, matrix_of, price_weights, replace_region, space_of
from robustloc.model.spaces import Matrix
from robustloc.solvers.context import Context

RANKED = 5
_MOST_PAIRS = 20_000_000
"""Ranking by regret measures from each candidate to each customer, again and again, so it is limited to so many."""


class Ranking(NamedTuple):
    """The `rows` of the best few candidates, the best first, each with its `cost`, which these words name."""

    cost: str
    rows: list[tuple[int, float]]


@dataclass(frozen=True, eq=False)
class Restriction:
    """The best answer for a `criterion` within the region (`allowed`) and without it (`free`).

    A matrix has no sites but its candidates, so then `free` is None.

    `borrowed` says that the answer asked for was another criterion's, whose price cannot be told.
    """

    criterion: Criterion
    allowed: Solution | Network
    free: Solution | Network | None
    ranking: Ranking | None = None
    borrowed: bool = False


def price_region(problem: Problem, criterion: Criterion, context: Context, best: Solution | None = None) -> Restriction:
    """The price of the region for one site. `best` is the best allowed site, if it is known."""
    best = best or solve_criterion(problem, criterion, context)
    return Restriction(
        criterion, best, _solve_free(problem, criterion, context), _rank_by_cost(problem, criterion, best, context)
    )


def price_region_for_regret(problem: Problem, least: Regret, context: Context) -> Restriction:
    """A region confines hindsight too, so its price is told in the worst case and not in regret."""
    space = space_of(problem)
    best, free = solve_criterion(problem, MINIMAX, context), _solve_free(problem, MINIMAX, context)
    if space.region.finite and len(space.region.listed) * len(space.places) <= _MOST_PAIRS:
        ranking: Ranking | None = _rank_by_regret(problem, least, context)
    else:
        ranking = _rank_by_cost(problem, MINIMAX, best, context)
    return Restriction(MINIMAX, best, free, ranking, borrowed=True)


def _solve_free(problem: Problem, criterion: Criterion, context: Context) -> Solution | None:
    return None if matrix_of(problem) else solve_criterion(replace_region(problem, ()), criterion, context)


def _rank_by_cost(problem: Problem, criterion: Criterion, best: Solution, context: Context) -> Ranking | None:
    """Each next candidate is the best one once those before it are gone."""
    if not (sites := space_of(problem).region.candidates):
        return None
    ranked, space = [(_find_row(problem, best.x), best.value)], space_of(problem)
    count = min(RANKED, len(space.connected if isinstance(space, Matrix) else sites.points))
    while len(ranked) < count and best.status == "optimal" and not context.expired:
        left = np.delete(np.arange(len(sites.points)), [row for row, _ in ranked])
        best = solve_criterion(rest := replace_region(problem, (Sites(sites.points[left]),)), criterion, context)
        if best.status == "optimal":
            ranked.append((int(left[_find_row(rest, best.x)]), best.value))
    return Ranking(criterion.words, ranked)


def _rank_by_regret(problem: Problem, least: Regret, context: Context) -> Ranking:
    """Each scenario found bounds every candidate's regret from below. The one with the lowest bound is solved next."""
    space, found = space_of(problem), least
    listed = space.region.listed
    bounds, known = np.zeros(len(listed)), {_find_row(problem, least.x): least.value}
    while found.status == "optimal" and not context.expired:
        costs = _cost_candidates(problem, found.scenario)
        bounds = np.maximum(bounds, costs - costs.min())
        bounds[list(known)] = np.inf
        if np.isinf(bounds.min()) or sum(value <= bounds.min() for value in known.values()) >= RANKED:
            break
        found = solve_regret(problem, space.outward(listed[row := int(bounds.argmin())]), context)
        if found.status == "optimal":
            known[row] = found.value
    first, *others = known.items()
    sure = sorted((pair for pair in others if pair[1] <= bounds.min()), key=lambda pair: pair[1])
    return Ranking("worst regret", [first, *sure][:RANKED])


def _cost_candidates(problem: Problem, scenario: Scenario) -> Array:
    space, weights = space_of(problem), price_weights(problem, scenario.weights)
    if isinstance(space, Matrix):
        table = space.tabulate(space.outward(space.region.listed))
        return np.where(np.isfinite(table).all(axis=1), np.nan_to_num(table, posinf=0.0) @ weights, np.inf)
    surface = space.surface.rough
    places, sites = surface.embed(space.inward(scenario.points)), surface.embed(space.region.listed)
    return np.array([weights @ surface.distances(site[:, None], places) for site in sites.T])


def _find_row(problem: Problem, x: Array) -> int:
    row = space_of(problem).find_candidate(x)
    assert row is not None
    return row
