"""Travel as a matrix, and the factors that turn distance into money."""

from itertools import combinations, product

import numpy as np
import pytest

import robustloc as rl
from robustloc.model.criteria import NOMINAL
from robustloc.solvers.context import Context
from robustloc.studies.roads import measure_road_effect
from tests import support


def made_up(seed, radius=0.0):
    random = np.random.default_rng(seed)
    d, low = random.uniform(1, 50, (6, 9)), random.uniform(0, 2, 6)
    d[0, :2] = np.inf
    return rl.Problem.from_distances(d, weight_low=low, weight_high=low + random.uniform(0, 4, 6), radius=radius)


def regrets_by_enumeration(problem):
    """For each connected site, over all corners of the weights' box, with its own distances long and others' short."""
    d = problem.distances[:, 2:]
    corners = np.array(list(product(*zip(problem.weight_low, problem.weight_high, strict=True))))
    long, short = corners @ (d + problem.radius[:, None]), corners @ np.maximum(d - problem.radius[:, None], 0)
    return np.array([max((long[:, j] - np.delete(short, j, axis=1).min(axis=1)).max(), 0) for j in range(7)])


@pytest.mark.parametrize(("seed", "radius"), list(product(range(4), [0, 3])))
def test_regret_against_enumeration(seed, radius, ticking):
    problem = made_up(seed, radius)
    regrets = regrets_by_enumeration(problem)
    assert [rl.regret(problem, [j + 2]).value for j in range(7)] == pytest.approx(regrets)
    for looks in (1, 3, 1e6):
        found = rl.minimax_regret(problem, time_limit=looks)
        assert found.bound <= regrets.min() + 1e-9 and found.value == pytest.approx(regrets[int(found.x[0]) - 2])
    assert found.status == "optimal" and found.value == pytest.approx(regrets.min())


def test_criteria_on_a_matrix():
    problem = made_up(0, 2.0)
    d = problem.distances
    assert rl.minimax(problem).x.tolist() == [(problem.weight_high @ (d + 2)).argmin()]
    assert rl.compare(problem).rows[0].nominal_cost == pytest.approx((problem.weight @ d).min())
    futures = problem.replace(scenarios={"low": problem.weight_low, "high": problem.weight_high[::-1]})
    assert rl.minimax(futures, over="scenarios").value == pytest.approx((futures.scenarios @ (d + 2)).max(axis=0).min())


def test_a_matrix_replaces_straight_lines_and_keeps_the_coordinates():
    plots = rl.Sites([[8, 50], [9, 51], [20, 40]])
    problem = rl.Problem.from_lonlat([8, 9], [50, 51], [2, 1], region=plots)
    by_road = problem.replace(distances=[[0, 7, 1], [30, 0, 1]])
    assert rl.nominal(by_road).x.tolist() == [20, 40]
    assert rl.nominal(by_road.replace(region=[plots, rl.Box([0, 45], [10, 55])])).value == 14
    assert rl.nominal(by_road.replace(distances=None)).x.tolist() == [8, 50]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rl.Problem.from_distances([[1, 2], [np.inf, np.inf]], names=["Town", "Island"]), "route to Island"),
        (lambda: rl.minimax(rl.Problem.from_distances([[1, np.inf], [np.inf, 1]])), "no single site"),
        (lambda: rl.Problem.from_distances([[1, np.nan]]), r"distances\[0, 1\] is nan"),
        (lambda: rl.Problem([0, 1]).replace(distances=[[1], [2]]), "candidate Sites"),
        (lambda: rl.Problem([0, 1], region=rl.Sites([3, 3])).replace(distances=[[1, 2], [2, 2]]), "two sites at"),
        (lambda: made_up(0).cost_interval([0.5]), "has no site"),
        (lambda: rl.maximin(made_up(0)), "convex region"),
        (lambda: rl.Problem([0, 1], rate=0), "rate must be a positive"),
        (lambda: rl.Sites([0, 1], capacity=[1, -1]), r"capacity\[1\]"),
    ],
)
def test_what_cannot_be_used_is_named(call, cause):
    with pytest.raises(rl.InputError, match=cause):
        call()


def test_rate_and_detour_scale_costs_and_not_demand():
    problem = support.made_up(1)
    priced = problem.replace(rate=0.2, detour=1.5, currency="EUR")
    calls = rl.nominal, rl.best_case, rl.maximin, rl.minimax_regret, lambda p: rl.minimax(p, budget=1.5)
    for call in (*calls, lambda p: rl.locate(p, 2)):
        assert call(priced).value == pytest.approx(0.3 * call(problem).value, rel=3e-4)
    assert rl.locate(priced, 2).load == pytest.approx(rl.locate(problem, 2).load)
    assert rl.regret(priced, [0, 0]).scenario.weights.tolist() == rl.regret(problem, [0, 0]).scenario.weights.tolist()


@pytest.mark.parametrize("existing", [[], [0]])
def test_locate_against_enumeration(existing):
    problem = made_up(3, 2.0)
    d, low, high = problem.distances, problem.weight_low, problem.weight_high
    nearest = np.array([d[:, [*existing, *sites]].min(axis=1) for sites in combinations(range(9), 3)])
    nearest = nearest[np.isfinite(nearest).all(axis=1)]
    least = (0.3 * np.maximum(nearest - 2, 0) @ low + 0.7 * (nearest + 2) @ high).min()
    found = rl.locate(problem, 3, optimism=0.3, existing=existing, tol=1e-9)
    assert found.status == "optimal" and found.value == pytest.approx(least)


def test_too_few_sites_to_reach_everyone():
    with pytest.raises(rl.InputError, match="no choice of 1 new site"):
        rl.locate(rl.Problem.from_distances([[1, np.inf], [np.inf, 1]]), 1)


def test_the_effect_of_roads():
    """The bridge to the middle site is out, which makes its trips three times as long."""
    plots = rl.Sites([[0, 0], [10, 0], [20, 0]])
    problem = rl.Problem(plots.points, region=plots).replace(distances=[[0, 30, 24], [12, 0, 12], [24, 30, 0]])
    effect = measure_road_effect(problem, NOMINAL, rl.nominal(problem).x[None], 0, Context())
    assert effect == pytest.approx((1.2, 60 / 36 - 1))


def test_a_site_without_a_route_cannot_be_assessed():
    with pytest.raises(rl.InputError, match="no route"):
        rl.assess(rl.Problem.from_distances([[1, np.inf], [2, 1]]), [1])


@pytest.mark.filterwarnings("error")
def test_a_frontier_may_cost_nothing():
    assert rl.frontier(rl.Problem.from_distances([[0, 1]])).costs.tolist() == [[0, 0]]
