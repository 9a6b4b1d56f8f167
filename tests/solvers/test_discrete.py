"""The search among candidates, against the textbook formulation."""

import threading
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp

from robustloc.solvers.context import Context
from robustloc.solvers.discrete import milp
from robustloc.solvers.discrete.diagnosis import Limit, diagnose
from robustloc.solvers.discrete.interchange import interchange, open_greedily
from robustloc.solvers.discrete.model import Cover, Model
from robustloc.solvers.discrete.solve import solve_discrete
from robustloc.solvers.discrete.tuning import Tuning
from robustloc.solvers.iteration import Stop
from tests.matrices import LIMITS, check_design, list_site_sets, make_model, solve_textbook

COMBINATIONS = [
    limits
    for picks in product((False, True), repeat=len(LIMITS))
    if "capacity" in (limits := [name for name, pick in zip(LIMITS, picks, strict=True) if pick])
    or "scenarios" not in limits
]
# These send small problems down the paths of large ones.
TUNINGS = [
    Tuning(),
    Tuning(all_pairs=0, small_pairs=0, eager_entries=0, neighbourhood=2, restarts=1),
    Tuning(few_sites=0, root_rounds=1, restarts=0),
    Tuning(milp_pairs=0, root_rounds=2, node_rounds=1, restarts=0),
    Tuning(groups=3, restarts=0),
]


@pytest.mark.parametrize("seed", range(len(COMBINATIONS)), ids=lambda seed: "+".join(COMBINATIONS[seed]))
def test_every_combination_of_limits(seed):
    model = make_model(seed, COMBINATIONS[seed], m=12, k=6)
    optimum, answer = solve_textbook(model), solve_discrete(model, 1e-6, Context(), tuning=TUNINGS[seed % 5])
    if np.isinf(optimum):
        assert answer.stop is Stop.INFEASIBLE and not len(answer.sites) and answer.bound == np.inf
    else:
        check_design(model, answer)
        assert answer.stop is Stop.PROVEN and answer.value == pytest.approx(optimum, rel=2e-6)
        assert optimum * (1 - 2e-6) <= answer.bound <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(unit):
    model = make_model(2, ("capacity", "cover", "fixed"))
    within, demand, need = model.cover
    scaled = replace(model, costs=model.costs * unit, fixed=model.fixed * unit, loads=model.loads / unit)
    scaled = replace(scaled, capacities=model.capacities / unit, cover=Cover(within, demand * unit, need * unit))
    answer = solve_discrete(scaled, 1e-6, Context())
    assert answer.stop is Stop.PROVEN and answer.value / unit == pytest.approx(solve_textbook(model), rel=2e-6)


def test_a_seed_gives_one_answer_and_progress_leads_to_it():
    model, seen = make_model(4, ("fixed",), m=60, k=25), []
    first = solve_discrete(model, 1e-2, Context(progress=lambda *figures: seen.append(figures)), seed=3)
    again = solve_discrete(model, 1e-2, Context(), seed=3)
    assert (first.value, first.bound) == (again.value, again.bound) == seen[-1] and not first.by_highs
    assert np.all(np.diff(seen, axis=0) * [-1, 1] >= 0)


def test_no_time_is_not_infeasibility_and_a_start_is_kept():
    model = make_model(2, ("capacity",))
    best, hurried = solve_discrete(model, 1e-6, Context()), solve_discrete(model, 1e-6, Context(0))
    assert hurried.stop is Stop.TIME_LIMIT and hurried.value == hurried.gap == np.inf and hurried.bound <= best.value
    kept = solve_discrete(model, 1e-6, Context(0), start=best.sites, start_shares=best.shares)
    assert kept.value == pytest.approx(best.value) and kept.stop is Stop.TIME_LIMIT
    overloaded = solve_discrete(model, 1e-6, Context(), start=np.array([0]), start_shares=np.ones((14, 1)))
    assert overloaded.value == pytest.approx(best.value)


