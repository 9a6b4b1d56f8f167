"""Two made-up customers on a line, whose least-regret site is at 20/3 and whose minimax site is at 10."""

from dataclasses import replace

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
