import numpy as np
import pytest
from hypothesis import given, settings

import robustloc as rl
from tests import lines


def spans(problem):
    sets = rl.efficient_set(problem)
    assert sets.exact
    found = sets.efficient, sets.weakly_efficient, sets.best_case, sets.worst_case
    return [pieces and pieces[0][[0, -1], 0].tolist() for pieces in found]


def with_minimisers(best, worst):
    """One customer's ball is S^L. Two heavy customers that count only in the worst case bound S^R."""
    middle, half = np.mean(best), np.ptp(best) / 2
    left, right = 10 + (middle >= worst[1]), 10 + (middle <= worst[0])
    return rl.Problem([middle, *worst], weight_low=[1, 0, 0], weight_high=[1, left, right], radius=[half, 0, 0])


CASES = {  # S^L, S^R, E, WE
    "i": ([1, 1], [4, 4], [1, 4], [1, 4]),
    "ii-1": ([0, 6], [4, 4], [4, 4], [0, 6]),
    "ii-2": ([5, 7], [2, 2], [2, 5], [2, 7]),
    "ii-3": ([0, 2], [5, 5], [2, 5], [0, 5]),
    "iii-1": ([2, 2], [2, 6], [2, 2], [2, 6]),
    "iii-2": ([1, 1], [3, 6], [1, 3], [1, 6]),
    "iii-3": ([9, 9], [3, 6], [6, 9], [3, 9]),
    "iv-1": ([0, 4], [3, 6], [3, 4], [0, 6]),
    "iv-2": ([7, 9], [3, 6], [6, 7], [3, 9]),
    "iv-3": ([0, 2], [3, 6], [2, 3], [0, 6]),
}


@pytest.mark.parametrize("case", CASES)
def test_the_papers_cases(case):
    best, worst, efficient, weak = CASES[case]
    assert spans(with_minimisers(best, worst)) == [efficient, weak, best, worst]


def test_section_7():
    assert spans(lines.SECTION_7) == [[4, 5], [4, 8], [4, 4], [5, 8]]


def test_the_correction_to_6_12():
    assert spans(rl.Problem([0], radius=1))[2] == [-1, 1]
    assert spans(rl.Problem([0, 3, 4], weight_low=1, weight_high=[1, 1, 3], radius=[4, 3, 3]))[:2] == [[4, 4], [1, 4]]


@given(lines.lines())
@settings(max_examples=300)
def test_it_agrees_with_definition_5_1(problem):
    assert spans(problem) == lines.spans(problem)


def test_decimal_weights_tie_and_real_differences_do_not():
    assert spans(rl.Problem([0, 1, 5], [0.1, 0.2, 0.3]))[3] == [1, 5]
    assert spans(rl.Problem([0, 1, 5], [0.1, 0.2, 0.3 + 1e-13]))[3] == [5, 5]
    assert spans(rl.Problem([*[0] * 100_000, 1], [*[0.1] * 100_000, 10_000]))[3] == [0, 1]


def test_a_region_clips_the_sets():
    problem = rl.Problem([3, 5, 8], weight_low=[2, 1, 1], weight_high=[4, 4, 8], radius=1, region=rl.Box(4.5, 7))
    assert spans(problem) == [[4.5, 5], [4.5, 7], [4.5, 4.5], [5, 7]]


def test_without_low_weights_every_site_is_weakly_efficient():
    assert spans(rl.Problem([0, 4], weight_low=0, weight_high=1)) == [[0, 4], None, None, [0, 4]]
