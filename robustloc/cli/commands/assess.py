"""The `assess` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli import flags, terminal
from robustloc.cli.flags import File, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.assessment import AssessmentPresenter

ORDER = 40


def assess(
    file: File,
    at: Annotated[str, Option(metavar="X,Y", help="The site; on the globe, lat=…,lon=….", show_default=False)],
    reading: Reading,
    solving: Solving,
    writing: Writing,
) -> None:
    """Judge a site that you have: is it efficient, and if not, which site beats it?"""
    job = Job(file, reading, solving, writing)
    job.check_plot()
    x = flags.site(at, job.problem)
    with terminal.progress("Comparing"):
        result = rl.assess(job.problem, x, **solving.keywords())
    job.deliver(AssessmentPresenter(job.problem, result))
