import pickle

import cvxpy as cp
import numpy as np
import pytest
from matplotlib.figure import Figure

import robustloc as rl
from robustloc.api.results import present_result
from robustloc.solvers.convex import backends
from tests import support


@pytest.mark.parametrize("norm", support.NORMS)
def test_the_expressions_are_the_true_costs(norm):
    problem = support.made_up(0, n=3, norm=norm, shape="zeros")
    model = rl.formulate(problem)
    model.x.value = x = np.array([1.0, -2.0, 4.0])
    np.testing.assert_allclose([model.best_case.value, model.worst_case.value], support.costs(problem, x))
    assert model.nominal.value == pytest.approx(problem.weight @ support.length(problem.norm, x - problem.points))


@pytest.mark.parametrize("region", support.REGIONS)
def test_the_constraints_are_the_region(region):
    problem = support.made_up(1, region=region)
    model = rl.formulate(problem)
    value = cp.Problem(cp.Minimize(model.worst_case), model.constraints).solve(solver="CLARABEL")
    assert value == pytest.approx(support.optimum(problem, 0), rel=1e-7)


@pytest.mark.parametrize("norm", support.POLYHEDRAL)
def test_users_models_are_safe_on_highs(norm):
    """CVXPY hands HiGHS wrong bounds when a constant with a zero multiplies an unbounded expression."""
    model = rl.formulate(support.made_up(2, norm=norm, shape="zeros"))
    for cost in (5 * model.x[0] + cp.pos(model.worst_case - 5), cp.maximum(model.best_case, model.nominal - 100)):
        own = cp.Problem(cp.Minimize(cost))
        assert own.solve(solver="HIGHS") == pytest.approx(own.solve(solver="CLARABEL"), rel=1e-7)


def test_degrees_are_refused():
    with pytest.raises(rl.InputError, match="planar"):
        rl.formulate(rl.Problem.from_lonlat([0], [0]))


def least(objective, constraints=(), solver="CLARABEL"):
    return cp.Problem(cp.Minimize(objective), list(constraints)).solve(solver=solver)


def written_out(problem, x):
    """The two costs in plain CVXPY."""
    d = cp.hstack([cp.pnorm(x - point, float(problem.norm[1:])) for point in problem.points])
    return problem.weight_low @ cp.pos(d - problem.radius), problem.weight_high @ (d + problem.radius)


@pytest.mark.parametrize("norm", ["l1", "l1.5", "l2"])
def test_a_model_with_further_terms_matches_one_written_out(norm):
    problem, y = support.made_up(3, norm=norm), cp.Variable(2)
    model, (low, high) = rl.formulate(problem), written_out(problem, y)
    found = model.solve(0.3, cost=(model.x[1], cp.sum_squares(model.x)), constraints=[rule := model.x[0] >= 9])
    expected = least(0.3 * (low + y[1]) + 0.7 * (high + cp.sum_squares(y)), [same_rule := y[0] >= 9])
    assert found.value == pytest.approx(expected, rel=1e-6)
    assert (found.status, found.bound, found.extended) == ("unverified", -np.inf, True)
    assert found.cost_interval == pytest.approx(
        support.costs(problem, found.x) + np.array([found.x[1], found.x @ found.x])
    )
    assert model.x.value.tolist() == found.x.tolist()
    assert rule.dual_value == pytest.approx(same_rule.dual_value, rel=1e-3)


def test_only_a_model_with_nothing_added_is_proven():
    problem = support.made_up(4, region="ball")
    model = rl.formulate(problem)
    assert model.solve(0.5).status == model.frontier().status == "optimal"
    assert model.x.value == pytest.approx(rl.minimax(problem).x, abs=1e-3)
    assert rl.formulate(problem, budget=2).solve().value == rl.minimax(problem, budget=2).value
    assert rl.formulate(problem, budget=2).solve(0.5).status == "unverified"
    assert rl.formulate(problem, x=cp.Variable(2, bounds=[-99, 99])).solve().status == "unverified"
    model.constraints.pop()
    assert model.solve().value == pytest.approx(rl.minimax(problem.replace(region=None)).value, rel=1e-8)


def test_a_rate_and_a_detour_count():
    problem = support.made_up(5).replace(rate=3, detour=1.25)
    model = rl.formulate(problem)
    found = model.solve(0.5, cost=1)
    assert found.value == pytest.approx(rl.scalarize(problem, 0.5).value + 1, rel=1e-8)
    assert model.nominal.value == pytest.approx(3 * problem.weight @ model.distances.value)
    assert model.norm(model.x - problem.points[0]).value == pytest.approx(model.distances.value[0])
    assert model.norm([[3, 4], [0, 8]]).value == pytest.approx([6.25, 10])


