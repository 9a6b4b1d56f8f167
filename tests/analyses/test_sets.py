import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial import ConvexHull

import robustloc as rl
from robustloc.solvers.convex import master
from tests import lines, support


def all_four(sets):
    return sets.efficient, sets.weakly_efficient, sets.best_case, sets.worst_case


@pytest.mark.parametrize("direction", [(0.6, 0.8), (2 / 3, -1 / 3, 2 / 3)])
@given(line=lines.lines())
@settings(max_examples=15)
def test_a_line_embedded_in_space_gives_the_oracles_sets(direction, line):
    sets = rl.efficient_set(support.changed(line, points=line.points * direction + 1), tol=1e-2)
    balls_meet = min(best for best, _ in lines.table(line).values()) == 0
    for k, (pieces, span) in enumerate(zip(all_four(sets), lines.spans(line), strict=True)):
        if k in (0, 3) or not balls_meet:
            ends = np.outer(span, direction) + 1
            assert max(support.distance(x, [ends]) for x in np.vstack(pieces)) < 1e-6
            assert max(support.distance(x, pieces) for x in np.linspace(*ends, 7)) < 1e-6


@pytest.mark.parametrize("norm", support.POLYHEDRAL)
@pytest.mark.parametrize(("seed", "n", "region"), [(0, 2, "none"), (1, 2, "none"), (2, 2, "box"), (3, 3, "none")])
def test_a_grid_site_is_in_a_set_just_if_its_costs_say_so(norm, seed, n, region):
    problem = support.made_up(seed, 4, n, norm, "lattice", region)
    sets, front = rl.efficient_set(problem), rl.frontier(problem, tol=0).costs
    assert sets.exact
    grid = np.mgrid[(slice(-8, 8.1, 0.5 if n == 2 else 1),) * n].reshape(n, -1).T
    grid = grid[[support.outside(problem, x) <= 0 for x in grid]]
    best, worst = support.costs(problem, grid).T
    least_best, least_worst = best <= front[0, 0] + 1e-9, worst <= front[-1, 1] + 1e-9
    efficient = (worst <= np.interp(best, *front.T) + 1e-9) & (best <= front[-1, 0] + 1e-9)
    expected = efficient, efficient | least_best | least_worst, least_best, least_worst
    for pieces, members in zip(all_four(sets), expected, strict=True):
        vertices = np.vstack(pieces)
        near = ((grid >= vertices.min(axis=0) - 1) & (grid <= vertices.max(axis=0) + 1)).all(axis=1) | members
        assert [support.distance(x, pieces) < 1e-7 for x in grid[near]] == members[near].tolist()


@pytest.mark.parametrize("n", [2, 3])
def test_pieces_have_their_full_area_and_volume(n):
    """Under ℓ1, every site in the box between two customers lies on a shortest way from one to the other."""
    problem = rl.Problem([[0] * n, [2, 3, 4][:n]], weight_low=[2, 1], weight_high=[2, 3], norm="l1")
    (piece,) = rl.efficient_set(problem).efficient
    assert ConvexHull(piece).volume == pytest.approx(np.prod([2, 3, 4][:n]))


@pytest.mark.parametrize(("n", "region"), [(2, "none"), (3, "none"), (2, "ball")])
def test_the_euclidean_curve_passes_through_the_weighted_sums_sites(n, region):
    problem = support.made_up(3, n=n, region=region)
    sets = rl.efficient_set(problem)
    assert sets.status == "optimal" and not sets.exact
    for t in np.linspace(0, 0.99, 12):
        assert support.distance(rl.scalarize(problem, t).x, sets.efficient) <= 1e-4 * np.ptp(problem.points)


def test_a_best_case_of_zero_is_the_lens_between_two_discs():
    sets = rl.efficient_set(rl.Problem([[0, 0], [1, 0]], [1, 2], radius=1))
    (lens,) = sets.best_case
    assert np.linalg.norm(lens[:, None] - [[0, 0], [1, 0]], axis=2).max() <= 1 + 1e-12
    perimeter, area = 4 * np.pi / 3, 2 * np.pi / 3 - 3**0.5 / 2
    assert 0 <= area - ConvexHull(lens).volume <= sets.error * perimeter <= 1e-4 * perimeter


def test_a_ball_region_cuts_a_polyhedral_set():
    problem = rl.Problem([[-5, -5], [5, 5]], norm="l1", region=rl.Ball([0, 0], 2))
    assert ConvexHull(np.vstack(rl.efficient_set(problem).efficient)).volume == pytest.approx(4 * np.pi, rel=1e-3)


def test_shifts_and_scales_do_not_matter():
    problem = support.made_up(6, 7, norm="block")
    plain, moved = rl.efficient_set(problem), rl.efficient_set(support.moved(problem, 1e3, 5e6, 1e4))
    for ours, theirs in zip(all_four(plain), all_four(moved), strict=True):
        theirs = [(piece - 5e6) / 1e3 for piece in theirs]
        assert max(support.distance(x, theirs) for x in np.vstack(ours)) < 1e-7
        assert max(support.distance(x, ours) for x in np.vstack(theirs)) < 1e-7


def test_without_low_weights_two_sets_are_everything():
    sets = rl.efficient_set(rl.Problem([[0, 0], [4, 1]], weight_low=0, weight_high=[1, 2]))
    assert (sets.best_case, sets.weakly_efficient, sets.efficient[0].tolist()) == (None, None, [[4, 1]])


def test_an_unfinished_search_says_so(stop_after):
    with pytest.warns(rl.AccuracyWarning, match="time limit"):
        sets = rl.efficient_set(support.made_up(3, 30, norm="l1"), progress=stop_after(1), time_limit=1e3)
    assert (sets.status, sets.exact) == ("time_limit", False)


def test_four_dimensions_are_refused():
    with pytest.raises(rl.InputError, match="assess"):
        rl.efficient_set(support.made_up(0, n=4))


def test_rounding_far_from_the_origin_does_not_multiply_the_work(monkeypatch):
    problem, steps, solve = support.made_up(1041, 12, 3), [], master.solve
    monkeypatch.setattr(master, "solve", lambda *args: steps.append(1) or solve(*args))
    rl.efficient_set(problem, 1e-2)
    plain = len(steps)
    assert rl.efficient_set(support.moved(problem, 1, 5e6, 0.1), 1e-2).status == "optimal"
    assert len(steps) - plain < 5 * plain
