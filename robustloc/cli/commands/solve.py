"""The `solve` command."""

from __future__ import annotations

import warnings
from enum import StrEnum
from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli.flags import File, Optimism, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.presenters.drawing import Basis
from robustloc.presenters.kinds.solution import SolutionPresenter

ORDER = 20


class Criterion(StrEnum):
    MINIMAX = "minimax"
    NOMINAL = "nominal"
    BEST_CASE = "best-case"


def solve(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Writing,
    criterion: Annotated[
        Criterion | None, Option(help="What to minimise; minimax is the default.", show_default=False)
    ] = None,
    optimism: Optimism = None,
) -> None:
    """Find one site, by default the one with the lowest worst-case cost."""
    if criterion and optimism is not None:
        raise rl.InputError("give --criterion or --optimism, not both: optimism 0 is minimax, and 1 is best-case")
    job = Job(file, reading, writing)
    problem, criterion = job.problem, criterion or Criterion.MINIMAX
    if optimism is None:
        call = {Criterion.MINIMAX: rl.minimax, Criterion.NOMINAL: rl.nominal, Criterion.BEST_CASE: rl.best_case}
        result, name = call[criterion](problem, **solving.keywords()), criterion.capitalize()
    else:
        result, name = rl.scalarize(problem, optimism, **solving.keywords()), f"Optimism {optimism:g}"

    left = solving.time_limit and solving.time_limit - result.seconds
    nominal = None
    if not writing.json and criterion != Criterion.NOMINAL and (left is None or left > 0):
        with warnings.catch_warnings(action="ignore", category=rl.AccuracyWarning):  # the summary says so
            nominal = rl.nominal(problem, time_limit=left)
    if optimism is None:
        optimism = {Criterion.MINIMAX: 0.0, Criterion.BEST_CASE: 1.0}.get(criterion)
    job.deliver(SolutionPresenter(problem, result, name, nominal, Basis(optimism, result.x)))
