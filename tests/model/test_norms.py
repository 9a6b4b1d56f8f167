import cvxpy as cp
import numpy as np
import pytest

import robustloc as rl
from robustloc.model import norms
from tests import support

Z = np.hstack([np.random.default_rng(0).normal(size=(3, 200)), np.eye(3), np.ones((3, 1)), np.zeros((3, 1))])


@pytest.fixture(params=support.NORMS)
def given(request):
    return support.norm_of(request.param, 3)


@pytest.fixture
def norm(given):
    return norms.resolve(given, 3)


def test_value_and_expression(given, norm):
    expected = support.length(given, Z.T)
    np.testing.assert_allclose(norm.value(Z), expected, atol=1e-14)
    np.testing.assert_allclose(norm.expression([cp.Constant(row) for row in Z]).value, expected, atol=1e-14)


def test_the_dual_is_attained_and_never_exceeded(norm):
    extreme = norm.extreme(Z)
    np.testing.assert_allclose(norm.value(extreme), 1)
    np.testing.assert_allclose((extreme * Z).sum(axis=0), norm.dual(Z), atol=1e-14)
    assert (np.outer(norm.dual(Z), norm.value(Z)) >= Z.T @ Z - 1e-13).all()


def test_subgradient(norm):
    v = norm.subgradient(Z, norm.value(Z))
    np.testing.assert_allclose((v * Z).sum(axis=0), norm.value(Z), atol=1e-14)
    assert norm.dual(v).max() <= 1 + 1e-14


def test_the_local_model_holds_where_no_kink_is_reported(norm):
    delta, z = 0.05, Z[:, ~norm.kinked(Z, norm.value(Z), 0.05)]
    slope, curvature = norm.derivatives(z, norm.value(z), np.ones(z.shape[1]))
    for s in np.random.default_rng(1).uniform(-delta, delta, (50, 3)):
        rest = (norm.value(z + s[:, None]) - norm.value(z)).sum() - slope @ s
        if norm.polyhedral:
            assert rest == pytest.approx(0, abs=1e-12)
        else:
            assert rest >= s @ curvature @ s / 4 * min(1, delta / np.linalg.norm(s))


def test_travel_angles():
    octagonal = rl.Problem([[0, 0]], norm=rl.BlockNorm.from_angles([0, 45, 90, 135]))
    assert octagonal.cost_interval([3, -1])[1] == pytest.approx(2 + 2**0.5)
    assert rl.Problem([[0, 0]], norm=rl.BlockNorm.from_angles([0, 90])).cost_interval([3, -1]) == (4, 4)


def test_a_flat_unit_ball_is_refused():
    with pytest.raises(rl.InputError, match="flat"):
        rl.BlockNorm([[1, 1], [2, 2]])
    with pytest.raises(rl.InputError, match="two different directions"):
        rl.BlockNorm.from_angles([30, 210])