def test_a_solver_that_overruns_is_left_behind_and_proves_nothing(monkeypatch):
    release = threading.Event()
    assert not milp.run_interruptibly(release.wait, 0.01)
    release.set()
    model = make_model(2, ("capacity",))
    monkeypatch.setattr(milp, "run_interruptibly", lambda call, seconds: False)
    answer = solve_discrete(model, 1e-6, Context(), tuning=Tuning(root_rounds=2))
    assert answer.stop is Stop.STALLED and not answer.by_highs and answer.bound <= solve_textbook(model)


def test_a_cost_of_nothing_is_proven():
    answer = solve_discrete(Model(1 - np.eye(3), np.zeros(3), (3, 3)), 1e-9, Context())
    assert (answer.value, answer.bound, answer.stop) == (0, 0, Stop.PROVEN)


def test_many_whole_customers_keep_the_capacities_of_every_period():
    model = make_model(6, ("capacity", "scenarios", "fixed"), m=400, k=8)
    answer = solve_discrete(model, 0.03, Context(), tuning=Tuning(groups=60, eager_entries=0, groups_tol=0.1))
    check_design(model, answer)
    assert answer.stop is Stop.PROVEN and sp.issparse(model.loads)


@pytest.mark.parametrize("seed", range(6))
def test_no_single_move_improves_on_the_interchange(seed):
    model, sites = make_model(seed, ("fixed", "existing"), m=30, k=8), np.arange(8)
    start = next(list_site_sets(model)) if seed % 2 else open_greedily(model)
    found = np.isin(sites, interchange(model, sites, model.by_site, model.fixed, start, Context()))
    costs = {
        opened.tobytes(): model.costs[:, opened].min(axis=1).sum() + model.fixed[opened].sum()
        for opened in list_site_sets(model)
        if np.sum(opened & ~found) <= 1 and np.sum(found & ~opened) <= 1
    }
    assert costs[found.tobytes()] == min(costs.values())


def line(count=1, capacity=None, reach=None, need=6, **others):
    """Customers of demand 3, 2 and 1 at 0, 10 and 20, with a site 1 beyond each."""
    demand, distances = np.array([3.0, 2, 1]), np.abs(np.array([[0.0], [10], [20]]) - [1, 11, 21])
    cover = None if reach is None else Cover(distances <= reach, demand, need)
    capacities = None if capacity is None else np.full(3, float(capacity))
    return replace(Model(distances, np.zeros(3), (count, count), capacities, demand[None], cover=cover), **others)


ONLY_OWN = np.where(np.eye(3), 1, np.inf)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (line(4), (Limit.COUNT, 4, 3, [], None, False)),
        (line(0), (Limit.COUNT, 0, 1, [], None, False)),
        (line(0, existing=2, close=(2, 2)), (Limit.CLOSE, 2, 1, [], None, False)),
        (line(costs=ONLY_OWN * [[1], [np.inf], [1]]), (Limit.ROUTE, 3, 2, [1], None, False)),
        (line(reach=0.5), (Limit.REACH, 6, 0, [0, 1, 2], None, False)),
        (line(3, capacity=2.5), (Limit.SIZE, 3, 2.5, [0], None, True)),
        (line(capacity=4), (Limit.CAPACITY, 6, 4, [], 2, False)),
        (line(costs=ONLY_OWN), (Limit.CONNECTION, 1, 3, [], 3, False)),
        (line(reach=2, need=5), (Limit.COVER, 5, 3, [], 2, False)),
        (
            line(2, capacity=3, loads=np.full((1, 3), 2.0)),
            (Limit.PACKING, 1, pytest.approx(1.337, abs=4e-3), [], 3, True),
        ),
    ],
)
def test_what_cannot_be_met_is_named_with_the_nearest_value(model, expected):
    assert solve_discrete(model, 1e-6, Context()).stop is Stop.INFEASIBLE
    found = diagnose(model, Context())
    assert (found.limit, found.asked, found.nearest, list(found.customers), found.fewest, found.split_helps) == expected
    assert found.proven
