"""`design` among candidates, against enumeration of all sets of sites and all assignments."""

from itertools import product

import numpy as np
import pytest
from pyproj import Geod

import robustloc as rl
from robustloc.analyses.design import brief, candidates
from robustloc.model.travel import DistanceMatrix
from robustloc.solvers.discrete.solve import Answer
from robustloc.solvers.iteration import Stop

RATE, DETOUR = 0.7, 1.3


def measure(kind, a, b):
    a, b = np.broadcast_arrays(a[:, None], b[None])
    if kind == "globe":
        return Geod(ellps="WGS84").inv(a[..., 0], a[..., 1], b[..., 0], b[..., 1])[2] / 1000
    return np.abs(a - b).sum(axis=2)


def enumerate_designs(costs, fixed, loads, capacity, covered, need, old, count, close):
    """The least cost for each number of new sites."""
    m, k = costs.shape
    chosen = np.array(list(product(range(k), repeat=m)))[:, :, None] == np.arange(k)
    met = (np.einsum("si,aik->ask", loads, chosen) <= capacity).all(axis=(1, 2))
    met &= (chosen * covered).sum(axis=(1, 2)) >= need - 1e-9
    transport, used, least = (chosen * costs).sum(axis=(1, 2))[met], chosen.any(axis=1)[met], {}
    for opened in map(np.array, product([False, True], repeat=k)):
        new, fits = opened[old:].sum(), ~used[:, ~opened].any(axis=1)
        if new in count and old - opened[:old].sum() in close and fits.any():
            least[new] = min(least.get(new, np.inf), transport[fits].min() + fixed[opened].sum())
    return least


@pytest.mark.parametrize(
    ("kind", "criterion", "periods", "count", "close"),
    [
        ("l1", "nominal", True, range(4), range(3)),
        ("l1", "minimax", False, range(1, 2), range(1, 2)),
        ("globe", "minimax", True, range(1, 3), range(1)),
        ("globe", "nominal", False, range(2, 3), range(2, 3)),
        ("matrix", "nominal", True, range(4), range(2)),
    ],
)
def test_all_limits_together_against_enumeration(kind, criterion, periods, count, close):
    random = np.random.default_rng(3)
    points, sites, plants = (random.uniform(0, 1 if kind == "globe" else 80, (k, 2)) for k in (6, 5, 2))
    history, fixed = random.uniform(1, 3, (3, 6)), random.uniform(10, 60, 5)
    weight, high = history.mean(axis=0), history.max(axis=0)
    capacity, within = random.uniform(0.6, 0.8, 5) * high.sum(), 75
    d, supply = measure(kind, points, sites), measure(kind, sites, plants)
    data = {"weight": weight, "weight_high": high, "radius": 2, "rate": RATE, "detour": DETOUR}
    data |= {"scenarios": history if periods else None}
    data |= {"region": rl.Sites(sites[2:], fixed_cost=fixed[2:], capacity=capacity[2:])}
    problem = rl.Problem.from_lonlat(*points.T, **data) if kind == "globe" else rl.Problem(points, norm="l1", **data)
    if kind == "matrix":
        d, supply = d * random.uniform(1, 1.3, d.shape), supply[:, ::-1] * 1.5
        problem = problem.replace(distances=DistanceMatrix(sites, d.T, suppliers=plants, supply=supply))
    costed = high if criterion == "minimax" else weight
    costs = RATE * DETOUR * costed[:, None] * (d + 2 * (criterion == "minimax") + 0.4 * supply.min(axis=1))
    loads, covered = history if periods else costed[None], weight[:, None] * (DETOUR * d <= within)
    limits = costs, fixed, loads, capacity, covered, 0.7 * weight.sum(), 2
    standing = rl.Sites(sites[:2], fixed_cost=fixed[:2], capacity=capacity[:2])

    found = rl.design(
        problem, count, existing=standing, close=close, within=within, cover=0.7, suppliers=plants, inbound=0.4,
        criterion=criterion, tol=1e-7,
    )  # fmt: skip

    opened, shares = measure("l1", found.x, sites).argmin(axis=1), found.shares.toarray()
    assert found.value == pytest.approx(min(enumerate_designs(*limits, count, close).values()))
    assert found.value == pytest.approx((shares * costs[:, opened]).sum() + fixed[opened].sum())
    assert found.baseline == pytest.approx(enumerate_designs(*limits, [0], [0]).get(0))
    assert found.costs["inbound"] == pytest.approx(RATE * DETOUR * 0.4 * costed @ shares @ supply.min(axis=1)[opened])
    assert found.peak == pytest.approx((loads @ shares).max(axis=0))
    assert found.covered == pytest.approx((shares * covered[:, opened]).sum() / weight.sum())
    assert found.distances == pytest.approx(DETOUR * d[:, opened][shares > 0])
    assert sorted([*found.closed, *opened[: found.existing]]) == [0, 1]


