"""Each loop logs its iterations and why it stopped."""

import logging
import re

import pytest

import robustloc as rl
from tests import brute, shapes, support


@pytest.mark.parametrize(
    ("loop", "call"),
    [
        ("Newton", lambda: rl.minimax(support.made_up(0))),
        ("medians", lambda: rl.minimax(support.made_up(0, norm="l1"))),
        ("trust region", lambda: rl.minimax(support.made_up(0, norm="block"))),
        ("CLARABEL", lambda: rl.minimax(support.made_up(0), solver="CLARABEL")),
        ("chart", lambda: rl.minimax(brute.on_earth(0, (0, 0), 500))),
        ("search", lambda: rl.minimax(shapes.restricted("a hole"))),
        ("frontier", lambda: rl.frontier(support.made_up(11), 1e-2)),
        ("least regret", lambda: rl.minimax_regret(support.made_up(0, 5))),
        ("branch and price", lambda: rl.locate(support.made_up(0, 20), 2)),
    ],
)
def test_iterations_and_the_reason(loop, call, caplog):
    with caplog.at_level(logging.DEBUG, "robustloc"):
        call()
    *steps, reason = [line for line in caplog.messages if line.startswith(loop)][-2:]
    assert re.search(r"value .*bound .*gap", steps[0]) and "stopped: the gap is within the tolerance" in reason
