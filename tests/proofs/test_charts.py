"""The planar bound, carried over to the globe, from charts that are centred far from the optimum."""

import numpy as np
import pytest

import robustloc as rl
from robustloc.model.criteria import WORST
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context
from robustloc.solvers.convex import geodesic
from tests import brute


def bound_from(problem, centre):
    """What the one chart around this centre proves, once its planar problem is solved."""
    state = geodesic._State(np.array(centre, float), exact=True)
    geodesic.GlobeDescent(space_of(problem), "auto", Context())._step(state, WORST, 1e-9, polish=False)
    return state.incumbent.bound


@pytest.mark.parametrize("lon", [20, 45, 60, 70])
@pytest.mark.parametrize("lat", [1, 4, 10])
def test_the_cost_can_fall_further_than_the_chart_shows(lon, lat):
    """Between two far customers the true cost is flatter than on the chart."""
    problem = rl.Problem.from_lonlat([-lon, lon], [0, 0])
    assert bound_from(problem, [0, lat]) <= brute.cost(problem, [0, 0]) * (1 + 1e-12)


def test_a_chart_does_prove_something():
    problem = rl.Problem.from_lonlat([-20, 20], [0, 0])
    assert bound_from(problem, [0, 1]) > 0.99 * brute.cost(problem, [0, 0])


@pytest.mark.parametrize("angle", [0.1, 0.8, 1.3, 1.55])
def test_the_contraction_makes_planar_slopes_no_steeper_than_spherical_ones(angle):
    d, tau, gamma = brute.grid([1e-3, 1e-3, 1e-3], [angle, np.pi - 1e-3, np.pi - 1e-3], 45).T
    within = np.cos(d) * np.cos(tau) + np.sin(d) * np.sin(tau) * np.cos(gamma) >= 0
    spherical, planar = (
        np.sin(tau) / np.tan(d) - np.cos(tau) * np.cos(gamma),
        geodesic.compute_contraction(angle) * tau / d - np.cos(gamma),
    )
    assert (spherical >= planar - 1e-12)[within].all()


def test_a_local_minimum_among_wide_data_proves_nothing():
    problem = rl.Problem.from_lonlat([0, 120, -120], [0, 0, 0], [1, 1.2, 1])
    assert bound_from(problem, [0, 0]) <= brute.cost(problem, [120, 0])


def test_customers_within_a_quarter_circle_of_the_centre_may_be_farther_from_each_other():
    problem = rl.Problem.from_lonlat([0, 120, -120], [8, 8, 8])
    assert bound_from(problem, [0, 90]) <= brute.cost(problem, [0, 8])


@pytest.mark.parametrize("lon", [-15, -5, 0, 10, 18])
def test_a_wide_ball_curves_more_on_the_chart_than_on_the_globe(lon):
    problem = rl.Problem.from_lonlat([-20, 20], [1.6, 1.6], [1, 1.0001], region=rl.Ball([0, 90], 9800))
    lat = brute.travelled([0, 90], 180, 9800)[1]
    least = brute.cost(problem, np.c_[np.linspace(-20, 20, 4001), np.full(4001, lat)]).min()
    assert bound_from(problem, [lon, lat]) <= least
    assert rl.minimax(problem).value == pytest.approx(least, rel=1e-8)
