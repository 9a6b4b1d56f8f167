"""Regret, against enumeration and dense searches. All data are made up."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import robustloc as rl
from robustloc.analyses.regret import constraint_generation, gains
from tests import brute, shapes, support

NORMS = [*support.NORMS, "l1.5"]


def assert_its_scenario_is_real(problem, found):
    """Checks the result's scenario, and returns what the site loses in it."""
    places, weights = found.scenario.points, found.scenario.weights
    assert (brute.apart(problem, places, problem.points) <= problem.radius * (1 + 1e-9) + 1e-9).all()
    assert ((problem.weight_low <= weights) & (weights <= problem.weight_high)).all()
    assert brute.allowed(problem, found.hindsight, 1e-7)
    return weights @ (brute.apart(problem, found.x, places) - brute.apart(problem, found.hindsight, places))


def on_a_line(problem):
    """The least regret as a linear program over every extreme scenario."""
    a, r = problem.points[:, 0], problem.radius
    rows, limits, m = [], [], len(a)
    for weights in map(np.array, product(*zip(problem.weight_low, problem.weight_high, strict=True))):
        for places in map(np.array, product(*zip(a - r, a + r, strict=True))):
            hindsight = (np.abs(places[:, None] - places) @ weights).min()
            for cut in range(m + 1):
                signs = np.where(np.argsort(np.argsort(places)) < cut, 1, -1)
                rows.append([weights @ signs, -1])
                limits.append(weights * signs @ places + hindsight)
    return linprog([0, 1], rows, limits, bounds=(None, None)).fun


@pytest.mark.parametrize("seed", range(5))
def test_the_least_regret_on_a_line(seed):
    problem = support.made_up(seed, 4, 1)
    found, least = rl.minimax_regret(problem), on_a_line(problem)
    assert found.status == "optimal" and found.bound <= least * (1 + 1e-9) and least <= found.value <= least * 1.0002


@pytest.mark.parametrize(
    ("norm", "n", "tol"), [*product(NORMS, [2], [1e-4]), *product(support.NORMS, [3], [1e-4]), ("l1.5", 3, 5e-3)]
)
def test_a_regret_is_reached_and_not_exceeded(norm, n, tol):
    """In 3-D, an ℓp norm takes about a minute for 1e-4."""
    problem, x = support.made_up(n, 5, n, norm), np.arange(n, dtype=float)
    found = rl.regret(problem, x, tol=tol)
    assert found.status == "optimal" and found.gap <= tol
    assert assert_its_scenario_is_real(problem, found) == pytest.approx(found.bound, rel=1e-9)
    assert brute.gain(problem, x, brute.trial_sites(problem, 15), 90).max() <= found.value


@pytest.mark.parametrize(
    "problem",
    [
        *(support.made_up(1, 6, norm=norm) for norm in NORMS),
        support.made_up(2, 6, region="polytope and ball"),
        brute.on_earth(3, (179, 60), 1500, 6),
        shapes.restricted("a hole", m=6),
        shapes.restricted("outside a ball", "Europe", m=6),
        shapes.restricted("sites", "l1", m=6),
    ],
    ids=repr,
)
def test_no_site_nearby_has_less_regret(problem):
    found = rl.minimax_regret(problem)
    assert found.status == "optimal" and brute.allowed(problem, found.x, 1e-7)
    assert assert_its_scenario_is_real(problem, found) == pytest.approx(found.value, rel=1e-3)
    assert brute.regret(problem, found.x) <= found.value * (1 + 1e-11)
    others = np.vstack([found.x + 0.1 * brute.grid([-1, -1], [1, 1], 2), brute.trial_sites(problem, 3)[-3:]])
    for x in others[brute.allowed(problem, others)]:
        assert rl.regret(problem, x, tol=1e-3).value >= found.bound


def test_hindsight_can_sit_on_a_customers_rim():
    """The gain has a ridge there, which a search of a grid steps over."""
    problem = rl.Problem([[0, 0], [10, 0], [5, 9]], [5, 1, 1], radius=[2, 0, 0])
    found = rl.regret(problem, [1, 1], tol=1e-6)
    assert np.linalg.norm(found.hindsight) == pytest.approx(2)
    assert found.value == pytest.approx(brute.gain(problem, [1, 1], brute.rims(problem, 2000)[0], 2000).max(), rel=1e-5)


def test_certain_data_leave_the_excess_over_the_optimum():
    problem = rl.Problem(support.made_up(0).points)
    assert rl.regret(problem, [9, 9]).value == pytest.approx(
        brute.cost(problem, [9, 9]) - support.optimum(problem, 0), rel=1e-4
    )
    assert rl.minimax_regret(problem).value <= 1e-6 * support.optimum(problem, 0)


def test_other_units_give_the_same_regret():
    problem = support.made_up(4, 6)
    found, moved = rl.minimax_regret(problem), rl.minimax_regret(support.moved(problem, 1e5, 3e7, 1e-9))
    assert moved.value == pytest.approx(1e-4 * found.value, rel=2e-4)


