"""The bound for new facilities anywhere, term by term, and the whole search against exact solutions."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import robustloc as rl
from robustloc.analyses.design.anywhere.designs import choose_sites
from robustloc.analyses.design.anywhere.pricing import Pricing, prove_profit
from robustloc.analyses.design.anywhere.relaxation import Columns, Relaxation, Restrictions
from robustloc.analyses.design.anywhere.search import BranchAndPrice
from robustloc.analyses.design.arguments import parse_brief, parse_limits
from robustloc.analyses.network.branching import BoxConstraints
from robustloc.geometry.cells import Boxes
from robustloc.solvers.context import Context
from robustloc.solvers.discrete.model import FREE, OPEN


def make_brief(problem, count, existing=None, close=0, fixed_cost=0, capacity=None, suppliers=None, **ask):
    ask = {"split": False, "within": None, "cover": 1, "inbound": 1, "criterion": "nominal"} | ask
    return parse_brief(problem, parse_limits(count, close, **ask), existing, fixed_cost, capacity, suppliers, 0)


def make_relaxation(kind, cover, seed, counting=False):
    """Eight customers with every limit, at random multipliers. On the globe they span most of it."""
    random, scale = np.random.default_rng(seed), np.array([170, 70] if kind == "globe" else [10, 10])
    points, plants = (random.uniform(-1, 1, (k, 2)) * scale for k in (8, 2))
    data, length = {"scenarios": random.uniform(1, 3, (2, 8)), "detour": 1.2}, 12_000 if kind == "globe" else 10
    problem = rl.Problem.from_lonlat(*points.T, **data) if kind == "globe" else rl.Problem(points, norm=kind, **data)
    ask = {"within": 0.7 * length, "cover": cover, "suppliers": plants, "inbound": 0.4, "capacity": 6, "split": True}
    brief = make_brief(problem, 2, **ask)
    box = BoxConstraints(-scale[None] * 3.0, scale[None] * np.array([0.2, 3]), np.array([1.0]), np.ones(1))
    multipliers = length * np.append(random.uniform(2, 6, 8), [0.5, 0.7])
    brief = brief.count_facilities() if counting else brief
    relaxation = Relaxation(brief, Restrictions((2, 2), np.arange(0), box), multipliers, whole=False)
    return relaxation, Columns(points[:1], np.array([6.0]), np.array([[0.3, 0.7]])), scale


def compute_profit(relaxation, site):
    """By exact distances and a linear program that holds the capacity in the pool's mix of the scenarios."""
    brief, weight = relaxation.brief, relaxation.brief.problem.weight
    d, leg = brief.space.distances(site), brief.measure_supply(site[None]).min()
    far = 1.2 * d > brief.limits.within
    gains = relaxation.prices - brief.price * (d + 0.4 * leg) - relaxation.charge * weight * far
    limits = [(0, 0 if out and brief.limits.cover == 1 else 1) for out in far]
    packed = linprog(-gains, [[0.3, 0.7] @ brief.loads], [6], bounds=limits)
    return -packed.fun + float(relaxation.restrictions.boxes.sign_sites(site[None])[0] @ relaxation.box_multipliers)


@pytest.mark.parametrize("kind", ["l2", "l1", "globe"])
@pytest.mark.parametrize("cover", [1, 0.6])
def test_the_corners_of_a_cell_bound_every_profit_in_it(kind, cover):
    relaxation, pool, scale = make_relaxation(kind, cover, 1)
    random, tightest = np.random.default_rng(0), np.inf
    centres, halves = random.uniform(-0.9, 0.9, (40, 2)) * scale, 10 ** random.uniform(-2.5, -0.5, (40, 1)) * scale
    boxes = Boxes(relaxation.brief.space.surface, centres - halves, centres + halves)
    cells = boxes.cells(boxes.roots)
    ceilings = -Pricing(relaxation, pool, 0.0, 0.0).lower_bounds(cells)
    for corners, ceiling in zip(cells.corners, ceilings, strict=True):
        for weights in random.dirichlet(np.full(4, 0.2), 3):
            profit = compute_profit(relaxation, weights @ corners)
            assert profit <= weights @ ceiling * (1 + 1e-9) + 1e-9
            tightest = min(tightest, weights @ ceiling / profit if profit else np.inf)
    assert tightest < 1.001


@pytest.mark.parametrize(("kind", "cover", "counting"), [("l2", 1, False), ("globe", 0.6, False), ("linf", 0.6, True)])
def test_no_site_beats_the_proven_profit_at_any_stop(kind, cover, counting, ticking):
    relaxation, pool, scale = make_relaxation(kind, cover, 2, counting)
    grid = np.random.default_rng(0).uniform(-1, 1, (3000, 2)) * scale
    trials = pool.select_rows(np.zeros(len(grid), int))._replace(sites=grid)
    best = compute_profit(relaxation, grid[relaxation.price_columns(trials).argmax()])
    proven = [prove_profit(relaxation, pool, 0.0, 1e-3 * best, Context(steps))[0] for steps in (0.5, 2, 3, 5, 99)]
    assert best <= min(proven) <= 1.03 * best


def test_a_site_far_from_all_customers_still_counts():
    """All allowed sites lie beyond the cells, where they earn the multipliers less the charge for the cover."""
    problem = rl.Problem([0, 1], region=rl.Box([50], [60]))
    brief = make_brief(problem, 1, within=2, cover=0.0).count_facilities()
    restrictions = Restrictions((1, 1), np.arange(0), BoxConstraints.empty(1))
    relaxation = Relaxation(brief, restrictions, np.array([3.0, 4.0, 1.0]), whole=False)
    pool = Columns(np.array([[50.0]]), np.array([np.inf]), np.ones((1, 1)))
    assert prove_profit(relaxation, pool, 0.0, 1e-6, Context())[0] == pytest.approx(5)


