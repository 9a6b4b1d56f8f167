"""Bounds for all customers that come from groups of them. The groups here are so few that merging is far from exact."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import robustloc as rl
from robustloc.analyses.network import lagrangian, local_search, multilevel, search
from robustloc.analyses.network.assignment import Placement
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.analyses.network.costs import ServiceCosts
from robustloc.analyses.network.merging import Groups
from robustloc.geometry.geodesy import quick
from robustloc.model.criteria import build_mix
from robustloc.model.problem import space_of
from robustloc.solvers.context import Context
from tests import brute, shapes, support
from tests.proofs.test_prices import own_costs, priced

PROBLEMS = {
    **{norm: support.made_up(1, 40, norm=norm) for norm in (*support.NORMS, "l1.5")},
    "date line": brute.on_earth(1, (179, 60), 1500, 40, radius=100),
    "whole globe": brute.on_earth(2, (0, 0), 20_000, 40, radius=300),
}


def measure_profits(relaxation, sites):
    return relaxation.price_sites(sites, Context())[0]


def pay_up_to(problem, reach):
    costs = ServiceCosts.build(space_of(problem), build_mix(0))
    return lagrangian.Relaxation(costs, 2, BoxConstraints.empty(2), costs.weight * reach, np.empty(0))


@pytest.fixture
def tiny_levels(monkeypatch):
    tuning = replace(multilevel.TUNING, fewest_merged=0, first_groups=(1, 3), refinement=2, screened_members=3)
    monkeypatch.setattr(multilevel, "TUNING", replace(tuning, merging_error=0.01))


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("t", [0, 0.6, 1])
def test_the_screen_pays_no_site_less_than_the_customers_do(name, t):
    problem = PROBLEMS[name]
    sites = np.vstack([brute.trial_sites(problem, 25), problem.points])
    table = own_costs(problem, sites, t)
    for seed, most in enumerate((1, 3, 12, 25, 40)):
        relaxation = priced(problem, t, seed)
        screen = Groups.build(relaxation.costs, most).bound_profits(relaxation)
        profits = np.maximum(relaxation.multipliers - table, 0).sum(axis=1)
        assert (profits <= measure_profits(screen, sites) + 1e-6 * profits.max()).all()
    assert t or measure_profits(screen, sites) == pytest.approx(profits, abs=1e-5 * profits.max())


def test_the_screen_is_exact_for_two_customers_in_line_with_the_site():
    problem, sites = rl.Problem([[-1, 0], [1, 0]]), np.c_[np.linspace(1, 8, 29), np.zeros(29)]
    relaxation = pay_up_to(problem, np.array([4.5, 5.5]))
    screen = Groups.build(relaxation.costs, 1).bound_profits(relaxation)
    profits = np.maximum(relaxation.multipliers - own_costs(problem, sites, 0), 0).sum(axis=1)
    assert measure_profits(screen, sites) == pytest.approx(profits)


def test_the_screen_allows_for_members_who_are_nearer_than_their_centre_across_the_globe():
    problem, site = rl.Problem.from_lonlat([0, 0], [-10, 10]), np.array([[150.0, 0]])
    relaxation = pay_up_to(problem, 18_500)
    groups = Groups.build(relaxation.costs, 1)
    screen = replace(groups, merged=replace(groups.merged, places=np.zeros((1, 2)))).bound_profits(relaxation)
    assert measure_profits(screen, site) >= (18_500 - brute.distances(problem, site)).sum()


def test_the_screen_allows_for_a_centre_that_is_off_the_mean():
    problem, site = rl.Problem([[-1, 0], [1, 0]]), np.array([[-3.0, 0]])
    relaxation = pay_up_to(problem, 10)
    groups = Groups.build(relaxation.costs, 1)
    groups = replace(groups, merged=replace(groups.merged, places=np.array([[0.5, 0]])))
    assert measure_profits(groups.bound_profits(relaxation), site) >= 8 + 6


@pytest.mark.parametrize("name", ["l2", "l1", "date line", "a hole", "sites"])
@pytest.mark.parametrize("steps", [0, 5, 12, 40, 30_000])
def test_a_screened_bound_counts_the_highest_profit_anywhere(name, steps, ticking):
    problem = PROBLEMS.get(name) or shapes.restricted(name, "l2", 0, 40)
    relaxation = priced(problem, 0.5, 0)
    own, screen = relaxation.multipliers, Groups.build(relaxation.costs, 10).bound_profits(relaxation)
    profit = -brute.least(problem, lambda y: -np.maximum(own - own_costs(problem, y, 0.5), 0).sum(1), 20)[0]
    bound, _ = lagrangian.prove_bound(relaxation, 0.0, 1e-2 * own.sum(), Context(steps), screen)
    assert bound <= own.sum() - 2 * profit + 1e-7 * profit
    assert steps < 1000 or bound >= 0.98 * own.sum() - 2 * profit


def test_no_members_multiplier_is_above_its_cost_at_an_existing_facility():
    problem = PROBLEMS["l2"]
    costs = ServiceCosts.build(
        space_of(problem), build_mix(0), brute.distances(problem, problem.points[:3]).min(axis=0)
    )
    groups = Groups.build(costs, 5)
    merged = lagrangian.Relaxation(groups.merged, 2, BoxConstraints.empty(2), groups.merged.cap, np.empty(0))
    split = groups.split_multipliers(merged, Placement(costs, problem.points[5:7])).multipliers
    assert (split <= costs.cap).all() and split.sum() > 0.8 * costs.cap.sum()


@pytest.mark.parametrize(("where", "t", "old"), [("plane", 0, 0), ("plane", 0.6, 2), ("globe", 0, 2), ("globe", 1, 0)])
@pytest.mark.parametrize("looks", [60, 300, None])
def test_every_level_bounds_the_optimum_of_all_customers(where, t, old, looks, tiny_levels, ticking):
    whole = PROBLEMS["date line" if where == "globe" else "l2"]
    problem = whole.replace(region=rl.Sites(whole.points[::3]))
    existing, reported = problem.points[1 : 1 + old], []
    cap = own_costs(problem, existing, t).min(axis=0) if old else np.inf
    least = np.minimum(own_costs(problem, whole.points[::3], t)[list(combinations(range(14), 3))].min(axis=1), cap)
    least = least.sum(axis=1).min()
    served = brute.distances(problem, existing).min(axis=0) if old else None
    costs = ServiceCosts.build(space_of(problem), build_mix(t), served)
    context = Context(looks, lambda _, bound: reported.append(bound), start=0)
    top = search.BranchAndPrice(costs, 3, lambda _: 1e-2 * least, "auto", np.random.default_rng(0), context)
    placement, bound = multilevel.MultilevelSearch(top).run(costs.places[:0])
    assert max([bound, *reported]) <= least * (1 + 1e-6) and len(placement.sites) == 3
    assert looks or (bound >= 0.989 * least and reported == sorted(reported))


@pytest.mark.parametrize("seed", range(1))
def test_the_bound_of_merged_branches_is_that_of_the_lowest(seed, tiny_levels, monkeypatch):
    """Three made-up pentagons of towns have a candidate on each side, so the relaxation takes half of each."""
    rings = 10 * np.arange(3)[:, None] + np.exp(2j * np.pi * np.arange(5) / 5)
    towns, sites = (np.c_[z.real.ravel(), z.imag.ravel()] for z in (rings, (rings + np.roll(rings, 1, axis=1)) / 2))
    random = np.random.default_rng(seed)
    problem = rl.Problem(np.repeat(towns, 4, axis=0), random.uniform(1, 1.6, 60), region=rl.Sites(sites))
    choices = np.array(list(combinations(range(15), 8)))
    values = own_costs(problem, sites, 0)[choices].min(axis=1).sum(axis=1)
    least, poor = values.min(), sites[choices[np.where(values > 1.01 * values.min(), values, np.inf).argmin()]]
    monkeypatch.setattr(local_search, "add_sites", lambda costs, *_: Placement(costs, poor))
    for name in ("alternate", "find_local_optimum", "perturb_sites"):
        monkeypatch.setattr(local_search, name, lambda placement, *_: placement)
    monkeypatch.setattr(multilevel, "TUNING", replace(multilevel.TUNING, first_groups=(0, 20), merging_error=0.0))
    monkeypatch.setattr(search, "TUNING", replace(search.TUNING, node_rounds=4))
    branch, reported = search.Node.branch, []
    monkeypatch.setattr(
        search.Node, "branch", lambda node, value: branch(node, value) * (len(node.relaxation.boxes) < 3)
    )
    costs, context = ServiceCosts.build(space_of(problem), build_mix(0)), Context(None, lambda _, b: reported.append(b))
    top = search.BranchAndPrice(costs, 8, lambda _: 1e-3 * least, "auto", random, context)
    bound = multilevel.MultilevelSearch(top).run(poor)[1]
    assert reported[0] < reported[1] <= max(reported) <= least * (1 + 1e-9) and bound <= least * (1 + 1e-9)


@pytest.mark.parametrize(("name", "t"), [("l2", 0), ("l1", 0.5), ("date line", 0)])
def test_levels_find_what_the_plain_search_does(name, t, request):
    plain = rl.locate(PROBLEMS[name], 3, optimism=t)
    request.getfixturevalue("tiny_levels")
    found = rl.locate(PROBLEMS[name], 3, optimism=t)
    assert found.status == "optimal" and found.bound <= plain.value * (1 + 1e-9) and plain.bound <= found.value


@pytest.mark.parametrize("count", [2, 5])
def test_many_customers_at_a_few_places(count):
    towns = np.array([[0.1, 0.3], [1.7, 0.1], [0.3, 2.9], [10.1, 9.7], [11.3, 10.1]])
    found = rl.locate(rl.Problem(np.repeat(towns, 1300, axis=0)), count)
    assert found.status == "optimal"
    assert found.value == pytest.approx(1300 * rl.locate(rl.Problem(towns), count).value, rel=1e-6)


def test_a_merged_problem_that_costs_more_than_the_true_one_does_not_lend_its_bound(monkeypatch):
    """Each pair of customers merges into one between them, where no facility may be."""
    monkeypatch.setattr(multilevel, "TUNING", replace(multilevel.TUNING, fewest_merged=0, first_groups=(0, 8)))
    points = np.c_[np.repeat(100.0 * np.arange(8), 2), np.tile([-1.0, 1], 8)]
    costs = ServiceCosts.build(space_of(rl.Problem(points, region=rl.Sites(points))), build_mix(0))
    top = search.BranchAndPrice(costs, 14, lambda _: 0.01, "auto", np.random.default_rng(0), Context())
    assert 3.99 <= multilevel.MultilevelSearch(top).run(points[:0])[1] <= 4 + 1e-9


def test_the_screen_allows_for_the_error_of_quick_geodesics(monkeypatch):
    offsets = quick.offsets
    monkeypatch.setattr(quick, "offsets", lambda *arguments: 0.9 * offsets(*arguments))
    monkeypatch.setattr(quick, "DIRECTION_ERROR", 0.12)
    problem, site = rl.Problem.from_lonlat([-1, 1], [0, 0]), np.array([[5.0, 0]])
    relaxation = pay_up_to(problem, 500)
    groups = Groups.build(relaxation.costs, 1)
    screen = replace(groups, merged=replace(groups.merged, places=np.zeros((1, 2)))).bound_profits(relaxation)
    assert measure_profits(screen, site) >= 500 - brute.distances(problem, site).min()