def test_higher_dimensions():
    problem = support.made_up(0, 6, 4, "l1")
    with pytest.raises(rl.InputError, match="up to 3 dimensions"):
        rl.minimax_regret(problem)
    found = rl.minimax_regret(problem := problem.replace(radius=0), tol=1e-3)
    assert found.status == "optimal"
    assert assert_its_scenario_is_real(problem, found) == pytest.approx(found.value, rel=1e-2)


def test_a_named_solver_solves_the_master_problems():
    problem = support.made_up(5, 6, norm="l1")
    assert rl.minimax_regret(problem, solver="HIGHS").value == pytest.approx(rl.minimax_regret(problem).value, rel=2e-4)


def test_progress_brackets_the_answer():
    seen = []
    found = rl.minimax_regret(support.made_up(1), progress=lambda *pair: seen.append(pair))
    assert seen and all(bound <= found.value and found.bound <= ceiling for ceiling, bound in seen)


@pytest.mark.parametrize("problem", [support.made_up(6), shapes.restricted("islands", "Europe")], ids=repr)
def test_each_criterion_wins_its_own_column(problem):
    rows = rl.compare(problem, at := brute.trial_sites(problem, 4)[-1]).rows
    figures = np.array([[row.nominal_cost, *row.cost_interval[::-1], row.regret] for row in rows])
    assert [row.criterion for row in rows] == ["nominal", "minimax", "best-case", "regret", "given"]
    assert np.diag(figures) == pytest.approx(figures.min(axis=0), rel=2e-4) and rows[-1].x == pytest.approx(at)
    for row in rows:
        assert row.nominal_cost == pytest.approx(brute.cost(problem, row.x, None))
        assert row.regret == pytest.approx(rl.regret(problem, row.x).value, rel=2e-4)
        assert row.regret_percent == pytest.approx(100 * row.regret / rows[0].nominal_cost)


def test_a_comparison_breaks_ties_by_the_other_cost():
    from tests.lines import SECTION_7

    assert [row.x[0] for row in rl.compare(SECTION_7).rows[1:3]] == pytest.approx([5, 4])


def test_hindsight_beside_a_customers_antipode_is_proven():
    problem = rl.Problem.from_lonlat([10, -170.5, 60], [30, -30, 0], weight_low=1, weight_high=[9, 2, 2], radius=100)
    found = rl.regret(problem, [70, 10])
    assert found.status == "optimal"
    assert found.value == pytest.approx(brute.gain(problem, [70, 10], [found.hindsight], 2000)[0], rel=2e-4)


def test_a_ridge_of_hindsight_sites_is_proven_to_a_tight_tolerance():
    points = [[17, 12], [10, 5], [6, 0], [1, 0], [3, 16], [12, 18], [10, 12]]
    problem = rl.Problem(points, weight_low=[3, 2, 2, 2, 2, 3, 1], weight_high=[9, 7, 3, 5, 9, 7, 2], norm="l1")
    found = rl.minimax_regret(problem, tol=1e-7)
    assert found.status == "optimal" and found.bound <= 233 / 6 * (1 + 1e-12) and found.value >= 233 / 6


def test_antipodal_customers_leave_the_least_regret_on_the_equator():
    """Every site is optimal for the middle weights. The regret is the distance to the farther pole."""
    found = rl.minimax_regret(rl.Problem.from_lonlat([0, 0], [90, -90], weight_low=1, weight_high=2), tol=1e-3)
    assert found.status == "optimal" and found.bound <= brute.geodesics([0, 0], [0, 90]) <= found.value


def test_tiny_coordinates_are_solved_or_refused():
    ranges = {"weight_low": 1, "weight_high": [2, 3]}
    assert 1e110 * rl.minimax_regret(rl.Problem([[0, 0], [1e-110, 0]], **ranges)).value == pytest.approx(2 / 3, 1e-4)
    with pytest.raises(rl.InputError, match="span only 1e-200"):
        rl.Problem([[1, 0], [1, 1e-200]], **ranges)


@pytest.mark.parametrize("call", [lambda problem: rl.regret(problem, [1, 1]), rl.minimax_regret, rl.compare])
def test_a_false_upper_bound_is_never_optimal(call, monkeypatch):
    def too_low(*arguments, true=gains.Round.upper_bounds):
        return (found := true(*arguments))._replace(corners=0.99 * found.corners)

    monkeypatch.setattr(gains.Round, "upper_bounds", too_low)
    with pytest.warns(rl.AccuracyWarning):
        assert call(support.made_up(1, 4)).status == "inaccurate"


def test_a_false_lower_bound_is_never_optimal(monkeypatch):
    def too_high(*arguments, true=constraint_generation.solve_master):
        x, bound = true(*arguments)
        return x, 1.05 * bound

    monkeypatch.setattr(constraint_generation, "solve_master", too_high)
    with pytest.warns(rl.AccuracyWarning):
        found = rl.minimax_regret(support.made_up(1, 4))
    assert found.status == "inaccurate" and found.bound > found.value


def test_a_lone_customer_on_the_globe_needs_no_search(caplog):
    with caplog.at_level("DEBUG", "robustloc"):
        found = rl.regret(rl.Problem.from_lonlat([-72.5], [42.4], radius=25), [-72.5, 42.4])
    assert found.status == "optimal" and found.value == pytest.approx(25) and "open cells" not in caplog.text
