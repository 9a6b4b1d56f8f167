"""A solver that fails, stops early or lies never yields "optimal"."""

import cvxpy as cp
import numpy as np
import pytest

import robustloc as rl
from robustloc.solvers.convex import backends
from tests import support

PROBLEM = support.made_up(3, m=20)


@pytest.fixture(scope="module")
def least():
    return support.optimum(PROBLEM, 0)


@pytest.fixture
def tamper(monkeypatch):
    """Lets a test change each solver's answer after the solve."""
    run = backends.run

    def install(change):
        def tampered(program, *args):
            run(program, *args)
            change(program)

        monkeypatch.setattr(backends, "run", tampered)

    return install


def wrong_point(program):
    for variable in program.variables():
        variable.value = variable.value + 0.3


def wrong_duals(program):
    for constraint in program.constraints:
        constraint.save_dual_value(np.full(constraint.shape, 1e6))


def lost_duals(program):
    for constraint in program.constraints:
        constraint.save_dual_value(np.full(constraint.shape, np.nan))


def lost_point(program):
    for variable in program.variables():
        variable.save_value(np.full(variable.shape, np.nan))


def crash(program):
    raise rl.SolverError("CLARABEL failed")


@pytest.mark.parametrize("fault", [wrong_point, wrong_duals, lost_duals])
def test_a_wrong_answer_is_not_optimal(fault, tamper, least):
    tamper(fault)
    with pytest.warns(rl.AccuracyWarning, match="not proven"):
        found = rl.minimax(PROBLEM, solver="CLARABEL")
    assert found.status == "inaccurate"
    assert found.bound <= least <= found.value * (1 + 1e-8)
    assert found.value == pytest.approx(support.costs(PROBLEM, found.x)[1], rel=1e-14)


@pytest.mark.parametrize("fault", [lost_point, crash])
def test_no_answer_is_an_error(fault, tamper):
    tamper(fault)
    with pytest.raises(rl.SolverError, match="CLARABEL.*try another solver"):
        rl.minimax(PROBLEM, solver="CLARABEL")


@pytest.mark.parametrize("fault", [wrong_point, wrong_duals, lost_point, crash])
def test_auto_recovers(fault, tamper, least):
    tamper(fault)
    found = rl.minimax(PROBLEM)
    assert found.status == "optimal"
    assert found.value == pytest.approx(least, rel=1e-8)


@pytest.mark.parametrize("error", [cp.SolverError("broken"), ValueError("unknown status")])
def test_cvxpys_errors_become_ours(error, monkeypatch):
    def solve(*args, **kwargs):
        raise error

    monkeypatch.setattr(cp.reductions.solvers.solving_chain.SolvingChain, "solve_via_data", solve)
    with pytest.raises(rl.SolverError, match=str(error)):
        rl.minimax(PROBLEM, solver="SCS")


def test_a_solver_that_stops_short_is_asked_again_more_tightly(monkeypatch):
    run, asked = backends.run, []

    def lazy_at_first(program, name, eps, context):
        run(program, name, eps if asked else 1e-2, context)
        asked.append(eps)

    monkeypatch.setattr(backends, "run", lazy_at_first)
    assert rl.minimax(PROBLEM, solver="SCS").status == "optimal"
    assert asked[1] < asked[0]


@pytest.mark.parametrize("solver", ["auto", "CLARABEL", "SCS", "HIGHS"])
@pytest.mark.parametrize("limit", [1e-9, 1e-3])
def test_a_time_limit_leaves_a_feasible_site_and_an_honest_bound(solver, limit):
    problem = support.made_up(4, m=90, norm="l1", region="polytope")
    with pytest.warns(rl.AccuracyWarning, match="time limit"):
        found = rl.scalarize(problem, 0.5, solver=solver, time_limit=limit)
    assert found.status == "time_limit"
    assert found.bound <= support.optimum(problem, 0.5) <= found.value
    assert support.outside(problem, found.x) < 1e-12


def test_ctrl_c_inside_scs_stops_the_program(monkeypatch):
    import scs

    solve = scs.solve

    def interrupted(*args, **kwargs):
        answer = solve(*args, **kwargs)
        answer["info"].update(status_val=scs.SIGINT, status="interrupted")
        return answer

    monkeypatch.setattr(scs, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        rl.minimax(PROBLEM, solver="SCS")


@pytest.mark.parametrize(
    ("controls", "cause"),
    [
        ({"solver": "highs"}, "not a linear program.*CLARABEL"),
        ({"solver": "simplex"}, "not installed"),
        ({"tol": 0}, "tol must be"),
        ({"tol": np.nan}, "tol must be"),
        ({"time_limit": -1}, "time_limit must be"),
    ],
)
def test_bad_controls(controls, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.minimax(PROBLEM, **controls)
