"""The bodies on a 3-D map, and several frontiers on one plot."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import robustloc as rl
from robustloc.display.plots.maps import solids
from robustloc.geometry.norms import parse_name

WINDOW = np.array([[-2.0, -2, -2], [2, 2, 2]])


@pytest.mark.parametrize(
    ("parts", "volume"),
    [
        ([rl.Box([0, 0, 0], [9, 9, 1])], 4),
        ([rl.Ball([0, 0, 0], 1), rl.Box([0, -5, -5], [5, 5, 5])], 2 * np.pi / 3),
        ([rl.Polytope(np.vstack([np.zeros(3), np.eye(3)])), rl.Ball([0, 0, 0], 1.5)], 1 / 6),
        ([rl.Ball([1e4, 0, 0], 1e4)], 32),
    ],
)
def test_the_drawn_region_has_the_true_volume(parts, volume):
    assert ConvexHull(solids.intersect_parts(parts, WINDOW)).volume == pytest.approx(volume, rel=0.04)


@pytest.mark.parametrize(("norm", "corners"), [("l1", [3] * 8), ("linf", [4] * 6)])
def test_a_polyhedral_ball_has_its_own_faces(norm, corners):
    assert [len(face) for face in solids.list_ball_faces(parse_name(norm))] == corners


@pytest.mark.parametrize("region", [rl.Ball([0, 0, 0], 400), rl.Ball([0, 0, 0], 0), rl.Box([0, 0, 5], [900, 900, 5])])
def test_a_3d_map_shows_the_region_and_the_balls(region):
    problem = rl.random_problem(3, 3).replace(region=region)
    ax = rl.plot_map(problem, ax=Figure().add_subplot(projection="3d"))
    ax.figure.draw_without_rendering()
    assert {"balls", "region"} <= {each.get_gid() for each in ax.collections}
    assert ax.get_zlim()[1] > (problem.points[:, 2] + 0.95 * problem.radius).max()


def test_a_second_frontier_keeps_the_first_in_view():
    problem, ax = rl.random_problem(6), Figure().add_subplot()
    fronts = [rl.frontier(problem.replace(radius=k * problem.radius), 1e-2) for k in (1, 2, 3)]
    for front, look in zip(fronts, [{"label": "r"}, {"label": "2r"}, {"label": "3r", "color": "teal"}], strict=True):
        rl.plot_frontier(front, ax=ax, **look)
    costs, (low, high) = np.vstack([front.costs for front in fronts]), ax.viewLim.get_points()
    assert (low < costs).all() and (costs < high).all()
    colours = [line.get_color() for line in ax.lines if line.get_gid() == "main"]
    assert len(set(colours)) == 3 and colours[2] == "teal"
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert {"r", "2r", "3r"} < set(labels) and len(set(labels)) == len(labels)
    with pytest.raises(rl.InputError, match="color"):
        rl.plot_frontier(fronts[0], ax=ax, color="tael")