def test_a_frontier_with_a_parameter_compiles_once_and_keeps_its_picks(monkeypatch):
    from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone

    compiled, apply = [], Dcp2Cone.apply
    monkeypatch.setattr(Dcp2Cone, "apply", lambda *arguments: compiled.append(1) or apply(*arguments))
    problem, price = support.made_up(6), cp.Parameter(nonneg=True, value=0.5)
    model = rl.formulate(problem)
    front = model.frontier(cost=price * cp.sum_squares(model.x) - 1e4, constraints=[model.x[0] >= price * price])
    assert (front.status, len(compiled)) == ("unverified", 1) and len(front.x) > 10 and front.costs.max() < 0
    price.value = 7
    for pick in (front.along(2.5), front.within(0.01), pickle.loads(pickle.dumps(front)).along(0.5)):
        assert pick.cost_interval == pytest.approx(support.costs(problem, pick.x) + 0.5 * pick.x @ pick.x - 1e4)
    assert model.x.value.tolist() == front.x[-1].tolist()


def test_an_integer_frontier_claims_nothing_between_its_points():
    problem = rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3])
    pick = cp.Variable(3, boolean=True)
    model = rl.formulate(problem, x=pick @ [0, 4, 10])
    front = model.frontier(cost=pick[1], constraints=[cp.sum(pick) == 1])
    assert front.costs == pytest.approx(np.array([[10, 30], [20, 20]]))  # (15, 27) is efficient too
    assert not front.joined.any() and not front.exact and front.error == pytest.approx(0.5**0.5)
    assert front.along(0.4).x.tolist() == [0] and pick.value.tolist() == [0, 0, 1]
    assert "may be missing" in str(present_result(problem, front).summary())


@pytest.mark.parametrize("places", [None, "linf", np.diag([2.0, 0.0])], ids=["balls", "boxes", "segments"])
def test_a_site_that_is_a_product_is_safe_on_highs(places):
    y = cp.Variable(2)
    problem = support.made_up(2, norm="l1")
    model = rl.formulate(problem, x=np.array([[1.0, 0.0], [1.0, 2.0]]) @ y, places=places)
    solver = "CLARABEL" if isinstance(places, np.ndarray) else "HIGHS"
    assert model.solve(0.5, solver=solver).value == pytest.approx(rl.formulate(problem, places=places).solve(0.5).value)
    assert model.solve(solver="HIGHS").value == pytest.approx(rl.formulate(problem, places=places).solve().value)


@pytest.mark.parametrize(
    ("norm", "places"),
    [("l2", "linf"), ("l1.5", "l1"), ("block", "l2"), ("linf", "block"), ("l2", "matrix"), ("l1", "matrix")],
)
def test_places_of_another_shape_match_points_on_their_rims(norm, places):
    problem = support.made_up(7, m=5, norm=norm)
    turns = np.linspace(0, 2 * np.pi, 36_000, endpoint=False)
    rim = np.column_stack([np.cos(turns), np.sin(turns)])
    if places == "matrix":
        places = shapes = np.random.default_rng(0).normal(size=(5, 2, 2))
        shapes[1, :, 1] = shapes[2] = 0
    else:
        places, shapes = support.norm_of(places, 2), problem.radius[:, None, None] * np.eye(2)
        rim /= support.length(places, rim)[:, None]
    model = rl.formulate(problem, places=places)
    found = model.solve(0.4, constraints=[model.x[0] >= 30])
    d = np.array(
        [support.length(problem.norm, found.x - a - rim @ p.T) for a, p in zip(problem.points, shapes, strict=True)]
    )
    expected = problem.weight_low @ d.min(axis=1), problem.weight_high @ d.max(axis=1)
    assert found.cost_interval == pytest.approx(expected, rel=1e-5)
    own = cp.Problem(cp.Minimize(0.4 * model.best_case + 0.6 * model.worst_case), [model.x[0] >= 30])
    own.solve(solver="CLARABEL")
    assert own.solution.opt_val == pytest.approx(found.value, rel=1e-6)  # the epigraphs agree with the values


def test_round_ellipsoids_are_the_radii():
    problem = support.made_up(8, n=3, shape="overlap").replace(scenarios=np.eye(12)[:3] + 1)
    balls = problem.radius[:, None, None] * np.eye(3)
    for t in (0, 0.9):
        found = rl.formulate(problem, places=balls).solve(t)
        assert found.value == pytest.approx(rl.scalarize(problem, t).value, rel=1e-7)
    found = rl.formulate(problem, places=balls, over="scenarios").solve()
    assert found.value == pytest.approx(rl.minimax(problem, over="scenarios").value, rel=1e-7)


@pytest.mark.parametrize("scale, shift, weights", [(1e4, 5e6, 1e6), (1e-4, 0, 1e-5)])
def test_the_units_do_not_matter(scale, shift, weights):
    problem = support.moved(support.made_up(9), scale, shift, weights)
    model = rl.formulate(problem)
    cap = rl.frontier(problem, 1e-7).knee().cost_interval
    found = model.solve(1, constraints=[model.worst_case <= cap[1]])
    assert found.cost_interval == pytest.approx(cap, rel=1e-6)


