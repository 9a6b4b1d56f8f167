"""Regions that are not convex, and the whole globe, against dense searches. All data are made up."""

import logging
import warnings

import geopandas
import numpy as np
import pytest
import shapely

import robustloc as rl
from tests import brute, shapes, support

WHERE = ["l2", "l1", "l1.5", *shapes.PLACES]
BOW_TIE = {"type": "Polygon", "coordinates": [[[0, 0], [4, 4], [4, 0], [0, 4], [0, 0]]]}


@pytest.mark.parametrize("where", WHERE)
@pytest.mark.parametrize("kind", shapes.KINDS)
def test_the_optimum_is_global(kind, where):
    seed = shapes.KINDS.index(kind) + WHERE.index(where)
    problem, t = shapes.restricted(kind, where, seed), (0, 0.6, 1)[seed % 3]
    found, least = rl.scalarize(problem, t), brute.least(problem, lambda sites: brute.cost(problem, sites, t), 20, 8)[0]
    assert found.status == "optimal" and brute.allowed(problem, found.x, 1e-7)
    assert found.value == pytest.approx(brute.cost(problem, found.x, t), rel=1e-10)
    assert found.bound <= least * (1 + 1e-9) and found.value <= least * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_data_of_any_span_are_proven(seed):
    problem, t = brute.on_earth(seed, (0, 0), 20_000, 12, radius=300), seed % 2 * 0.8
    found = rl.scalarize(problem, t)
    assert found.status == "optimal"
    assert found.value <= brute.least(problem, lambda sites: brute.cost(problem, sites, t))[0] * (1 + 1e-8)


@pytest.mark.parametrize(
    ("box", "place", "site"),
    [
        (([170, -10], [190, 10]), [-160, 0], [-170, 0]),
        (([-180, 60], [180, 90]), [25, 10], [25, 60]),
        (([0, 40], [60, 50]), [30, 80], [30, 50]),
    ],
)
def test_a_box_on_the_globe_is_a_range_of_degrees(box, place, site):
    assert rl.minimax(rl.Problem.from_lonlat(*np.c_[place], region=rl.Box(*box))).x == pytest.approx(site, abs=1e-3)


def test_an_area_may_be_cut_at_the_date_line_or_run_past_it():
    cut = shapely.MultiPolygon([shapely.box(175, -5, 180, 5), shapely.box(-180, -5, -174, 5)])
    for shape in (cut, shapely.box(175, -5, 186, 5)):
        found = rl.minimax(rl.Problem.from_lonlat([179.9], [1], region=rl.Outside(rl.Area(shape))))
        assert found.x == pytest.approx([179.9, 5], abs=1e-3)


def test_other_norms_on_the_globe_keep_to_the_area():
    problem = shapes.restricted("a hole", "Europe").replace(norm="l1")
    found = rl.minimax(problem)
    assert found.status == "optimal" and brute.allowed(problem, found.x, 1e-5)
    assert found.value <= problem.cost_interval(brute.trial_sites(problem, 10))[:, 1].min() * (1 + 1e-6)


def test_a_geodataframe_is_converted_from_its_crs():
    frame = geopandas.GeoDataFrame(geometry=[shapely.box(9, 50, 10, 51).segmentize(0.01)], crs=4326).to_crs(25832)
    assert rl.minimax(rl.Problem.from_lonlat([9.5], [53], region=rl.Area(frame))).x == pytest.approx(
        [9.5, 51], abs=1e-3
    )


def test_a_polygon_that_crosses_itself_is_repaired_with_a_note(caplog):
    with caplog.at_level(logging.INFO, "robustloc"):
        area = rl.Area(BOW_TIE)
    assert "Repaired" in caplog.text and area.polygons.area == pytest.approx(8)


def test_a_border_with_forbidden_ground_on_both_sides_is_forbidden():
    region = [rl.Outside(rl.Area(shapely.box(*corners))) for corners in ([-4, -3, 0, 3], [0, -3, 5, 3])]
    assert rl.minimax(rl.Problem([[0, 1]], region=region)).x == pytest.approx([0, 3], abs=1e-4)


def test_an_empty_region_names_the_parts_that_conflict():
    region = [rl.Box([-9, -9], [9, 9]), rl.Sites([[1, 1], [2, 2]]), rl.Outside(rl.Ball([0, 0], 5))]
    with pytest.raises(rl.InputError, match=r"no site is at one of 2 .*\(part 2\) and not within 5 .*\(part 3\)"):
        rl.Problem([[0, 0]], region=region)


@pytest.mark.parametrize("call", [rl.maximin, rl.efficient_set, rl.formulate])
def test_what_needs_convexity_refuses(call):
    with pytest.raises(rl.InputError, match="needs a convex region"):
        call(shapes.restricted("islands"))


