"""The zones, against true costs on their outlines and against closed forms. All data are made up."""

import json
import math

import numpy as np
import pytest
import shapely
from pyproj import Geod

import robustloc as rl
from robustloc.api.results import present_result
from robustloc.display.export import output
from robustloc.model.criteria import BEST_CASE, MINIMAX, NOMINAL, Hurwicz
from robustloc.studies.zones import trace_zones
from tests import support

MISS = 0.02
"""The manual's figure for an outline's error, in percentage points."""


def scattered(lon, lat, spread, count=12, **more):
    places = np.random.default_rng(1).uniform(-spread, spread, (count, 2)) + np.array([lon, lat])
    return rl.Problem.from_lonlat(*places.T, weight_low=0.5, weight_high=2, **more)


GLOBE = {
    "a city": scattered(13.4, 52.5, 0.05, radius=0.3),
    "the date line": scattered(180, -17, 6, radius=40),
    "a pole": rl.Problem.from_lonlat([0, 100, -120, 166], [-80, -82, -81, -83]),
    "many": scattered(-95, 38, 12, 5000, radius=20),
    "street grid": scattered(10, 50, 1, norm="l1"),
}


def misses(problem, optimism):
    site = rl.scalarize(problem, optimism)
    for zone in trace_zones(problem, Hurwicz(optimism), site.x).zones:
        edge = shapely.get_coordinates(zone.edge)
        edge = edge[:: len(edge) // 20 + 1]
        costs = problem.cost_interval(edge) if problem.geographic else support.costs(problem, edge)
        yield np.abs(100 * (costs @ [optimism, 1 - optimism] / site.value - 1) - zone.percent).max()


@pytest.mark.parametrize(
    ("m", "norm", "optimism"), [(20, "l2", 0), (20, "l1", 1), (8000, "l2", 0.5), (8000, "linf", 0)]
)
def test_the_outlines_have_their_percentages_in_the_plane(m, norm, optimism):
    found = list(misses(support.made_up(3, m, norm=norm), optimism))
    assert len(found) == 3 and max(found) < MISS


@pytest.mark.parametrize("name", GLOBE)
def test_the_outlines_have_their_percentages_on_the_globe(name):
    found = list(misses(GLOBE[name], 0))
    assert len(found) == 3 and max(found) < MISS


@pytest.mark.parametrize("scale", [1, 1e-60, 1e60])
def test_two_equal_customers_give_ellipses(scale):
    problem = rl.Problem(np.array([[-1.0, 0], [1, 0]]) * scale)
    zones = trace_zones(problem, NOMINAL, np.array([scale, 0])).zones
    assert [zone.percent for zone in zones] == [1, 2, 5]
    for zone in zones:
        a = 1 + zone.percent / 100
        b = math.sqrt(a * a - 1)
        assert zone.area / scale**2 == pytest.approx(math.pi * a * b, rel=0.01)
        assert zone.size / scale == pytest.approx([2 * a, 2 * b], rel=0.01)


def test_a_lone_uncertain_customer_on_the_globe_gives_discs():
    """The worst case is d + 1000, so 1% is a disc of 10 miles."""
    problem = rl.Problem.from_lonlat([179.99], [60], radius=1000, unit="mi")
    for zone in trace_zones(problem, MINIMAX, problem.points[0]).zones:
        assert zone.area == pytest.approx(math.pi * (10 * zone.percent) ** 2, rel=0.01)
        assert zone.size == pytest.approx([20 * zone.percent] * 2, rel=0.01)


def test_zones_keep_to_the_region():
    problem = rl.Problem([[0, 0]], region=rl.Box([10, -9], [20, 9]))
    for zone in trace_zones(problem, MINIMAX, np.array([10.0, 0])).zones:
        radius = 10 + zone.percent / 10
        assert zone.shape.bounds[::2] == pytest.approx((10, radius), abs=0.01)
        assert zone.size[1] == pytest.approx(2 * math.sqrt(radius**2 - 100), rel=0.03)


@pytest.mark.parametrize("problem", [rl.Problem([[1, 2]]), rl.Problem([[1, 2], [4, 0]], weight_low=0, weight_high=1)])
def test_a_cost_of_nothing_has_no_zones(problem):
    assert trace_zones(problem, BEST_CASE, problem.points[0]) is None


@pytest.mark.parametrize("name", ["the date line", "a pole"])
def test_geojson_carries_them_on_request(name, tmp_path):
    problem, path = GLOBE[name], tmp_path / "site.geojson"
    presenter = present_result(problem, best := rl.minimax(problem))
    output.write_result(path, presenter, trace_zones(problem, MINIMAX, best.x))
    *zones, site = json.loads(path.read_text())["features"]
    assert [zone["properties"]["percent"] for zone in zones] == [5, 2, 1] and site["properties"]["role"] == "site"
    for zone in zones:
        shape = shapely.geometry.shape(zone["geometry"])
        assert shape.is_valid and shape.covers(shapely.Point(best.x)) and np.abs(shape.bounds).max() <= 180
        area = Geod(ellps="WGS84").geometry_area_perimeter(shape.segmentize(0.1))[0] / 1e6
        assert zone["properties"]["area"] == pytest.approx(area, rel=1e-3)
