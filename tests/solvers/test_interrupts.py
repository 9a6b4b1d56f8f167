import signal
import threading

import pytest

from robustloc.solvers.convex.interrupts import run_interruptibly


def test_ctrl_c_does_not_wait_for_the_solver():
    finish, before = threading.Event(), signal.signal(signal.SIGINT, signal.default_int_handler)

    def deaf_solver():
        signal.raise_signal(signal.SIGINT)
        finish.wait(60)
        finish.set()

    with pytest.raises(KeyboardInterrupt):
        run_interruptibly(deaf_solver)
    assert not finish.is_set()
    finish.set()
    signal.signal(signal.SIGINT, before)


def test_errors_reach_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_interruptibly(lambda: 1 / 0)
