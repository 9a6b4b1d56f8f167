"""Two made-up customers on a line, whose least-regret site is at 20/3 and whose minimax site is at 10."""

from dataclasses import replace

import pytest

import robustloc as rl
from robustloc.studies.recommendation import recommend_site

PROBLEM = rl.Problem([0, 10], [2, 1], weight_low=1, weight_high=[2, 3])


@pytest.mark.parametrize(
    ("asked", "status", "ceiling", "criterion", "x"),
    [
        (None, "optimal", 6.7, "regret", 20 / 3),
        (None, "time_limit", 9.0, "regret", 20 / 3),
        (None, "time_limit", 11.0, "minimax", 10),
        ("regret", "time_limit", 11.0, "regret", 20 / 3),
        ("minimax", "optimal", 6.7, "minimax", 10),
    ],
)
def test_the_least_regret_is_advised_once_it_beats_the_minimax_sites_regret_of_10(asked, status, ceiling, criterion, x):
    table = rl.compare(PROBLEM)
    table = replace(table, least_regret=replace(table.least_regret, status=status, value=ceiling))
    advice = recommend_site(asked, rl.minimax(PROBLEM), table)
    assert advice.criterion == criterion and advice.site.x == pytest.approx(x, abs=0.01)
    assert advice.unsettled == (asked is None and criterion == "minimax")
