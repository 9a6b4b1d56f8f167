"""The `solve` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.analyses.network.request import optimism_of
from robustloc.cli import flags, terminal
from robustloc.cli.flags import Criterion, File, Optimism, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.asides import aside
from robustloc.display.presenters.kinds.regret import RegretPresenter
from robustloc.display.presenters.kinds.solution import SolutionPresenter

ORDER = 20


def solve(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Writing,
    criterion: Annotated[
        Criterion | None, Option(metavar="NAME", help="minimax (the default), regret, nominal or best-case.")
    ] = None,
    optimism: Optimism = None,
    budget: Annotated[
        float | None,
        Option(
            metavar="N", help="Minimax when at most N customers depart from their stated figures.", show_default=False
        ),
    ] = None,
) -> None:
    """Find one site, by default the one with the lowest worst-case cost."""
    flags.require_one(criterion, optimism)
    criterion = criterion or Criterion.MINIMAX
    if budget is not None and (criterion != Criterion.MINIMAX or optimism is not None):
        raise rl.InputError("--budget limits the worst case, so it goes with minimax, and not with another criterion")
    job = Job(file, reading, solving, writing)
    problem, keywords = job.problem, solving.keywords()
    if criterion == Criterion.REGRET:
        with terminal.progress("Searching") as advance:
            least = rl.minimax_regret(problem, progress=terminal.bounding(advance), **keywords)
        job.deliver(RegretPresenter(problem, least))
        return

    t = optimism_of(str(criterion), optimism)
    with terminal.progress("Solving"):
        if t is None:
            result = rl.nominal(problem, **keywords)
        else:
            result = rl.scalarize(problem, t, **keywords) if t else rl.minimax(problem, budget=budget, **keywords)
    name = criterion.capitalize() if optimism is None else f"Optimism {optimism:g}"
    nominal = None
    if not writing.json and t is not None and not job.spare.expired:
        nominal = aside(problem, None, job.spare.left)
    job.deliver(SolutionPresenter(problem, result, name, nominal, t, budget))
