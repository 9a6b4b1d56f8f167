"""A budget of departures, against a model written another way. All data are made up."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import robustloc as rl
from tests import brute, shapes, support


def optimum(problem, budget):
    """min Γλ + Σ w d + Σ max(e − λ, 0)."""
    x, level = cp.Variable(problem.points.shape[1]), cp.Variable(nonneg=True)
    d = support.lengths(np.ones((len(problem.points), 1)) @ x[None] - problem.points, problem.norm)
    added = cp.multiply(problem.weight_high - problem.weight, d) + problem.weight_high * problem.radius
    model = cp.Problem(cp.Minimize(budget * level + problem.weight @ d + cp.sum(cp.pos(added - level))))
    return model.solve(solver="CLARABEL", tol_gap_abs=1e-9, tol_gap_rel=1e-9, tol_feas=1e-9)


@pytest.mark.parametrize("budget", [0.3, 2, 4.5])
@pytest.mark.parametrize(
    ("norm", "solver"),
    [
        ("l2", "auto"),
        ("l2", "CLARABEL"),
        ("l2", "SCS"),
        ("l1", "auto"),
        ("l1", "HIGHS"),
        ("linf", "HIGHS"),
        ("l1.5", "auto"),
    ],
)
def test_every_solver_finds_the_optimum(budget, norm, solver):
    problem = support.made_up(int(10 * budget), 10, 2 + (budget == 2), norm)
    found = rl.minimax(problem, budget=budget, solver=solver)
    assert found.status == "optimal" and found.value == pytest.approx(optimum(problem, budget), rel=1e-7)
    assert found.cost_interval == pytest.approx(brute.costs(problem, found.x))


def test_the_named_customers_are_the_worst_of_all_choices():
    problem = support.made_up(1, 8)
    found = rl.minimax(problem, budget=3)
    d = brute.distances(problem, found.x)
    added = problem.weight_high * (d + problem.radius) - problem.weight * d
    worst = max(combinations(range(8), 3), key=lambda rows: added[list(rows)].sum())
    assert sorted(found.departures) == list(worst)
    assert found.value == pytest.approx(problem.weight @ d + added[list(worst)].sum())


def test_the_ends_are_the_nominal_problem_and_minimax():
    problem = support.made_up(2)
    assert rl.minimax(problem, budget=0).value == pytest.approx(rl.nominal(problem).value)
    assert rl.minimax(problem, budget=np.inf).value == pytest.approx(rl.minimax(problem).value)


@pytest.mark.parametrize("norm", ["l2", "l1"])
@pytest.mark.parametrize("budget", [5, 6000.5])
def test_many_points(norm, budget):
    problem = support.made_up(3, 30_000, norm=norm)
    found = rl.minimax(problem, budget=budget)
    around = brute.budget_cost(problem, found.x + 1e-2 * brute.grid([-1, -1], [1, 1], 3), budget)
    assert (found.solver, found.status) == ("cuts", "optimal")
    assert found.value == pytest.approx(around[4], rel=1e-12) == around.min()


@pytest.mark.parametrize("where", ["l2", "date line"])
@pytest.mark.parametrize("kind", ["a hole", "a crescent", "sites"])
def test_regions_and_the_globe(kind, where):
    problem = shapes.restricted(kind, where)
    found = rl.minimax(problem, budget=1.5)
    assert found.status == "optimal" and brute.allowed(problem, found.x, 1e-7)
    assert found.value <= brute.least(problem, lambda x: brute.budget_cost(problem, x, 1.5), 20, 8)[0] * (1 + 1e-8)


def test_formulate():
    problem = support.made_up(4, norm="l1")
    model = rl.formulate(problem, budget=2.5)
    assert cp.Problem(cp.Minimize(model.worst_case), model.constraints).solve("HIGHS") == pytest.approx(
        optimum(problem, 2.5)
    )


@pytest.mark.parametrize("budget", [-1, np.nan, "some"])
def test_a_bad_budget(budget):
    with pytest.raises(rl.InputError, match="budget"):
        rl.minimax(support.made_up(0), budget=budget)
