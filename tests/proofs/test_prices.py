"""The Lagrangian bound for several facilities, with multipliers and incumbents that are far from the best."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import robustloc as rl
from robustloc.analyses.network import lagrangian, local_search, search, subsets
from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.analyses.network.column_generation import ColumnPool, Node, guess_multipliers
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.model.criteria import build_mix
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context
from tests import brute, shapes, support
from tests.proofs.samples import boxes, inside

WIDE = rl.Problem.from_lonlat(
    [0, 100, -130, 20], [0, 30, -40, 85], weight_low=0.5, weight_high=[1, 2, 3, 2], radius=300
)
PROBLEMS = {
    **{norm: support.made_up(1, 9, norm=norm) for norm in (*support.NORMS, "l1.5")},
    "date line": brute.on_earth(1, (179, 60), 1500),
    "whole globe": WIDE,
    "one place on the globe": rl.Problem.from_lonlat([10], [40], radius=100),
}


def own_costs(problem, sites, t):
    """Each customer's cost without its constant."""
    return brute.each_cost(problem, brute.distances(problem, sites), t) - (1 - t) * problem.weight_high * problem.radius


def priced(problem, t, seed, count=2, constraints=None, box_multipliers=()):
    """Each customer's multiplier is its cost at some other site."""
    sites, random = brute.trial_sites(problem, 6), np.random.default_rng(seed)
    table, customers = own_costs(problem, sites, t), ServiceCosts.build(space_of(problem), build_mix(t), None)
    own = table[random.integers(len(sites), size=len(customers)), np.arange(len(customers))] * random.uniform(0.3, 1.1)
    return lagrangian.Relaxation(
        customers, count, constraints or BoxConstraints.empty(2), own, np.array(box_multipliers, float)
    )


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("t", [0, 0.6, 1])
def test_the_profit_in_a_cell_is_under_its_ceiling(name, t):
    problem = PROBLEMS[name]
    near = np.vstack([brute.trial_sites(problem, 6), *[problem.points] * 3])
    for seed in range(6):
        relaxation = priced(problem, t, seed)
        cells = boxes(space_of(problem).surface, 200, [-180, -90], [180, 90], 1e-5, 40, near=near, seed=seed)
        weights, sites = inside(cells)
        ceilings = -np.einsum(
            "kpc,kc->kp", weights, lagrangian.Pricing(relaxation, np.inf, 1.0, Context()).lower_bounds(cells)
        )
        assert (
            np.maximum(relaxation.multipliers - own_costs(problem, sites, t), 0).sum(axis=2) <= ceilings + 1e-9
        ).all()


@pytest.mark.parametrize("name", [*PROBLEMS, "a hole", "sites"])
@pytest.mark.parametrize("steps", [0, 3, 8, 3000])
def test_the_bound_counts_the_highest_profit_anywhere(name, steps, ticking):
    problem = PROBLEMS.get(name) or shapes.restricted(name)
    for seed in range(3):
        relaxation = priced(problem, 0.5, seed)
        profit = -brute.least(
            problem, lambda y, own=relaxation.multipliers: -np.maximum(own - own_costs(problem, y, 0.5), 0).sum(1), 20
        )[0]
        bound, _ = lagrangian.prove_bound(relaxation, 0.0, 1e-3 * relaxation.multipliers.sum(), Context(steps))
        assert bound <= relaxation.multipliers.sum() - 2 * profit + 1e-7 * profit
        assert steps < 1000 or bound >= relaxation.multipliers.sum() * 0.99 - 2 * profit


def test_a_box_that_must_hold_a_facility_pays_it_even_out_of_reach():
    """So the bound of that branch is no higher than any layout within it."""
    problem = support.made_up(1, 9)
    for sign, count in ((1, 1), (-1, 0), (-1, 1)):
        for low in ([-4, -4], [500, 500]):
            constraints = BoxConstraints(
                np.array([low], float), np.array([low]) + 8.0, np.array([sign], float), np.array([count], float)
            )
            pairs = np.random.default_rng(0).uniform(-10, 10, (3000, 2, 2))
            pairs[::2, 0] = pairs[::2, 0] * 0.4 + low + 4
            held = ((pairs > low) & (pairs < np.add(low, 8))).all(axis=2).sum(axis=1)
            least = own_costs(problem, pairs[sign * held >= sign * count], 0).min(axis=1).sum(axis=1).min()
            for multiplier in (5, 50, 5000):
                relaxation = priced(problem, 0, 0, constraints=constraints, box_multipliers=[multiplier])
                assert lagrangian.prove_bound(relaxation, -1e9, 0.1, Context())[0] <= least


