"""The Lagrangian bound for several facilities, with prices that are far from the best."""

import numpy as np
import pytest

import robustloc as rl
from robustloc.analyses.network import lagrangian, subsets
from robustloc.analyses.network.customers import Customers
from robustloc.analyses.network.zones import Zones
from robustloc.model.criteria import mix_of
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


def priced(problem, t, seed, count=2, zones=None, tolls=()):
    """Each customer's price is its cost at some other site."""
    sites, random = brute.trial_sites(problem, 6), np.random.default_rng(seed)
    table, customers = own_costs(problem, sites, t), Customers.of(space_of(problem), mix_of(t), None)
    own = table[random.integers(len(sites), size=len(customers)), np.arange(len(customers))] * random.uniform(0.3, 1.1)
    return lagrangian.Prices(customers, count, zones or Zones.none(2), own, np.array(tolls, float))


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("t", [0, 0.6, 1])
def test_the_profit_in_a_cell_is_under_its_ceiling(name, t):
    problem = PROBLEMS[name]
    near = np.vstack([brute.trial_sites(problem, 6), *[problem.points] * 3])
    for seed in range(6):
        prices = priced(problem, t, seed)
        cells = boxes(space_of(problem).surface, 200, [-180, -90], [180, 90], 1e-5, 40, near=near, seed=seed)
        weights, sites = inside(cells)
        ceilings = -np.einsum("kpc,kc->kp", weights, lagrangian.Profit(prices, np.inf, 1.0).lower_bounds(cells))
        assert (np.maximum(prices.own - own_costs(problem, sites, t), 0).sum(axis=2) <= ceilings + 1e-9).all()


@pytest.mark.parametrize("name", [*PROBLEMS, "a hole", "sites"])
@pytest.mark.parametrize("steps", [0, 3, 1000])
def test_the_bound_counts_the_highest_profit_anywhere(name, steps, ticking):
    problem = PROBLEMS.get(name) or shapes.restricted(name)
    for seed in range(3):
        prices = priced(problem, 0.5, seed)
        profit = -brute.least(
            problem, lambda y, own=prices.own: -np.maximum(own - own_costs(problem, y, 0.5), 0).sum(1), 20
        )[0]
        bound, _ = lagrangian.proven(prices, 0.0, 1e-3 * prices.own.sum(), Context(steps))
        assert bound <= prices.own.sum() - 2 * profit + 1e-7 * profit
        assert steps < 1000 or bound >= prices.own.sum() * 0.99 - 2 * profit


def test_a_zone_that_must_hold_a_facility_pays_it_even_out_of_reach():
    """So the bound of that branch is no higher than any layout within it."""
    problem = support.made_up(1, 9)
    for sign, count in ((1, 1), (-1, 0), (-1, 1)):
        for low in ([-4, -4], [500, 500]):
            zones = Zones(
                np.array([low], float), np.array([low]) + 8.0, np.array([sign], float), np.array([count], float)
            )
            pairs = np.random.default_rng(0).uniform(-10, 10, (3000, 2, 2))
            pairs[::2, 0] = pairs[::2, 0] * 0.4 + low + 4
            held = ((pairs > low) & (pairs < np.add(low, 8))).all(axis=2).sum(axis=1)
            least = own_costs(problem, pairs[sign * held >= sign * count], 0).min(axis=1).sum(axis=1).min()
            for toll in (5, 50, 5000):
                prices = priced(problem, 0, 0, zones=zones, tolls=[toll])
                assert lagrangian.proven(prices, -1e9, 0.1, Context())[0] <= least


def test_a_cell_gets_the_best_side_of_each_zone():
    zones = Zones(np.array([[0.0, 0], [-1, -2]]), np.array([[2.0, 2], [3, 1]]), np.array([1.0, -1]), np.ones(2))
    cells = boxes(space_of(PROBLEMS["l2"]).surface, 500, [-4, -4], [4, 4], 0.1, 6)
    signs = zones.signs(inside(cells)[1].reshape(-1, 2)).reshape(len(cells), -1, 2)
    assert (signs <= zones.highest_signs(cells)[:, None]).all()


def test_the_two_branches_miss_no_count():
    sites, shares = np.array([[0.0, 0], [1, 0], [9, 9], [20, 0]]), np.array([0.5, 1, 0.5, 1])
    at_least, at_most = Zones.none(2).branches(space_of(PROBLEMS["l2"]).surface, sites, shares)
    assert (at_least.sign[0], at_most.sign[0], at_least.count[0]) == (1, -1, at_most.count[0] + 1)
    assert (at_least.low == at_most.low).all() and (at_least.high == at_most.high).all()


@pytest.mark.parametrize("name", ["l2", "l1", "date line", "whole globe", "islands"])
def test_each_subsets_first_bound_is_below_its_least_cost(name):
    problem = PROBLEMS.get(name) or shapes.restricted(name)
    members = np.random.default_rng(0).integers(2, size=(60, len(problem.points))).astype(float)
    least = (own_costs(problem, brute.trial_sites(problem, 80), 0.5) @ members.T).min(axis=0)
    bounds = subsets._first_bounds(Customers.of(space_of(problem), mix_of(0.5), None), members)
    assert (bounds <= least + 1e-9).all()
    assert bounds.sum() > 0.8 * least.sum()
