"""What the search assumes of its cells, at points all over them: their shape, their cuts, and each goal's bounds."""

import numpy as np
import pytest
import shapely

import robustloc as rl
from robustloc.geometry import norms
from robustloc.geometry.cells import Arcs, Boxes, Edges
from robustloc.geometry.cells.cover import bound_bulge
from robustloc.geometry.shapes import GeodesicPolygon, Halfspaces, Outline
from robustloc.geometry.surfaces import Flat, Spheroid
from robustloc.model.criteria import WORST, Budgeted, build_mix
from robustloc.model.problem import space_of
from robustloc.solvers.outcome import Outcome
from robustloc.solvers.spatial.engine import bound_under_cuts
from robustloc.solvers.spatial.least_cost import LeastCost
from robustloc.solvers.spatial.tangents import Distances
from tests import brute, shapes, support
from tests.proofs.samples import boxes, inside

GLOBE, PLANE = Spheroid("km"), Flat(2, norms.L2)
WHOLE_GLOBE = rl.Problem.from_lonlat(
    [0, 100, -130, 20, 179], [0, 30, -40, 85, -5], weight_low=0.5, weight_high=[1, 2, 3, 2, 1], radius=300
)


def steps_on_earth(centres, sites):
    lon, lat = np.moveaxis(np.broadcast_to(centres, sites.shape), -1, 0)
    azimuth, _, metres = brute.GEOD.inv(lon.copy(), lat.copy(), sites[..., 0].copy(), sites[..., 1].copy())
    return np.stack([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))], axis=-1) * metres[..., None] / 1e3


def test_boxes_on_the_globe_are_within_their_sag_and_radius():
    cells = boxes(GLOBE, 3000, [-180, -90], [180, 90], 1e-3, 180)
    weights, sites = inside(cells)
    steps = steps_on_earth(cells.centres[:, None], sites)
    assert (np.linalg.norm(steps - weights @ cells.steps, axis=2) <= cells.sag[:, None] + 1e-9).all()
    assert (np.linalg.norm(steps, axis=2) <= cells.radius[:, None]).all()


def test_a_box_around_a_site_holds_its_ball():
    random = np.random.default_rng(0)
    centres, km = random.uniform([-180, -89], [180, 89], (500, 2)), np.geomspace(1, 15_000, 500)
    change = brute.travelled(centres[:, None], np.arange(0, 360, 5), km[:, None]) - centres[:, None]
    change[..., 0] = (change[..., 0] + 180) % 360 - 180
    assert (np.abs(change) <= GLOBE.enclose_steps(centres, km)[:, None]).all()


@pytest.mark.parametrize("norm", ["linf", "l3", "block"])
def test_a_box_around_a_site_holds_its_ball_under_any_norm(norm):
    problem = rl.Problem([[0, 0]], radius=2, norm=support.norm_of(norm, 2))
    (root,) = Boxes.around(space_of(problem).surface, np.zeros(2), 2.0).roots
    assert (np.abs(brute.rims(problem)) <= root[2:4] + 1e-12).all()


@pytest.mark.parametrize(("surface", "radius"), [(PLANE, 3), (GLOBE, 50), (GLOBE, 9000), (GLOBE, 19_000)])
def test_arcs_lie_within_their_sag_of_their_chords(surface, radius):
    circle = Arcs.circle(surface, np.array([30.0, 60.0]), radius)
    for keys in (circle.roots, circle.split(circle.roots)[0]):
        cells, angles = circle.cells(keys), 2 * np.pi * np.linspace(keys[:, 1], keys[:, 2], 9).T
        if surface.curved:
            steps = steps_on_earth(cells.centres[:, None], brute.travelled([30, 60], np.degrees(angles), radius))
        else:
            steps = [30, 60] + radius * np.stack([np.sin(angles), np.cos(angles)], axis=-1) - cells.centres[:, None]
        away = shapely.distance(shapely.linestrings(cells.steps)[:, None], shapely.points(steps))
        assert (away <= cells.sag[:, None] + 1e-9).all()
        assert (np.linalg.norm(steps, axis=2) <= cells.radius[:, None] * (1 + 1e-9)).all()


@pytest.mark.parametrize("surface", [PLANE, GLOBE])
def test_runs_of_edges_hold_their_vertices_and_split_into_all_of_them(surface):
    outline = Outline(shapely.MultiPolygon([shapes.star((9 * k, 50), 4, 300, k) for k in range(3)]), surface.curved)
    edges = Edges(surface, outline.tree)
    keys = edges.roots
    while keys[0, 0] > 0:
        cells, size = edges.cells(keys), int(16 ** keys[0, 0])
        run = np.arange(len(outline.starts)) // size
        for ends in (outline.starts, outline.ends):
            steps = steps_on_earth(cells.centres[run], ends) if surface.curved else ends - cells.centres[run]
            away = shapely.distance(shapely.linestrings(cells.steps[run]), shapely.points(steps))
            assert (away <= cells.sag[run] + 1e-9).all()
        keys = edges.split(keys)[0]
    assert keys[:, 1].tolist() == list(range(len(outline.starts)))


@pytest.mark.parametrize("where", ["l2", *shapes.PLACES])
@pytest.mark.parametrize("kind", shapes.KINDS[:8])
def test_no_cut_removes_an_allowed_site(kind, where):
    problem = shapes.restricted(kind, where)
    space, rim = space_of(problem), brute.outline(problem, problem.region[-1])
    rim[:, 0] = (rim[:, 0] + 180) % 360 - 180
    cells = boxes(space.surface, 300, [-180, -90], [180, 90], 1e-3, 12, near=rim)
    weights, sites = inside(cells)
    held = brute.allowed(problem, sites.reshape(-1, 2), -1e-5).reshape(sites.shape[:2])
    cuts = np.einsum("kpc,jkc->jkp", weights, space.region.cuts(cells)).max(axis=0)
    assert (cuts[held] <= 0).all()
    assert (cuts[~held] > 0).mean() > 0.3


