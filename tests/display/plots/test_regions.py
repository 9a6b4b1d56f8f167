"""Each kind of region is greyed exactly where it forbids a site. All data are made up."""

import numpy as np
import pytest
import shapely
from matplotlib import pyplot

import robustloc as rl
from robustloc.display.plots.maps.layout import MapLayout
from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.drawing import Overlay, mark
from robustloc.model.criteria import MINIMAX
from robustloc.solvers.context import Context
from robustloc.studies.decision import study_site
from robustloc.studies.zones import trace_zones

POINTS = np.array([[176.0, -20], [184, -19], [181, -13]])
RING = shapely.box(177, -21, 183, -14) - shapely.box(179, -19, 182, -16)


def parts(radius):
    return {
        "box": rl.Box([178, -22], [182, -19]),
        "ball": rl.Ball([181, -15], radius),
        "polytope": rl.Polytope([[177, -15], [183, -14], [179, -12]]),
        "area": rl.Area(RING),
        "outside": [rl.Outside(rl.Ball([180.5, -17], radius)), rl.Area(RING.envelope)],
    }


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("name", parts(1))
def test_grey_is_forbidden_and_zones_are_allowed(name, geographic):
    region = parts(200 if geographic else 2)[name]
    problem = rl.Problem.from_lonlat(*POINTS.T, region=region) if geographic else rl.Problem(POINTS, region=region)
    best = rl.minimax(problem).x
    layout = MapLayout(Scene(problem, Overlay(marks=[mark("chosen", best)]), trace_zones(problem, MINIMAX, best)))
    window = layout.bound_content()
    barred, zone = layout.place_region(window).barred, layout.place_zones(window)[0][1]
    for page in np.random.default_rng(0).uniform(*window, (6, 2)):
        site = layout.view.from_page(page[None])[0]
        free = problem.replace(points=[site])
        assert shapely.Point(page).within(barred) == (rl.nominal(free).value > 1e-6)
    assert (zone & barred).area < 1e-6 * zone.area


def test_candidates_are_marked_and_only_the_cheap_ones_are_in_a_zone():
    sites = [[0, 0.1], [0, 0.25], [0, 0.9]]  # they cost 0%, 2.6% and 34% more than the best
    ax = rl.plot_map(rl.Problem([[-1, 0], [1, 0]], region=rl.Sites(sites)))
    marked = {line.get_gid(): sorted(line.get_xydata().tolist()) for line in ax.lines}
    assert [marked[gid] for gid in ("candidates", "zone-5", "zone-2")] == [sites, sites[:2], sites[:1]]
    pyplot.close("all")


def test_barred_candidates_are_crossed_out_in_the_area_that_bars_them():
    region = [rl.Sites([[0, 0], [0, 0.9]]), rl.Outside(rl.Ball([0, 0], 0.5))]
    ax = rl.plot_map(rl.Problem([[-1, 0], [1, 0]], region=region))
    marked = {line.get_gid(): line.get_xydata().tolist() for line in ax.lines}
    assert (marked["candidates"], marked["ruled-out"]) == ([[0, 0.9]], [[0, 0]])
    (area,) = (patch.get_path() for patch in ax.patches if patch.get_gid() == "barred")
    assert area.contains_points([[0, 0], [0, 0.9]]).tolist() == [True, False]
    pyplot.close("all")


def test_neither_the_path_nor_the_slider_enters_a_forbidden_place():
    lake = rl.Outside(rl.Ball([5, 0], 2))
    problem = rl.Problem([[0, 0], [10, 0]], weight_low=[2, 1], weight_high=[2, 3], region=lake)
    (path,) = (lines for lines in rl.plot_map(problem).collections if lines.get_gid() == "efficient")
    assert shapely.MultiLineString(path.get_segments()).distance(shapely.Point(5, 0)) > 1.99
    stops = np.array([stop.x for stop in study_site(problem, None, False, None, "auto", 1e-2, Context()).stops])
    assert np.hypot(*(stops - [5, 0]).T).min() > 2 - 1e-6 and np.ptp(stops[:, 0]) == pytest.approx(10)
    pyplot.close("all")


def test_a_long_legend_fits_the_figure():
    problem = rl.Problem([[0, 0], [20, 2], [9, 19]], radius=1, region=rl.Outside(rl.Ball([9, 6], 3)))
    figure = rl.plot_map(problem, rl.minimax(problem)).figure
    figure.draw_without_rendering()
    assert figure.get_tightbbox().y0 >= 0
    pyplot.close(figure)
