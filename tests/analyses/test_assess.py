import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustloc as rl
from tests import lines, support


@given(problem=lines.lines(), x=st.integers(-16, 16).map(lambda halves: halves / 2))
def test_the_verdict_follows_definition_5_1(problem, x):
    efficient, weak = (left <= x <= right for left, right in lines.spans(problem)[:2])
    found = rl.assess(problem, x)
    assert found.verdict == ("efficient" if efficient else "weakly_efficient" if weak else "dominated")
    assert (found.better is None, found.status) == (efficient, "optimal")


def test_section_7():
    found = rl.assess(lines.SECTION_7, 7)
    assert (found.verdict, found.cost_interval) == ("weakly_efficient", (7, 48))
    np.testing.assert_allclose([*found.better, *found.better_cost_interval], [5, 4, 48])


@pytest.mark.parametrize("norm", support.NORMS)
@pytest.mark.parametrize("n", [2, 6])
def test_the_better_site_is_better_and_efficient(norm, n):
    problem = support.made_up(1, n=n, norm=norm)
    x = rl.scalarize(problem, 0.5).x
    assert rl.assess(problem, x).verdict == "efficient"
    found = rl.assess(problem, x + 6)
    assert found.verdict == "dominated"
    assert (support.costs(problem, found.better) < support.costs(problem, x + 6)).all()
    assert rl.assess(problem, found.better).verdict == "efficient"


def test_a_site_outside_the_region_is_refused():
    with pytest.raises(rl.InputError, match="outside the region"):
        rl.assess(rl.Problem([[0, 0]], region=rl.Ball([0, 0], 1)), [1, 1])