def test_a_cut_keeps_an_arc_whose_middle_alone_is_allowed():
    circle = Arcs.circle(PLANE, np.zeros(2), 3.0)
    cells = circle.cells(circle.roots[:1])
    beyond = Halfspaces(PLANE, -cells.centres / 3, np.array([-2.999]))
    assert beyond.holds(cells.centres).all() and not beyond.holds(cells.corners[0]).any()
    assert beyond.cuts(cells).min() <= 0


def test_a_polygons_cut_keeps_the_allowed_part_of_a_long_geodesic():
    random = np.random.default_rng(0)
    polygon = GeodesicPolygon(GLOBE, np.array([[0.0, 0], [70, 0], [35, 60]]))
    arcs = Arcs.geodesics(GLOBE, *(random.uniform([25, low], [45, high], (50, 2)) for low, high in ((-60, 0), (1, 9))))
    shares = np.linspace(0, 1, 500)
    sites = arcs.locate_points(np.arange(50), np.tile(shares, (50, 1)))
    cuts = (polygon.cuts(arcs.cells(arcs.roots)) @ [1 - shares, shares]).max(axis=0)
    assert (cuts[sites[..., 1] >= 0] <= 0).all()


def test_the_lowest_floor_within_a_cut_is_that_of_a_linear_program():
    from scipy.optimize import linprog

    lower_bounds, cuts = np.random.default_rng(0).normal(size=(2, 40, 4))
    programs = (linprog(f, [cut], [0], [np.ones(4)], [1]) for f, cut in zip(lower_bounds, cuts, strict=True))
    assert bound_under_cuts(lower_bounds, cuts[None]) == pytest.approx(
        [found.fun if found.success else np.inf for found in programs]
    )


@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("t", [0, 1])
def test_floors_lie_under_the_cost_all_over_the_globe(t, rough):
    for problem in (WHOLE_GLOBE, rl.Problem.from_lonlat([10], [40])):
        antipodes = problem.points * [1, -1] - np.sign(problem.points + 1e-9) * [180, 0]
        near = np.vstack([antipodes, problem.points, brute.grid([-170, -85], [170, 85], 4)])
        cells = boxes(GLOBE, 1500, [-180, -90], [180, 90], 1e-6, 90, near=near)
        weights, sites = inside(cells)
        lower_bounds = Distances(space_of(problem), cells, rough).compute_tangent(build_mix(t)).lower_bounds
        assert (np.einsum("kpc,kc->kp", weights, lower_bounds) <= brute.cost(problem, sites, t) + 1e-8).all()


@pytest.mark.parametrize("norm", [*support.NORMS, "l1.5"])
def test_floors_lie_under_a_budgets_cost(norm):
    problem = support.made_up(1, norm=norm)
    space = Budgeted(2.5).build_objective(problem).space
    weights, sites = inside(cells := boxes(space.surface, 300, [-12, -12], [12, 12], 1e-3, 10))
    lower_bounds = np.einsum("kpc,kc->kp", weights, Distances(space, cells).compute_tangent(WORST).lower_bounds)
    costs = brute.budget_cost(problem, sites, 2.5)
    assert (lower_bounds <= costs + 1e-10).all()
    assert np.median(costs - lower_bounds) < 1e-3


@pytest.mark.parametrize("problem", [support.made_up(2), brute.on_earth(0, (10, 50), 900), WHOLE_GLOBE], ids=repr)
def test_remembered_tangents_lie_under_the_cost_in_other_cells(problem):
    space, limits = space_of(problem), ([-180, -90], [180, 90])
    near = brute.trial_sites(problem, 10)
    goal = LeastCost(space, Outcome(WORST, near[0], brute.costs(problem, near[0]), 0.0, 0.0, ""), 1e-8)
    for seed in range(12):
        goal.lower_bounds(boxes(space.surface, 6, *limits, 0.1, 1, near=near, seed=seed))
        cells = boxes(space.surface, 200, *limits, 1e-2, 20, near=near, seed=seed)
        assert (goal.screen(cells)[:, None] <= brute.cost(problem, inside(cells)[1]) + 1e-8).all()


@pytest.mark.parametrize("where", ["l2", "Europe"])
@pytest.mark.parametrize("one_customer", [False, True])
def test_remembered_tangents_allow_for_a_rim_that_strays_from_its_chord(where, one_customer):
    problem = shapes.restricted("outside a ball", where)
    if one_customer:  # then a tangent is nearly exact, and the middle of an arc is cheaper than its ends
        problem = problem.replace(
            points=[problem.points[0] + np.array([30, 0])], weight=1, weight_low=1, weight_high=1, radius=0
        )
    space, x = space_of(problem), problem.points[0]
    (circle,) = space.region.rims()
    goal, cells = (
        LeastCost(space, Outcome(WORST, x, brute.costs(problem, x), 0.0, 0.0, ""), 1e-8),
        circle.cells(circle.roots),
    )
    sites = brute.outline(problem, problem.region[0], 16 * 20 + 1)[:-1].reshape(16, 20, 2)
    costs = brute.cost(problem, sites)
    for row in range(16):
        goal.lower_bounds(cells[[row]])
        assert (goal.screen(cells)[:, None] <= costs + 1e-8).all()


def test_a_distance_lies_no_farther_below_its_chord_than_the_bulge():
    """The middle of a chord of half-length 1, seen square on, is the worst case."""
    distance = np.append(0, np.geomspace(1e-3, 1e3, 50))
    assert (np.hypot(distance, 1) - distance <= bound_bulge(np.ones(51), distance)).all()
