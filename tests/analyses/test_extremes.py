"""Inputs at the edge of what is allowed. All data are made up."""

import numpy as np
import pytest
from scipy.optimize import brentq

import robustloc as rl
from tests import brute, support


@pytest.mark.parametrize("other", [rl.Ball([3, 0], 3), rl.Box([0, -1], [3, 2])])
def test_where_two_parts_touch_the_only_site_is_efficient(other):
    assert rl.assess(rl.Problem([[1, 2]], region=[rl.Ball([-2, 0], 2), other]), [0, 0]).verdict == "efficient"


@pytest.mark.parametrize(("length", "weight"), [(1e90, 1e70), (1e-95, 1e-70)])
def test_extreme_scales_give_the_same_answers(length, weight):
    plain = support.made_up(11, 5)
    scaled = support.moved(plain, length, 0, weight)
    fronts = rl.frontier(plain, 1e-3), rl.frontier(scaled, 1e-3)
    assert len(fronts[1].x) == pytest.approx(len(fronts[0].x), rel=0.3) and len(fronts[0].x) > 5
    assert fronts[1].costs[[0, -1]] / length / weight == pytest.approx(fronts[0].costs[[0, -1]], rel=1e-5)
    for call in (
        rl.minimax_regret,
        lambda problem: rl.locate(problem, 2),
        lambda problem: rl.minimax(problem, budget=1),
    ):
        assert call(scaled).value / length / weight == pytest.approx(call(plain).value, rel=2e-4)
    lens = rl.efficient_set(rl.Problem(np.array([[0, 0], [3, 0]]) * length, radius=2.5 * length)).best_case
    assert np.vstack(lens)[:, 1].max() / length == pytest.approx(2, abs=1e-3)


def test_a_tiny_region_beside_one_customer():
    site = np.array([6e-12, 8e-12])
    assert np.vstack(rl.efficient_set(rl.Problem([[0, 0]], region=rl.Ball(site, 0))).efficient) / site == pytest.approx(
        1
    )


def test_a_wide_polygon_and_a_ball_overlap_on_the_globe():
    corners = [[-100, 50], [-172, 10], [157, 10], [121, 25], [79, 55]]
    problem = rl.Problem.from_lonlat([0], [0], region=[rl.Polytope(corners), rl.Ball([-95, 27], 3200)])
    found = rl.minimax(problem)
    assert found.status == "optimal" and found.value <= brute.cost(problem, corners[0]) * (1 + 1e-9)


def test_the_error_of_a_geographic_set_counts_the_map():
    sets = rl.efficient_set(rl.Problem.from_lonlat([0, 20], [0, 0], [1, 2], radius=1900))
    tip = brentq(lambda lat: brute.geodesics([0, 0], [10, lat]) - 1900, 0, 30)
    assert support.distance(np.array([10, tip]), sets.best_case) <= 20 * sets.error
