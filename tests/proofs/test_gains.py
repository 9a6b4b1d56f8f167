"""The upper bounds on what hindsight gains, against a dense search of each customer's rim."""

from dataclasses import replace

import numpy as np
import pytest

import robustloc as rl
from robustloc.analyses.regret import gains
from robustloc.analyses.regret.adversary import Adversary
from robustloc.analyses.regret.gains import curved, rims
from robustloc.analyses.regret.gains.tuning import GainsTuning
from robustloc.analyses.regret.tuning import AdversaryTuning
from robustloc.geometry.cells import Boxes
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context
from tests import brute, support
from tests.proofs.samples import boxes, inside

NORMS = [*support.NORMS, "l1.3", "l4"]


def check(problem, x, count=60, largest=20, precision=1e-6, rough=False):
    """On cells anywhere, and on the customers' rims and centres, where the gain has its ridges."""
    space, n = space_of(problem), len(x)
    near = np.vstack([brute.rims(problem, 12)[:, :12].reshape(-1, n), problem.points, brute.trial_sites(problem, 6)])
    limits = ([-180, -90], [180, 90]) if problem.geographic else ([-99] * n, [99] * n)
    weights, sites = inside(cells := boxes(space.surface, count, *limits, 1e-3, largest, near=near), 5 if n < 3 else 3)
    found = gains.choose_class(space)(space, np.array(x, float), precision, rough)
    upper_bounds = np.einsum("kpc,kc->kp", weights, found.upper_bounds(cells).corners).ravel()
    reached = brute.gain(problem, x, sites.reshape(-1, n), 720 if len(problem.points) == 1 else 180)
    assert (reached <= upper_bounds + 1e-9).all()
    assert np.quantile(upper_bounds - reached, 0.2) < 1e-2 * brute.cost(problem, x)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("radii", [0, 1])
def test_upper_bounds_hold_in_flat_space(norm, n, radii):
    problem = support.made_up(n, 4, n, norm)
    check(problem.replace(radius=radii * problem.radius), np.arange(n) - 1.5, 30)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("x", [[7, 2], [2.3, 0.4], [0.5, 1]])
def test_upper_bounds_hold_for_one_customer(norm, x):
    """With one customer, no other's slack can hide an upper bound that is too low."""
    check(rl.Problem([[0, 0]], weight_low=0.9, weight_high=1, radius=2, norm=support.norm_of(norm, 2)), x, 150, 8)


@pytest.mark.parametrize("radius", [0, 40, 1500])
@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("x", [[14, 52], [100, -10]])
def test_upper_bounds_hold_on_the_globe(radius, rough, x):
    check(rl.Problem.from_lonlat([10], [50], weight_low=0.9, weight_high=1, radius=radius), x, 40, 60, rough=rough)


@pytest.mark.parametrize("lat", [0, 45, 88])
def test_the_sphere_stands_for_the_ellipsoid_within_its_error(lat):
    problem, random = rl.Problem.from_lonlat([0], [lat], radius=1500), np.random.default_rng(0)
    sites = brute.travelled(problem.points[0], random.uniform(0, 360, 40), np.geomspace(2000, 17_000, 40))
    for x in sites[::9]:
        probe = gains.Round(space_of(problem), x, 1e-9, False).probe(sites, 1e-9)
        assert (np.abs(probe.g[:, 0] - brute.gain(problem, x, sites, 3000)) <= probe.error[:, 0] + 2e-3).all()


def test_a_coarse_probe_owns_up_to_its_error():
    problem, x = rl.Problem([[0, 0]], radius=2), np.array([4.0, 1.0])
    sites, space = brute.grid([-5, -5], [5, 5], 12), space_of(problem)
    probe = gains.choose_class(space)(space, x, 0.05, False).probe(sites, 0.05)
    assert (np.abs(probe.g[:, 0] - brute.gain(problem, x, sites, 5000)) <= np.ravel(probe.error) + 1e-4).all()


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_worst_places_lie_in_their_balls_and_reach_the_gain(norm, n):
    problem, x = support.made_up(7, 6, n, norm), np.ones(n)
    found = gains.choose_class(space := space_of(problem))(space, x, 1e-9, False)
    for y in np.vstack([np.random.default_rng(0).uniform(-9, 9, (8, n)), problem.points[0], x]):
        places = problem.points + (moves := found.find_moves(y))
        g = brute.apart(problem, x, places) - brute.apart(problem, y, places)
        reached = np.maximum(g * problem.weight_low, g * problem.weight_high).sum()
        assert (support.length(problem.norm, moves) <= problem.radius * (1 + 1e-12)).all()
        assert reached == pytest.approx(found.values(y[None])[0], abs=1e-6)
        assert reached >= brute.gain(problem, x, [y])[0] - 1e-6


