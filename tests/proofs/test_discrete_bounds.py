"""Each bound of the search among candidates, against every design, away from the optimum and with a poor incumbent."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from robustloc.solvers.context import Context
from robustloc.solvers.discrete.heuristics import Heuristics
from robustloc.solvers.discrete.knapsacks import Items, pack_fractions, pack_whole
from robustloc.solvers.discrete.model import CLOSED, FREE, OPEN, Model, presolve
from robustloc.solvers.discrete.record import Record
from robustloc.solvers.discrete.relaxation import Relaxation, bound_pairs, counts_allow, measure_penalties
from robustloc.solvers.discrete.solve import solve_discrete
from robustloc.solvers.discrete.tuning import Tuning
from robustloc.solvers.iteration import Stop
from tests.matrices import LIMITS, enumerate_designs, make_model, solve_textbook


def pick_limits(seed):
    return [name for name, chance in zip(LIMITS, np.random.default_rng(seed).random(7), strict=True) if chance < 0.6]


@pytest.mark.parametrize("core", [2, 4, 10])
def test_knapsack_bounds_hold_and_are_exact_when_the_core_is_everything(core):
    random, subsets = np.random.default_rng(core), np.array(list(product((0, 1), repeat=9))).T
    gains, loads, capacities = (
        random.uniform(1, 9, (200, 9)),
        random.uniform(0, 9, (200, 9)),
        random.uniform(3, 20, 200),
    )
    items = Items(np.repeat(np.arange(200), 9), gains.ravel(), loads.ravel())
    best = np.where(loads @ subsets <= capacities[:, None], gains @ subsets, 0).max(axis=1)
    profits, ratios, shares = pack_fractions(items, capacities)
    assert profits == pytest.approx((gains * shares.reshape(200, 9)).sum(axis=1))
    losses, packed = pack_whole(items, capacities, ratios, np.ones(200, bool), core)
    assert np.all(profits - losses >= best - 1e-9) and losses.mean() > 0.1
    if core > 9:
        assert profits - losses == pytest.approx(best) == (gains * packed.reshape(200, 9)).sum(axis=1)


@pytest.mark.parametrize("seed", range(40))
def test_any_multipliers_bound_each_design_each_site_and_each_pair(seed):
    """Some of the multipliers are near the best ones, where a wrong term shows, and some are far from them."""
    given, random = replace(make_model(seed, pick_limits(seed), m=5, k=5), split=False), np.random.default_rng(seed)
    if given.capacities is not None:
        given = replace(given, capacities=1.4 * given.capacities)
    elif seed % 2:
        given = replace(given, costs=np.minimum(given.costs, 6))
    (opened, choices, costs), model = enumerate_designs(given), presolve(given)
    answer = solve_discrete(given, 1e-9, Context())
    assert answer.value == pytest.approx(costs.min(initial=np.inf))
    for noise in [0, 0.01, 0.1, 0.3, 1] * 4 * bool(len(costs)):
        state = random.choice([CLOSED, FREE, OPEN], 5, p=[0.1, 0.8, 0.1])
        if not counts_allow(model, state):
            continue
        prices, charge, _, mix = answer.multipliers
        prices, charge = prices * random.lognormal(noise, noise, 5), charge + noise * bool(model.cover)
        limits = prices * random.uniform(0.8, 2, 5)
        relaxation = Relaxation(model, state, limits, charge * random.uniform(0, 1.3), mix, core=4)
        relaxation.improve_mix(relaxation.evaluate(prices, charge).multipliers, 0.5)
        relaxed = relaxation.evaluate(prices, charge)
        inside = np.all((state == FREE) | (opened == (state == OPEN)), axis=1)
        allowed, penalties = costs[inside, None] + 1e-6, measure_penalties(model, relaxed, state)
        assert np.all(relaxed.bound + np.where(opened[inside] != relaxed.chosen, penalties, 0) <= allowed)
        assert np.all(bound_pairs(model, relaxed, penalties, np.arange(5))[choices[inside], np.arange(5)] <= allowed)


@pytest.mark.parametrize("seed", range(36))
def test_the_bound_holds_when_the_best_design_is_never_seen(seed, monkeypatch):
    """The record refuses every design near the optimum, so the optimum's part has to be bounded and not found."""
    model = make_model(seed, pick_limits(seed) if seed % 3 else ["fixed"], m=12, k=6)
    optimum, offer, bounds = solve_textbook(model), Record.offer, []
    monkeypatch.setattr(Record, "offer", lambda self, plan: plan and plan.value > 1.02 * optimum and offer(self, plan))
    tuning = Tuning(root_rounds=3, node_rounds=2, restarts=1, all_pairs=0, few_sites=45 * (seed % 2), heuristic_share=0)
    context = Context(progress=lambda value, bound: bounds.append(bound))
    answer = solve_discrete(model, [1e-6, 0.05, 0.2, 0.1][seed % 4], context, tuning=tuning)
    assert max([*bounds, answer.bound]) <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_what_a_wide_tolerance_sets_aside_still_counts_in_the_bound(seed, monkeypatch):
    """The search has only a poor start, and a tolerance that makes it discard the optimum."""
    model = make_model(seed, ["fixed", "capacity"][: 1 + seed % 2], m=6, k=5)
    model = replace(model, capacities=None if model.capacities is None else 1.6 * model.capacities)
    opened, choices, costs = enumerate_designs(model)
    poor = np.argsort(costs)[len(costs) // 10]
    sites, tol = np.flatnonzero(opened[poor]), 1 - 0.99 * costs.min() / costs[poor]
    monkeypatch.setattr(Heuristics, "try_sites", lambda *arguments: None)
    tuning = Tuning(steps=seed % 5, root_rounds=2, restarts=0, few_sites=45 * (seed % 3 == 0))
    shares = 1.0 * (choices[poor, :, None] == sites)
    answer = solve_discrete(model, tol, Context(), start=sites, start_shares=shares, tuning=tuning)
    assert answer.stop is Stop.PROVEN and answer.bound <= costs.min() * (1 + 1e-9)


def test_a_dear_pair_is_kept_for_a_small_share(monkeypatch):
    """The cheap site holds 99% of the only customer, and the multipliers stay at their first guess."""
    model = Model(np.array([[1.0, 100]]), np.zeros(2), (2, 2), np.array([0.99, 1]), np.ones((1, 1)), split=True)
    monkeypatch.setattr(Heuristics, "try_sites", lambda *arguments: None)
    start = {"start": np.arange(2), "start_shares": np.array([[0.98, 0.02]])}
    answer = solve_discrete(model, 1e-6, Context(), **start, tuning=Tuning(steps=0))
    assert answer.value == pytest.approx(1.99) == answer.bound


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_the_bound_holds_at_every_early_stop(seed, ticking):
    model = make_model(seed, ["fixed", "capacity", "split"][: seed % 3 + 1], m=25, k=10)
    optimum = solve_textbook(model)
    answers = [solve_discrete(model, 1e-9, Context(limit)) for limit in (0, 3, 10, 25, 50, 90, 150, 250)]
    assert all(answer.bound <= optimum * (1 + 1e-7) and answer.stop is not Stop.INFEASIBLE for answer in answers)
    assert answers[0].stop is Stop.TIME_LIMIT and answers[0].bound < answers[-1].bound
