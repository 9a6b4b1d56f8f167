"""The `robustloc` command."""

import os
import sys

from robustloc.cli.commands import app
from robustloc.cli.terminal import INTERRUPTED


def main() -> None:
    try:
        app(prog_name="robustloc")
    except SystemExit as stop:
        if stop.code == INTERRUPTED:  # a solver may still be running, and could crash an orderly shutdown
            sys.stderr.flush()
            os._exit(INTERRUPTED)
        raise
