"""Whatever multipliers it is handed, the certificate never claims more than the optimum."""

import numpy as np
import pytest

from robustloc.model.problem import space_of
from robustloc.solvers.convex import certificate
from robustloc.solvers.convex.scaling import feasible_near
from robustloc.solvers.outcome import mix_of
from tests import support


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("t", [0, 0.4, 1])
def test_any_duals_give_a_cut_below_the_cost(norm, t):
    problem, random = support.made_up(1, norm=norm), np.random.default_rng(0)
    instance, sites = space_of(problem).instance, random.uniform(-15, 15, (500, 2))
    costs = support.costs(problem, sites) @ mix_of(t)
    for x, size in zip(sites[:30], np.geomspace(0.1, 100, 30), strict=True):
        duals = size * (x[:, None] - instance.coords + random.normal(size=instance.coords.shape))
        value, slope = certificate.dual_cut(instance, certificate.evaluated(instance, mix_of(t), x, ""), duals)
        assert (value + (sites - x) @ slope <= costs + 1e-11).all()


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("region", ["none", "box", "polytope and ball"])
def test_any_multipliers_give_a_bound_below_the_optimum(norm, region):
    problem, random = support.made_up(2, norm=norm, region=region), np.random.default_rng(0)
    instance, least, bounds = space_of(problem).instance, support.optimum(problem, 0.5), []
    for _ in range(100):
        at = certificate.evaluated(instance, mix_of(0.5), feasible_near(instance, random.normal(0, 4, 2)), "")
        duals = [at.x[:, None] - instance.coords + random.normal(0, 3, 2)[:, None] for _ in range(4)]
        values, slopes = map(np.array, zip(*(certificate.dual_cut(instance, at, 9 * u) for u in duals), strict=True))
        seen = instance.feasible.seen_from(at.x)
        sides, balls = random.normal(size=len(seen.offsets)), random.normal(size=seen.centres.shape)
        cuts = certificate.with_region(
            values, slopes, seen, certificate.Multipliers(random.normal(1, 1, 4), sides, balls)
        )
        bounds.append(certificate.proven(instance, at, cuts))
    assert max(bounds) <= least * (1 + 1e-8)
    assert max(bounds) > problem.weight_high @ problem.radius / 2, "none improves on the bound that needs no work"
