import pickle

import numpy as np
import pytest
import shapely
from pyproj import Geod

import robustloc as rl
from robustloc.geometry.norms import L2
from robustloc.geometry.regions import Allowed
from robustloc.geometry.surfaces import Flat


def nearest_site(point, region):
    return rl.nominal(rl.Problem([point], region=region)).x


@pytest.mark.parametrize(
    ("region", "site"),
    [
        (rl.Box([1, -1], [2, 1]), [2, 0]),
        (rl.Box([1, 3], [1, 3]), [1, 3]),
        (rl.Ball([4, 8], 5), [7, 4]),
        (rl.Ball([4, 8], 0), [4, 8]),
        (rl.Polytope([[0, 4], [4, 0], [0, 0], [2, 2]]), [4, 0]),
        (rl.Polytope([[0, 0], [8, 8]]), [5, 5]),
        ([rl.Ball([0, 0], 5), rl.Box([-9, 3], [9, 9])], [4, 3]),
        ([rl.Box([0, 0], [1, 1]), rl.Box([1, 1], [2, 2])], [1, 1]),
    ],
)
def test_one_customer_is_served_from_the_nearest_feasible_site(region, site):
    np.testing.assert_allclose(nearest_site([10, 0], region), site, atol=1e-6)


def test_a_flat_polytope_in_space():
    triangle = rl.Polytope([[0, 0, 1], [9, 0, 1], [0, 9, 1]])
    np.testing.assert_allclose(nearest_site([2, 3, 7], triangle), [2, 3, 1], atol=1e-6)


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        (lambda: rl.Box([1, 1], [0, 2]), "empty"),
        (lambda: rl.Ball([0, 0], -1), "not negative"),
        (lambda: rl.Polytope([[0, 0], [4, 0], [1, 1], [0, 4]]), r"not convex: vertex 2"),
        (lambda: [rl.Ball([0, 0], 1), rl.Ball([2.001, 0], 1)], "empty"),
        (lambda: [rl.Ball([0, 0], 1), rl.Box([0.8, 0.8], [2, 2])], "empty"),
    ],
)
def test_bad_regions(region, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.Problem([[0, 0]], region=region())


def tile(west, south, kind=rl.Polytope):
    corners = np.array([[0, 0], [10, 0], [10, 10], [0, 10]]) + np.array([west, south])
    return rl.Polytope(corners) if kind is rl.Polytope else rl.Box(corners[0], corners[2])


def km(lon, lat, other_lon, other_lat):
    return Geod(ellps="WGS84").inv(lon, lat, other_lon, other_lat)[2] / 1000


@pytest.mark.parametrize("border", [1, 180])
@pytest.mark.parametrize("kind", [rl.Polytope, rl.Box])
def test_the_border_between_two_exclusions_on_the_globe_is_forbidden(kind, border):
    parts = [rl.Outside(tile(border - 10, 0, kind)), rl.Outside(tile(border, 0))]
    site = rl.minimax(rl.Problem.from_lonlat([border], [5], region=parts))
    assert site.status == "optimal" and site.value == pytest.approx(km(1, 5, 1, 0), abs=1e-4)
    assert rl.minimax(rl.Problem.from_lonlat([border - 1], [5], norm="l1", region=parts)).value > 500


@pytest.mark.parametrize(
    ("region", "place"),
    [
        ([rl.Outside(tile(west, south)) for west in (0, 10) for south in (20, 30)], [10, 30]),
        ([rl.Outside(rl.Polytope([[20, 40], [30, 50], third])) for third in ([20, 50], [30, 40])], [24.5607, 45.1142]),
        ([rl.Outside(rl.Polytope([[lon, 80], [lon + 90, 80], [0, 90]])) for lon in (-180, -90, 0, 90)], [0, 90]),
        ([rl.Polytope([[0, 0], [20, 0], [20, 10], [0, 10]]), rl.Outside(tile(0, 0, rl.Box))], [0, 5]),
    ],
)
def test_corners_and_slanted_borders_amid_forbidden_ground_are_forbidden(region, place):
    site = rl.minimax(rl.Problem.from_lonlat(*np.transpose([place]), region=region))
    assert site.status == "optimal" and site.value > 300


def test_a_narrow_gap_between_excluded_polytopes_stays_open():
    parts = [rl.Outside(tile(-10, 0)), rl.Outside(tile(1e-5, 0))]
    assert rl.minimax(rl.Problem.from_lonlat([5e-6], [5], region=parts)).value < 1e-6


@pytest.mark.parametrize("other", [rl.Sites([[100, 90], [5, 80]]), rl.Box([50, 70], [60, 90])])
def test_the_pole_is_one_place(other):
    site = rl.minimax(rl.Problem.from_lonlat([0], [89], region=[other, rl.Box([0, 70], [10, 90])]))
    assert site.value == pytest.approx(km(0, 89, 0, 90))


def test_a_pole_amid_excluded_ground_is_forbidden():
    region = [rl.Sites([[100, 90], [5, 60]]), rl.Outside(rl.Box([-180, 70], [180, 90]))]
    assert rl.minimax(rl.Problem.from_lonlat([0], [89], region=region)).x.tolist() == [5, 60]


def test_a_rim_with_both_sides_forbidden_is_forbidden_whatever_else_is_allowed():
    square, island = shapely.box(0, 0, 1, 1), shapely.box(8, 0, 9, 1)
    assert nearest_site([1, 0.5], [rl.Area([square, island]), rl.Outside(rl.Area(square))]) == pytest.approx([8, 0.5])
    with pytest.raises(rl.InputError, match="empty"):
        nearest_site([1, 0.5], [rl.Area(square), rl.Outside(rl.Area(square))])


def test_an_area_beyond_the_map_is_not_called_empty():
    with pytest.raises(rl.InputError, match="off the flat map"):
        rl.Problem.from_lonlat([0], [0], norm="l1", region=rl.Area(shapely.box(175, -3, 185, 3)))


@pytest.mark.parametrize("norm", ["l2", "l1"])
def test_nothing_is_outside_a_ball_that_covers_the_earth(norm):
    with pytest.raises(rl.InputError, match="empty: no site is not within 20004 km"):
        rl.Problem.from_lonlat([10], [50], norm=norm, region=rl.Outside(rl.Ball([10, 50], 20_004)))


@pytest.mark.parametrize("decimals", [0, 9])
def test_a_tangle_keeps_what_it_winds_around(decimals):
    random = np.random.default_rng(decimals)
    ring, probes = random.uniform(0, 20, (300, 2)).round(decimals), random.uniform(0, 20, (2000, 2))
    spokes = (ring @ [1, 1j])[:, None] - probes @ [1, 1j]
    turns = np.angle(np.roll(spokes, -1, axis=0) / spokes).sum(axis=0) / (2 * np.pi)
    polygons = rl.Area(shapely.Polygon(ring)).polygons
    assert polygons.is_valid and (shapely.contains_xy(polygons, *probes.T) == (np.abs(turns) > 0.5)).all()


def test_the_rows_of_the_kept_candidates_are_known():
    sites = rl.Sites([[0, 0], [5, 5], [9, 9], [6, 6]], names=list("abcd"))
    region = Allowed((rl.Box([1, 1], [7, 7]), sites), Flat(2, L2))
    for each in (region, pickle.loads(pickle.dumps(region))):
        assert each.finite and each.kept_rows.tolist() == [1, 3] and each.candidates.names == ("b", "d")
