"""Calls functions in a process of their own, so that one that crashes or never ends does no harm.

The process is a fresh interpreter that exchanges pickles over its standard input and output. `multiprocessing` will not
do: it imports the caller's script again, which needs a main guard, and a daemon such as a Dask worker may not use it.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
import weakref
from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

T = TypeVar("T")
_START = "import sys; sys.path[:] = sys.argv[1:]; from robustloc.bench.worker import serve; serve()"


class WorkerError(Exception):
    """The call raised an error, or its process died."""


class Worker:
    """One process, which starts with the first call and again after it has been stopped."""

    def __init__(self) -> None:
        self._process: _Process | None = None

    def call(self, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        """The function's result. Raises `TimeoutError` after so many seconds, and `WorkerError` if the call fails."""
        request = pickle.dumps(partial(function, *arguments))
        self._process = process = self._process or _Process()
        try:
            with contextlib.suppress(OSError):  # the process has died, as its reply will say
                _send(process.requests, request)
            reply = process.replies.get(timeout=min(seconds, threading.TIMEOUT_MAX))
            if reply is None:
                raise WorkerError("the solver's process died")
        except BaseException as error:
            self.stop()
            raise TimeoutError if isinstance(error, Empty) else error from None
        result, failure = pickle.loads(reply)
        if failure:
            raise WorkerError(failure)
        return result

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process = None


class _Process:
    """A running worker. It is killed at the latest when nothing refers to it."""

    def __init__(self) -> None:
        command = [sys.executable, "-c", _START, *map(str, sys.path)]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert process.stdin and process.stdout
        self.requests = process.stdin
        self.replies = _listen(process.stdout)
        self.kill = weakref.finalize(self, _kill, process, process.stdin)


def _kill(process: subprocess.Popen[bytes], requests: IO[bytes]) -> None:
    process.kill()
    process.wait()
    with contextlib.suppress(OSError):
        requests.close()


def _send(stream: IO[bytes], message: bytes) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _listen(stream: IO[bytes], at_end: Callable[[], object] = lambda: None) -> SimpleQueue[bytes | None]:
    """A queue that a thread fills with the stream's messages, and with None once the other side is gone."""
    messages: SimpleQueue[bytes | None] = SimpleQueue()

    def read() -> None:
        with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                messages.put(pickle.load(stream))
        messages.put(None)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return messages


def serve() -> None:
    """The worker's side. It answers calls until its parent is gone, and then ends even in the middle of one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the parent ends this process
    warnings.simplefilter("ignore")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not mix with the replies
    requests = _listen(sys.stdin.buffer, partial(os._exit, 0))
    while request := requests.get():
        try:
            reply = pickle.dumps((pickle.loads(request)(), None))
        except Exception as error:  # whatever a third-party solver raises is that call's result
            reply = pickle.dumps((None, f"{type(error).__name__}: {error}"))
        _send(replies, reply)