def test_the_fewest_facilities_are_the_cheapest_of_their_number():
    random = np.random.default_rng(0)
    d, weight = random.uniform(0, 10, (6, 5)), random.uniform(1, 2, 6)
    covered, none = weight[:, None] * (d <= 4), np.zeros(5)
    least = enumerate_designs(
        weight[:, None] * d, none, weight[None], 99, covered, 0.8 * weight.sum(), 0, range(6), [0]
    )
    found = rl.design(rl.Problem.from_distances(d, weight), within=4, cover=0.8)
    assert len(found.x) == found.fewest == min(least) > 1
    assert found.value == pytest.approx(least[min(least)])


def test_figures_for_each_candidate_follow_it_when_the_region_drops_others():
    problem = rl.Problem([0, 10], region=[rl.Sites([-5, 1, 9]), rl.Box([0], [10])])
    assert rl.design(problem, 1, fixed_cost=[0, 7, 3]).names == ("Candidate 3",)


def test_existing_columns_keep_their_names_and_a_customer_without_demand_goes_to_the_nearest():
    d = [[1, np.inf, 4], [np.inf, 2, 9], [5, 1, 7]]
    found = rl.design(rl.Problem.from_distances(d, [1, 1, 0], site_names=["A", "B", "C"]), 1, existing=[0])
    assert (found.names, found.shares.indices.tolist(), found.baseline) == (("A", "B"), [0, 1, 1], None)
    assert "no site has a route to customer 1" in found.today_shortfall


PAIR = rl.Problem([[0, 0], [10, 0]], [3, 1], names=["Ash", "Elm"], region=rl.Sites([[0, 1], [10, 2]]))


@pytest.mark.parametrize(
    ("ask", "words", "remedy"),
    [
        ({"count": 3}, "nearest possible is 2", {"count": 2}),
        ({"count": 2, "capacity": 2.5}, "Ash needs a capacity of 3.*split", {"split": True}),
        ({"count": 1, "capacity": 3.5}, "add a capacity of 0.5, or open 2 new", {"capacity": 4}),
        ({"within": 1.5}, "within 1.5 of Elm.* 0.75; raise within to 2", {"within": 2}),
        ({"count": 1, "within": 3}, "lower cover to 0.75, or open 2 new", {"cover": 0.75}),
        ({"count": 1, "within": 3}, "raise within to 10.05,", {"within": 10.05}),
        ({"count": 0, "existing": [1, 1], "close": 1}, "at most 0", {"close": 0}),
    ],
)
def test_a_limit_that_cannot_be_met_is_named_with_a_value_that_can(ask, words, remedy):
    with pytest.raises(rl.InputError, match=words):
        rl.design(PAIR, **ask)
    assert rl.design(PAIR, **ask | remedy).status == "optimal"


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        ({"count": None}, "give a count"),
        ({"count": 1.5}, "whole number"),
        ({"count": range(1, 5, 2)}, "consecutive"),
        ({"count": 0}, "needs existing"),
        ({"close": 1}, "needs existing"),
        ({"cover": 0.9}, "needs within"),
        ({"within": 5, "cover": 95}, "such as 0.95"),
        ({"inbound": 0.5}, "needs suppliers"),
        ({"capacity": [1, 2, 3]}, "each of the 2 candidates"),
        ({"fixed_cost": -1}, "negative"),
        ({"criterion": "regret"}, "'nominal' or 'minimax'"),
        ({"solver": "SCS"}, "'HIGHS'"),
        ({"suppliers": [1, 2, 3]}, "rows of 2"),
    ],
)
def test_bad_arguments_are_named(ask, words):
    with pytest.raises(rl.InputError, match=words):
        rl.design(PAIR, **{"count": 1} | ask)


def test_a_matrix_must_hold_the_existing_sites_and_the_suppliers():
    problem = PAIR.replace(distances=[[1, 9], [9, 1]])
    with pytest.raises(rl.InputError, match="must be one of its sites"):
        rl.design(problem, 1, existing=[5, 5])
    with pytest.raises(rl.InputError, match="lacks the ways from the suppliers"):
        rl.design(problem, 1, suppliers=[5, 5])


def test_a_figure_that_is_not_used_is_reported():
    with pytest.warns(rl.InputWarning, match="its own capacity"):
        rl.design(rl.Problem([0, 1], region=rl.Sites([0, 1], capacity=5)), 1, capacity=1)


def test_what_does_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(brief, "MOST_PAIRS", 3)
    with pytest.raises(rl.InputError, match="4 pairs"):
        rl.design(PAIR, 1)


def test_running_out_of_time_is_not_called_infeasible(monkeypatch):
    nothing = Answer(np.arange(0), None, np.inf, 0.0, False, None, Stop.TIME_LIMIT)
    monkeypatch.setattr(candidates, "solve_discrete", lambda *_, **__: nothing)
    with pytest.raises(rl.SolverError, match="may well exist"):
        rl.design(PAIR, 2, capacity=3)


