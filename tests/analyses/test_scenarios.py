import numpy as np
import pytest

import robustloc as rl
from tests import support


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("on_a_point", [False, True])
def test_lemmas_2_1_and_2_2(norm, on_a_point):
    problem = support.made_up(0, n=3, norm=norm)
    x = problem.points[2] + (0 if on_a_point else 0.1)
    scenarios = rl.best_scenario(problem, x), rl.worst_scenario(problem, x)
    for scenario, cost in zip(scenarios, support.costs(problem, x), strict=True):
        assert (support.length(problem.norm, scenario.points - problem.points) <= problem.radius + 1e-12).all()
        assert scenario.weights @ support.length(problem.norm, scenario.points - x) == pytest.approx(cost, rel=1e-13)


def test_on_the_globe():
    problem, x = rl.Problem.from_lonlat([170, -160, 175], [10, 40, 21], radius=300), [176, 20]
    for call, cost in zip((rl.best_scenario, rl.worst_scenario), problem.cost_interval(x), strict=True):
        scenario = call(problem, x)
        replay = rl.Problem.from_lonlat(*scenario.points.T, scenario.weights)
        np.testing.assert_allclose(replay.cost_interval(x), cost, rtol=1e-10)
