"""The commands. Each is one call of the library."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from rich.console import RenderableType
from typer import Option

import robustloc as rl
from robustloc import report as reports
from robustloc import wording
from robustloc.cli import options, summaries, terminal
from robustloc.cli.bench import bench
from robustloc.cli.job import Job, save
from robustloc.cli.options import File, Reading, Solving, Writing
from robustloc.files.write import output

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
Optimism = Annotated[
    float | None,
    Option(metavar="T", help="Minimise T × best case + (1 − T) × worst case, for T from 0 to 1.", show_default=False),
]


def command(function: Callable[..., None]) -> Callable[..., None]:
    return app.command()(terminal.reporting()(options.grouped(function)))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"robustloc {rl.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Show the version and exit.")] = False,
) -> None:
    """Where should one facility go when the customers' locations and demands are only known within ranges?

    Exit status: 0 proven, 2 bad input, 3 answered but not proven, 1 a named solver gave no answer.
    """


class Criterion(StrEnum):
    MINIMAX = "minimax"
    NOMINAL = "nominal"
    BEST_CASE = "best-case"


@command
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

    def summary() -> RenderableType:
        left = solving.time_limit and solving.time_limit - result.seconds
        nominal = None
        if criterion != Criterion.NOMINAL and (left is None or left > 0):
            with warnings.catch_warnings(action="ignore", category=rl.AccuracyWarning):  # the summary says so
                nominal = rl.nominal(problem, time_limit=left)
        return summaries.solution(problem, name, result, nominal)

    job.deliver(result, summary)


@command
def maximin(file: File, reading: Reading, solving: Solving, writing: Writing) -> None:
    """Find the scenario that costs most even at its own best site. -o FILE.csv writes it as a table."""
    job = Job(file, reading, writing)
    with terminal.progress("Searching"):
        result = rl.maximin(job.problem, **solving.keywords())
    job.deliver(result, lambda: summaries.maximin(job.problem, result))


def _tracing(advance: Callable[[int, str], None]) -> Callable[[int, float], None]:
    return lambda solves, error: advance(solves, f"{solves} solves, error {error:.1g}")


@command
def frontier(
    file: File,
    reading: Reading,
    solving: Solving,
    writing: Writing,
    optimism: Annotated[
        str | None, Option(metavar="T,T,…", help="Solve just these values and the two ends.", show_default=False)
    ] = None,
    within: Annotated[
        float, Option(metavar="PERCENT", min=0, help="Show the best site whose worst case is this near minimax.")
    ] = 1.0,
) -> None:
    """Trace the trade-off between best-case and worst-case cost. --tol 0 gives a polyhedral model's vertices."""
    own = None if optimism is None else options.numbers("--optimism", optimism)
    job = Job(file, reading, writing)
    with terminal.progress("Tracing") as advance:
        result = rl.frontier(job.problem, optimism=own, progress=_tracing(advance), **solving.keywords())
    picks = [("Minimax", result.at(0))]
    if len(result.x) > 1:
        picks += [(f"Within {within:g}%", result.within(within)), ("Knee", result.knee()), ("Best case", result.at(1))]
    picks += [("Yours", result.at(t)) for t in own or ()]
    job.deliver(result, lambda: summaries.frontier(job.problem, result, sorted(picks, key=lambda p: p[1].optimism)))


@command
def efficient_set(file: File, reading: Reading, solving: Solving, writing: Writing) -> None:
    """Find all efficient and weakly efficient sites, in up to three dimensions."""
    job = Job(file, reading, writing)
    with terminal.progress("Tracing") as advance:
        result = rl.efficient_set(job.problem, progress=_tracing(advance), **solving.keywords())
    job.deliver(result, lambda: summaries.efficient_set(job.problem, result))


@command
def assess(
    file: File,
    at: Annotated[str, Option(metavar="X,Y", help="The site; on the globe, lat=…,lon=….", show_default=False)],
    reading: Reading,
    solving: Solving,
    writing: Writing,
) -> None:
    """Judge a site that you have: is it efficient, and if not, which site beats it?"""
    job = Job(file, reading, writing)
    x = options.site(at, job.problem, output.coordinate_names(job.problem))
    with terminal.progress("Comparing"):
        result = rl.assess(job.problem, x, **solving.keywords())
    job.deliver(result, lambda: summaries.assessment(job.problem, result))


@command
def report(
    file: File,
    reading: Reading,
    solving: Solving,
    page: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path("report.html"),
    optimism: Optimism = None,
) -> None:
    """Write one self-contained web page that recommends a site and shows why."""
    loaded = reading.load(file)
    output.check_destination(page, loaded.inputs, (".html", ".htm"))
    about = {name: getattr(loaded, name) for name in ("title", "description", "notes", "warnings")}
    with terminal.progress("Reporting"):
        made = reports.render(loaded.problem, optimism=optimism, **about, **solving.keywords())
    save(page, made.html.encode())
    site = wording.place(loaded.problem, made.recommended.x)
    terminal.show(terminal.plain(f"The report recommends {site}.\nOpen {page} in a browser."))
    if not made.proven:
        raise typer.Exit(terminal.NOT_PROVEN)


command(bench)