@pytest.mark.parametrize("low", [0, 0.5])
def test_no_better_hindsight_lies_beyond_the_search(low):
    problem, x = rl.Problem([[0, 0], [1, 0]], weight_low=low, weight_high=[1, 2], radius=[0, 6]), np.array([0.5, 0.0])
    adversary = Adversary(space_of(problem), x, 1e-4, Context(), AdversaryTuning())
    adversary.try_sites(x[None] + 1e-3)
    sites = brute.grid([-30, -30], [30, 30], 41)
    better = brute.gain(problem, x, sites) > adversary.gain
    assert 5 < np.linalg.norm(sites[better] - x, axis=1).max() <= adversary._find_reach()


@pytest.mark.parametrize("radius", [0, 1])
def test_upper_bounds_allow_for_a_parallel_that_strays_from_its_chord(radius):
    problem, x = rl.Problem.from_lonlat([0], [0], radius=radius), np.array([0.0, 89.0])
    space = space_of(problem)
    cover = Boxes(space.surface, np.array([[-10, 80.0]]), np.array([[10, 80.001]]))
    upper_bounds = gains.choose_class(space)(space, x, 1e-9, False).upper_bounds(cover.cells(cover.roots)).corners
    assert brute.gain(problem, x, [[0, 80]]) <= upper_bounds.max()


@pytest.mark.parametrize("radius", [20, 300, 3000])
@pytest.mark.parametrize("share", [1e-5, 0.02, 1])
def test_a_rim_is_searched_on_the_ellipsoid_beside_its_antipode(radius, share):
    problem, random = rl.Problem.from_lonlat([-170], [-30], radius=radius), np.random.default_rng(0)
    sites = np.vstack(
        [
            brute.travelled(centre, random.uniform(0, 360, 20), radius * random.uniform(0.2, 4, 20))
            for centre in ([10, 30], problem.points[0])
        ]
    )
    balls = np.repeat(problem.points, 40, axis=0), np.full(40, float(radius)), np.full(40, share * radius)
    for x in (*sites[::10], np.array([60.0, -10.0])):
        found = rims.search_rims(space_of(problem).surface, x, sites, *balls)
        assert (brute.gain(problem, x, sites, 1500) <= found.upper + 1e-9).all()
        within = brute.geodesics(problem.points, sites) <= radius
        assert (brute.geodesics(x, sites)[within] <= found.upper[within] + 1e-9).all()
        assert (found.upper - found.reached <= share * radius * (1 + 1e-9)).all()
        there = brute.geodesics(x, found.worst) - brute.geodesics(sites, found.worst)
        assert np.abs(found.reached - there).max() <= 1e-9
        assert (brute.geodesics(problem.points, found.worst) <= radius + 1e-9).all()


@pytest.mark.parametrize("norm", ["l1", "linf"])
@pytest.mark.parametrize("radius", [0, 1])
def test_bounds_that_are_levelled_across_a_ridge_still_hold(norm, radius):
    problem = support.made_up(3, 4, 2, norm)
    check(problem.replace(radius=radius * problem.radius), [0.5, -1], 150, largest=1)


@pytest.mark.parametrize("n", [2, 3])
def test_rims_that_there_is_no_time_to_search_keep_valid_bounds(n, monkeypatch):
    monkeypatch.setattr(curved, "TUNING", GainsTuning(curved_pairs=4))
    space, x = space_of(problem := support.made_up(n, 2, n, "l1.5")), np.full(n, 9.0)
    weights, sites = inside(cells := boxes(space.surface, 20, [-9] * n, [9] * n, 0.1, 3, near=problem.points), 3)
    late, exact = (gains.Curved(space, x, 1e-4, False, Context(limit)) for limit in (0, None))
    found = late.upper_bounds(cells)
    reached = brute.gain(problem, x, sites.reshape(-1, n), 180)
    assert (reached <= np.einsum("kpc,kc->kp", weights, found.corners).ravel() + 1e-9).all()
    assert (found.values[2:] < exact.values(found.sites)[2:]).all()


