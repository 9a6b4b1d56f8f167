import runpy

import cvxpy as cp
import numpy as np
import pytest

import robustloc as rl
from tests import lines
from tests.support import ROOT

MODELS = ROOT / "models"


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_model_is_solved_and_described(path):
    problem, last = rl.read(path), rl.frontier if path.stem == "baltic" else rl.maximin
    assert {call(problem).status for call in (rl.nominal, rl.minimax, rl.best_case, last)} == {"optimal"}
    assert path.name in (MODELS / "README.md").read_text(encoding="utf-8")


def test_the_baltic_depot_would_otherwise_be_at_sea():
    ashore, free = (rl.read(MODELS / "baltic.toml", on_land=on_land) for on_land in (True, False))
    assert rl.minimax(ashore).value > 1.001 * rl.minimax(free).value


@pytest.mark.parametrize("name", ["example_4_1", "example_4_2", "section_7"])
def test_the_papers_examples(name):
    sites = np.arange(-2, 11)
    expected = getattr(lines, name.upper()).cost_interval(sites)
    np.testing.assert_array_equal(rl.read(MODELS / f"{name}.toml").cost_interval(sites), expected)


def test_the_extended_model_moves_east_up_to_its_cap():
    names = runpy.run_path(str(MODELS / "land_price.py"))
    problem, x = names["problem"], names["model"].x.value
    assert problem.cost_interval(x)[1] <= names["cap"] * (1 + 1e-7)
    assert x[0] > rl.minimax(problem).x[0]


def test_facilities_with_flows_match_a_model_written_out():
    names, x = runpy.run_path(str(MODELS / "flows.py")), cp.Variable((3, 2))
    worst = sum(high * cp.norm(x[j] - x[k]) for (j, k), (_, high) in names["FLOWS"].items())
    for site, lows, highs in zip(x, names["LOW"], names["HIGH"], strict=True):
        assert (lows <= highs).all()
        worst += sum(w * (cp.norm(site - a) + 2) for w, a in zip(highs, names["CUSTOMERS"], strict=True))
    assert names["cautious"].value == pytest.approx(cp.Problem(cp.Minimize(worst)).solve(solver="CLARABEL"), rel=1e-7)


def test_error_ellipsoids_move_the_minimax_site():
    names = runpy.run_path(str(MODELS / "error_ellipsoids.py"))
    assert np.linalg.norm(names["shaped"].x - names["round_"].x) > 1 and names["shaped"].value < names["round_"].value
