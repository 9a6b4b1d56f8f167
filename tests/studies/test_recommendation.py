"""Two made-up customers on a line, whose least-regret site is at 20/3 and whose minimax site is at 10."""

from dataclasses import replace

import numpy as np
import pytest

import robustloc as rl
from robustloc.studies.recommendation import read_recommendation

PROBLEM = rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3])


@pytest.mark.parametrize(
    ("status", "ceiling", "criterion", "x"),
    [("optimal", 6.7, "regret", 20 / 3), ("time_limit", 9.0, "regret", 20 / 3), ("time_limit", 11.0, "minimax", 10)],
)
def test_the_least_regret_is_advised_once_it_beats_the_minimax_sites_regret_of_10(status, ceiling, criterion, x):
    table = rl.compare(PROBLEM)
    table = replace(table, least_regret=replace(table.least_regret, status=status, value=ceiling))
    advice = read_recommendation(PROBLEM, table)
    assert advice.criterion == criterion and advice.x == pytest.approx(x, abs=0.01)
    assert advice.unsettled == ("faster machine" in advice.reason) == (status == "time_limit")


def make_history(drift, count=36):
    random = np.random.default_rng(1)
    points = random.uniform(0, 100, (40, 2))
    return points, random.lognormal(0, 0.3, (count, 40)) * np.exp(drift * np.outer(np.arange(count), 50 - points[:, 0]))


@pytest.mark.parametrize(
    ("drift", "count", "criterion"), [(0, 36, "nominal"), (1e-3, 36, "recent"), (0.01, 8, "nominal")]
)
def test_a_history_leaves_the_nominal_site_only_on_evidence(drift, count, criterion):
    points, weights = make_history(drift, count)
    problem = rl.Problem(points, scenarios=weights)
    advice, nominal = rl.recommend(problem), rl.nominal(problem).x
    assert advice.criterion == criterion and ("too short" in advice.reason) == (count == 8)
    assert advice.x[0] < nominal[0] - 3 if criterion == "recent" else advice.x == pytest.approx(nominal)


@pytest.mark.parametrize("scenarios", [None, {"a": [2, 1], "b": [1, 3]}, [[2, 1], [1, 3]] * 6])
def test_compare_gives_the_advice_of_recommend(scenarios):
    problem = PROBLEM.replace(scenarios=scenarios)
    table, advice = rl.compare(problem, at=[[1], [2]]), rl.recommend(problem)
    assert (table.recommended.reason, table.recommended.x.tolist()) == (advice.reason, advice.x.tolist())
    assert [row.x[0] for row in table.rows if row.criterion == "given"] == [1, 2]


def test_advice_that_a_time_limit_cut_short_says_so(ticking):
    points, weights = make_history(1e-3)
    advice = rl.recommend(rl.Problem(points, scenarios=weights), time_limit=1)
    assert (advice.criterion, advice.status) == ("nominal", "time_limit") and "time ran out" in advice.reason
