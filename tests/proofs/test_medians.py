"""Weighted medians and the small simplex method, against sorting and HiGHS. All data are made up."""

import numpy as np
import pytest
from scipy.optimize import linprog

import robustloc as rl
from robustloc.model.criteria import WORST
from robustloc.model.problem import space_of
from robustloc.solvers.convex import certificate, medians, simplex
from tests import support

SEPARABLE = [("l1", 3), ("linf", 2), (rl.BlockNorm([[2, 0], [1, 1]]), 2)]


@pytest.mark.parametrize("kind", ["even", "ties", "a heavy one outside the sample", "an empty sample"])
def test_selection_agrees_with_sorting(kind):
    random = np.random.default_rng(0)
    values, weights = random.normal(size=20_000), np.ones(20_000)
    if kind == "ties":
        values, weights = values.round(), random.integers(0, 4, 20_000).astype(float)
    elif kind == "a heavy one outside the sample":
        values[1], weights[1] = 5, 9000
    elif kind == "an empty sample":
        weights[::23] = 0
    ordered = np.sort(np.repeat(values, weights.astype(int)))
    assert medians.select_medians(values, weights) == (ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2])


@pytest.mark.parametrize("shape", support.SHAPES)
@pytest.mark.parametrize(("norm", "n"), SEPARABLE)
def test_the_bound_holds_at_any_site_and_closes_at_the_medians(norm, n, shape):
    problem = support.made_up(1, 12, n, shape=shape).replace(norm=norm)
    least, instance = support.optimum(problem, 0), space_of(problem).instance
    forms, found = instance.norm.find_l1_form(n), rl.minimax(problem)
    for x in [*problem.points, *(found.x + np.random.default_rng(0).normal(0, 2, (20, n))), *(found.x + 3 * np.eye(n))]:
        bound = certificate.prove_separated_bound(instance, WORST, forms @ instance.coords, forms @ x)
        assert bound <= least * (1 + 1e-8)
    assert found.value == pytest.approx(least, rel=1e-8) and found.gap < 1e-13


@pytest.mark.parametrize(("norm", "n"), SEPARABLE)
def test_a_dominant_customer_is_hit_exactly(norm, n):
    problem = support.made_up(2, 9, n, shape="dominant").replace(norm=norm)
    assert rl.minimax(problem).x.tolist() == problem.points[-1].tolist()


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize("digits", [0, 9])
def test_the_simplex_method_agrees_with_highs_as_rows_are_added(n, digits):
    random = np.random.default_rng(n)
    cuts = np.c_[random.uniform(-1, 1, (15, n)).round(digits), -np.ones(15)]
    matrix = np.vstack([np.eye(n, n + 1), -np.eye(n, n + 1), cuts])
    limits, cost = np.append(np.ones(2 * n), random.random(15).round(digits)), np.eye(n + 1)[n]
    basis = np.append(np.arange(n) + n * (cuts[0, :n] > 0), 2 * n)
    for rows in range(2 * n + 1, len(limits), 2):
        z, basis, multipliers = simplex.solve_from_basis(cost, matrix[:rows], limits[:rows], basis)
        least = linprog(cost, matrix[:rows], limits[:rows], bounds=(None, None)).fun
        assert [z[n], -multipliers @ limits[:rows]] == pytest.approx([least, least], abs=1e-9)
        assert multipliers.min() > -1e-12 and multipliers @ matrix[:rows] == pytest.approx(-cost, abs=1e-12)
