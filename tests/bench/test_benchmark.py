import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import robustloc as rl
from robustloc.bench import chart, study
from robustloc.bench.families import FAMILIES
from robustloc.bench.worker import Worker, WorkerError
from robustloc.solvers.convex import backends
from tests.support import ROOT

SMALL = rl.random_problem(30, norm="l1")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_seeded_and_two_methods_agree_on_it(family):
    problem, again, other = (rl.random_problem(40, 3, family=family, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(problem.points, again.points) and not np.array_equal(problem.points, other.points)
    assert rl.minimax(problem).value == pytest.approx(rl.minimax(problem, solver="CLARABEL", tol=1e-6).value, rel=1e-6)
    assert rl.random_problem(1, 1, family=family).points.shape == (1, 1)


def test_the_hard_families_are_what_they_say():
    line = rl.random_problem(40, 3, family="collinear").points
    assert np.linalg.matrix_rank(line - line[0]) == 1
    edge = rl.random_problem(40, family="borderline")
    assert 0 < np.linalg.norm(rl.minimax(edge).x - edge.points[0]) < 1


def test_a_study_has_repeats_iterations_options_and_versions():
    problems = {"built": SMALL, "lazy": partial(rl.random_problem, 30, 1)}
    solvers, options = ["auto", "clarabel", "SCS", "HIGHS"], {"scs": {"max_iters": 3}, "HIGHS": {"no_such_option": 1}}
    with ThreadPoolExecutor(1) as executor:
        runs = rl.benchmark(problems, solvers, repeats=2, time_limit=60, solver_options=options, executor=executor)
    assert [(run["instance"], run["repeat"]) for run in runs[::4]] == [(name, k) for name in problems for k in (0, 1)]
    auto, clarabel, scs, highs = runs[:4]
    assert [run["status"] for run in runs[:4]] == ["optimal", "optimal", "inaccurate", "failed"]
    assert auto["value"] == rl.minimax(SMALL).value and auto["iterations"] > 0
    assert 3 < clarabel["iterations"] == runs[5]["iterations"] and clarabel["version"].startswith("clarabel 0.")
    assert scs["iterations"] == 3 * len(backends.get_backend("SCS").powers) and scs["error"] > 1e-8
    assert "no_such_option" in highs["message"]
    assert runs[8]["reference"] == "oracle" and runs[8]["error"] < 1e-12


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text("import robustloc as rl\nprint(rl.benchmark({'a': rl.random_problem(9)}, 'auto')[0]['status'])")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.run([sys.executable, script], capture_output=True, env=environment).stdout.split() == [b"optimal"]


def test_the_worker_outlives_noise_a_crash_and_a_call_that_never_ends():
    worker = Worker()
    assert worker.call(60, os.write, 1, b"noise") == 5
    with pytest.raises(TimeoutError):
        worker.call(0.01, time.sleep, 1000)
    with pytest.raises(WorkerError, match="died"):
        worker.call(60, os._exit, 1)
    assert worker.call(60, abs, -1) == 1
    worker.stop()


@pytest.mark.parametrize(("error", "status"), [(TimeoutError(), "time_limit"), (WorkerError("died"), "failed")])
def test_a_lost_run_is_a_row_that_says_what_the_solver_was_not_given(monkeypatch, error, status):
    def fail(*_):
        raise error

    monkeypatch.setattr(Worker, "call", fail)
    monkeypatch.setitem(backends.BACKENDS, "SCS", backends.Backend("scs"))
    runs = rl.benchmark({"small": SMALL}, ["SCS", "HIGHS"])
    assert [(run["status"], run["not_given"]) for run in runs] == [(status, "tolerance or time limit"), (status, "")]


def test_a_proof_after_the_limit_does_not_count(monkeypatch):
    late = rl.minimax(SMALL), 0.0, []
    monkeypatch.setattr(study, "_solve", lambda *_: late)
    monkeypatch.setattr(Worker, "call", lambda _, seconds, function, *arguments: function(*arguments))
    assert rl.benchmark({"small": SMALL}, "auto", time_limit=1e-9)[0]["status"] == "time_limit"


@pytest.mark.parametrize("solver", ["SCIPY", "OSQP"])
def test_the_other_solvers_that_come_with_cvxpy_take_their_options(solver):
    assert rl.minimax(SMALL, solver=solver, time_limit=60).status == "optimal"


def test_a_users_options_join_a_solvers_group():
    options = backends.get_backend("GLPK").build_options(1e-9, 1.5, {"glpk": {"tol_dj": 1e-3}})
    assert options == {"glpk": {"tol_bnd": 1e-9, "tol_dj": 1e-3, "tm_lim": 1500}}


TIMES = {"steady": [2, 4, 8], "quitter": [1, 8, None]}
RUNS = [
    {"instance": k, "m": 10 if k == 0 else 100, "solver": solver, "status": "optimal" if t else "failed", "seconds": t}
    for solver, times in TIMES.items()
    for k, t in enumerate(times)
]


def test_the_profile_counts_failures_against_a_solver():
    steady, quitter = rl.plot_profile(RUNS, ax=Figure().add_subplot()).lines
    assert steady.get_xydata().tolist() == [[1, 2 / 3], [2, 1], [4, 1]]
    assert quitter.get_xydata().tolist() == [[1, 1 / 3], [2, 2 / 3], [4, 2 / 3]]
    assert quitter.get_label() == "quitter: 2 of 3 proven, 1 failed"


def test_time_against_size_never_averages_over_fewer_instances():
    chart.draw_sizes(ax := Figure().add_subplot(), chart.tabulate_runs(RUNS, "seconds"), [0, 1, 2])
    steady, quitter, failures = ax.lines
    assert steady.get_ydata() == pytest.approx([2, 32**0.5])
    assert np.isnan(quitter.get_ydata()[1]) and failures.get_xdata().tolist() == [100]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rl.random_problem(2.5), "whole number"),
        (lambda: rl.random_problem(5, family="hard"), "collinear"),
        (lambda: rl.random_problem(5, seed=-1), "seed"),
        (lambda: rl.benchmark([SMALL]), "dict of names"),
        (lambda: rl.benchmark({"a": SMALL}, []), "empty"),
        (lambda: rl.benchmark({"a": SMALL}, repeats=0), "repeats"),
        (lambda: rl.benchmark({"a": SMALL}, ["HIGHS"], solver_options={"SCS": {"alpha": 1}}), "run are: HIGHS"),
        (lambda: rl.plot_profile(RUNS, measure="iterations"), "iterations"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(rl.InputError, match=words):
        call()
