"""Several facilities, against enumeration and a mixed-integer model. All data are made up."""

import tracemalloc
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import robustloc as rl
from robustloc.analyses.network import assignment, service, solve, subsets
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.model.criteria import MINIMAX, WORST
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context
from tests import brute, shapes, support


def check(problem, found, t):
    """What any network must say of itself."""
    d = brute.distances(problem, found.x)
    own = d[found.assignment, np.arange(d.shape[1])]
    assert own == pytest.approx(d.min(axis=0), abs=1e-9)
    assert found.value == pytest.approx(brute.each_cost(problem, own, t).sum(), rel=1e-11, abs=1e-12)
    assert found.cost_interval == pytest.approx([brute.each_cost(problem, own, side).sum() for side in (1, 0)])
    served = found.assignment == np.arange(len(found.x))[:, None]
    assert found.load == pytest.approx(served @ np.c_[problem.weight_low, problem.weight_high])
    assert found.status == "optimal" and brute.allowed(problem, found.x[found.existing :], 1e-7).all()


@pytest.mark.parametrize(
    ("norm", "n", "t"), [("l2", 2, 0), ("l1", 3, 0.5), ("linf", 2, 1), ("block", 2, 0), ("l2", 1, 0.3)]
)
def test_a_few_customers_are_solved_exactly(norm, n, t):
    problem = support.made_up(n, 6, n, norm)

    @cache
    def alone(rows):
        names = ("points", "weight", "weight_low", "weight_high", "radius")
        return support.optimum(problem.replace(**{name: getattr(problem, name)[list(rows)] for name in names}), t)

    splits = (np.array(labels) for labels in brute.partitions(6, 2))
    least = min(sum(alone(tuple(np.flatnonzero(labels == k))) for k in set(labels)) for labels in splits)
    check(problem, found := rl.locate(problem, 2, optimism=t), t)
    assert [found.value, found.bound] == pytest.approx([least, least], rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("count", [3, 6])
def test_under_l1_the_best_sites_lie_on_the_customers_lattice(seed, count):
    problem = support.made_up(seed, 24, norm="l1", shape="lattice")
    lattice = brute.grid([-5, -5], [5, 5], 11)
    least = brute.median(brute.each_cost(problem, brute.distances(problem, lattice), 0), count)
    check(problem, found := rl.locate(problem, count), 0)
    assert found.bound <= least * (1 + 1e-9) and found.value <= least * 1.001


@pytest.mark.parametrize("where", ["l2", "l1.5", "date line"])
@pytest.mark.parametrize(("criterion", "t"), [("minimax", 0), ("nominal", None), ("best-case", 1)])
def test_candidates_and_existing_facilities_agree_with_a_milp(where, criterion, t):
    problem = shapes.restricted("sites", where, 1, 40)
    existing = problem.points[:2] + 0.5
    table, old = (
        brute.each_cost(problem, brute.distances(problem, x), t) for x in (problem.region[0].points, existing)
    )
    least = brute.median(table, 3, old.min(axis=0))
    check(problem, found := rl.locate(problem, 3, criterion=criterion, existing=existing), t)
    assert found.existing == 2 and brute.apart(problem, found.x[:2], existing) == pytest.approx(0, abs=1e-9)
    assert found.bound <= least * (1 + 1e-9) and found.value <= least * 1.001


@pytest.mark.parametrize("where", ["l2", "Europe"])
@pytest.mark.parametrize("kind", ["a hole", "islands", "a crescent"])
def test_regions(kind, where):
    problem = shapes.restricted(kind, where, 2, 30)
    sites = brute.trial_sites(problem, 10)
    least = brute.median(brute.each_cost(problem, brute.distances(problem, sites[:: 1 + len(sites) // 150]), 0), 3)
    check(problem, found := rl.locate(problem, 3), 0)
    assert found.value <= least * 1.001


def test_the_whole_globe():
    problem = brute.on_earth(0, (0, 0), 20_000, 40, radius=100)
    check(problem, found := rl.locate(problem, 3), 0)
    assert found.value <= brute.median(brute.each_cost(problem, brute.distances(problem, problem.points), 0), 3)


def test_a_seed_settles_the_answer():
    problem = support.made_up(0, 80)
    assert rl.locate(problem, 7, seed=3).x.tolist() == rl.locate(problem, 7, seed=3).x.tolist()


def test_a_range_of_counts():
    problem, seen = rl.Problem([0, 2, 50, 52, 100, 102]), []
    found = rl.locate(problem, range(1, 6), progress=lambda *told: seen.append(told))
    assert [(step.count, round(step.value, 6)) for step in found.curve] == [(1, 202), (2, 100), (3, 6), (4, 4), (5, 2)]
    assert len(found.x) == 3 and all(bound <= value for _, value, bound in seen)
    assert [len(rl.locate(problem, range(1, 6), fixed_cost=cost).x) for cost in (1, 10, 500)] == [5, 3, 1]


def test_more_facilities_than_places():
    with pytest.warns(rl.InputWarning, match="only 2 distinct places"):
        found = rl.locate(rl.Problem([[0, 0], [0, 0], [5, 5]]), 4)
    assert found.value == 0 and len(found.x) == 4 and found.status == "optimal"


def test_memory_is_far_below_a_table_of_all_pairs():
    problem = support.made_up(0, 12_000)
    tracemalloc.start()
    found = rl.locate(problem, 3, tol=0.2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.status == "optimal" and peak < 12_000**2 * 8 / 10


@pytest.mark.parametrize(
    "problem",
    [
        *(support.made_up(1, 60, norm=norm) for norm in (*support.NORMS, "l3")),
        brute.on_earth(1, (179, 0), 900, 60, radius=80),
    ],
    ids=repr,
)
def test_a_customer_is_borderline_if_some_place_in_its_ball_has_a_nearer_facility(problem):
    found = rl.locate(problem, 4, tol=0.05)
    d = brute.apart(problem, found.x[:, None, None], brute.rims(problem, 720))
    gained = (d[found.assignment, np.arange(60)] - d.min(axis=0)).max(axis=1)
    assert service.find_borderline(space_of(problem), found).tolist() == (gained > 1e-9).tolist()
    assert 0 < (gained > 1e-9).sum() < 60


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"count": 0}, "count must be from 1"),
        ({"count": range(1, 10**30)}, "range for count"),
        ({"count": 2.5}, "whole number"),
        ({"criterion": "regret"}, "one facility only"),
        ({"criterion": "nominal", "optimism": 0.5}, "not both"),
        ({"existing": [[1, 2, 3]]}, "rows of 2"),
        ({"fixed_cost": 3}, "range of counts"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input(keywords, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.locate(support.made_up(0), **{"count": 2} | keywords)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_large_costs_do_not_overflow():
    random = np.random.default_rng(0)
    assert rl.locate(rl.Problem(random.uniform(0, 5e5, (20, 2)), random.uniform(1e3, 1e5, 20)), 3).status == "optimal"


def test_with_a_facility_each_the_customers_pay_only_their_way_to_the_region():
    points = np.random.default_rng(0).uniform(0, 100, (20, 2))
    found = rl.locate(rl.Problem(points, norm="l1", region=rl.Box([30, 30], [70, 70])), 20)
    assert [found.bound, found.value] == pytest.approx([np.abs(points - points.clip(30, 70)).sum()] * 2)


def test_bounds_never_rise_with_the_count(ticking):
    problem = rl.Problem(np.random.default_rng(0).uniform(0, 100, (40, 2)))
    for looks in (300, 1000, 3000):
        assert (np.diff([step.bound for step in rl.locate(problem, range(2, 7), time_limit=looks).curve]) <= 0).all()


def test_a_customer_with_a_facility_of_its_own_may_still_prefer_an_existing_one():
    space = space_of(rl.Problem([0, 20], region=rl.Box([9], [10])))
    assert subsets.serve_each_alone(ServiceCosts.build(space, WORST, np.array([1.0, 19])), "auto", Context())[
        1
    ] == pytest.approx(1 + 10)


def test_multipliers_go_on_rising_when_a_heavy_customer_is_on_forbidden_ground():
    x = [-57, -842, -218, 4, 822, 173, 149, 429, 100, 435, -389, -228, -821]
    y = [73, -361, -792, -60, -510, -728, 456, -136, -597, -739, -844, 478, -561]
    weight = [100, 1, 1, 1000, 0.001, 0.01, 1e4, 1, 0.001, 100, 0.01, 10, 0.1]
    region = [rl.Outside(rl.Box([-0.1235, -0.0945], [0.3765, 0.4055])), rl.Outside(rl.Ball([-0.271, 0.846], 0.7))]
    problem = rl.Problem(np.c_[x, y] / 1000, weight, region=region)
    assert rl.locate(problem, 5, existing=[[0.368, -0.642], [-0.637, 0.028]], tol=0.02).status == "optimal"


def test_a_count_without_a_bound_takes_that_of_the_next(monkeypatch):
    original = solve._Job.solve

    def unproven_for_two(job, count, *rest):
        found = original(job, count, *rest)
        return replace(found, bound=0.0) if count == 2 else found

    monkeypatch.setattr(solve._Job, "solve", unproven_for_two)
    with pytest.warns(rl.AccuracyWarning):
        curve = rl.locate(rl.Problem([0, 1, 2, 50, 51, 52, 100]), range(2, 5)).curve
    assert [step.bound for step in curve] == pytest.approx([4, 4, 3])


def test_a_false_bound_is_shown_and_never_optimal(monkeypatch):
    original = solve._Job.solve
    monkeypatch.setattr(solve._Job, "solve", lambda *given: replace(original(*given), bound=53.001))
    with pytest.warns(rl.AccuracyWarning):
        found = rl.locate(rl.Problem([0, 1, 2, 50, 51, 52, 100]), 2)
    assert (found.status, found.gap, found.bound) == ("inaccurate", np.inf, 53.001)


@pytest.mark.parametrize("looks", [1, 30, 300])
def test_counts_that_the_time_does_not_reach_still_get_true_figures(looks, ticking):
    problem = support.made_up(0, 300)
    found = rl.locate(problem, range(2, 202), time_limit=looks)
    assert found.status == "time_limit" and [step.count for step in found.curve] == list(range(2, 202))
    for network in solve.solve_networks(problem, range(2, 202), MINIMAX, Context(looks))[::20]:
        assert network.bound <= network.value
        check(problem, replace(network, status="optimal"), 0)


@pytest.mark.parametrize("where", [*support.NORMS, "l3", "globe"])
def test_the_tree_finds_the_two_nearest_of_many_sites(where):
    problem = brute.on_earth(1, (179, 70), 9000, 4000) if where == "globe" else support.made_up(1, 4000, norm=where)
    space, sites = space_of(problem), problem.points[np.random.default_rng(0).integers(1500, size=300)]
    surface, sites = space.surface.rough, space.inward(sites)
    table = surface.distances(surface.embed(sites)[:, :, None], space.roughly_embedded[:, None])
    nearest, *distances = assignment.find_two_nearest(surface, sites, space.roughly_embedded)
    assert nearest.tolist() == table.argmin(axis=0).tolist()
    assert np.allclose(distances, np.sort(table, axis=0)[:2], rtol=1e-12, atol=1e-12)
