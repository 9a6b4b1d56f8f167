"""The worst scenario and CVaR, against a separate CVXPY model and against brute force."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.sparse import csr_array

import robustloc as rl
from tests import brute, shapes


def made_up(m=12, n=2, count=10):
    random = np.random.default_rng([m, n])
    weights = random.lognormal(0, 0.8, (count, m)) * (random.random((count, m)) < 0.7)
    return random.uniform(0, 100, (m, n)), weights, random.uniform(0, 4, m)


def tail(costs, level):
    """Rockafellar and Uryasev's formula, whose minimum is at one of the costs."""
    excess = np.maximum(costs[..., None, :] - costs[..., None], 0).mean(axis=-1)
    return (costs + excess / (1 - level)).min(axis=-1)


@pytest.mark.parametrize(
    ("n", "p", "solver"), [(2, 2, "auto"), (3, 1.5, "auto"), (2, 1, "HIGHS"), (3, 2, "CLARABEL"), (2, "inf", "SCS")]
)
@pytest.mark.parametrize("level", [0, 0.75, 0.95])
def test_against_rockafellar_and_uryasevs_model(n, p, solver, level):
    points, weights, radius = made_up(n=n)
    x, threshold = cp.Variable(n), cp.Variable()
    far = cp.hstack([cp.norm(x - point, p) for point in points]) + radius
    objective = threshold + cp.sum(cp.pos(weights @ far - threshold)) / (10 * (1 - level))
    least = cp.Problem(cp.Minimize(objective)).solve(solver="CLARABEL")
    problem = rl.Problem(points, scenarios=csr_array(weights) if n == 3 else weights, radius=radius, norm=f"l{p}")
    found = rl.minimax(problem, over="scenarios" if level > 0.9 else rl.CVaR(level), solver=solver)
    assert found.status == "optimal" and found.value == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("where", [("islands",), ("a crescent", "date line"), ("sites outside a ball", "linf")])
def test_bounds_in_regions_hold_at_every_stop(where, ticking):
    problem = shapes.restricted(*where)
    weights = made_up(len(problem.points))[1]
    problem = problem.replace(scenarios=weights)
    least = brute.least(problem, lambda x: tail((brute.distances(problem, x) + problem.radius) @ weights.T, 0.75))[0]
    for looks in (1, 3, 9, 40, 1e9):
        found = rl.minimax(problem, over=rl.CVaR(0.75), time_limit=looks)
        assert found.bound <= least * (1 + 1e-11)
    assert found.status == "optimal" and found.value <= least * (1 + 1e-8)


@pytest.mark.parametrize("norm", ["l2", "l1"])
def test_many_points_agree_with_their_merged_copies(norm):
    points, weights, radius = made_up(count=30)
    few = rl.Problem(points, scenarios=weights * 1000, radius=radius, norm=norm)
    many = rl.Problem(
        np.tile(points, (1000, 1)), scenarios=np.tile(weights, 1000), radius=np.tile(radius, 1000), norm=norm
    )
    assert rl.minimax(many, over="cvar:0.8").value == pytest.approx(rl.minimax(few, over="cvar:0.8").value, rel=2e-8)


def test_scenarios_give_the_missing_weights_and_survive_replace():
    problem = rl.Problem([0, 10], scenarios={"low": [1, 4], "high": [3, 2]})
    assert np.array([problem.weight_low, problem.weight, problem.weight_high]).tolist() == [[1, 2], [2, 3], [3, 4]]
    assert problem.replace(weight=[5, 3]).weight_high.tolist() == [5, 4]
    assert problem.replace(radius=1).scenario_names == ("low", "high")
    assert problem.replace(points=[0, 1, 2]).scenarios is None


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rl.Problem([0, 1], scenarios=[[1, 2, 3]]), "each of the 2 points"),
        (lambda: rl.Problem([0, 1], scenarios={}), "a row for each scenario"),
        (lambda: rl.Problem([0, 1], scenarios={"boom": [1, np.nan]}), "'boom', point 1"),
        (lambda: rl.minimax(rl.Problem([0, 1]), over="scenarios"), "needs scenarios"),
        (lambda: rl.minimax(rl.Problem([0, 1]), over="cvar:80"), "below 1"),
        (lambda: rl.minimax(rl.Problem([0, 1]), over="cvar:0.8", budget=1), "over='ranges'"),
    ],
)
def test_what_cannot_be_used_is_named(call, cause):
    with pytest.raises(rl.InputError, match=cause):
        call()
