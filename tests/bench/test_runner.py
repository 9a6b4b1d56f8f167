from functools import partial

from robustloc.bench import runner
from robustloc.bench.families import Case, made_up

SMALL = Case("small", partial(made_up, 10, 2, "l2", 0))


def test_a_crashed_process_is_a_row_and_the_next_run_works():
    with runner.Runner(runner.Plan(["auto"], 0.0, 1e-8, 60)) as worker:
        (first,) = worker.compare(SMALL)
        worker._worker[0].kill()
        (crashed,), (again,) = worker.compare(SMALL), worker.compare(SMALL)
    assert (crashed.status, crashed.message) == ("failed", "the solver's process died")
    assert (again.status, again.value) == ("optimal", first.value)


def test_a_solver_that_overruns_is_stopped(monkeypatch):
    monkeypatch.setattr(runner, "_GRACE", 0.0)
    with runner.Runner(runner.Plan(["CLARABEL"], 0.5, 1e-8, 0.01)) as worker:
        (run,) = worker.compare(Case("large", partial(made_up, 300_000, 2, "l2", 0)))
    assert run.status == "time_limit"
