"""The `compare` command."""

from __future__ import annotations

import robustloc as rl
from robustloc.cli import flags, terminal
from robustloc.cli.flags import At, File, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.comparison import ComparisonPresenter

ORDER = 10


def compare(file: File, reading: Reading, solving: Solving, writing: Writing, at: At = None) -> None:
    """Start here: the nominal, minimax, best-case and least-regret sites side by side, and yours."""
    job = Job(file, reading, solving, writing)
    x = None if at is None else flags.site(at, job.problem)
    with terminal.progress("Comparing") as advance:
        result = rl.compare(job.problem, x, progress=terminal.show_regret_progress(advance), **solving.keywords())
    job.deliver(ComparisonPresenter(job.problem, result))
