"""Regret over scenarios, replays and backtests, against a separate CVXPY model and against brute force."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.stats import ttest_rel

import robustloc as rl
from robustloc.analyses.regret import over_scenarios
from robustloc.analyses.regret.hindsight import Hindsight, cost_scenarios
from tests import brute, shapes
from tests.analyses.test_over_scenarios import made_up


def solve_apart(objective, points, p=2):
    d = cp.norm(points - cp.Variable((1, points.shape[1])), p, axis=1)
    return cp.Problem(cp.Minimize(objective(d))).solve(solver="CLARABEL")


def solve_regret_apart(points, weights, p=2):
    hindsight = np.array([solve_apart(lambda d, w=w: w @ d, points, p) for w in weights])
    return solve_apart(lambda d: cp.max(weights @ d - hindsight), points, p), hindsight


@pytest.mark.parametrize(("n", "p", "solver"), [(2, 2, "auto"), (2, 1, "HIGHS"), (4, 2, "CLARABEL")])
def test_least_regret_over_scenarios(n, p, solver):
    points, weights, radius = made_up(n=n, count=5)
    least, hindsight = solve_regret_apart(points, weights, p)
    problem = rl.Problem(points, scenarios=csr_array(weights), radius=radius, norm=f"l{p}", rate=3)
    found = rl.minimax_regret(problem, over="scenarios", solver=solver)
    assert found.status == "optimal" and found.value == pytest.approx(3 * least, rel=2e-4)
    regrets = 3 * (weights @ np.linalg.norm(points, p, axis=1) - hindsight)
    given = rl.regret(problem, np.zeros(n), over="scenarios")
    assert given.value == pytest.approx(regrets.max(), rel=1e-5) and given.scenario_name == str(regrets.argmax() + 1)
    assert rl.replay(problem, np.zeros(n)).regrets == pytest.approx(regrets, rel=1e-5)


def test_both_bounds_allow_for_a_poor_hindsight(monkeypatch):
    points, weights, _ = made_up(count=5)
    least, hindsight = solve_regret_apart(points, weights)
    poor = Hindsight(np.tile(points[0], (5, 1)), hindsight + 10, hindsight - 20)
    monkeypatch.setattr(over_scenarios, "solve_hindsight", lambda *_: poor)
    with pytest.warns(rl.AccuracyWarning):
        found = rl.minimax_regret(rl.Problem(points, scenarios=weights), over="scenarios")
    assert (found.bound, found.value) == pytest.approx((least - 10, least + 20), rel=1e-4)


@pytest.mark.parametrize("where", [("islands",), ("a crescent", "date line")])
def test_regret_in_regions_is_bounded_at_every_stop(where, ticking):
    problem = shapes.restricted(*where)
    weights = made_up(len(problem.points), count=3)[1]
    problem = problem.replace(scenarios=weights)
    hindsight = np.array([brute.least(problem, lambda x, w=w: brute.distances(problem, x) @ w)[0] for w in weights])

    def measure(x):
        return (brute.distances(problem, x) @ weights.T - hindsight).max(axis=-1)

    least, slack = brute.least(problem, measure)[0], 1e-4 * hindsight.max()
    for looks in (1, 30, 200, 1e9):
        found = rl.minimax_regret(problem, over="scenarios", time_limit=looks)
        assert found.bound <= least + slack and found.value >= measure(found.x[None])[0] * (1 - 1e-9)
    assert found.status == "optimal" and found.value <= least + slack


def test_a_matrix_with_missing_routes():
    table, weights = np.array([[1, 4, 9], [5, 2, np.inf], [8, 6, 1]]), np.array([[1.0, 0, 5], [4, 1, 0], [1, 3, 1]])
    problem = rl.Problem.from_distances(table, scenarios=weights)
    assert cost_scenarios(weights, table[:, 2]).tolist() == [14, np.inf, np.inf]
    assert rl.replay(problem, [0]).regrets.tolist() == [7, 0, 8]  # the last site cannot be the only one
    assert rl.replay(problem, [[0], [2]]).loads.tolist() == [[1, 5], [5, 0], [4, 1]]
    assert rl.minimax_regret(problem, over="scenarios").value == pytest.approx(8)
    assert rl.backtest(problem).rows[0].costs.tolist() == [24]  # the first site was cheaper before, 50 to 52


def test_a_network_and_a_design_are_replayed_as_they_serve():
    points, weights, _ = made_up()
    problem = rl.Problem(points, scenarios=weights, region=rl.Sites(points), rate=2, detour=1.5)
    network = rl.locate(problem, 3, criterion="nominal")
    d, past = np.linalg.norm(points[:, None] - network.x, axis=2), rl.replay(problem, network)
    assert past.costs == pytest.approx(3 * weights @ d.min(axis=1)) and past.regrets is None
    assert past.loads == pytest.approx(weights @ np.eye(3)[d.argmin(axis=1)])
    capacity = 0.4 * weights.sum(axis=1).max()
    design = rl.design(problem, 3, capacity=capacity, split=True, fixed_cost=7, suppliers=[[0, 0]], inbound=0.5)
    past = rl.replay(problem, design)
    assert past.costs.mean() == pytest.approx(design.value) and past.loads.max() <= capacity * (1 + 1e-7)


def test_a_backtest_fits_each_criterion_on_the_earlier_periods_alone():
    points, weights, radius = made_up(count=15)
    early = rl.Problem(points, scenarios=weights[:10], radius=radius)
    recent = rl.Problem(points, 0.5 ** (np.arange(10)[::-1] / 1.25) @ weights[:10])
    fits = [
        rl.nominal(early),
        rl.nominal(recent),
        *(rl.minimax(early, over=s) for s in ("ranges", "scenarios", "cvar:0.8")),
    ]
    test = rl.backtest(early.replace(scenarios=weights))
    for row, fit in zip(test.rows, [*fits, rl.minimax_regret(early, over="scenarios")], strict=True):
        assert row.x == pytest.approx(fit.x, abs=1e-3)
        assert row.costs == pytest.approx(weights[10:] @ np.linalg.norm(points - row.x, axis=1))
    for row in test.rows[1:]:
        low, high = ttest_rel(row.costs, test.rows[0].costs).confidence_interval(0.9545) / test.rows[0].costs.mean()
        assert (row.excess - row.margin, row.excess + row.margin) == pytest.approx((low, high))
        assert (row.verdict == "noise") == (low < 0 < high)


@pytest.mark.parametrize(
    ("scenarios", "holdout", "cause"),
    [
        (None, None, "needs a history"),
        ({"a": [1, 2], "b": [2, 1]}, None, "no order in time"),
        ([[1, 2]], None, "at least 2 periods"),
        ([[1, 2]] * 3, 3, "from 1 to 2"),
        ([[1, 2]] * 3, 1.5, "from 1 to 2"),
        ([[0, 0], [1, 2]], 1, "no demand before"),
    ],
)
def test_what_cannot_be_backtested(scenarios, holdout, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.backtest(rl.Problem([0, 1], scenarios=scenarios), holdout)
