"""The `compare` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli import flags, terminal
from robustloc.cli.flags import File, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.comparison import ComparisonPresenter

ORDER = 10
_AT_HELP = "A site of your own; on the globe, lat=…,lon=…. It may be repeated."
_REMEDY = "Go by the recommended site, or use solve with --criterion nominal or --over scenarios."


def compare(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Writing,
    sites: Annotated[list[str] | None, Option("--at", metavar="X,Y", help=_AT_HELP, show_default=False)] = None,
) -> None:
    """Start here: the recommended site, beside the nominal, minimax, best-case and least-regret sites and yours."""
    job = Job(file, reading, solving, writing)
    x = [flags.site(at, job.problem) for at in sites] if sites else None
    with terminal.progress("Comparing") as advance:
        result = rl.compare(job.problem, x, progress=terminal.show_regret_progress(advance), **solving.keywords())
    job.deliver(ComparisonPresenter(job.problem, result), _REMEDY)
