"""Ellipsoidal weights and the ordered median, against models written another way and brute force. Data are made up."""

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

import robustloc as rl
from tests import brute, shapes, support

KINDS = ("factors", "diagonal", "zero sum", "centre", "few ranks", "distinct ranks")


def build_set(kind, problem):
    weight, m = problem.weight, len(problem.weight)
    if kind == "factors":
        axes = np.random.default_rng(m).normal(size=(m, 3))
        return rl.Ellipsoid(axes * (weight / np.linalg.norm(axes, axis=1))[:, None])
    if kind == "diagonal":
        return rl.Ellipsoid(0.8 * weight)
    if kind == "zero sum":  # its cost has a kink where the two sides balance
        side = np.sign(problem.points[:, 0] - np.median(problem.points[:, 0]))
        return rl.Ellipsoid((side * weight)[:, None])
    return rl.Ordered({"centre": [1], "few ranks": [3, 2, 2, 0.5], "distinct ranks": np.linspace(2, 1, m)}[kind])


def cost(problem, over, sites):
    far = brute.distances(problem, sites) + problem.radius
    if isinstance(over, rl.Ellipsoid):
        return far @ problem.weight + np.linalg.norm(far @ over.P, axis=-1)
    return -np.sort(-problem.weight_high * far)[..., : len(over.ranks)] @ over.ranks


