import numpy as np
import pytest
from hypothesis import given

import robustloc as rl
from robustloc.solvers.convex import conic
from tests import lines, support


def shortfall(front, costs):
    """How far some costs lie from the frontier's polyline, with each cost scaled by its range."""
    span = np.ptp(front.costs, axis=0)
    return support.distance(costs / span, [front.costs[k : k + 2] / span for k in range(len(front.costs) - 1)])


@given(lines.lines())
def test_the_exact_vertices_on_a_line(problem):
    front = rl.frontier(problem, tol=0)
    assert (front.exact, front.status, front.error) == (True, "optimal", 0)
    np.testing.assert_allclose(front.costs, lines.vertices(problem), atol=1e-9)


@pytest.mark.parametrize("solver", ["CLARABEL", "SCS", "HIGHS"])
@pytest.mark.parametrize("norm", support.POLYHEDRAL)
def test_every_solver_finds_the_same_vertices(solver, norm):
    problem = support.made_up(1, 8, norm=norm, region="box")
    np.testing.assert_allclose(rl.frontier(problem, 0, solver=solver).costs, rl.frontier(problem, 0).costs, rtol=1e-9)


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize(("n", "region"), [(2, "none"), (3, "ball"), (5, "none")])
def test_the_error_covers_other_weighted_sums(norm, n, region):
    problem = support.made_up(11, 15, n, norm, region=region)
    front = rl.frontier(problem, tol=1e-2)
    assert front.status == "optimal" and front.error <= 1e-2
    assert (np.diff(front.costs, axis=0) * [1, -1] > 0).all()
    np.testing.assert_allclose(front.costs, support.costs(problem, front.x))
    for t in np.linspace(0, 1, 9):
        mix = np.array([t, 1 - t])
        excess = (front.costs @ mix).min() - support.optimum(problem, t)
        assert abs(excess) <= front.error * np.linalg.norm(mix * np.ptp(front.costs, axis=0)) + 1e-8 * front.costs.max()


def test_a_coarse_frontier_is_within_its_error_of_a_fine_one():
    problem = support.made_up(3)
    coarse, fine = rl.frontier(problem, 3e-2), rl.frontier(problem, 1e-3)
    assert coarse.error / 10 < max(shortfall(coarse, costs) for costs in fine.costs) <= coarse.error


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("shape", ["lattice", "overlap", "collinear"])
def test_no_site_of_a_grid_dominates_a_point(norm, shape):
    problem = support.made_up(4, 6, norm=norm, shape=shape)
    grid = support.costs(problem, np.mgrid[-20:20:161j, -20:20:161j].reshape(2, -1).T)
    for costs in rl.frontier(problem, 1e-2).costs:
        gain = costs - grid
        assert not ((gain.min(axis=1) > -1e-10) & (gain.max(axis=1) > 1e-6)).any()


def test_shifts_scales_and_order_do_not_matter():
    problem = support.made_up(5, norm="l1")
    backwards = {name: getattr(problem, name)[::-1] for name in ("points", "weight_low", "weight_high", "radius")}
    other = support.moved(rl.Problem(**backwards, norm="l1"), 1e3, 5e6, 1e-2)
    np.testing.assert_allclose(rl.frontier(other, 0).costs, 10 * rl.frontier(problem, 0).costs, rtol=1e-9)


def test_without_uncertainty_it_is_one_point_found_at_once():
    solves = []
    front = rl.frontier(rl.Problem([[0, 0], [4, 0], [1, 5]]), progress=lambda count, error: solves.append(count))
    assert (len(front.x), front.exact, solves) == (1, True, [])
    assert front.knee().cost_interval == front.within(5).cost_interval == tuple(front.costs[0])


def test_picks():
    front = rl.frontier(lines.SECTION_7, tol=0)
    picks = [front.at(0), front.at(0.8), front.at(0.9), front.knee(), front.within(25 / 6), front.within(100)]
    np.testing.assert_allclose([pick.x[0] for pick in picks], [5, 5, 4, 4.5, 4.75, 4])
    with pytest.raises(rl.InputError, match="percent"):
        front.within(-1)


def test_own_optimism_values():
    problem = support.made_up(11, 15)
    front = rl.frontier(problem, optimism=[0.25, 0.5])
    assert front.optimism.tolist() == [1, 0.5, 0.25, 0]
    assert front.costs[1].mean() == pytest.approx(support.optimum(problem, 0.5), rel=1e-8)


def test_the_model_is_compiled_once_with_scalar_parameters(monkeypatch):
    built, build = [], conic._Program.__init__

    def counted(self, *args):
        build(self, *args)
        built.append(self.program)

    monkeypatch.setattr(conic._Program, "__init__", counted)
    assert len(rl.frontier(support.made_up(3), 1e-2, solver="CLARABEL").x) > 5
    assert len(built) == 1
    assert built[0].is_dpp() and all(parameter.is_scalar() for parameter in built[0].parameters())


def test_a_time_limit_keeps_the_points_and_an_honest_error(stop_after):
    problem = support.made_up(3)
    fine = rl.frontier(problem, 1e-3)
    with pytest.warns(rl.AccuracyWarning, match="time limit"):
        front = rl.frontier(problem, progress=stop_after(15), time_limit=1e3)
    assert front.status == "time_limit" and 2 < len(front.x) < 16
    assert max(shortfall(front, costs) for costs in fine.costs) <= front.error


def test_a_curved_frontier_has_no_exact_vertices():
    with pytest.raises(rl.InputError, match="curved"):
        rl.frontier(support.made_up(0), tol=0)


def test_rounding_far_from_the_origin_adds_no_vertex():
    line = rl.Problem([-3, 2], weight_low=[0, 0.5], weight_high=[2, 1], radius=[1, 2])
    problem = support.moved(support.changed(line, points=[[-3, -1], [2, -1]], norm="l1"), 100, 5e6, 1e6)
    np.testing.assert_allclose(rl.frontier(problem, 0, solver="CLARABEL").costs / 1e8, lines.vertices(line), atol=1e-8)
