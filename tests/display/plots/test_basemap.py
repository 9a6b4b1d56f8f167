"""Land, scale bars and projections, from a city to the globe. The places are real, and their demand is made up."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from pyproj import Geod

import robustloc as rl
from robustloc.display.plots import style
from robustloc.display.plots.maps import draw_map, views
from robustloc.display.plots.scene import Scene
from robustloc.display.presenters.drawing import Overlay, mark
from robustloc.model.problem import sketch_problem, space_of

# The customers, the view, a place on land and a place in the water.
MAPS = {
    "a country": ([[-5, 50], [1.5, 52.6], [-4, 57.5]], views.Degrees, [-1.5, 52.5], [1, 55.5]),
    "the date line": ([[170, 63], [-160, 62], [-175, 72]], views.Degrees, [-177, 67], [-175, 63]),
    "the Arctic": ([[15, 78], [-150, 70], [-60, 65], [100, 70]], views.Azimuthal, [-40, 75], [170, 86]),
    "Antarctica": ([[0, -62], [110, -62], [-120, -62]], views.Azimuthal, [75, -83], [-40, -67]),
    "the world": ([[-118, 34], [-58, -35], [18, -34], [151, -34], [140, 36]], views.World, [8, 26.5], [-30, 10]),
}


def drawn(places, **more):
    problem = rl.Problem.from_lonlat(*np.transpose(places), **more)
    figure = pyplot.Figure(figsize=(8, 7))
    FigureCanvasAgg(figure)
    overlay = Overlay(marks=[mark("chosen", problem.points[0])], zones=None)
    ax = figure.add_subplot()
    return ax, draw_map(ax, Scene(problem, overlay)), {artist.get_gid(): artist for artist in ax.get_children()}


@pytest.mark.parametrize("name", MAPS)
def test_land_and_water_are_painted_where_they_are(name):
    places, kind, land, water = MAPS[name]
    assert type(views.choose_view(np.array(places, dtype=float), "km")) is kind
    ax, made, _ = drawn(places)
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    for place, colour in ((land, style.LAND), (water, style.WATER)):
        x, y = ax.transData.transform(made.locate(np.array(place, dtype=float))[0][1]).astype(int)
        patch = pixels[y - 3 : y + 4, x - 3 : x + 4].reshape(-1, 3)
        assert np.median(patch, axis=0) == pytest.approx(to_rgb(colour), abs=0.005)


@pytest.mark.parametrize(("unit", "metres", "size"), [("km", 1000, 5), ("mi", 1609.344, 5), ("m", 1, 0.02)])
def test_the_scale_bar_is_as_long_as_it_says(unit, metres, size):
    ax, _, artists = drawn([[10, 50], [10 + size, 50 + size]], unit=unit)
    degrees, lat = np.ptp(artists["scale"].get_xdata()) * np.ptp(ax.get_xlim()), np.mean(ax.get_ylim())
    length, written = artists["scale-label"].get_text().split()[:2]
    true = Geod(ellps="WGS84").inv(0, lat, degrees, lat)[2] / metres
    assert (float(length.replace(",", "")), written) == (pytest.approx(true, rel=1e-3), unit)
    assert ("land" in artists) == (size > 1)


def test_a_line_across_the_seam_does_not_cross_the_map():
    view = views.World(np.zeros(2), "km")
    (start, end) = view.trace_path(np.array([[179.0, 0], [-179, 0]]))
    assert end - start == pytest.approx(view.to_page(np.array([[2.0, 0]]))[0])


@pytest.mark.parametrize("region", [(), rl.Ball([-90, 35], 300)])
def test_the_quick_geodesics_of_a_map_move_no_site_by_more_than_metres(region):
    random = np.random.default_rng(0)
    lon, lat, low = random.uniform([-120, 28, 0], [-75, 48, 1], (200, 3)).T
    problem = rl.Problem.from_lonlat(lon, lat, weight_low=low, weight_high=1, radius=5, region=region)
    exact, quick = (rl.efficient_set(each) for each in (problem, sketch_problem(problem)))
    assert quick.status == "optimal" and not space_of(problem).sketch
    assert np.vstack(quick.best_case + quick.worst_case) == pytest.approx(
        np.vstack(exact.best_case + exact.worst_case), abs=1e-5
    )