@pytest.mark.parametrize("solver", ["CLARABEL", "SCS"])
def test_a_named_solver_honours_the_region(solver):
    problem = shapes.restricted("a hole")
    assert rl.minimax(problem, solver=solver).value == pytest.approx(rl.minimax(problem).value, rel=2e-8)


def opposed(kind, where):
    """The best case pulls to one side of the region, and the worst case to the other."""
    problem = shapes.restricted(kind, where, 3)
    east = np.argsort(np.argsort(problem.points[:, 0] % 360 if problem.geographic else problem.points[:, 0])) >= 4
    return problem.replace(weight=None, weight_low=np.where(east, 0.1, 1), weight_high=np.where(east, 3, 1.2))


@pytest.mark.parametrize("where", ["l2", "l1", "date line"])
@pytest.mark.parametrize("kind", ["outside an area", "islands", "outside a ball", "a crescent"])
def test_the_frontier_misses_no_site_and_enters_no_forbidden_place(kind, where):
    problem = opposed(kind, where)
    front = rl.frontier(problem, 1e-3)
    assert front.status == "optimal" and front.error <= 1e-3
    np.testing.assert_allclose(front.costs, brute.costs(problem, front.x), rtol=1e-10)
    assert brute.below(front, brute.costs(problem, brute.trial_sites(problem))).max() <= front.error + 1e-7
    picks = [front.knee(), *map(front.within, np.linspace(0, 40, 30)), *map(front.at, [0.2, 0.7])]
    assert brute.allowed(problem, np.vstack([front.x, *(pick.x for pick in picks)]), 1e-7).all()


def test_the_frontier_of_candidates_is_the_undominated_ones():
    problem = rl.Problem([0, 10], weight_low=[2, 1], weight_high=[2, 3], region=rl.Sites([0, 4, 10, 11, -2]))
    front = rl.frontier(problem)
    assert front.x.ravel().tolist() == [0, 4, 10] and not front.joined.any() and front.error == 0
    assert front.within(25).x.tolist() == [10]


@pytest.mark.parametrize("where", ["l2", "l1", "Europe"])
@pytest.mark.parametrize("kind", ["outside an area", "outside a ball", "sites"])
def test_a_verdict_agrees_with_a_dense_search(kind, where):
    problem = opposed(kind, where)
    sites = brute.trial_sites(problem)
    costs = brute.costs(problem, sites)
    for x in (*sites[:: len(sites) // 3], rl.scalarize(problem, 0.5).x):
        found, own = rl.assess(problem, x), brute.costs(problem, x)
        saving = (own - costs).min(axis=1).max()
        assert found.status == "optimal" and (found.verdict == "dominated" or saving <= 1e-7 * own[1])
        if found.verdict == "dominated":
            assert brute.allowed(problem, found.better, 1e-7)
            assert (own - brute.costs(problem, found.better)).min() >= max(saving - 1e-6 * own[1], 0)


@pytest.mark.parametrize("norm", ["l1.01", "l1.5", "l3", "l20"])
@pytest.mark.parametrize("solver", ["auto", "CLARABEL"])
def test_any_p_agrees_with_a_model_written_another_way(norm, solver):
    problem = support.made_up(0, 10, 3, norm, region="box")
    found = rl.scalarize(problem, 0.4, solver=solver, tol=1e-7)
    assert found.value == pytest.approx(support.optimum(problem, 0.4), rel=1e-6)


def test_many_points_under_an_lp_norm():
    problem = support.made_up(0, 30_000, norm="l1.5")
    found = rl.minimax(problem)
    assert (found.solver, found.status) == ("cuts", "optimal")
    assert found.value <= brute.cost(problem, found.x + 1e-2 * brute.grid([-1, -1], [1, 1], 3)).min() * (1 + 1e-12)


def test_an_edge_that_two_areas_share_stays_allowed_when_they_overlap_elsewhere():
    island = shapely.box(10, 0, 11, 1)
    region = [rl.Area(shapely.box(left, 0, left + 1, 1) | island) for left in (0, 1)]
    assert rl.minimax(rl.Problem([[0.5, 0.5]], region=region)).value == pytest.approx(0.5)


@pytest.mark.parametrize("km", [300, 2800])
def test_a_ball_on_the_globe_stays_forbidden_under_another_norm(km):
    lon, lat, centre = [-74, -118.2, -122.3, -87.6], [40.7, 34, 47.6, 41.9], [-74, 40.7]
    with warnings.catch_warnings(action="ignore", category=rl.InputWarning):
        problem = rl.Problem.from_lonlat(lon, lat, [5, 1, 1, 1], norm="l1", region=rl.Outside(rl.Ball(centre, km)))
    assert km <= brute.geodesics(rl.minimax(problem).x, centre) <= km * (1 + 1e-4)
