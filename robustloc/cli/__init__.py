"""The `robustloc` command."""

import contextlib
import os
import sys

from robustloc.cli import terminal
from robustloc.cli.commands import app


def main() -> None:
    try:
        try:
            app(prog_name="robustloc")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # Typer and Rich turn it into status 1
            _leave(terminal.PIPE_CLOSED)
        if stop.code == terminal.INTERRUPTED:  # a solver may still be running, and could crash an orderly shutdown
            _leave(terminal.INTERRUPTED)
        raise
    except BrokenPipeError:
        _leave(terminal.PIPE_CLOSED)
    except OSError as error:  # a full disk, above all, under a redirected stream or a temporary file
        with contextlib.suppress(OSError):
            print(f"error: {error.filename or 'cannot write the output'}: {error.strerror or error}", file=sys.stderr)
        _leave(terminal.BAD_INPUT)


def _leave(status: int) -> None:
    """Exits without Python's shutdown, which would try once more to write what could not be written."""
    with contextlib.suppress(OSError):
        sys.stderr.flush()
    os._exit(status)
