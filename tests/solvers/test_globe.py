"""Geodesic costs, against pyproj's distances and a derivative-free search. All places are made up."""

import numpy as np
import pytest
from pyproj import Geod
from scipy.optimize import minimize

import robustloc as rl

GEOD = Geod(ellps="WGS84")
CENTRES = {"Europe": (10, 50), "date line": (179.5, -30), "pole": (40, 89.5)}


def around(centre, km, m=15, seed=0, **keywords):
    random = np.random.default_rng(seed)
    lon, lat, _ = GEOD.fwd(*np.tile(centre, (m, 1)).T, random.uniform(0, 360, m), 1e3 * km * random.uniform(0.2, 1, m))
    ranges = {"weight_low": random.uniform(0.1, 1, m), "weight_high": random.uniform(1, 4, m), "radius": km / 20}
    return rl.Problem.from_lonlat(lon, lat, **ranges, **keywords)


def kilometres(x, places):
    places = np.atleast_2d(places)
    return np.array([GEOD.inv(*x, *place)[2] for place in places]) / 1e3


def costs(problem, x):
    d = kilometres(x, problem.points)
    return np.array(
        [problem.weight_low @ np.maximum(d - problem.radius, 0), problem.weight_high @ (d + problem.radius)]
    )


def searched(problem, t, start, km):
    def cost(step):
        site = GEOD.fwd(*start, np.degrees(np.arctan2(*step)), 1e3 * km * np.hypot(*step))[:2]
        return costs(problem, site) @ [t, 1 - t]

    return minimize(cost, [0.1, 0.1], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-9}).fun


@pytest.mark.parametrize("centre", CENTRES.values(), ids=CENTRES)
@pytest.mark.parametrize("km", [2, 4000])
@pytest.mark.parametrize("t", [0, 0.7])
def test_the_site_minimises_true_geodesic_costs(centre, km, t):
    problem = around(centre, km)
    found, least = rl.scalarize(problem, t), searched(problem, t, centre, km)
    assert (found.status, found.projection) == ("optimal", None)
    assert abs(found.x[0]) <= 180
    np.testing.assert_allclose(found.cost_interval, costs(problem, found.x), rtol=1e-10)
    assert found.bound <= least * (1 + 1e-11)
    assert found.value == pytest.approx(least, rel=1e-8)


def test_an_early_bound_is_honest():
    problem = around((0, 0), 4500)
    least = searched(problem, 0, (0, 0), 4500)
    for tol in (0.3, 1e-2, 1e-4):
        assert rl.minimax(problem, solver="SCS", tol=tol).bound <= least * (1 + 1e-11)


def test_a_dominant_city_is_returned_exactly():
    problem = rl.Problem.from_lonlat([2.3, 13.4, -3.7], [48.9, 52.5, 40.4], [1, 5, 1])
    assert rl.minimax(problem).x.tolist() == [13.4, 52.5]


def test_miles():
    km, miles = (rl.Problem.from_lonlat([0, 1], [0, 0], unit=unit).cost_interval([0, 0])[1] for unit in ("km", "miles"))
    assert km == pytest.approx(6378.137 * np.pi / 180)
    assert km / miles == pytest.approx(1.609344)


def test_a_ball_region_is_geodesic():
    found = rl.nominal(rl.Problem.from_lonlat([-170], [60], region=rl.Ball([150, 55], 800)))
    assert found.value == pytest.approx(kilometres([150, 55], [-170, 60])[0] - 800, rel=1e-8)


def test_a_polygon_has_geodesic_edges():
    found = rl.nominal(rl.Problem.from_lonlat([0], [70], region=rl.Polytope([[-20, 50], [20, 50], [0, 30]])))
    np.testing.assert_allclose(found.x, GEOD.npts(-20, 50, 20, 50, 1)[0], atol=1e-5)


def test_wide_data_give_the_best_of_several_minima():
    found = rl.minimax(rl.Problem.from_lonlat([0, 120, -120], [0, 0, 0], [1, 1.2, 1]))
    assert (found.status, found.x.tolist()) == ("optimal", [120, 0])


def test_the_frontier_and_assess_use_geodesic_costs():
    problem = around((179, 10), 2000)
    front = rl.frontier(problem, 1e-2)
    np.testing.assert_allclose(front.costs, [costs(problem, x) for x in front.x], rtol=1e-10)
    assert rl.assess(problem, front.knee().x).verdict == "efficient"
    verdict = rl.assess(problem, [170, 0])
    assert verdict.verdict == "dominated"
    assert (costs(problem, verdict.better) < costs(problem, [170, 0])).all()


def test_what_uses_one_map_names_it():
    problem = around((10, 50), 500)
    for result in (rl.maximin(problem), rl.efficient_set(problem, 1e-2), rl.minimax(around((10, 50), 500, norm="l1"))):
        assert "azimuthal equidistant" in result.projection.name
        assert 1e-4 < result.projection.distortion < 3e-3


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"lon": [40, 34], "lat": [-74, -118]}, "swapped"),
        ({"lon": [500_000, 0]}, "not a longitude"),
        ({"unit": "furlong"}, "unit must be"),
        ({"region": rl.Box([0, 0], [1, 91])}, "in degrees"),
        ({"region": rl.Polytope([[0, 0], [120, 0], [-120, 0]])}, "hemisphere"),
        ({"region": [rl.Ball([0, 0], 50), rl.Ball([1, 0], 50)]}, "empty"),
    ],
)
def test_bad_input(keywords, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.Problem.from_lonlat(**{"lon": [0, 1], "lat": [0, 1], **keywords})


def test_a_wildly_distorted_map_is_warned_of():
    with pytest.warns(rl.InputWarning, match="one flat map"):
        rl.Problem.from_lonlat([-74, 0, 140, 151], [41, 51, 36, -34], norm="l1")
