"""The `locate` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli import flags, terminal
from robustloc.cli.facilities import Facilities
from robustloc.cli.flags import CriterionName, File, Optimism, Saving, Solving
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading

ORDER = 30


def locate(
    file: File,
    facilities: Facilities,
    reading: Reading,
    solving: Solving,
    writing: Saving,
    criterion: Annotated[
        CriterionName | None, Option(metavar="NAME", help="minimax (the default), nominal or best-case.")
    ] = None,
    optimism: Optimism = None,
) -> None:
    """Place several facilities, or find out how many. Each customer goes to the nearest."""
    if facilities.count is None:
        raise rl.InputError("say how many new facilities: --count 3, or --count 1-10 for the cost of each count")
    flags.require_one(criterion, optimism)
    counts = facilities.counts()
    job = Job(file, reading, solving, writing, facilities.existing)
    if isinstance(counts, int):
        job.check_plot()
    with terminal.progress("Placing") as advance:
        presenter, _ = facilities.place(job.problem, job.loaded.existing, criterion, optimism, solving, advance)
    job.deliver(presenter, "Use --criterion nominal, which goes by the mean demand.")
