"""Whatever multipliers it is handed, the certificate never claims more than the optimum."""

import numpy as np
import pytest

import robustloc as rl
from robustloc.geometry import norms
from robustloc.model.criteria import WORST, build_mix
from robustloc.model.problem import space_of
from robustloc.solvers.convex import certificate, passes
from robustloc.solvers.convex.scaling import make_feasible
from tests import brute, support


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("t", [0, 0.4, 1])
def test_any_duals_give_a_cut_below_the_cost(norm, t):
    problem, random = support.made_up(1, norm=norm), np.random.default_rng(0)
    instance, sites = space_of(problem).instance, random.uniform(-15, 15, (500, 2))
    costs = support.costs(problem, sites) @ build_mix(t)
    for x, size in zip(sites[:30], np.geomspace(0.1, 100, 30), strict=True):
        duals = size * (x[:, None] - instance.coords + random.normal(size=instance.coords.shape))
        value, slope = certificate.build_dual_cut(
            instance, certificate.evaluate_site(instance, build_mix(t), x, ""), duals
        )
        assert (value + (sites - x) @ slope <= costs + 1e-11).all()


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("region", ["none", "box", "polytope and ball"])
def test_any_multipliers_give_a_bound_below_the_optimum(norm, region):
    problem, random = support.made_up(2, norm=norm, region=region), np.random.default_rng(0)
    instance, least, bounds = space_of(problem).instance, support.optimum(problem, 0.5), []
    for _ in range(100):
        at = certificate.evaluate_site(instance, build_mix(0.5), make_feasible(instance, random.normal(0, 4, 2)), "")
        duals = [at.x[:, None] - instance.coords + random.normal(0, 3, 2)[:, None] for _ in range(4)]
        values, slopes = map(
            np.array, zip(*(certificate.build_dual_cut(instance, at, 9 * u) for u in duals), strict=True)
        )
        seen = instance.feasible.shift_origin(at.x)
        sides, balls = random.normal(size=len(seen.offsets)), random.normal(size=seen.centres.shape)
        cuts = certificate.add_region_cuts(
            values, slopes, seen, certificate.Multipliers(random.normal(1, 1, 4), sides, balls)
        )
        bounds.append(certificate.prove_bound(instance, at, cuts))
    assert max(bounds) <= least * (1 + 1e-8)
    assert max(bounds) > problem.weight_high @ problem.radius / 2, "none improves on the bound that needs no work"


@pytest.mark.parametrize("norm", ["l2", "l1.5", "l3"])
@pytest.mark.parametrize("n", [2, 3])
def test_newtons_bound_holds_at_every_distance_from_the_optimum(norm, n):
    """Beside a customer the curvature is large, and says little of the cost farther off."""
    problem, random = support.made_up(3, 6, n, norm), np.random.default_rng(0)
    instance, least, x = space_of(problem).instance, support.optimum(problem, 0), rl.minimax(problem).x
    steps = np.geomspace(1e-5, 20, 150)[:, None] * random.normal(size=(150, n))
    sharpened = 0
    for site in np.vstack([centre + steps for centre in (x, *problem.points)]):
        model = passes.expand_smooth(instance, site)
        value, curvature = model.costs[1], certificate.Curvature.decompose(model.curvature, model.clearance)
        falls = [
            certificate.bound_descent(instance, model.gradient, instance.reach(WORST, value), c)
            for c in (None, curvature)
        ]
        assert value - falls[1] <= least * (1 + 1e-8)
        sharpened += falls[1] < falls[0]
    assert sharpened > 20


@pytest.mark.parametrize("norm", ["l2", "l1.2", "l1.5", "l3", "l8"])
def test_a_curved_norm_lies_above_a_quarter_of_its_hessian(norm):
    measure, random = norms.resolve(norm, 2), np.random.default_rng(0)
    for z in random.normal(size=(200, 2, 1)):
        d = measure.value(z)
        (slope, hessian), delta = measure.derivatives(z, d, np.ones(1)), measure.clearance(z, d)[0]
        s = random.normal(size=(200, 2)) * np.geomspace(1e-3, 100, 200)[:, None]
        bend = np.einsum("ki,ij,kj->k", s, hessian, s) / 4 * np.minimum(1, delta / np.linalg.norm(s, axis=1))
        assert (d + s @ slope + bend <= support.length(norm, z.T + s) + 1e-12).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_fall_covers_the_lowest_cost_that_the_curvature_allows(seed):
    random, instance = np.random.default_rng(seed), space_of(support.made_up(0)).instance
    levels, delta = np.sort(10.0 ** random.uniform(-1, 1, 2)), 10.0 ** random.uniform(-2, 0)
    s = (np.geomspace(1e-5, 1e3, 400)[:, None, None] * brute.rims(rl.Problem([[0, 0]], radius=1))[0]).reshape(-1, 2)
    bend = s**2 @ levels / 4 * np.minimum(1, delta / np.linalg.norm(s, axis=1))
    for slope in np.geomspace(0.01, 3, 30)[:, None] * delta * levels[0] * random.normal(size=(30, 2)):
        fall = certificate.bound_descent(instance, slope, 1e3, certificate.Curvature(levels, np.eye(2), delta))
        assert (s @ slope + bend).min() >= -fall * (1 + 1e-9)


@pytest.mark.parametrize("t", [0, 0.5, 1])
def test_every_site_that_is_as_cheap_is_within_reach(t):
    """With one customer, the opposite site is as far as the triangle inequality allows."""
    for problem in (rl.Problem([[0, 0]], radius=3), support.made_up(4, norm="l1")):
        sites, instance = brute.grid([-12, -12], [12, 12], 25), space_of(problem).instance
        values = brute.cost(problem, sites, t)
        for x, value in zip(sites, values, strict=True):
            assert brute.apart(problem, sites[values <= value], x).max() <= instance.reach(build_mix(t), value) + 1e-12


@pytest.mark.parametrize("norm", [*support.NORMS, "l1.5"])
def test_without_curvature_the_fall_is_the_most_that_a_step_within_reach_can_gain(norm):
    ball = rl.Problem([[0, 0]], radius=3, norm=support.norm_of(norm, 2))
    for slope in np.random.default_rng(0).normal(size=(20, 2)):
        gain = -(brute.rims(ball, 3600)[0] @ slope).min()
        assert gain * (1 - 1e-12) <= certificate.bound_descent(space_of(ball).instance, slope, 3.0) <= gain * 1.01
