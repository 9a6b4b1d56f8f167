"""The method for many points, against the full model and the 1-D oracle."""

import tracemalloc

import numpy as np
import pytest

import robustloc as rl
from robustloc.analyses.efficient_sets.intervals import find_least_cost
from robustloc.bench.families import draw_arguments
from robustloc.model.criteria import build_mix
from robustloc.model.problem import space_of
from robustloc.solvers.convex import conic, passes
from tests import support


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("shape", support.SHAPES)
def test_it_agrees_with_the_full_model(norm, shape):
    seed = support.SHAPES.index(shape) + 7 * support.NORMS.index(norm)
    problem = support.made_up(seed, 300, 2 + seed % 2, norm, shape, support.REGIONS[seed % 6])
    for t in (0, 0.6, 1):
        found, conic = rl.scalarize(problem, t), rl.scalarize(problem, t, solver="CLARABEL")
        assert (found.solver, found.status) == ("cuts", "optimal")
        assert max(found.bound, conic.bound) <= min(found.value, conic.value) + 1e-13 * found.cost_interval[1]
        assert support.outside(problem, found.x) < 1e-12


@pytest.mark.parametrize("shape", support.SHAPES)
@pytest.mark.parametrize("t", [0, 0.5, 1])
def test_it_agrees_with_the_oracle_through_two_levels_of_samples(shape, t):
    problem = support.made_up(5, 300_000, 1, shape=shape)
    found, least = rl.scalarize(problem, t), find_least_cost(space_of(problem).instance, build_mix(t))
    assert (found.solver, found.status) == ("cuts", "optimal")
    assert found.bound * (1 - 1e-13) <= least <= found.value * (1 + 1e-13)


def test_l1_splits_into_one_line_for_each_coordinate():
    data = draw_arguments(200_000, 3, 0)
    lines = [rl.Problem(column, data["weight_high"]) for column in data["points"].T]
    least = sum(find_least_cost(space_of(line).instance, build_mix(0)) for line in lines)
    found = rl.nominal(rl.Problem(data["points"], data["weight_high"], norm="l1"))
    assert found.bound * (1 - 1e-13) <= least <= found.value * (1 + 1e-13)
    assert found.gap <= 1e-8


def test_a_dominant_customer_that_the_sample_misses_is_found_exactly():
    problem = support.made_up(6, 50_001, shape="dominant")
    assert rl.minimax(problem).x.tolist() == problem.points[-1].tolist()


@pytest.mark.parametrize("norm", support.POLYHEDRAL)
def test_screened_tangents_equal_plain_ones(norm):
    instance, mix = space_of(support.made_up(7, 20_000, norm=norm)).instance, build_mix(0.5)
    tangents, best = passes.Tangents(instance, mix, 10.0), np.array([0.3, -0.2])
    sizes = [*np.geomspace(5, 1e-4, 20), 3.0]
    for x in best + np.random.default_rng(0).normal(size=(21, 2)) * np.c_[sizes]:
        np.testing.assert_allclose(
            np.hstack(tangents.evaluate(x, best)), np.hstack(passes.compute_tangent(instance, mix, x)), 1e-9
        )


@pytest.mark.parametrize("norm", ["l1", "l2"])
def test_a_solve_needs_less_memory_than_its_input(norm):
    data = draw_arguments(500_000, 2, 0)
    problem = rl.Problem(**data, norm=norm)
    rl.minimax(support.made_up(0, 200, norm=norm))  # imports
    tracemalloc.start()
    rl.scalarize(problem, 0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sum(array.nbytes for array in data.values()) / 2


def test_only_named_solvers_and_few_points_in_many_dimensions_take_the_full_model():
    assert rl.minimax(support.made_up(0)).solver == rl.minimax(support.made_up(0, norm="l1")).solver == "cuts"
    assert rl.minimax(support.made_up(0, n=8, norm="l1")).solver == "HIGHS"
    assert rl.minimax(support.made_up(0, 500), solver="scs").solver == "SCS"


@pytest.fixture
def passes_made(monkeypatch):
    """Counts passes over the data and over its kinked points, and takes the full model away as a fallback."""
    counts, tangent = [], passes.compute_tangent
    monkeypatch.setattr(
        passes, "compute_tangent", lambda instance, *rest: counts.append(instance.m) or tangent(instance, *rest)
    )
    monkeypatch.delattr(conic.FullModel, "minimise")
    return counts


def test_fifty_euclidean_dimensions_take_newton_steps(passes_made):
    assert rl.nominal(rl.Problem(np.random.default_rng(0).normal(size=(200, 50)))).status == "optimal"
    assert sum(passes_made) < 10 * 200


@pytest.mark.parametrize("seed", range(4))
def test_a_frontier_beside_heavy_kinks_needs_no_fallback(seed, passes_made):
    problem = support.made_up(seed, 2000)
    problem = support.changed(problem, points=problem.points[np.arange(2000) % 4])
    assert rl.frontier(problem).status == "optimal"
