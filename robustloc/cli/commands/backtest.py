"""The `backtest` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli import terminal
from robustloc.cli.flags import File, Saving, Solving
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.backtest import BacktestPresenter

ORDER = 25


def backtest(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Saving,
    holdout: Annotated[
        int | None, Option(metavar="N", help="Hold out the last N periods; by default a third.", show_default=False)
    ] = None,
) -> None:
    """Fit each criterion on the earlier periods of a history, and see what it costs in the later ones."""
    job = Job(file, reading, solving, writing)
    with terminal.progress("Backtesting") as advance:
        result = rl.backtest(
            job.problem,
            holdout,
            progress=lambda done, count: advance(done, f"{done} of {count} criteria"),
            **solving.keywords(),
        )
    job.deliver(BacktestPresenter(job.problem, result))