@pytest.mark.parametrize("x", [[9, 1], [0.3, 0.2], [30, 0]])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_bulge_holds_without_the_help_of_the_rims_own_bound(x, n, monkeypatch):
    """A small ball makes the gain nearly a cone, which is as concave as the bulge allows."""
    monkeypatch.setattr(gains.Round, "_bound_beside_rim", lambda self, cells, who, rest: rest + np.inf)
    for radius in (0.01, 2):
        check(rl.Problem([[0] * n], weight_low=0.1, weight_high=1, radius=radius), [*x, 0][:n], 200 // n, 6)


def test_corners_that_were_solved_for_smaller_cells_do_not_serve_larger_ones():
    problem, x = rl.Problem([[0, 0]], radius=0.01), np.array([9.0, 1.0])
    found = gains.Round(space := space_of(problem), x, 1e-9, False)
    for high in ([[-0.99, 3.01]], [[1.0, 5.0]]):
        cover = Boxes(space.surface, np.array([[-1.0, 3.0]]), np.array(high))
        corners = found.upper_bounds(cover.cells(cover.roots)).corners[0]
        assert brute.gain(problem, x, [np.add(high[0], [-1, 3]) / 2])[0] <= corners.mean()


@pytest.mark.parametrize("precision", [0.1, 1e-3, 1e-7])
def test_each_peak_is_found_from_any_start(precision):
    """Many unit balls lie around y, some holding it and some all but touching it."""
    random, m = np.random.default_rng(0), 3000
    away = 1 + np.exp(random.uniform(-7, 1, m)) * random.choice([1, -0.3], m)
    places = (away * np.exp(1j * random.uniform(0, 2 * np.pi, m))).view(float).reshape(m, 2)
    x, y = np.array([4.0, 0.0]), np.zeros((1, 2))
    found = gains.Round(space_of(rl.Problem(places, radius=1)), x, precision, False)
    found._angles[:] = random.uniform(-1, 1, m)
    probe, rims = found.probe(y, precision), places @ [1, 1j] + np.exp(2j * np.pi * np.arange(600) / 600)[:, None]
    reached = np.where(away <= 1, 4.0, (np.abs(rims - 4) - np.abs(rims)).max(axis=0))
    assert (reached <= probe.g[0] + probe.error[0] + 1e-7).all()


def test_blocks_of_customers_add_up(monkeypatch):
    problem = brute.on_earth(4, (10, 20), 1500, radius=100)
    whole = rl.regret(problem, [11, 21], tol=1e-2)
    monkeypatch.setattr(gains, "FEWEST_ON_GLOBE", 1)
    monkeypatch.setattr(gains.blocks, "TUNING", replace(gains.blocks.TUNING, block_size=4))
    blocked = rl.regret(problem, [11, 21], tol=1e-2)
    assert blocked.bound <= whole.value and whole.bound <= blocked.value


@pytest.mark.parametrize("x", [[14, 52], [60, 20], [-60, 10]])
def test_flat_triangles_stand_for_the_globes_within_their_error(x):
    problem, random = rl.Problem.from_lonlat([10], [50], radius=900), np.random.default_rng(0)
    sites = brute.travelled(problem.points[0], random.uniform(0, 360, 40), np.geomspace(500, 12_000, 40))
    found = gains.compiled.FlattenedRound(space_of(problem), np.array(x, float), 1e-9, True)
    for site, reached in zip(sites, brute.gain(problem, x, sites, 3000), strict=True):
        corner = found._solve_corners(site[None], np.zeros((1, 2)), 1e-9, np.inf)
        assert abs(corner.gain[0] - reached) <= corner.error[0] + 2e-3


@pytest.mark.parametrize("radius", [40, 1500])
def test_upper_bounds_from_flat_triangles_hold(radius, monkeypatch):
    monkeypatch.setattr(gains, "FEWEST_ON_GLOBE", 1)
    check(
        rl.Problem.from_lonlat([10], [50], weight_low=0.9, weight_high=1, radius=radius), [24, 52], 40, 20, rough=True
    )


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_box_hands_its_parts_the_least_of_its_interpolated_bounds(n):
    cells = boxes(space_of(rl.Problem([[0] * n])).surface, 20, [-9] * n, [9] * n, 0.1, 3)
    corners = np.random.default_rng(0).normal(size=cells.corners.shape[:2])
    children, parents = cells.cover.split(cells.keys)
    inherited = cells.cover.inherit_bounds(cells.keys[parents], corners[parents], children)
    weights, sites = inside(cells, 3)
    held = (
        np.abs(sites[parents] - cells.cover.cells(children).centres[:, None])
        <= cells.cover.cells(children).half[:, None] + 1e-12
    ).all(axis=2)
    assert inherited == pytest.approx(
        np.einsum("kpc,kc->kp", weights, corners)[parents].min(axis=1, where=held, initial=np.inf)
    )


@pytest.mark.parametrize("n", [2, 3])
def test_the_compiled_loop_agrees_with_the_arrays(n):
    """Enough customers to fill several chunks, on whose rims and centres some of the sites lie."""
    problem, random = support.made_up(n, 1100, n), np.random.default_rng(0)
    x, on_rims = np.full(n, 0.5), problem.points[:5] + problem.radius[:5, None] * np.eye(n)[0]
    sites = np.vstack([random.uniform(-12, 12, (20, n)), problem.points[:3], on_rims, x])
    sizes = np.geomspace(1e-3, 5, len(sites))[:, None] * [1, 0.8]
    plain, compiled = (kind(space_of(problem), x, 1e-10, False) for kind in (gains.Round, gains.CompiledRound))
    expected, found = (each._solve_corners(sites, sizes, 1e-10, np.inf) for each in (plain, compiled))
    for field in ("gain", "bulge", "own_bulge"):
        assert getattr(found, field) == pytest.approx(getattr(expected, field), rel=1e-7, abs=1e-5)
    for precision in (0.1, 1e-3):
        coarse = compiled._solve_corners(sites, sizes, precision, np.inf)
        assert (np.abs(coarse.gain - expected.gain) <= coarse.error + 1e-5).all()


def test_upper_bounds_of_the_compiled_loop_hold(monkeypatch):
    monkeypatch.setattr(gains, "FEWEST_CUSTOMERS", 1)
    check(support.made_up(2, 4), [-1.5, -0.5], 30)
    for radius in (0.01, 2):
        check(rl.Problem([[0, 0]], weight_low=0.1, weight_high=1, radius=radius), [9, 1], 100, 6)
