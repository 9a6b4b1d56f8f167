"""Lets Ctrl-C through while a solver's native code runs."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable

_POLL_SECONDS = 0.02


def interruptibly(call: Callable[[], object]) -> None:
    """Runs `call` in a thread, so that the main one is free to raise `KeyboardInterrupt`.

    HiGHS and Clarabel do not look for signals. SCS takes over the signal's handler, and forgets a signal that
    comes while it sets up, so the handler is taken back. An interrupted solver runs on until it or the program ends.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        call()
        return
    errors: list[BaseException] = []

    def work() -> None:
        try:
            call()
        except BaseException as error:
            errors.append(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(_POLL_SECONDS)
        signal.signal(signal.SIGINT, handler)
    if errors:
        raise errors[0]
