from itertools import product

import numpy as np
import pytest
from hypothesis import given

import robustloc as rl
from robustloc.analyses.maximin import adversary, solve
from tests import lines, support


def replayed(problem, points):
    return rl.nominal(rl.Problem(points, problem.weight_high, norm=problem.norm, region=problem.region)).value


def assert_sound(problem, found):
    assert (support.length(problem.norm, found.scenario.points - problem.points) <= problem.radius + 1e-9).all()
    assert replayed(problem, found.scenario.points) == pytest.approx(found.value, rel=1e-6, abs=1e-12)
    assert found.value <= found.bound <= found.minimax_value * (1 + 1e-12)


def test_example_4_1():
    found = rl.maximin(lines.EXAMPLE_4_1)
    assert (found.value, found.minimax_value, found.theorem_applies) == (7, 7, True)
    assert found.scenario.points.tolist() == [[-1], [6]]


def test_the_remark_in_example_4_1_is_no_maximin_scenario():
    assert replayed(lines.EXAMPLE_4_1, [1, 6]) == 5


def test_example_4_2():
    found = rl.maximin(lines.EXAMPLE_4_2)
    assert (found.value, found.bound, found.minimax_value, found.theorem_applies) == (6, 6, 7, False)


@pytest.mark.parametrize(("norm", "n"), [("l2", 2), ("l2", 30), ("linf", 30), ("block", 3)])
def test_theorem_3_3_needs_no_further_solve(norm, n, monkeypatch):
    problem = support.made_up(0, 25, n, norm)
    monkeypatch.delattr(adversary.Adversary, "solve_variant")
    found = rl.maximin(problem)
    assert (found.theorem_applies, found.status) == (True, "optimal")
    assert found.value == pytest.approx(support.optimum(problem, 0), rel=1e-8)
    assert_sound(problem, found)


@given(lines.lines())
def test_enumeration_on_a_line(problem):
    signs = np.array(list(product((-1, 1), repeat=len(problem.radius))))
    places = problem.points[:, 0] + signs * problem.radius
    expected = (np.abs(places[:, :, None] - places[:, None, :]) @ problem.weight_high).min(axis=1).max()
    found = rl.maximin(problem)
    assert found.status == "optimal"
    assert found.value == pytest.approx(expected, rel=1e-6, abs=1e-12)
    assert found.bound >= expected * (1 - 1e-12)


@pytest.mark.parametrize("norm", ["l1", "linf"])
@pytest.mark.parametrize(("shape", "region"), [("dominant", "none"), ("one place", "none"), ("lattice", "box")])
def test_enumeration_in_the_plane(norm, shape, region):
    problem = support.made_up(2, 3, 2, norm, shape, region)
    corners = product(support.ball_vertices(norm, 2), repeat=3)
    expected = max(replayed(problem, problem.points + problem.radius[:, None] * offsets) for offsets in corners)
    found = rl.maximin(problem)
    assert (found.status, found.value) == ("optimal", pytest.approx(expected, rel=1e-6))
    assert found.bound >= expected * (1 - 1e-9)


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("n", [2, 3])
def test_no_sampled_scenario_beats_the_bound(norm, n):
    problem, random = support.made_up(3, 5, n, norm, "dominant"), np.random.default_rng(0)
    found = rl.maximin(problem)
    assert (found.status, found.theorem_applies) == ("optimal", False)
    assert_sound(problem, found)
    for spread in np.geomspace(1e-3, 3, 12):
        offsets = found.scenario.points - problem.points + random.normal(0, spread, problem.points.shape)
        offsets *= (problem.radius / support.length(problem.norm, offsets))[:, None]
        assert replayed(problem, problem.points + offsets) <= found.bound * (1 + 1e-8)


def test_three_discs_at_one_place_make_a_regular_triangle():
    found = rl.maximin(rl.Problem(np.zeros((3, 2)), radius=1))
    assert (found.status, found.value) == ("optimal", pytest.approx(3, rel=1e-6))


@pytest.mark.parametrize(
    ("weights", "lighter_half"), [([3, 1, 1, 2, 2, 1], 5), ([8, 7, 6, 5, 4], 15), ([2, 2, 2, 5], 5)]
)
def test_partition(weights, lighter_half):
    found = rl.maximin(rl.Problem(np.zeros(len(weights)), weights, radius=1))
    assert (found.status, found.minimax_value) == ("optimal", sum(weights))
    assert found.value == pytest.approx(2 * lighter_half)


def test_the_default_limit_ends_a_hard_search_honestly(monkeypatch):
    """An odd number of equal weights cannot be split in halves, and only trying the splits shows it."""
    monkeypatch.setattr(solve, "TUNING", adversary.MaximinTuning(default_seconds=0.3))
    problem = rl.Problem(np.zeros(41), radius=1)
    with pytest.warns(rl.AccuracyWarning, match="time limit"):
        found = rl.maximin(problem)
    assert found.status == "time_limit" and found.value <= 40 <= found.bound
    assert_sound(problem, found)


@pytest.mark.parametrize("solver", ["auto", "CLARABEL"])
def test_the_scenario_replays_even_with_no_time(solver):
    problem = support.made_up(3, 8, 5, shape="dominant")
    with pytest.warns(rl.AccuracyWarning, match="time limit"):
        found = rl.maximin(problem, solver=solver, time_limit=1e-9)
    assert_sound(problem, found)
