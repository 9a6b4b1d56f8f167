"""The `report` command."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import robustloc as rl
from robustloc.api.reports import report_site
from robustloc.cli import flags, terminal
from robustloc.cli.designing import Designing
from robustloc.cli.facilities import Facilities, list_figures, parse_span
from robustloc.cli.flags import At, CriterionName, File, Optimism, Solving
from robustloc.cli.job import save
from robustloc.cli.reading import Reading
from robustloc.display import report as reports
from robustloc.display.presenters.kinds.design import DesignPresenter
from robustloc.files import destinations
from robustloc.model.problem import has_history
from robustloc.solvers.context import Context
from robustloc.studies.findings import Findings, explain_result, measure_result
from robustloc.studies.networks import study_networks

ORDER = 35
_CRITERION_HELP = "By default the recommended site. For several facilities minimax, or nominal with a history."


def report(
    file: File,
    facilities: Facilities,
    designing: Designing,
    reading: Reading,
    solving: Solving,
    page: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The page to write.")] = Path("report.html"),
    criterion: Annotated[CriterionName | None, Option(help=_CRITERION_HELP, show_default=False)] = None,
    optimism: Optimism = None,
    at: At = None,
) -> None:
    """Write one self-contained web page that recommends a site, or several, and shows why."""
    flags.require_one(criterion, optimism)
    designed = _asks_for_design(facilities, designing)
    if at is not None and (designed or facilities != Facilities()):
        raise rl.InputError("--at compares one site; with --count, give the sites that stay as --existing FILE")
    if facilities.count is None and not designed and facilities != Facilities():
        raise rl.InputError(
            "--existing, --fixed-per and --seed go with --count or the options of design; for one site of your own, "
            "use --at"
        )
    if designed and optimism is not None:
        raise rl.InputError("the options of design go with --criterion nominal or minimax, not with --optimism")
    keywords = designing.parse(facilities, criterion) | solving.keywords()
    offered = optimism is None and criterion in (None, CriterionName.NOMINAL, CriterionName.MINIMAX)
    several = facilities != Facilities()
    settings = facilities.list_reading(designed or (several and offered))
    loaded = reading.load(file, facilities.existing, designing.suppliers, **settings)
    figures = " and ".join(list_figures(loaded))
    if not (designed := designed or (several and offered and bool(figures))) and figures and not several:
        terminal.tell("warning", f"For one site the candidates' {figures} are unused; --count 1 uses them", "yellow")
    problem, existing = loaded.problem, loaded.existing
    x = None if at is None else flags.site(at, problem)
    destinations.check_destination(page, loaded.inputs, (".html", ".htm"))
    # The page is written last, so it also gets the warnings that solving adds to this list.
    about = reports.About(loaded.title, loaded.description, loaded.notes, terminal.warned)
    with terminal.progress("Reporting") as advance:
        if designed:
            context = Context(solving.time_limit)
            design = designing.solve(loaded, facilities, keywords, advance)
            design = replace(design, findings=explain_result(problem, design.result, design.findings, context))
            today = design.service.today
            before = DesignPresenter(problem, today, measure_result(problem, today, Findings())) if today else None
            made = reports.render_design(design, before, about)
        elif facilities.count is None:
            made = report_site(problem, about, criterion=criterion, optimism=optimism, at=x, **solving.keywords())
        else:
            context = Context(solving.time_limit)
            if has_history(problem) and criterion is optimism is None:
                criterion = CriterionName.NOMINAL
            chosen, each = facilities.place(problem, existing, criterion, optimism, solving, advance)
            made = reports.render_networks(
                study_networks(problem, chosen.result, each, chosen.findings, context), about
            )
    save(page, made.html.encode())
    terminal.show(terminal.plain(f"{made.advice}\nOpen {page} in a browser."))
    for warning in made.warnings:
        terminal.tell("warning", warning, "yellow")
    if not made.proven:
        raise typer.Exit(terminal.NOT_PROVEN)


def _asks_for_design(facilities: Facilities, designing: Designing) -> bool:
    """Whether the options go beyond those of `locate`. The sites' own fixed costs and capacities also make a design."""
    if designing != Designing():
        return True
    if facilities.count is None:
        return facilities.fixed_cost is not None
    counts = parse_span("--count", facilities.count)
    if isinstance(counts, int):
        return counts == 0 or facilities.fixed_cost is not None
    return counts is None or 0 in counts
