import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustloc as rl
from robustloc.analyses.efficient_sets.intervals import find_least_cost
from robustloc.model.criteria import build_mix
from robustloc.model.problem import space_of
from tests import lines, support

SOLVERS = ("auto", "CLARABEL", "SCS", "HIGHS")


def assert_proven(found, least, accuracy):
    """`least` is the optimum, known to a relative `accuracy`."""
    scale = max(found.value, 0.01 * found.cost_interval[1])
    assert found.status == "optimal"
    assert found.value - found.bound <= 1e-8 * scale
    assert found.bound - accuracy * scale <= least <= found.value + accuracy * scale


@pytest.mark.parametrize("solver", SOLVERS)
@given(problem=lines.lines(), t=st.sampled_from([0, 0.25, 0.5, 0.9, 1]))
def test_every_solver_agrees_with_the_oracle(solver, problem, t):
    assert_proven(
        rl.scalarize(problem, t, solver=solver), find_least_cost(space_of(problem).instance, build_mix(t)), 1e-13
    )


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("region", support.REGIONS)
def test_every_solver_agrees_with_a_model_written_another_way(norm, region):
    seed = support.REGIONS.index(region) + 6 * support.NORMS.index(norm)
    problem = support.made_up(seed, 10, 2 + seed % 3, norm, support.SHAPES[seed % 7], region)
    for t in (0, 0.3, 1):
        least = support.optimum(problem, t)
        for solver in SOLVERS[: 3 if norm == "l2" or "ball" in region else 4]:
            found = rl.scalarize(problem, t, solver=solver)
            assert_proven(found, least, 1e-8)
            np.testing.assert_allclose(found.cost_interval, support.costs(problem, found.x), atol=1e-11)
            assert support.outside(problem, found.x) < 1e-12


def test_theorem_3_1():
    problem = support.made_up(0)
    robust, weber = rl.minimax(problem), rl.nominal(rl.Problem(problem.points, problem.weight_high))
    assert robust.value == pytest.approx(weber.value + problem.weight_high @ problem.radius, rel=1e-12)
    np.testing.assert_allclose(robust.x, weber.x, atol=1e-6)
    assert rl.minimax(lines.EXAMPLE_4_1).value == rl.minimax(lines.EXAMPLE_4_2).value == 7


def test_section_7():
    best, worst = rl.best_case(lines.SECTION_7), rl.minimax(lines.SECTION_7)
    assert (best.x.tolist(), best.value, worst.value) == ([pytest.approx(4)], pytest.approx(3), 48)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("scale", "shift", "weights"), [(1e3, 5.7e6, 1e6), (1e-6, 0, 1e-9), (1e9, -1e12, 1)])
def test_units_do_not_matter(solver, scale, shift, weights):
    problem = support.made_up(1, norm="block" if solver == "HIGHS" else "l2", region="polytope")
    plain, found = (
        rl.scalarize(problem, 0.5),
        rl.scalarize(support.moved(problem, scale, shift, weights), 0.5, solver=solver),
    )
    assert_proven(found, plain.value * scale * weights, 1e-8)


@pytest.mark.parametrize("norm", ["l1", "l2", "linf"])
def test_fifty_dimensions(norm):
    problem = support.made_up(2, 20, 50, norm)
    assert_proven(rl.scalarize(problem, 0.5), support.optimum(problem, 0.5), 1e-8)


def test_the_fermat_point_is_right_to_a_millionth():
    found = rl.nominal(rl.Problem([[-3, 0], [3, 0], [0, 7]]))
    np.testing.assert_allclose(found.x, [0, 3**0.5], atol=7e-6)


@pytest.mark.parametrize("seed", range(5))
def test_a_site_matches_weiszfelds(seed):
    problem = support.made_up(seed, 9, 2 + seed % 2)
    x = problem.points.mean(axis=0)
    for _ in range(5000):
        pull = problem.weight / np.maximum(np.linalg.norm(problem.points - x, axis=1), 1e-300)
        x = pull @ problem.points / pull.sum()
    np.testing.assert_allclose(rl.nominal(problem).x, x, atol=1e-6 * np.ptp(problem.points))


@pytest.mark.parametrize("weight", [2**0.5 * (1 + 1e-6), 1.5, 100])
def test_an_optimal_demand_point_is_returned_exactly(weight):
    problem = rl.Problem([[0.1, 0.7], [1.1, 0.7], [0.1, 1.7]], [weight, 1, 1])
    assert rl.nominal(problem).x.tolist() == [0.1, 0.7]


@pytest.mark.parametrize("solver", SOLVERS[:3])
def test_one_point(solver):
    problem = rl.Problem([[2, 3]], 2, radius=1)
    found = [call(problem, solver=solver) for call in (rl.nominal, rl.minimax, rl.best_case)]
    assert [(each.value, each.status) for each in found] == [(0, "optimal"), (2, "optimal"), (0, "optimal")]


@pytest.mark.parametrize("optimism", [-0.1, 1.1, np.nan, "high"])
def test_bad_optimism(optimism):
    with pytest.raises(rl.InputError, match="optimism"):
        rl.scalarize(lines.SECTION_7, optimism)
