"""Every call, stopped after each of its first few steps: its site is allowed, its value true and its bound valid."""

import pytest

import robustloc as rl
from robustloc.analyses.regret.constraint_generation import ConstraintGeneration, solve_master
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context
from robustloc.solvers.gap import ROUNDING
from tests import brute, shapes, support

LOOKS = [1, 2, 3, 4, 6, 9, 14, 25, 60]
PROBLEMS = {
    "l2": lambda: support.made_up(1),
    "l1": lambda: support.made_up(2, norm="l1"),
    "l1.5 in a ball": lambda: support.made_up(3, norm="l1.5", region="ball"),
    "a continent": lambda: brute.on_earth(4, (10, 20), 4500),
    "the whole globe": lambda: brute.on_earth(5, (10, 20), 19_000, radius=200),
    "islands": lambda: shapes.restricted("islands"),
    "a crescent on the globe": lambda: shapes.restricted("a crescent", "date line"),
    "candidates": lambda: shapes.restricted("sites outside a ball", "linf"),
}
pytestmark = pytest.mark.usefixtures("ticking")


@pytest.fixture(params=PROBLEMS, scope="module")
def problem(request):
    return PROBLEMS[request.param]()


def stopped(call, *arguments, looks=LOOKS, **keywords):
    return [call(*arguments, time_limit=limit, **keywords) for limit in looks]


@pytest.mark.parametrize("t", [0, 0.7])
def test_a_weighted_sum(problem, t):
    least = brute.least(problem, lambda sites: brute.cost(problem, sites, t))[0]
    for found in stopped(rl.scalarize, problem, t):
        assert found.bound <= least * (1 + 1e-11) and brute.allowed(problem, found.x, 1e-7)
        assert found.value == pytest.approx(brute.cost(problem, found.x, t), rel=1e-11)
        assert found.status != "optimal" or found.value <= least * (1 + 1e-8)


def test_a_budget(problem):
    least = brute.least(problem, lambda sites: brute.budget_cost(problem, sites, 2.5))[0]
    for found in stopped(rl.minimax, problem, budget=2.5):
        assert found.bound <= least * (1 + 1e-11) and brute.allowed(problem, found.x, 1e-7)
        assert found.value == pytest.approx(brute.budget_cost(problem, found.x, 2.5), rel=1e-11)


def test_regret(problem):
    x = brute.trial_sites(problem, 4)[-1]
    reached, ceiling = brute.regret(problem, x), rl.regret(problem, x, tol=1e-2, time_limit=1e6).value
    for found in stopped(rl.regret, problem, x, looks=[1, 4, 9, 25]):
        assert found.bound <= ceiling and reached <= found.value * (1 + 1e-11)


def test_least_regret(problem):
    ceiling = rl.minimax_regret(problem, tol=1e-2, time_limit=1e6).value
    for found in stopped(rl.minimax_regret, problem, looks=[1, 25, 150]):
        assert found.bound <= ceiling * (1 + ROUNDING)  # Among candidates both bounds are exact, but for rounding.
        assert brute.regret(problem, found.x) <= found.value * (1 + ROUNDING)
        assert brute.allowed(problem, found.x, 1e-7)


def test_a_master_problem_that_is_cut_short_claims_only_what_it_proved():
    space = space_of(support.made_up(1))
    best = (method := ConstraintGeneration(space, "auto", 1e-3, Context(1e6))).run()
    bounds = [solve_master(space, method.witnesses, best.x + 5, 1e-9, "auto", Context(looks))[1] for looks in LOOKS]
    assert 0.99 * best.upper < max(bounds) <= best.upper


def test_a_frontier(problem):
    """No allowed site lies farther below the frontier than its error."""
    costs = brute.costs(problem, brute.trial_sites(problem))
    for found in stopped(rl.frontier, problem, 1e-2, looks=[1, 30, 100, 400]):
        assert brute.allowed(problem, found.x, 1e-7).all()
        assert brute.below(found, costs).max() <= found.error + 1e-7


@pytest.mark.parametrize("m", [9, 30])
@pytest.mark.parametrize("where", ["l1", "l2", "date line"])
@pytest.mark.parametrize("kind", [None, "islands", "sites"])
def test_a_network(m, where, kind):
    problem = shapes.restricted(kind or "sites", where, m=m)
    problem = problem if kind else problem.replace(region=())
    sites = brute.trial_sites(problem, 6)
    least = brute.median(brute.each_cost(problem, brute.distances(problem, sites[:: 1 + len(sites) // 80]), 0.3), 3)
    least = min(least, rl.locate(problem, 3, optimism=0.3, tol=1e-2, time_limit=1e6).value)
    for found in stopped(rl.locate, problem, 3, optimism=0.3, looks=[1, 30, 200]):
        assert found.bound <= least * (1 + 1e-9) and brute.allowed(problem, found.x, 1e-7).all()
        reached = brute.each_cost(problem, brute.distances(problem, found.x), 0.3).min(axis=0).sum()
        assert found.value == pytest.approx(reached, rel=1e-11)
