from itertools import product

import cvxpy as cp
import numpy as np
import pytest

import robustloc as rl
from robustloc.geometry import norms
from tests import support

Z = np.hstack([np.random.default_rng(0).normal(size=(3, 200)), np.eye(3), np.ones((3, 1)), np.zeros((3, 1))])


@pytest.fixture(params=[*support.NORMS, "l1.01", "l1.5", "l3", "l40"])
def given(request):
    return support.norm_of(request.param, 3)


@pytest.fixture
def norm(given):
    return norms.resolve(given, 3)


def test_value_and_expression(given, norm):
    expected = np.linalg.norm(Z, norm.p, axis=0) if isinstance(norm, norms.Lp) else support.length(given, Z.T)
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


def test_each_term_keeps_to_its_local_model_within_its_clearance(norm):
    random = np.random.default_rng(1)
    for z in Z.T[:200, :, None]:
        d = norm.value(z)
        delta, (slope, curvature) = norm.clearance(z, d)[0], norm.derivatives(z, d, np.ones(1))
        s = delta * random.uniform(-1, 1, (3, 300)) * (1 if norm.polyhedral else np.geomspace(0.1, 100, 300))
        rest = norm.value(z + s) - d - slope @ s
        if norm.polyhedral:
            assert np.abs(rest).max() <= 1e-14
        else:
            promised = (s * (curvature @ s)).sum(axis=0) / 4 * np.minimum(1, delta / np.linalg.norm(s, axis=0))
            assert (rest >= promised - 1e-14).all()


@pytest.mark.parametrize("name", ["l1.5", "l2", "l3"])
def test_the_hessian_is_the_gradients_derivative(name):
    norm, z, c = norms.parse_name(name), Z[:, :20], np.arange(20.0)
    ahead, behind = (
        np.array([norm.derivatives(z + s, norm.value(z + s), c)[0] for s in h * np.eye(3)[:, :, None]])
        for h in (1e-6, -1e-6)
    )
    np.testing.assert_allclose(norm.derivatives(z, norm.value(z), c)[1], (ahead - behind) / 2e-6, rtol=1e-5)


def test_stretch_and_circumradius(norm):
    corners = np.array(list(product((-1.0, 1.0), repeat=3))).T
    assert norm.stretch(3) == pytest.approx(norm.value(corners).max())
    rim = np.hstack([Z[:, :-1], corners]) / norm.value(np.hstack([Z[:, :-1], corners]))
    assert norm.circumradius(3) == pytest.approx(np.linalg.norm(rim, axis=0).max())


@pytest.mark.parametrize("shape", [(3,), (3, 4, 5), (3, 3, 2, 2)])
def test_any_trailing_axes(norm, shape):
    z = Z[:, : np.prod(shape[1:], dtype=int)]
    d, shaped = norm.value(z), z.reshape(shape)
    np.testing.assert_allclose(norm.value(shaped), d.reshape(shape[1:]))
    np.testing.assert_allclose(norm.dual(shaped), norm.dual(z).reshape(shape[1:]))
    np.testing.assert_allclose(norm.subgradient(shaped, norm.value(shaped)), norm.subgradient(z, d).reshape(shape))
    np.testing.assert_allclose(norm.clearance(shaped, norm.value(shaped)), norm.clearance(z, d).reshape(shape[1:]))


@pytest.mark.parametrize("p", [1 + 1e-12, 1.5, 30, 1e12])
@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_lp_at_extreme_powers_and_scales(p, scale):
    norm = norms.Lp(p)
    d = norm.value(scale * Z)
    expected = np.abs(Z).max(axis=0) if p > 100 else np.linalg.norm(Z, p, axis=0)
    np.testing.assert_allclose(d / scale, expected, rtol=1e-11)
    assert norm.dual(norm.subgradient(scale * Z, d)).max() <= 1 + 1e-14


def test_names():
    assert [norms.parse_name(name) for name in ("L1.0", "l2.", "LINF")] == [norms.L1, norms.L2, norms.LINF]
    assert [norms.parse_name(name).name for name in ("l1.50", "l10")] == ["l1.5", "l10"]
    assert norms.resolve("l1.5", 1) is norms.L1
    for name, cause in (("l0.5", "below 1"), ("l7x", "such as 'l1.5'"), ("lnan", "must be"), (1.5, "must be")):
        with pytest.raises(rl.InputError, match=cause):
            rl.Problem([0, 1], norm=name)


def test_travel_angles():
    octagonal = rl.Problem([[0, 0]], norm=rl.BlockNorm.from_angles([0, 45, 90, 135]))
    assert octagonal.cost_interval([3, -1])[1] == pytest.approx(2 + 2**0.5)
    assert rl.Problem([[0, 0]], norm=rl.BlockNorm.from_angles([0, 90])).cost_interval([3, -1]) == (4, 4)


def test_a_flat_unit_ball_is_refused():
    with pytest.raises(rl.InputError, match="flat"):
        rl.BlockNorm([[1, 1], [2, 2]])
    with pytest.raises(rl.InputError, match="two different directions"):
        rl.BlockNorm.from_angles([30, 210])
