"""Lets Ctrl-C through while a solver's native code runs."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable

_POLL_SECONDS = 0.02


def run_interruptibly(call: Callable[[], object], seconds: float = math.inf) -> bool:
    """Runs `call` in a thread, so that the main one is free to raise `KeyboardInterrupt`.

    HiGHS and Clarabel do not look for signals. SCS takes over the signal's handler, and forgets a signal that
    comes while it sets up, so the handler is taken back. An interrupted solver runs on until it or the program ends.
    So does one that takes more than `seconds`, and the result says whether the call ended.
    """
    handler = signal.getsignal(signal.SIGINT)
    hears_signals = threading.current_thread() is threading.main_thread() and callable(handler)
    if not hears_signals and seconds == math.inf:
        call()
        return True
    errors: list[BaseException] = []

    def work() -> None:
        try:
            call()
        except BaseException as error:
            errors.append(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    deadline = time.monotonic() + seconds
    while worker.is_alive() and time.monotonic() < deadline:
        worker.join(_POLL_SECONDS)
        if hears_signals:
            signal.signal(signal.SIGINT, handler)
    if errors:
        raise errors[0]
    return not worker.is_alive()
