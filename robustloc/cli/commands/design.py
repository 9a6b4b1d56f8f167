"""The `design` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

from robustloc.cli import terminal
from robustloc.cli.designing import Designing
from robustloc.cli.facilities import Facilities
from robustloc.cli.flags import CriterionName, File, Saving, Solving
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading

ORDER = 32


def design(
    file: File,
    facilities: Facilities,
    designing: Designing,
    reading: Reading,
    solving: Solving,
    writing: Saving,
    criterion: Annotated[
        CriterionName | None, Option(metavar="NAME", help="nominal (the default), or minimax for the worst case.")
    ] = None,
) -> None:
    """Open, keep and close facilities at the least cost, within capacities and a service distance."""
    keywords = designing.parse(facilities, criterion)
    job = Job(file, reading, solving, writing, facilities.existing, designing.suppliers, facilities.list_reading(True))
    with terminal.progress("Designing") as advance:
        presenter = designing.solve(job.loaded, facilities, keywords | solving.keywords(), advance)
    job.deliver(presenter)
