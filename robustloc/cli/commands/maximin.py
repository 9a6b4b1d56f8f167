"""The `maximin` command."""

from __future__ import annotations

import robustloc as rl
from robustloc.cli import terminal
from robustloc.cli.flags import File, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.maximin import MaximinPresenter

ORDER = 70


def maximin(file: File, reading: Reading, solving: Solving, writing: Writing) -> None:
    """Find the scenario that costs most even at its own best site. -o FILE.csv writes it as a table."""
    job = Job(file, reading, solving, writing)
    with terminal.progress("Searching"):
        result = rl.maximin(job.problem, **solving.keywords())
    job.deliver(MaximinPresenter(job.problem, result))