def optimum(problem, over):
    """The ordered median is the dual of an assignment of ranks to customers."""
    m, n = problem.points.shape
    x, far = cp.Variable(n), cp.Variable(m)
    rules = [far >= support.lengths(np.ones((m, 1)) @ x[None] - problem.points, problem.norm) + problem.radius]
    if isinstance(over, rl.Ellipsoid):
        total = problem.weight @ far + cp.norm(over.P.T @ far)
    else:
        customer, place = cp.Variable(m), cp.Variable(m)
        ranks = np.pad(over.ranks, (0, m - len(over.ranks)))
        rules += [customer + place[k] >= rank * cp.multiply(problem.weight_high, far) for k, rank in enumerate(ranks)]
        total = cp.sum(customer + place)
    return cp.Problem(cp.Minimize(total), rules).solve(solver="CLARABEL", tol_gap_abs=1e-9, tol_gap_rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("norm", "n", "shape", "solvers"),
    [
        ("l2", 2, "scatter", ["SCS"]),
        ("l2", 3, "zeros", ["CLARABEL"]),
        ("l1", 2, "lattice", ["HIGHS"]),
        ("linf", 3, "zeros", ["HIGHS", "CLARABEL"]),
        ("l1.5", 2, "dominant", ["CLARABEL"]),
    ],
)
def test_every_solver_finds_the_optimum(kind, norm, n, shape, solvers):
    problem = support.made_up(n, 10, n, norm, shape)
    over = build_set(kind, problem)
    least = optimum(problem, over)
    for solver in ["auto", *solvers]:
        if solver == "HIGHS" and isinstance(over, rl.Ellipsoid):
            with pytest.raises(rl.InputError, match="not a linear program"):
                rl.minimax(problem, over=over, solver=solver)
            continue
        found = rl.minimax(problem, over=over, solver=solver)
        assert found.status == "optimal" and found.value == pytest.approx(least, rel=1e-7)
        assert found.value == pytest.approx(cost(problem, over, found.x), rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("norm", ["l2", "l1"])
def test_many_points(kind, norm):
    problem = support.made_up(3, 20_000, norm=norm)
    found = rl.minimax(problem, over=(over := build_set(kind, problem)))
    around = cost(problem, over, found.x + 1e-2 * brute.grid([-1, -1], [1, 1], 3))
    assert (found.solver, found.status) == ("cuts", "optimal")
    assert found.value == pytest.approx(around[4], rel=1e-12) and found.bound <= around.min() * (1 + 1e-12)


@pytest.mark.parametrize("kind", ["factors", "few ranks"])
@pytest.mark.parametrize(("region", "where"), [("a hole", "l1"), ("a crescent", "date line"), ("sites", "l2")])
def test_regions_and_the_globe_at_every_stop(kind, region, where, ticking):
    problem = shapes.restricted(region, where)
    over = build_set(kind, problem)
    least = brute.least(problem, lambda x: cost(problem, over, x), 20, 8)[0]
    for looks in (1, 2, 4, 9, 25, 1e6):
        found = rl.minimax(problem, over=over, time_limit=looks)
        assert found.bound <= least * (1 + 1e-11) and brute.allowed(problem, found.x, 1e-7)
        assert found.value == pytest.approx(cost(problem, over, found.x), rel=1e-11)
    assert found.status == "optimal"


@pytest.mark.parametrize("kind", KINDS)
def test_formulate_is_true_at_any_site_and_includes_the_rate(kind):
    problem = support.made_up(4)
    over = build_set(kind, problem)
    model = rl.formulate(problem.replace(rate=2, detour=1.5), over=over)
    model.x.value = np.array([30.0, -7.0])
    assert model.worst_case.value == pytest.approx(3 * cost(problem, over, model.x.value))
    assert cp.Problem(cp.Minimize(model.worst_case)).solve("CLARABEL") == pytest.approx(3 * optimum(problem, over))


@pytest.mark.parametrize("where", ["l1", "date line"])
@pytest.mark.parametrize("kind", [*KINDS, "scenarios", "cvar:0.5", 0, 0.4, 2.5, np.inf])
def test_the_worst_scenario_costs_what_the_criterion_says(kind, where):
    problem = shapes.restricted("a hole", where).replace(region=(), rate=2, detour=1.5)
    if kind in ("scenarios", "cvar:0.5"):
        problem = problem.replace(scenarios=np.random.default_rng(0).uniform(0, 3, (5, len(problem.points))))
    asked = {"over": build_set(kind, problem) if kind in KINDS else kind} if isinstance(kind, str) else {"budget": kind}
    found = rl.minimax(problem, **asked)
    worst = rl.worst_scenario(problem, found.x, **asked)
    reached = 3 * worst.weights @ brute.distances(problem.replace(points=worst.points), found.x)
    assert reached == pytest.approx(found.value, rel=1e-9)
    moved = np.diagonal(brute.distances(problem, worst.points))
    assert (moved <= problem.radius * (1 + 1e-6) + 1e-9).all() and worst.weights.min() >= 0


def test_special_cases():
    problem = support.made_up(5)
    assert rl.minimax(problem, over=rl.Ordered([1] * 12)).value == pytest.approx(rl.minimax(problem).value)
    assert rl.minimax(problem, over="centre").value == rl.minimax(problem, over=rl.Ordered([1] + [0] * 20)).value
    flat, stated = rl.Ellipsoid(np.zeros((12, 2))), problem.replace(weight_high=problem.weight)
    assert rl.minimax(problem, over=flat).value == pytest.approx(rl.minimax(stated).value)
    assert rl.minimax(problem.replace(weight=0, weight_low=0), over=flat).value == 0
    forms = problem.weight, np.diag(problem.weight), sparse.diags(problem.weight)
    assert np.ptp([rl.minimax(problem, over=rl.Ellipsoid(form)).value for form in forms]) < 1e-9


@pytest.mark.parametrize(
    ("make", "given", "says"),
    [
        (rl.Ordered, [1, 2], "must not rise"),
        (rl.Ordered, [1, -1], "from 0"),
        (rl.Ordered, [0], "not all 0"),
        (rl.Ordered, [np.nan], "from 0"),
        (rl.Ordered, [], "list of numbers"),
        (rl.Ordered, [1, 1, 1], "only 2 customers"),
        (rl.Ellipsoid, [[0.8, 0.8], [0, 1]], "negative weight: row 0"),
        (rl.Ellipsoid, [1, 1, 1], "3 rows"),
        (rl.Ellipsoid, [1, np.nan], "finite"),
        (rl.Ellipsoid, 1, "a row for each customer"),
    ],
)
def test_bad_sets(make, given, says):
    with pytest.raises(rl.InputError, match=says):
        rl.minimax(rl.Problem([0, 1]), over=make(given))


def test_a_model_too_large_for_cvxpy_is_refused_at_once():
    with pytest.raises(rl.SolverError, match="too many"):
        rl.minimax(support.made_up(0, 3000), over=rl.Ordered(np.arange(3000, 0, -1)), solver="CLARABEL")
