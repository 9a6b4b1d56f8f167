"""What is drawn lies where the model says. All data are made up."""

import numpy as np
import pytest
from matplotlib import pyplot

import robustloc as rl
from robustloc.api.results import build_scene, present_result
from robustloc.display.plots.maps import shapes
from robustloc.display.plots.render import draw_picture
from robustloc.solvers.context import Context
from tests import lines, support

PACIFIC = rl.Problem.from_lonlat([172, -175, 178, -171], [-35, -21, -18, -14], [3, 1, 2, 1], weight_high=3, radius=90)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def drawn(ax, gid):
    return next(artist for artist in ax.get_children() if artist.get_gid() == gid)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_map_marks_the_three_sites_on_the_callers_axes():
    problem, ax = support.made_up(11, region="polytope and ball"), pyplot.subplot()
    assert rl.plot_map(problem, ax=ax) is ax
    for call in (rl.nominal, rl.minimax, rl.best_case):
        np.testing.assert_allclose(drawn(ax, call.__name__).get_xydata(), [call(problem).x])
    assert {"Efficient sites", "Weakly efficient sites", "Not allowed"} <= set(legend(ax))
    assert len({drawn(ax, kind).get_marker() for kind in ("nominal", "minimax", "best_case")}) == 3


@pytest.mark.parametrize(("norm", "corners"), [("l1", 4), ("linf", 4), ("block", 6), ("l2", 180)])
def test_balls_have_the_norms_shape(norm, corners):
    problem = support.changed(support.made_up(0), norm=rl.BlockNorm.from_angles([0, 60, 120]) if corners == 6 else norm)
    (ball,) = shapes.outline_balls(problem, [3])
    assert len(ball) == corners
    np.testing.assert_allclose(support.length(problem.norm, ball - problem.points[3]), problem.radius[3])


def test_a_tiny_efficient_set_gets_a_zoomed_view():
    problem = support.made_up(0, 3000)
    zoom, (x, y) = drawn(rl.plot_map(problem), "zoom"), rl.frontier(problem, 1e-2).x.T
    assert zoom.get_xlim()[0] < x.min() < x.max() < zoom.get_xlim()[1] < zoom.get_xlim()[0] + 2
    assert zoom.get_ylim()[0] < y.min() < y.max() < zoom.get_ylim()[1]


def test_the_date_line_does_not_split_the_map():
    ax = rl.plot_map(PACIFIC)
    ax.figure.canvas.draw()
    assert np.ptp(ax.get_xlim()) < 60
    assert ax.get_aspect() == pytest.approx(1 / np.cos(np.radians(24.5)), rel=0.01)
    assert {label.get_text()[-1] for label in ax.get_xticklabels()} == {"E", "°", "W"}


def test_a_line_shows_both_costs_and_both_sets():
    ax = rl.plot_map(lines.SECTION_7)
    (xs, best), worst = drawn(ax, "best").get_data(), drawn(ax, "worst").get_ydata()
    np.testing.assert_allclose(np.c_[best, worst], support.costs(lines.SECTION_7, xs[:, None]))
    assert (drawn(ax, "efficient").get_xdata().tolist(), drawn(ax, "weak").get_xdata().tolist()) == ([4, 5], [4, 8])


def test_a_replay_on_a_line_marks_each_scenarios_best_site():
    problem = rl.Problem([0, 5, 9], scenarios=[[5, 1, 1], [1, 1, 5]])
    ax = rl.plot_map(problem, rl.replay(problem, [5]))
    assert drawn(ax, "hindsight").get_xdata() == pytest.approx([0, 0, 9, 9])


def test_maximin_arrows_end_at_the_scenario():
    problem = support.made_up(1, 5)
    found = rl.maximin(problem)
    arrows = drawn(rl.plot_map(problem, found), "scenario")
    ends = np.c_[arrows.X + arrows.U, arrows.Y + arrows.V]
    np.testing.assert_allclose(np.sort(ends, axis=0), np.sort(found.scenario.points, axis=0))


def test_the_frontier_with_its_ends_and_knee():
    ax = rl.plot_frontier(rl.frontier(lines.SECTION_7))
    marks = [drawn(ax, gid).get_xydata()[0] for gid in ("best_case", "knee", "minimax")]
    np.testing.assert_allclose(marks, [[3, 56], [3.5, 52], [4, 48]])


def test_three_dimensions():
    problem = support.made_up(11, n=3, norm="l1")
    ax = rl.plot_map(problem)
    np.testing.assert_allclose(np.ravel(drawn(ax, "minimax").get_data_3d()), rl.minimax(problem).x)
    with pytest.raises(rl.InputError, match="projection='3d'"):
        rl.plot_map(problem, ax=pyplot.figure().add_subplot())


def test_names_are_not_formulas():
    names = [r"$\nosuch{$", "$5 or $6"]
    ax = rl.plot_map(rl.Problem([[0, 0], [9, 7]], [2, 1], names=names))
    ax.figure.canvas.draw()
    assert set(names) <= {text.get_text() for text in ax.texts if not text.get_parse_math()}


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
def test_files_are_reproducible(suffix, start):
    presenter = present_result(lines.SECTION_7, rl.minimax(lines.SECTION_7))
    scene = build_scene(lines.SECTION_7, presenter.overlay(), Context())
    first, second = (draw_picture(presenter, scene, suffix, "$5 or $\\6") for _ in range(2))
    assert first == second and first.startswith(start)


def test_what_cannot_be_drawn():
    with pytest.raises(rl.InputError, match="at most 3 dimensions"):
        rl.plot_map(support.made_up(0, n=4))
    with pytest.raises(rl.InputError, match="another problem"):
        rl.plot_map(support.made_up(0), rl.minimax(lines.SECTION_7))


def test_a_regret_is_labelled_by_where_its_site_came_from():
    problem = rl.Problem([0, 10], weight_low=1, weight_high=[2, 3])
    for result, label in ((rl.minimax_regret(problem), "Least-regret site"), (rl.regret(problem, [1]), "Your site")):
        assert label in [text.get_text() for text in rl.plot_map(problem, result).get_legend().get_texts()]
