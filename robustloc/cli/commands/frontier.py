"""The `frontier` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli import flags, terminal
from robustloc.cli.flags import File, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.frontier import FrontierPresenter

ORDER = 50


def frontier(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Writing,
    optimism: Annotated[
        str | None, Option(metavar="T,T,…", help="Solve just these values and the two ends.", show_default=False)
    ] = None,
    within: Annotated[
        float, Option(metavar="PERCENT", min=0, help="Show the best site whose worst case is this near minimax.")
    ] = 1.0,
) -> None:
    """Trace the trade-off between best-case and worst-case cost. --tol 0 gives a polyhedral model's vertices."""
    own = None if optimism is None else flags.numbers("--optimism", optimism)
    job = Job(file, reading, solving, writing)
    with terminal.progress("Tracing") as advance:
        result = rl.frontier(
            job.problem, optimism=own, progress=terminal.show_frontier_progress(advance), **solving.keywords()
        )
    job.deliver(FrontierPresenter(job.problem, result, within=within, optimism=own or ()))