def test_a_replay_keeps_the_shares_and_counts_every_cost():
    history = np.array([[3, 1], [1, 2.0]])
    problem = rl.Problem([0, 10], scenarios=history, region=rl.Sites([1, 9]), rate=2, detour=1.5)
    found = rl.design(problem, fixed_cost=5, capacity=2.4, split=True, suppliers=[-3], inbound=0.5)
    past, shares = rl.replay(problem, found), found.shares.toarray()
    way = (shares * (np.array([[1, 9], [9, 1]]) + 0.5 * np.array([4, 12]))).sum(axis=1)
    assert past.costs == pytest.approx(3 * history @ way + 10)
    assert past.costs.mean() == pytest.approx(found.value)
    assert past.loads.max(axis=0) == pytest.approx(found.peak)
    assert 0 < shares[0, 1] < 1


def test_sites_anywhere_reach_the_fermat_points_and_prove_no_more():
    corners = np.array([[0, 0], [2, 0], [1, 3**0.5]])
    found = rl.design(rl.Problem(np.vstack([corners, corners + 50])), 2, capacity=3)
    assert found.value == pytest.approx(4 * 3**0.5, rel=1e-6)
    assert 0.99 * found.value <= found.bound <= 4 * 3**0.5 * (1 + 1e-9)


def test_sites_anywhere_meet_every_limit_on_the_globe_and_beat_a_grid():
    random = np.random.default_rng(0)
    points, weight = np.array([179, 10]) + random.uniform(0, 2, (30, 2)), random.uniform(1, 3, 30)
    lake = rl.Outside(rl.Ball([180, 11], 40))
    problem = rl.Problem.from_lonlat(*points.T, weight, region=lake)
    ask = {"existing": points[:2], "close": 1, "capacity": 25, "within": 90, "cover": 0.9, "split": True}
    ask |= {"suppliers": [[179, 10]], "inbound": 0.3}
    grid = np.array([179, 10]) + np.indices((7, 7)).reshape(2, -1).T / 3
    found, listed = rl.design(problem, 2, **ask), rl.design(problem.replace(region=[lake, rl.Sites(grid)]), 2, **ask)
    shares, d = found.shares.toarray(), measure("globe", points, found.x)
    legs = measure("globe", found.x, np.array([[179, 10]])).ravel()
    assert found.value == pytest.approx(weight @ (shares * (d + 0.3 * legs)).sum(axis=1))
    assert found.bound <= found.value < listed.value
    assert (weight @ shares)[1:].max() <= 25 * (1 + 1e-7)
    assert weight @ (shares * (d <= 90 * (1 + 1e-8))).sum(axis=1) >= 0.9 * weight.sum() * (1 - 1e-7)
    assert measure("globe", found.x[1:], np.array([[180, 11]])).min() >= 40 * (1 - 1e-6)


def test_the_fewest_sites_anywhere_lie_between_the_customers():
    found = rl.design(rl.Problem([[0, 0], [6, 8], [50, 0], [56, 8]], [1, 3, 1, 3]), within=5.5)
    assert (len(found.x), found.fewest) == (2, 2)
    assert found.value == pytest.approx(2 * (5.5 + 3 * 4.5), rel=1e-3)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        ({"count": 1, "within": 3}, "raise within to 5, or lower cover to 0.75, or open 2 new"),
        ({"count": 1, "capacity": 3.5}, "add a capacity of 0.5, or open 2 new"),
        ({"capacity": 2}, "Ash needs a capacity of 3"),
    ],
)
def test_what_no_sites_anywhere_can_meet_is_named(ask, words):
    with pytest.raises(rl.InputError, match=words):
        rl.design(rl.Problem([[0, 0], [10, 0]], [3, 1], names=["Ash", "Elm"]), **ask)


@pytest.mark.parametrize("margin", [1e-8, -1e-8])
def test_quick_geodesics_keep_the_bound_true_and_the_service_distance_exact(margin, monkeypatch):
    monkeypatch.setattr(brief, "MOST_EXACT_GEODESICS", 0)
    points, sites = np.array([[0.0, 0], [9, 40]]), np.array([[0.0, 1], [5, 22]])
    d = measure("globe", points, sites)
    problem = rl.Problem.from_lonlat(*points.T, [3, 1], region=rl.Sites(sites))
    found = rl.design(problem, 1, within=d[1, 0] * (1 + margin))
    assert found.value == pytest.approx([3, 1] @ d[:, int(margin < 0)], rel=1e-12)
    assert found.value * (1 - 1e-3) <= found.bound <= found.value


def test_a_design_may_cost_nothing():
    found = rl.design(rl.Problem([0, 4, 9], region=rl.Sites([0, 4, 9])), within=0)
    assert (len(found.x), found.value, found.status) == (3, 0, "optimal")


def test_moving_the_only_facility_anywhere_finds_the_weber_point():
    problem = rl.random_problem(20)
    found, least = rl.design(problem, 1, existing=[[0, 0]], close=1), rl.nominal(problem).value
    assert found.status == "optimal" and found.closed.tolist() == [0]
    assert found.bound <= least <= found.value * (1 + 1e-8)
