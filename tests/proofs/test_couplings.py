"""What the solvers assume of every coupling, checked away from any optimum. All data are made up."""

import numpy as np
import pytest

from robustloc.geometry.norms import L2
from robustloc.model.couplings import Budget, OrderedMedian, WeightEllipsoid, WorstScenarios

M = 6000


def build(kind, random):
    """A third of the customers have no weight."""
    weight, radius = random.lognormal(0, 0.5, M) * (np.arange(M) % 3 > 0), random.uniform(0, 1, M)
    if kind == "budget":
        return Budget(weight, weight * random.uniform(0, 2, M), weight * radius, 70.5)
    if kind == "scenarios":
        weights = weight * random.uniform(0, 2, (9, M))
        return WorstScenarios(weights, weights @ radius, 2.5)
    if kind == "ellipsoid":
        return WeightEllipsoid(weight, weight[:, None] * random.uniform(-0.5, 0.57, (M, 3)), radius)
    ranks = {"centre": [1], "steps": np.repeat([5, 2, 1], [3, 400, 2000]), "distinct": np.linspace(1, 0, M) ** 2}[kind]
    return OrderedMedian(weight, radius, np.pad(ranks, (0, M - len(ranks))).astype(float), weight * (kind == "steps"))


@pytest.fixture(params=["budget", "scenarios", "ellipsoid", "centre", "steps", "distinct"])
def coupling(request):
    return build(request.param, np.random.default_rng(0))


def test_the_average_is_below_the_cost_and_counts_every_customer_who_can(coupling):
    slopes, constant = coupling.average
    random = np.random.default_rng(1)
    for d in (np.zeros(M), 1e3 / (slopes + 1e-9), random.uniform(0, 9, M)):
        value, worst = coupling.linearise_cost(d)
        assert slopes @ d + constant <= value * (1 + 1e-12) and constant >= 0
        assert not worst[slopes == 0].any() and worst.min() >= 0
        assert worst.sum() <= coupling.steepness * (1 + 1e-12)


@pytest.mark.parametrize("smoothing", [False, True])
@pytest.mark.parametrize("rim", [1e-4, 0.05, 2])
def test_a_screened_model_is_exact_nearby_and_never_too_high(coupling, rim, smoothing):
    random = np.random.default_rng(2)
    d, units = random.uniform(2, 9, M), random.normal(size=(2, M)) if smoothing and coupling.smooth else None
    value, slopes, near, among, _ = coupling.screen_customers(d, rim, random.random(M) < 0.01, units)
    assert value == pytest.approx(coupling.linearise_cost(d)[0], rel=1e-13)
    if among:
        slopes[near] = 0
    for size in (rim, rim, 50):
        moved = np.maximum(d + size * random.choice([-1, 1], M), 0)
        model = value + slopes @ (moved - d)
        model += among.linearise_cost(moved[near])[0] - among.linearise_cost(d[near])[0] if among else 0
        true = coupling.linearise_cost(moved)[0]
        assert model <= true * (1 + 1e-13)
        assert units is not None or size > rim or model == pytest.approx(true, rel=1e-13)


@pytest.mark.parametrize(("kind", "error"), [("ellipsoid", 1e-3), ("distinct", 0.25)])
def test_the_estimated_curvature_is_that_of_the_cost_along_the_tangents(kind, error):
    random = np.random.default_rng(3)
    coupling, z = build(kind, random), random.normal(0, 9, (2, M))
    d, step = L2.value(z), np.array([0.1, 0.2])
    costs = coupling.linearise_cost(d + np.outer([-1, 0, 1], step @ (z / d)))[0]
    curvature = coupling.screen_customers(d, 5.0, np.zeros(M, dtype=bool), z / d).curvature
    assert step @ curvature @ step == pytest.approx(costs @ [1, -2, 1], rel=error)
