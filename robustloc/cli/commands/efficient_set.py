"""The `efficient-set` command."""

from __future__ import annotations

import robustloc as rl
from robustloc.cli import terminal
from robustloc.cli.flags import File, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.efficient_set import EfficientSetPresenter

ORDER = 60


def efficient_set(file: File, reading: Reading, solving: Solving, writing: Writing) -> None:
    """Find all efficient and weakly efficient sites, in up to three dimensions."""
    job = Job(file, reading, solving, writing)
    with terminal.progress("Tracing") as advance:
        result = rl.efficient_set(job.problem, progress=terminal.show_frontier_progress(advance), **solving.keywords())
    job.deliver(EfficientSetPresenter(job.problem, result))
