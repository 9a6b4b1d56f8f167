import cvxpy as cp
import numpy as np
import pytest

import robustloc as rl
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