def test_a_cell_gets_the_best_side_of_each_box():
    constraints = BoxConstraints(
        np.array([[0.0, 0], [-1, -2]]), np.array([[2.0, 2], [3, 1]]), np.array([1.0, -1]), np.ones(2)
    )
    cells = boxes(space_of(PROBLEMS["l2"]).surface, 500, [-4, -4], [4, 4], 0.1, 6)
    signs = constraints.sign_sites(inside(cells)[1].reshape(-1, 2)).reshape(len(cells), -1, 2)
    assert (signs <= constraints.sign_cells(cells)[:, None]).all()


def test_the_two_branches_miss_no_count():
    sites, shares = np.array([[0.0, 0], [1, 0], [9, 9], [20, 0]]), np.array([0.5, 1, 0.5, 1])
    at_least, at_most = BoxConstraints.empty(2).branch(space_of(PROBLEMS["l2"]).surface, sites, shares)
    assert (at_least.sign[0], at_most.sign[0], at_least.count[0]) == (1, -1, at_most.count[0] + 1)
    assert (at_least.low == at_most.low).all() and (at_least.high == at_most.high).all()


@pytest.mark.parametrize("name", ["l2", "l1", "date line", "whole globe", "islands"])
def test_each_subsets_first_bound_is_below_its_least_cost(name):
    problem = PROBLEMS.get(name) or shapes.restricted(name)
    members = np.random.default_rng(0).integers(2, size=(60, len(problem.points))).astype(float)
    least = (own_costs(problem, brute.trial_sites(problem, 80), 0.5) @ members.T).min(axis=0)
    bounds = subsets._bound_subsets(ServiceCosts.build(space_of(problem), build_mix(0.5), None), members)
    assert (bounds <= least + 1e-9).all()
    assert bounds.sum() > 0.8 * least.sum()


def test_a_proof_stopped_while_it_lists_pairs_still_holds(ticking):
    problem = support.made_up(0, 1500)
    relaxation = priced(problem, 0, 0)
    profit = np.maximum(relaxation.multipliers - own_costs(problem, problem.points[:200], 0), 0).sum(axis=1).max()
    for looks in range(2, 9):
        assert lagrangian.prove_bound(relaxation, 0.0, 1.0, Context(looks))[0] <= relaxation.compute_bound(profit)


@pytest.mark.parametrize("seed", range(3))
def test_with_existing_facilities_each_raw_bound_is_below_the_optimum(seed):
    problem = shapes.restricted("sites", "l2", seed, 40)
    sites, existing = problem.region[0].points, problem.points[:8] + 0.1
    costs = ServiceCosts.build(space_of(problem), build_mix(0), brute.distances(problem, existing).min(axis=0))
    least = brute.median(own_costs(problem, sites, 0), 2, own_costs(problem, existing, 0).min(axis=0))
    poor, random = Placement(costs, sites[:2]), np.random.default_rng(0)
    node = Node(guess_multipliers(poor), ColumnPool(sites))
    for _ in range(24):
        node.run_round(poor.value, 1e-4 * least, random, Context())
    assert 0.98 * least < node.bound <= least * (1 + 1e-9) < poor.value


@pytest.mark.parametrize("seed", range(4))
def test_branching_from_a_poor_incumbent_never_proves_more_than_the_optimum(seed, monkeypatch):
    """Three made-up pentagons of customers have a candidate on each side, so the relaxation takes half of each."""
    rings = 10 * np.arange(3)[:, None] + np.exp(2j * np.pi * np.arange(5) / 5)
    points, sites = (np.c_[z.real.ravel(), z.imag.ravel()] for z in (rings, (rings + np.roll(rings, 1, axis=1)) / 2))
    random = np.random.default_rng(seed)
    problem = rl.Problem(points, random.uniform(1, 1.3, 15), region=rl.Sites(sites))
    choices = np.array(list(combinations(range(15), 8)))
    values = own_costs(problem, sites, 0)[choices].min(axis=1).sum(axis=1)
    least, costs = values.min(), ServiceCosts.build(space_of(problem), build_mix(0))
    poor = Placement(costs, sites[choices[np.where(values > 1.01 * least, values, np.inf).argmin()]])
    for name in ("add_sites", "alternate", "find_local_optimum", "perturb_sites"):
        monkeypatch.setattr(local_search, name, lambda *_: poor)
    monkeypatch.setattr(search, "TUNING", replace(search.TUNING, node_rounds=4))
    # Nodes four levels deep cannot branch, so the search ends with every leaf settled.
    branch, reported = Node.branch, []
    monkeypatch.setattr(Node, "branch", lambda node, value: branch(node, value) * (len(node.relaxation.boxes) < 4))
    context = Context(None, lambda _, bound: reported.append(bound))
    bound = search.BranchAndPrice(costs, 8, lambda _: 1e-3 * least, "auto", random, context).run(poor.sites)[1]
    assert 0.99 * least < bound <= least * (1 + 1e-9) and max(reported) <= least * (1 + 1e-9)