def make_line(seed, split):
    """A problem on a line, and its optimum. Some best design has each site at a kink or at the end of a reach."""
    random = np.random.default_rng(seed)
    points, history = random.uniform(0, 100, 7).round(), random.uniform(1, 3, (2, 7))
    problem = rl.Problem(points, scenarios=history, radius=1, rate=0.5)
    old = rl.Sites(random.uniform(0, 100, 2), fixed_cost=[15, 60], capacity=5)
    ask = {"existing": old, "close": range(2), "fixed_cost": 30, "capacity": 6.5, "split": split, "within": 12}
    ask |= {"cover": 0.7, "suppliers": [10, 70], "inbound": 0.3, "criterion": "minimax"}
    kinks = np.r_[points, points - 12, points + 12, 10, 70]
    exact = rl.design(problem.replace(region=rl.Sites(np.tile(kinks, 2))), range(1, 5), **ask, tol=1e-6)
    return problem, ask, kinks[:, None], exact.value


def test_the_search_on_a_line_against_the_exact_optimum(ticking, monkeypatch):
    problem, ask, kinks, optimum = make_line(0, split=False)
    brief, random = make_brief(problem, range(1, 5), **ask), np.random.default_rng(0)
    poor = choose_sites(brief, kinks, (4, 4), 1, Context())
    poor = poor._replace(value=1.3 * optimum)
    monkeypatch.setattr(BranchAndPrice, "_round_shares", lambda *_: None)
    bounds = [
        BranchAndPrice(brief, (1, 4), poor, 1e-2, random, Context(steps)).search(kinks) for steps in (1, 40, 1500)
    ]
    assert 0.9 * optimum <= max(bounds) <= optimum * (1 + 1e-6)


def test_the_bound_holds_for_any_multipliers():
    problem, ask, kinks, optimum = make_line(2, split=True)
    brief, random = make_brief(problem, range(1, 5), **ask), np.random.default_rng(0)
    tree = BranchAndPrice(brief, (1, 4), choose_sites(brief, kinks, (1, 4), 1, Context()), 1e-2, random, Context())
    node = tree._make_root(kinks)
    for _ in range(16):
        node.run_round(1.02 * optimum, 1.01 * optimum, random, Context())
    assert (node.relaxation.restrictions.state == FREE).all()
    assert 0.9 * optimum <= node.bound <= optimum * (1 + 1e-6)
    for spread in np.repeat([0.02, 0.2, 1], 5):
        moved = (node.relaxation.multipliers + spread) * random.lognormal(0, spread, 8)
        relaxation = replace(node.relaxation, multipliers=moved)
        highest = prove_profit(relaxation, node.pool, 0.0, 1e-3, Context())[0]
        assert relaxation.compute_bound(relaxation.price_columns(node.old, new=False), highest) <= optimum


def test_the_cells_reach_as_far_as_a_customer_pays():
    brief = make_brief(rl.Problem([0, 1], region=rl.Box([5], [60])), 1)
    restrictions = Restrictions((1, 1), np.arange(0), BoxConstraints.empty(1))
    relaxation = Relaxation(brief, restrictions, np.array([6.0, 7.0, 0.0]), whole=False)
    pool = Columns(np.array([[60.0]]), np.array([np.inf]), np.ones((1, 1)))
    assert prove_profit(relaxation, pool, 0.0, 1e-6, Context())[0] == pytest.approx(1 + 3, rel=1e-5)


def test_whole_customers_earn_what_the_best_subset_does():
    random = np.random.default_rng(0)
    points, weight, prices = random.uniform(0, 5, 8), random.uniform(1, 3, 8), random.uniform(5, 15, 8)
    brief = make_brief(rl.Problem(points, weight), 3, capacity=6)
    restrictions = Restrictions((3, 3), np.arange(0), BoxConstraints.empty(1))
    columns = Columns(np.arange(6.0)[:, None], np.full(6, 6.0), np.ones((6, 1)))
    subsets = np.array([subset for subset in product([0, 1], repeat=8) if subset @ weight <= 6])
    best = (subsets @ (prices - weight * np.abs(columns.sites - points)).T).max(axis=0)
    found = Relaxation(brief, restrictions, np.append(prices, 0), whole=True).price_columns(columns)
    assert found == pytest.approx(best)


@pytest.mark.parametrize("highest", [1.0, 9.0])
def test_the_bound_is_the_least_over_all_counts_and_closures(highest):
    old, earned = rl.Sites([0, 1, 2, 3], fixed_cost=5), np.array([9.0, 1, 2, 4])
    brief = make_brief(rl.Problem([0, 1], [3, 1]), range(1, 4), old, range(1, 3), 4, within=1, cover=0.75)
    restrictions = Restrictions((1, 3), np.array([FREE, OPEN, FREE, FREE]), BoxConstraints.empty(1))
    relaxation = Relaxation(brief, restrictions, np.array([6.0, 7.0, 2.0]), whole=False)
    allowed = [kept for kept in product([0, 1], repeat=4) if kept[1] and sum(kept) in (2, 3)]
    least = min(kept @ (5 - earned) + count * (4 - highest) for kept in allowed for count in (1, 2, 3))
    assert relaxation.compute_bound(earned, highest) == pytest.approx(6 + 7 - 2 * 1 + least)
