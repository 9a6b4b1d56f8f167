"""A false bound is never passed off as a proof, and no solve disturbs its caller or another thread."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import robustloc as rl
from robustloc.model.criteria import Budgeted, build_mix
from robustloc.solvers.context import Context
from robustloc.solvers.convex import certificate
from robustloc.solvers.gap import measure_gap
from robustloc.solvers.minimiser import Minimiser
from robustloc.solvers.spatial.least_cost import LeastCost
from tests import support


def test_only_rounding_is_forgiven():
    assert measure_gap(100, 99, 100) == pytest.approx(0.01)
    assert measure_gap(100, 100 + 1e-12, 100) == 0
    assert measure_gap(100, 100.0001, 100) == measure_gap(100, math.nan, 100) == math.inf


@pytest.mark.parametrize("solver", ["auto", "CLARABEL"])
def test_a_bound_above_the_value_is_not_optimal(solver, monkeypatch):
    for name in ("prove_bound", "prove_separated_bound"):
        true = getattr(certificate, name)
        monkeypatch.setattr(certificate, name, lambda *given, true=true: true(*given) * (1 + 1e-5))
    with pytest.warns(rl.AccuracyWarning):
        found = rl.scalarize(support.made_up(1, norm="l1"), 0.5, solver=solver)
    assert found.status == "inaccurate" and found.bound > found.value


@pytest.mark.parametrize("solver", ["auto", "CLARABEL"])
def test_a_coupled_cost_counts_by_its_share_of_the_mix(solver):
    problem = support.made_up(2)
    space = Budgeted(1.5).build_objective(problem).space
    found = Minimiser(space, solver, Context()).minimise(build_mix(0.25), 1e-8)
    assert found.gap <= 1e-8 and found.value == pytest.approx(0.75 * rl.minimax(problem, budget=1.5).value)


def test_threads_leave_the_warning_filters_alone():
    problem = support.made_up(0, 100)
    rl.minimax(problem, solver="CLARABEL")
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: rl.minimax(problem, solver="CLARABEL").status, range(12))) == {"optimal"}
    assert warnings.filters == before


def test_a_false_bound_on_the_cells_of_a_rim_is_not_optimal(monkeypatch):
    true = LeastCost.lower_bounds
    monkeypatch.setattr(LeastCost, "lower_bounds", lambda *given: true(*given) * 1.05)
    lake = rl.Problem([[0, 2], [1, 1]], [3, 1], region=rl.Outside(rl.Ball([0, 0], 5)))
    with pytest.warns(rl.AccuracyWarning):
        found = rl.minimax(lake)
    assert found.status == "inaccurate" and found.bound > found.value
