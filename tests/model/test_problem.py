import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import robustloc as rl
from tests import support

POINTS = [[0, 0], [4, 0], [0, 3]]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (1, 1, 1)),
        ({"weight": 2}, (2, 2, 2)),
        ({"weight": 2, "weight_high": 5}, (2, 2, 5)),
        ({"weight_low": 1, "weight_high": 5}, (1, 3, 5)),
        ({"weight_low": 4}, (4, 4, 4)),
        ({"weight_high": 4}, (4, 4, 4)),
    ],
)
def test_missing_weights(given, expected):
    problem = rl.Problem(POINTS, **given)
    assert (problem.weight_low[2], problem.weight[2], problem.weight_high[2]) == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"points": [[0, 0], [1, np.nan]]}, r"points\[1\] is nan"),
        ({"points": [[0, 0], [1]]}, "equal length"),
        ({"points": []}, "empty"),
        ({"points": [["a", "b"]]}, "real numbers"),
        ({"weight": [1, -2, 1]}, r"weight\[1\] is -2, which is negative"),
        ({"weight": [1, 2]}, "one for each of the 3"),
        ({"weight": 0}, "every weight is 0"),
        ({"weight_low": [1, 1, 3], "weight_high": 2}, r"weight_low\[2\] is 3, which is above weight_high"),
        ({"radius": np.inf}, "radius.*not a finite"),
        ({"norm": "euclid"}, "norm must be"),
        ({"norm": "l0.5"}, "p below 1"),
        ({"norm": rl.BlockNorm(np.eye(3))}, "dimension 3"),
        ({"names": ["A"]}, "names has 1"),
        ({"region": rl.Ball([0], 1)}, "dimension 1"),
        ({"region": "box"}, "region must be"),
    ],
)
def test_bad_input_names_its_cause(given, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.Problem(**{"points": POINTS, **given})


def test_a_problem_is_immutable_and_owns_its_data():
    points, weight = np.array(POINTS, float), np.ones(3)
    problem = rl.Problem(points, weight)
    points += 100
    weight *= 7
    assert problem.cost_interval([0, 0]) == (7, 7)
    with pytest.raises(ValueError, match="read-only"):
        problem.points[0] = 1
    with pytest.raises(AttributeError):
        problem.norm = "l1"


def test_pandas_objects_and_pickles():
    table = pd.DataFrame({"x": [0, 4], "y": [0, 3], "w": [1, 2]}, index=["A", "B"])
    problem = pickle.loads(pickle.dumps(rl.Problem(table[["x", "y"]], table["w"], names=table.index)))
    assert problem.names == ("A", "B")
    assert problem.cost_interval([0, 0]) == (10, 10)


@pytest.mark.parametrize("norm", support.NORMS)
def test_cost_interval_is_equations_5_1_and_5_2(norm):
    problem, sites = support.made_up(0, m=20_000, n=3, norm=norm), [[0, 0, 0], [5, -2, 30]]
    np.testing.assert_allclose(problem.cost_interval(sites), support.costs(problem, sites), rtol=1e-13)


def test_sites_on_a_line():
    problem = rl.Problem([0, 4], radius=1)
    assert problem.points.shape == (2, 1)
    assert problem.cost_interval(2) == problem.cost_interval([2]) == (2, 6)
    assert problem.cost_interval([0, 2]).tolist() == [[3, 6], [2, 6]]
    with pytest.raises(rl.InputError, match="dimension 1"):
        problem.cost_interval([[1, 2]])


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))])
def test_copies_of_problems_and_results_stay_immutable(clone):
    problem = rl.Problem(POINTS, weight_low=[3, 1, 2], weight_high=[4, 3, 3], radius=1)
    found, twin = rl.minimax(problem), clone(problem)
    for array in (twin.points, twin.weight, twin.weight_low, twin.weight_high, twin.radius, clone(found).x):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 2
    assert rl.minimax(twin).value == found.value


def test_frames_whose_rows_are_labelled_differently_get_a_warning():
    table = pd.DataFrame({"x": [0, 1, 2], "y": [0, 1, 5]}, index=list("abc"))
    with pytest.warns(rl.InputWarning, match="points and weight have different indexes"):
        rl.Problem(table, table["y"][::-1])
    with pytest.warns(rl.InputWarning, match="lon and radius"):
        rl.Problem.from_lonlat(table["x"], table["y"], radius=pd.Series([1, 2, 3]))
