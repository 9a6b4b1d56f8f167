"""What the frontier, assess and maximin claim when they are stopped, and with models other than a metric problem."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

import robustloc as rl
from robustloc.analyses.assessment.solve import judge_site
from robustloc.analyses.frontier import solve
from robustloc.analyses.frontier.chords import COARSE
from robustloc.analyses.frontier.sandwich import Sandwich
from robustloc.analyses.maximin.branching import PlaceSearch
from robustloc.model.problem import space_of
from robustloc.model.spaces import Matrix
from robustloc.model.travel import DistanceMatrix
from robustloc.solvers.context import Context
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.outcome import Outcome
from tests import support

LAKE = rl.Problem([[6, 2], [9, 9], [0, 1]], weight_low=[1, 1, 2], weight_high=2, region=rl.Outside(rl.Ball([5, 5], 4)))


def test_a_stopped_frontier_is_not_optimal_while_dominated():
    """Wide radii make every cost large, so that a poor site's error is small beside it."""
    area = rl.Area(shapely.box(-1e5, -1e5, 1e5, 1e5).difference(shapely.box(5e4, 5e4, 1e5, 1e5)))
    problem = rl.Problem([[0, 0], [2, 1], [1, 0.4]], weight_low=1, weight_high=[7, 2, 3], radius=1e4, region=area)
    with pytest.warns(rl.AccuracyWarning, match="ends are not proven"):
        assert rl.frontier(problem, time_limit=1e-9).status == "time_limit"
    assert rl.frontier(problem).costs[-1, 1] == pytest.approx(problem.cost_interval([0, 0])[1], rel=1e-8)


def test_within_keeps_its_cap_round_an_obstacle():
    front = rl.frontier(LAKE)
    for percent in np.linspace(0.1, 3, 30):
        cap = front.costs[-1, 1] * (1 + percent / 100)
        best, worst = LAKE.cost_interval(front.within(percent).x)
        assert worst <= cap * (1 + 1e-12) and best <= front.costs[front.costs[:, 1] <= cap, 0].min() + 1e-9


@pytest.mark.usefixtures("ticking")
def test_a_search_without_a_limit_stops_at_the_default_one():
    assert rl.frontier(LAKE, 1e-6).status == "time_limit"
    points = np.random.default_rng(0).uniform(0, 9, (3000, 2))
    problem = rl.Problem(points, weight_low=points[:, 0], weight_high=9, region=rl.Sites(points))
    assert rl.frontier(problem).status == rl.assess(problem, points[0]).status == "time_limit"


@pytest.mark.usefixtures("ticking")
def test_a_search_of_the_globe_stops_at_the_default_limit():
    problem = rl.Problem.from_lonlat([0, 120, -120, 30], [0, 10, -20, 70], weight_low=[3, 1, 1, 1], weight_high=3)
    found = rl.frontier(problem), rl.assess(problem, [0, 0]), rl.efficient_set(problem)
    assert [result.status for result in found] == ["time_limit"] * 3


@pytest.mark.usefixtures("ticking")
@pytest.mark.parametrize("limit", [2, 10, 30, 1000])
def test_the_error_covers_the_candidates_that_were_not_priced(limit):
    sites = np.random.default_rng(1).uniform(0, 10, (400, 2))
    problem = rl.Problem(sites.repeat(10, axis=0), weight_low=sites[:, 0].repeat(10) ** 3, weight_high=1000)
    front = rl.frontier(problem.replace(region=rl.Sites(sites)), time_limit=limit)
    costs = np.array([problem.cost_interval(site) for site in sites])
    ranges = np.ptp(front.costs, axis=0) if len(front.x) > 1 else front.costs[0, 1]
    assert ((front.costs - costs[:, None]) / ranges).max(axis=2).min(axis=1).max() <= front.error + 1e-12
    assert front.exact == (limit == 1000)


def test_the_sandwich_needs_only_an_oracle():
    """The costs x² and (1 − x)² have the frontier √f + √g = 1."""

    def minimise(mix, tol, between=None, *, polish=False):
        return Outcome(mix, mix[1:], mix[::-1] ** 2, mix.prod(), 1e-16, "formula")

    facts = {"scales": np.ones(2), "polyhedral": False, "convex": True, "context": Context()}
    sandwich = Sandwich(SimpleNamespace(minimise=minimise, measure_leeway=lambda x: 0.0, **facts), COARSE)
    sandwich.refine(1e-3)
    chords = [sandwich.costs[k : k + 2] for k in range(len(sandwich.points) - 1)]
    assert (
        max(support.distance(np.array([x, 1 - x]) ** 2, chords) for x in np.linspace(0, 1, 50))
        <= sandwich.error
        <= 1e-3
    )


def test_a_matrix_of_distances_has_a_frontier_and_verdicts(monkeypatch):
    table = np.array([[1, 9], [9, 1], [np.inf, 0], [5, 9]])
    line = space_of(rl.Problem([0, 0], weight_low=[2, 1], weight_high=[2, 3], region=rl.Sites([0, 1, 2, 3])))
    space = Matrix(
        line.points,
        line.places,
        line.demand,
        line.region,
        DistanceMatrix(line.region.listed, table),
        line.demand.high > 0,
    )
    monkeypatch.setattr(solve, "space_of", lambda problem: space)
    front = solve.solve_frontier(None, Context())
    assert (front.costs.tolist(), front.status, front.exact) == ([[11, 29], [19, 21]], "optimal", True)
    found, _ = judge_site(space, np.array([3.0]), np.array([19.0, 37.0]), Context(), "auto", 1e-8)
    assert (found.verdict, found.better.tolist(), found.status) == ("dominated", [0], "optimal")


def test_a_false_lower_bound_is_never_optimal(monkeypatch):
    minimise = Minimiser.minimise

    def overstate(*args, **options):
        found = minimise(*args, **options)
        return replace(found, bound=found.bound * (1.01 if 0.1 < found.mix[0] < 0.9 else 1))

    monkeypatch.setattr(Minimiser, "minimise", overstate)
    problem = LAKE.replace(region=None)
    for call in (rl.frontier, rl.efficient_set, lambda problem: rl.assess(problem, rl.scalarize(problem, 0.5).x)):
        with pytest.warns(rl.AccuracyWarning):
            assert call(problem).status == "inaccurate"


def test_a_false_upper_bound_on_maximin_is_never_optimal(monkeypatch):
    prove_bound = PlaceSearch.prove_bound
    monkeypatch.setattr(PlaceSearch, "prove_bound", lambda search: 0.999 * prove_bound(search))
    with pytest.warns(rl.AccuracyWarning):
        found = rl.maximin(rl.Problem([0, 10], [1, 3], radius=1))
    assert (found.status, found.value) == ("inaccurate", pytest.approx(12))