def test_time_that_runs_out_claims_nothing(ticking):
    model = rl.formulate(support.made_up(6))
    with pytest.warns(rl.AccuracyWarning, match="time limit"):
        front = model.frontier(cost=model.x[0], time_limit=30)
    assert front.status == "time_limit" and front.error > 1e-4
    with pytest.raises(rl.SolverError, match="time limit"):
        model.solve(cost=model.x[0], time_limit=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda model: model.solve(constraints=[model.x[0] >= 1, model.x[0] <= 0]), "infeasible"),
        (lambda model: model.frontier(cost=1e6 * model.x[0]), "unbounded"),
        (lambda model: model.solve(cost=-cp.square(model.x[0])), "cost is not convex"),
        (lambda model: model.solve(constraints=[model.distances[0] >= 1]), "is not convex"),
        (lambda model: model.solve(cost=model.x), "cp.sum"),
        (lambda model: model.solve(cost=(1, 2, 3)), "pair"),
        (lambda model: model.solve(constraints=[True]), "CVXPY constraints"),
        (lambda model: model.solve(cost=cp.Parameter(name="rent")), "rent has no value"),
        (lambda model: model.solve(cost=1, solver="HIGHS"), "CLARABEL"),
        (lambda model: model.norm(cp.Variable(3)), "shape"),
        (lambda model: rl.formulate(rl.Problem([[0, 0]]), x=cp.Variable(3)), "shape"),
        (lambda model: rl.formulate(rl.Problem([[0, 0]]), places="l1"), "every radius is 0"),
        (lambda model: rl.formulate(rl.Problem([[0, 0]]), places=np.eye(3)), "shape"),
        (lambda model: rl.formulate(rl.Problem([[0, 0]], norm="l3"), places=np.eye(2)), "no conic form"),
        (lambda model: rl.formulate(rl.Problem([[0, 0]]), places=np.eye(2), budget=1), "budget"),
    ],
)
def test_what_cannot_be_solved_says_why(call, words):
    with pytest.raises(rl.InputError, match=words):
        call(rl.formulate(support.made_up(0)))


@pytest.mark.parametrize(("point", "counts"), [([2, 3], True), ([0, 3], False), ([2.5, 3], False)])
def test_a_solver_that_stops_early_must_leave_a_feasible_point(point, counts, monkeypatch):
    x, attempt = cp.Variable(2, integer=True), backends.attempt

    def stop_early(program, *arguments):
        attempt(program, *arguments)
        program.solution.primal_vars[x.id] = np.array(point, dtype=float)
        program.unpack(program.solution)
        return "user_limit"

    monkeypatch.setattr(backends, "attempt", stop_early)
    model = rl.formulate(support.made_up(0, norm="l1"), x=x)
    with pytest.warns(rl.AccuracyWarning) if counts else pytest.raises(rl.SolverError, match="no feasible point"):
        found = model.solve(constraints=[x[0] >= 1])
        assert (found.status, found.x.tolist()) == ("inaccurate", point)


@pytest.mark.parametrize("kind", ["ellipsoid", "ordered", "cvar"])
def test_every_worst_case_can_be_extended(kind):
    problem = support.made_up(1, m=6).replace(scenarios=np.eye(6) + 1)
    spread = np.random.default_rng(0).uniform(-0.4, 0.4, (6, 3)) * problem.weight[:, None]
    over = {"ellipsoid": rl.Ellipsoid(spread), "ordered": rl.Ordered([2, 1]), "cvar": rl.CVaR(0.5)}[kind]
    expected = rl.minimax(problem, over=over).value
    balls = problem.radius[:, None, None] * np.eye(2)
    assert rl.formulate(problem, over=over, places=balls).solve().value == pytest.approx(expected, rel=1e-7)
    front = pickle.loads(pickle.dumps(rl.formulate(problem, over=over).frontier(1e-2)))
    assert front.costs[-1, 1] == pytest.approx(expected, rel=1e-7)
    assert front.costs[1, 1] < front.along(0.5).cost_interval[1] < front.costs[0, 1]


def test_an_extended_result_is_saved_and_drawn(tmp_path):
    problem = support.made_up(1)
    found = rl.formulate(problem, places="linf").solve()
    rl.save(tmp_path / "site.json", problem, found)
    again = rl.load(tmp_path / "site.json")
    assert (again.status, again.bound, again.extended, again.asked["places"]) == ("unverified", -np.inf, True, "linf")
    assert "not verified" in str(present_result(problem, again).summary())
    axes = rl.plot_map(problem, again, ax=Figure().add_subplot())
    assert "Site of your model (not proven)" in [text.get_text() for text in axes.get_legend().get_texts()]


def test_lp_distances_compile_to_one_cone_for_each_coordinate():
    """They occur in both costs, and must not be compiled twice."""
    model = rl.formulate(support.made_up(0, m=12, norm="l1.5"))
    data = cp.Problem(cp.Minimize(model.best_case + model.worst_case)).get_problem_data("CLARABEL")[0]
    assert len(data["dims"].p3d) == 24


@pytest.mark.parametrize("region", [(), rl.Ball([0, 0], 3e6)])
def test_a_site_in_metres_across_a_continent(region):
    random = np.random.default_rng(0)
    problem = rl.Problem(random.uniform(0, 1e7, (20, 2)), random.random(20), radius=2e5, region=region)
    model = rl.formulate(problem)
    found = model.solve(constraints=[model.x[0] <= 2e7])
    assert found.value == pytest.approx(rl.minimax(problem).value, rel=1e-7)
