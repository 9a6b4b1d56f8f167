"""The `solve` command."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import robustloc as rl
from robustloc.cli import flags, terminal
from robustloc.cli.flags import CriterionName, File, Optimism, Solving, Writing
from robustloc.cli.job import Job
from robustloc.cli.reading import Reading
from robustloc.display.presenters.kinds.regret import RegretPresenter
from robustloc.display.presenters.kinds.solution import SolutionPresenter
from robustloc.model.criteria import MINIMAX, Hurwicz, parse_criterion, parse_over, parse_worst_case
from robustloc.studies.findings import Findings

ORDER = 20
_OVER_HELP = (
    "What the worst case or regret is taken over: ranges (the default), scenarios, or cvar:LEVEL. "
    "With centre, only the costliest customer counts."
)
_REMEDY = "Use --criterion nominal for the mean demand, or --over scenarios for demands that occur together."


def solve(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Writing,
    criterion: Annotated[
        CriterionName | None, Option(metavar="NAME", help="minimax (the default), regret, nominal or best-case.")
    ] = None,
    optimism: Optimism = None,
    budget: Annotated[
        float | None,
        Option(
            metavar="N", help="Minimax when at most N customers depart from their stated figures.", show_default=False
        ),
    ] = None,
    over: Annotated[str, Option(metavar="SET", help=_OVER_HELP, show_default=False)] = "ranges",
) -> None:
    """Find one site, by default the one with the lowest worst-case cost."""
    flags.require_one(criterion, optimism)
    criterion = criterion or CriterionName.MINIMAX
    if budget is not None and (criterion != CriterionName.MINIMAX or optimism is not None):
        raise rl.InputError("--budget limits the worst case, so it goes with minimax, and not with another criterion")
    worst_case = parse_worst_case(budget, over)
    if parse_over(over) != MINIMAX and (
        criterion in (CriterionName.NOMINAL, CriterionName.BEST_CASE) or optimism is not None
    ):
        raise rl.InputError(
            "--over names a worst case, so it goes with minimax or regret, and not with another criterion"
        )
    job = Job(file, reading, solving, writing)
    job.check_plot()
    problem, keywords = job.problem, solving.keywords()
    if criterion == CriterionName.REGRET:
        with terminal.progress("Searching") as advance:
            least = rl.minimax_regret(problem, over=over, progress=terminal.show_regret_progress(advance), **keywords)
        job.deliver(RegretPresenter(problem, least), _REMEDY)
        return

    asked = parse_criterion(criterion, optimism) if worst_case == MINIMAX else worst_case
    with terminal.progress("Solving"):
        if criterion == CriterionName.NOMINAL:
            result = rl.nominal(problem, **keywords)
        elif isinstance(asked, Hurwicz) and asked.optimism:
            result = rl.scalarize(problem, asked.optimism, **keywords)
        else:
            result = rl.minimax(problem, budget=budget, over=over, **keywords)
    job.deliver(SolutionPresenter(problem, result, Findings(asked), by_optimism=optimism is not None), _REMEDY)
